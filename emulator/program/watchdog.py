"""A script that kills a run's programs if the emulator dies without doing so, as under `kill -9`.

Its input has a line "+ID" for each process group that starts, and "-ID" for each that has been killed. The
input ends when the emulator does, however that happens.
"""

import os
import signal
import sys


def watch() -> None:
    """Follow the input to its end, then kill the groups that are left."""
    groups: set[int] = set()
    for line in sys.stdin.buffer:
        (groups.add if line.startswith(b"+") else groups.discard)(int(line[1:]))
    for group in groups:
        try:
            os.killpg(group, signal.SIGKILL)
        except OSError:  # it has ended by itself
            continue


if __name__ == "__main__":
    watch()
