"""What every executor offers, and the loop that feeds one."""

import functools
import itertools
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
    waiting = list(itertools.islice(runs, 1))  # the next run, and any to be started again
    running = 0

    def arrive(run: tuple[Key, Job, int], collect: Collect) -> None:
        finished.put((run, collect))

    while waiting or running:
        room = executor.room()
        while waiting and running < room:
            run = waiting.pop()
            executor.start(run[1], run[2], functools.partial(arrive, run))
            running += 1
            waiting = waiting or list(itertools.islice(runs, 1))
        try:
            run, collect = finished.get(timeout=1)
        except queue.Empty:
            yield None
            continue
        running -= 1
        if (outcome := collect()) is None:
            waiting.append(run)
        else:
            yield run[0], outcome
