"""`emulator.sweep`: a sweep from a script or a notebook, which gives its tables as rows."""

import contextlib
import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import attrs

from emulator.errors import InputError
from emulator.formats.tree import from_python
from emulator.scenario.load import current_origin, require_scenario
from emulator.scenario.model import Scenario
from emulator.study.analysis.tables import Row, Rows
from emulator.study.observer import Observer
from emulator.study.points import study_of
from emulator.study.search import check_call
from emulator.study.store.folder import STORE, check_folder
from emulator.study.store.sweep import stored_edition
from emulator.study.sweep import run_studies
from emulator.text import counted


@attrs.frozen(kw_only=True, repr=False)
class SweepTables:
    """A finished sweep. Each table is a list of dictionaries, which `pandas.DataFrame` takes as it is."""

    runs: list[Row]  # the rows of runs.csv
    summary: list[Row]  # of summary.csv
    differences: list[Row]  # of differences.csv; none unless the protocol is varied
    notes: list[str]  # what `tssemu sweep` would have warned of
    folder: Path | None

    def __repr__(self) -> str:
        sizes = (counted(len(self.summary), "point"), counted(len(self.runs), "run"))
        return f"<sweep of {sizes[0]}, {sizes[1]}; {counted(len(self.notes), 'note')}>"


class _Notes(Observer):
    def __init__(self) -> None:
        self.texts: list[str] = []

    def note(self, text: str) -> None:
        if text.startswith("note: "):
            self.texts.append(text.removeprefix("note: "))


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[object]] | None = None,
    *,
    runs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> SweepTables:
    """Run every combination of the values in `vary`, `runs` times each, as `tssemu sweep` does.

    `vary` and `runs` replace those of the scenario's `sweep` key. With `out`, it writes a sweep folder there,
    or resumes one. A run that fails has its reason under `error`, and causes a warning.
    """
    require_scenario(scenario)
    check_call("sweep", workers)
    given = {"sweep.vary": vary, "sweep.runs": runs}
    sets = [(key, from_python(value, "emulator.sweep")) for key, value in given.items() if value is not None]
    notes, rows = _Notes(), Rows()
    if out is not None and not os.fspath(out):
        raise InputError("out", "the path is empty", "name a folder, or leave it out")
    with tempfile.TemporaryDirectory() if out is None else contextlib.nullcontext(out) as place:
        folder = Path(place)
        check_folder(folder, STORE, "sweep")
        study = study_of(current_origin(scenario), Path("scenario"), sets, notes.note, stored_edition(folder))
        (_,) = run_studies(
            {folder: study}, workers, scheduler, plots=out is not None, observer=notes, rows=rows
        )
    if errors := [row["error"] for row in rows.runs if row["error"]]:
        warnings.warn(
            f"{len(errors):,} of {len(rows.runs):,} runs failed. The first: {errors[0]}", stacklevel=2
        )
    return SweepTables(
        **attrs.asdict(rows, recurse=False), notes=notes.texts, folder=None if out is None else folder
    )
