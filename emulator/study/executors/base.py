"""What every executor offers, and the loop that feeds one."""

import functools
import queue
from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

from emulator.study.job import Job
from emulator.study.metrics import Outcome

Key = TypeVar("Key")
Collect = Callable[[], Outcome | None]
"""Gives a finished run's outcome, or None if the run must be started again."""


class Executor(Protocol):
    """Does runs, several at once."""

    def room(self) -> int:
        """How many runs should be under way at once. It is asked at least once a second."""

    def start(self, job: Job, seed: int, finished: Callable[[Collect], None]) -> None:
        """Begin a run. `finished` is called once, perhaps from another thread."""


def execute(runs: Iterator[tuple[Key, Job, int]], executor: Executor) -> Iterator[tuple[Key, Outcome] | None]:
    """Do some runs, each given as a key, a job and a seed. Only a few are held at once.

    Yields each key with its outcome as the run ends, and None for each second in which none does.
    """
    finished: queue.SimpleQueue[tuple[tuple[Key, Job, int], Collect]] = queue.SimpleQueue()
    again: list[tuple[Key, Job, int]] = []
    running, exhausted = 0, False

    def arrive(run: tuple[Key, Job, int], collect: Collect) -> None:
        finished.put((run, collect))

    while True:
        for _ in range(executor.room() - running):
            if (run := again.pop() if again else next(runs, None)) is None:
                exhausted = True
                break
            executor.start(run[1], run[2], functools.partial(arrive, run))
            running += 1
        if exhausted and not running and not again:
            return
        try:
            run, collect = finished.get(timeout=1)
        except queue.Empty:
            yield None
            continue
        running -= 1
        if (outcome := collect()) is None:
            again.append(run)
        else:
            yield run[0], outcome
