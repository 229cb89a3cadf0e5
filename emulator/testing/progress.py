"""Tell the user on stderr how a check is going, also while one slow scenario runs."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator

_FIRST, _EVERY = 2.0, 5.0  # seconds until the first report, and between later ones


class Progress:
    """One check's state in words. Set `state` as it changes, and call `say` for what cannot wait."""

    def __init__(self, check: str) -> None:
        self.check, self.state = check, "starting"

    def say(self, text: str) -> None:
        """Print a line now."""
        sys.stderr.write(f"check_{self.check}: {text}\n")
        sys.stderr.flush()


@contextlib.contextmanager
def showing_progress(check: str) -> Iterator[Progress]:
    """Report the state every few seconds from a thread, until the block ends."""
    progress, done, began = Progress(check), threading.Event(), time.monotonic()

    def report() -> None:
        wait = _FIRST
        while not done.wait(wait):
            progress.say(f"{progress.state} ({time.monotonic() - began:.0f} s)")
            wait = _EVERY

    thread = threading.Thread(target=report, daemon=True)
    thread.start()
    try:
        yield progress
    finally:
        done.set()
        thread.join()
