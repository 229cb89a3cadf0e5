"""A worker process. It reads jobs and writes outcomes as pickles, on its standard input and output."""

import os
import pickle
import queue
import sys
import threading
from typing import IO, Any


def _listen(requests: IO[bytes], jobs: queue.SimpleQueue[Any]) -> None:
    """Queue the jobs that arrive, and exit when the pipe closes, so that no run outlives its parent."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        os._exit(0)


def serve() -> None:
    """Do the runs that arrive, until the parent goes."""
    # A protocol that prints or reads must not touch the pipes.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    # Before the thread starts, since unpickling a job imports too.
    from emulator.study.measure import attempt

    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    try:
        while True:
            pickle.dump(attempt(*jobs.get()), replies)
            replies.flush()
    except BrokenPipeError:
        os._exit(0)


if __name__ == "__main__":
    serve()
