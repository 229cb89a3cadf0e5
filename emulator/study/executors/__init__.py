"""Where runs are done: in processes on this machine, or on a Dask cluster."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from emulator.study.executors import cluster, local
from emulator.study.executors.base import Executor, execute

__all__ = ["Executor", "execute", "open_executor"]


def open_executor(
    workers: int | None, scheduler: str | None, note: Callable[[str], None]
) -> AbstractContextManager[Executor]:
    """The Dask cluster at that address, or with none, this machine. `workers` is the most runs at once."""
    if scheduler is None:
        return local.local_executor(workers)
    return cluster.dask_executor(scheduler, workers, note)
