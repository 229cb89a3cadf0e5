"""Runs on a Dask cluster.

A Dask worker's thread hands each run to a process of its own. So threads run in parallel, a long run does
not starve the worker's heartbeat, and a run that kills its process takes no other task with it.
Each task is tied to the workers whose source code has been checked, so any other worker gets none.
"""

import contextlib
import errno
import functools
import itertools
import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from emulator.errors import InputError
from emulator.study.executors.base import Collect, Executor
from emulator.study.executors.local import Processes
from emulator.study.job import OTHER_SOURCE, Job, engine_digest
from emulator.study.metrics import Outcome
from emulator.text import printable

CONNECT_SECONDS = 10
FETCH_SECONDS = 30
REFRESH_SECONDS = 1  # between checks of which workers there are
IDLE_SECONDS = 2  # between a worker's checks of whether it still has a task of the study
MOST_JOBS_HELD = 1000
_SAME = "install this version of tss-emulator on the scheduler and on every worker"

# On a Dask worker: the processes of each study that uses it, by the study's token.
_processes: dict[str, Processes] = {}
_lock = threading.Lock()


def _run(token: str, job: Job, seed: int) -> tuple[str, Outcome]:
    """The task: one run. Returns the worker's address too."""
    from distributed import get_worker

    worker = get_worker()
    with _lock:
        if token not in _processes:
            _processes[token] = Processes()
            threading.Thread(target=_end_when_idle, args=(token, worker), daemon=True).start()
        processes = _processes[token]
    return worker.address, processes.run(job, seed)


def _end_when_idle(token: str, worker: Any) -> None:
    """End a study's processes once it has no task here. A study that was killed cannot do so itself."""
    while True:
        time.sleep(IDLE_SECONDS)
        with _lock:
            tasks = [task for task in list(worker.state.tasks.values()) if token in str(task.key)]
            if all(task.state in ("cancelled", "released", "forgotten") for task in tasks):
                processes = _processes.pop(token, None)
                break
    if processes:
        processes.close()


def _end_now(token: str) -> None:
    with _lock:
        processes = _processes.pop(token, None)
    if processes:
        processes.close()


def _share(job: Job) -> Job:
    """Make a job the result of a task, so that it is sent once, and made again if its worker dies."""
    return job


class _Cluster:
    def __init__(self, client: Any, address: str, most: int | None, note: Callable[[str], None]) -> None:
        self._client, self._address, self._most, self._note = client, address, most, note
        self._token, self._numbers = uuid.uuid4().hex, itertools.count()
        self._threads: dict[str, int] = {}  # of each worker whose code matches ours
        self._refused: set[str] = set()
        self._jobs: dict[Job, Any] = {}
        self._futures: dict[Any, frozenset[str]] = {}  # each run under way, and the workers that may do it
        self._cancelled: set[Any] = set()  # runs cancelled since all their workers had gone
        self._waiting, self._due = False, 0.0

    def room(self) -> int:
        if time.monotonic() >= self._due:
            with self._connected():
                self._refresh_workers()
            self._due = time.monotonic() + REFRESH_SECONDS
        return (self._most or 2 * sum(self._threads.values()) + 2) if self._threads else 0

    def start(self, job: Job, seed: int, finished: Callable[[Collect], None]) -> None:
        workers = list(self._threads)
        with self._connected():
            if job not in self._jobs:
                if len(self._jobs) >= MOST_JOBS_HELD:
                    del self._jobs[next(iter(self._jobs))]
                self._jobs[job] = self._client.submit(_share, job, pure=False, workers=workers)
            key = f"run-{self._token}-{next(self._numbers)}"
            future = self._client.submit(_run, self._token, self._jobs[job], seed, key=key, workers=workers)
        self._futures[future] = frozenset(workers)
        future.add_done_callback(lambda done: finished(functools.partial(self._collect, done)))

    def close(self) -> None:
        if self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.run(_end_now, self._token, on_error="ignore")

    def _refresh_workers(self, *, check_all: bool = False) -> None:
        """Check the workers that have joined, and cancel the runs that only departed workers could do."""
        present = self._client.nthreads()
        self._refused &= present.keys()
        known = set() if check_all else self._threads.keys() & present.keys()
        fit, unfit = _check_workers(self._client, present.keys() - known - self._refused)
        for worker in unfit:
            self._refuse(worker, "another version of the emulator, or none")
        usable = (known | fit) - self._refused
        threads = {worker: count for worker, count in present.items() if worker in usable}
        if threads != self._threads:
            self._threads = threads
            self._jobs.clear()  # they are tied to the earlier workers
        for future, workers in self._futures.items():
            if workers.isdisjoint(threads) and future not in self._cancelled:
                self._cancelled.add(future)
                future.cancel()
        if not threads and not self._waiting:
            which = "no workers with this version" if present else "no workers"
            self._note(f"{self._address} has {which}; waiting for one.")
        self._waiting = not threads

    def _refuse(self, worker: str, what: str) -> None:
        if worker not in self._refused:
            self._refused.add(worker)
            self._note(f"The worker {worker} has {what}, so it gets no runs.")

    def _collect(self, future: Any) -> Outcome | None:
        workers = self._futures.pop(future)
        if future in self._cancelled:
            self._cancelled.remove(future)
            return None
        with self._connected():
            if future.status == "error":
                self._refresh_workers(check_all=True)  # a worker may have been restarted at its old address
                if workers & self._refused:
                    return None
                error = future.exception()
                return Outcome({}, error=f"Dask could not run it: {type(error).__name__}", trace=str(error))
            try:
                result: tuple[str, Outcome] = future.result(FETCH_SECONDS)
            except TimeoutError:  # its worker died just after the run
                future.cancel()
                return None
            worker, outcome = result
            if outcome.error != OTHER_SOURCE:
                return outcome
            why = printable(outcome.trace.partition("\n")[0])
            self._refuse(worker, "another version of the emulator or protocol" + (f" ({why})" if why else ""))
            self._refresh_workers()
            return None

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
    """Connect to a Dask scheduler. `most` limits the runs at once."""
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
        try:
            client.run_on_scheduler(engine_digest)
        except ImportError as error:
            raise InputError(where, f"the scheduler cannot load the emulator: {error}", _SAME) from None
        if unfit := _check_workers(client, set(client.nthreads()))[1]:
            raise InputError(where, f"the worker {unfit[0]} lacks this version of the emulator", _SAME)
        with contextlib.closing(_Cluster(client, address, most, note)) as executor:
            yield executor


def _check_workers(client: Any, workers: set[str]) -> tuple[set[str], list[str]]:
    """Split the workers by whether their code matches ours. One that has just died is in neither part."""
    answers = client.run(engine_digest, workers=list(workers), on_error="return") if workers else {}
    fit = {worker for worker, answer in answers.items() if answer == engine_digest()}
    return fit, sorted(each for each in answers.keys() - fit if not isinstance(answers[each], OSError))
