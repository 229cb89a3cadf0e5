import pytest

from emulator.study.executors.local import Processes
from emulator.study.measure import attempt
from emulator.study.plan import runs


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(Processes, "run", lambda _, job, seed: attempt(job, seed))  # a process takes a second
    monkeypatch.setattr(runs, "FRAMES", 400)
