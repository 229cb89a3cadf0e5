"""The same runs on Dask distributed.

A Dask worker's thread hands each run to a process of its own. So threads run in parallel, a long run does
not starve the worker's heartbeat, and a run that kills its process takes no other task with it.
"""

import contextlib
import errno
import functools
import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from emulator.errors import InputError
from emulator.study.executors.local import Collect, Executor, Processes
from emulator.study.job import Job, engine_digest
from emulator.study.metrics import Outcome

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 5
_SAME = "install this version of tss-emulator on the scheduler and on every worker"

# On a Dask worker: the processes of each sweep that uses it.
_processes: dict[str, Processes] = {}
_lock = threading.Lock()


def _run(token: str, job: Job, seed: int) -> Outcome:
    with _lock:
        processes = _processes.setdefault(token, Processes())
    return processes.run(job, seed)


def _leave(token: str) -> None:
    with _lock:
        processes = _processes.pop(token, None)
    if processes:
        processes.close()


def _hold(job: Job) -> Job:
    """As a task's result, a job is sent once, and the scheduler remakes it if its holder dies."""
    return job


class _Cluster:
    def __init__(self, client: Any, address: str, most: int | None, note: Callable[[str], None]) -> None:
        self.token = uuid.uuid4().hex
        self._client, self._address, self._most, self._note = client, address, most, note
        self._jobs: dict[Job, Any] = {}
        self._futures: set[Any] = set()  # Dask cancels a task whose future is dropped
        self._threads, self._due = -1, 0.0

    def room(self) -> int:
        if time.monotonic() >= self._due:
            with self._connected():
                threads = sum(self._client.nthreads().values())
            if not threads and self._threads:
                self._note(f"{self._address} has no workers; waiting for one.")
            self._threads, self._due = threads, time.monotonic() + RECOUNT_SECONDS
        return self._most or 2 * self._threads + 2

    def start(self, job: Job, seed: int, finished: Callable[[Collect], None]) -> None:
        with self._connected():
            if job not in self._jobs:
                self._jobs[job] = self._client.submit(_hold, job, pure=False)
            future = self._client.submit(_run, self.token, self._jobs[job], seed, pure=False)
        self._futures.add(future)
        future.add_done_callback(lambda done: finished(functools.partial(self._collect, done)))

    def _collect(self, future: Any) -> Outcome:
        self._futures.discard(future)
        with self._connected():
            if future.status == "error":
                error = future.exception()
                return Outcome({}, error=f"Dask could not run it: {type(error).__name__}", trace=str(error))
            outcome: Outcome = future.result()
        return outcome

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise OSError(errno.ECONNRESET, "the scheduler was lost", self._address) from None


@contextlib.contextmanager
def dask_executor(address: str, most: int | None, note: Callable[[str], None]) -> Iterator[Executor]:
    where = f"--scheduler {address}"
    try:
        import distributed
    except ImportError:
        raise InputError(where, "Dask is not installed", "pip install 'tss-emulator[dask]'") from None
    for name in "distributed", "distributed.client":  # what matters comes back as an exception
        logging.getLogger(name).setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        fix = "give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
        raise InputError(where, f"cannot connect: {error}", fix) from None
    with contextlib.closing(client):
        _check_versions(client, where)
        executor = _Cluster(client, address, most, note)
        try:
            yield executor
        finally:
            if client.status == "running":
                with contextlib.suppress(OSError):
                    client.run(_leave, executor.token, on_error="ignore")


def _check_versions(client: Any, where: str) -> None:
    """For a quick answer. Every run checks again, since workers may join later."""
    try:
        client.run_on_scheduler(engine_digest)
    except ImportError as error:
        raise InputError(where, f"the scheduler cannot load the emulator: {error}", _SAME) from None
    for worker, found in client.run(engine_digest, on_error="return").items():
        if found != engine_digest() and not isinstance(found, OSError):  # one that has just died is no matter
            raise InputError(where, f"the worker {worker} lacks this version of the emulator", _SAME)
