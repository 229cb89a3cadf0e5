"""The settings of the whole process that the command line needs: streams, signals and garbage collection."""

import contextlib
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def prepared_process() -> Iterator[None]:
    """Run one command within this. Afterwards Ctrl-C is ignored, since the process only has to exit."""
    # At the default, searching the modules for garbage as they load takes a fifth of a small run.
    gc.set_threshold(200_000)
    for stream in "stdout", "stderr":
        if getattr(sys, stream) is None:  # closed by the shell
            setattr(sys, stream, Path(os.devnull).open("w"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        for sign in signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM):
            if signal.getsignal(sign) is signal.SIG_DFL:  # not under nohup
                signal.signal(sign, lambda *_: signal.raise_signal(signal.SIGINT))
    sys.unraisablehook = _repeat_lost_interrupt
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops a Ctrl-C that lands in a finaliser, and every import runs one."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(lost)
