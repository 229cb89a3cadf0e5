import pytest

import emulator
from emulator.runs.stored import open_run
from emulator.view.export import export


@pytest.fixture
def show(visit, tmp_path):
    """Run a scenario, and open its replay page."""

    def show(scenario, broadcast=None, log="decisions"):
        emulator.run(emulator.load(scenario), log=log, out=tmp_path / "run", force=True)
        return visit(export(open_run(tmp_path / "run"), broadcast=broadcast).path)

    return show
