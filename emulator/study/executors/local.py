"""Worker processes, on this machine or under a Dask worker.

The standard process pool would not do: one death breaks all of it, and its workers outlive a killed parent.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from emulator.study.executors.base import Collect, Executor
from emulator.study.job import Job
from emulator.study.metrics import Outcome

TRIES = 2  # a process may die for an outside reason once; twice points to the run

Process = subprocess.Popen[bytes]


class Processes:
    """Worker processes: one for each run in progress, kept for the next."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Process] = []
        self._all: set[Process] = set()
        self._closed = False

    def run(self, job: Job, seed: int) -> Outcome:
        """Do one run, and wait for it. Several threads may call this at once."""
        for _ in range(TRIES):
            process = self._take()
            assert process.stdin and process.stdout
            try:
                pickle.dump((job, seed), process.stdin)
                process.stdin.flush()
                outcome: Outcome = pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                status = self._end(process)
                continue
            with self._lock:
                self._idle.append(process)
            return outcome
        how = f"signal {-status}" if status < 0 else f"exit status {status}"
        return Outcome({}, error=f"its worker process died ({how}), {TRIES} times")

    def close(self) -> None:
        """End every process, even in the middle of a run."""
        with self._lock:
            self._closed = True
            processes, idle, self._idle = list(self._all), self._idle, []
        for process in processes:
            process.kill()
        for process in idle:
            self._end(process)

    def _take(self) -> Process:
        with self._lock:
            if self._closed:
                raise RuntimeError("the study has ended")
            if self._idle:
                return self._idle.pop()
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "emulator.study.executors.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                process_group=0,  # Ctrl-C is for the parent, which then ends its workers
            )
            self._all.add(process)
            return process

    def _end(self, process: Process) -> int:
        process.kill()
        for pipe in process.stdin, process.stdout:
            assert pipe
            with contextlib.suppress(OSError):
                pipe.close()
        with self._lock:
            self._all.discard(process)
        return process.wait()


class _Local:
    def __init__(self, workers: int) -> None:
        self.workers, self.processes, self.threads = workers, Processes(), ThreadPoolExecutor(workers)

    def room(self) -> int:
        return 2 * self.workers  # so that none waits while a run is stored

    def start(self, job: Job, seed: int, finished: Callable[[Collect], None]) -> None:
        future = self.threads.submit(self.processes.run, job, seed)
        future.add_done_callback(lambda done: finished(done.result))


@contextlib.contextmanager
def local_executor(workers: int | None) -> Iterator[Executor]:
    """Do runs in that many processes on this machine, by default one for each core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    executor = _Local(workers or cores or 1)
    try:
        yield executor
    finally:
        executor.processes.close()
        executor.threads.shutdown(cancel_futures=True)
