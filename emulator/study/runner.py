"""The runner that `sweep`, `compare` and `plan` share: it does runs, and stores each as it ends."""

from collections.abc import Iterator
from typing import NamedTuple

from emulator.study.executors import Executor, execute
from emulator.study.executors.base import Key
from emulator.study.job import Job
from emulator.study.metrics import Outcome
from emulator.study.store.runs import RunStore


class Run(NamedTuple):
    """A run to do, and the name and number under which the store files it."""

    job: Job
    seed: int
    name: str
    number: int


def run_and_store(
    runs: Iterator[tuple[Key, Run]], executor: Executor, store: RunStore
) -> Iterator[tuple[Key, Outcome] | None]:
    """Do some runs, each given with a key of the caller's. Yield the key and outcome once a run is stored.

    It also yields None for each second in which no run ends, so that the caller can show progress.
    """
    for finished in execute((((key, run), run.job, run.seed) for key, run in runs), executor):
        if finished:
            (key, run), outcome = finished
            store.add(run.name, run.number, outcome)
            yield key, outcome
        else:
            yield None
