"""The processes of one run. None of them outlives it."""

import contextlib
import resource
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from emulator.program.process import Process

_PIPES = 3  # for each process
_OTHER_FILES = 256


class Pool:
    """Starts and kills the nodes' processes, by address. Close it when the run ends."""

    def __init__(self, folder: Path, nodes: int) -> None:
        self.folder = folder
        self.hung = False  # once one has timed out the run is over, and no other is waited for
        self._processes: dict[int, Process] = {}
        _allow_open_files(_PIPES * nodes + _OTHER_FILES)
        self._watchdog = subprocess.Popen(
            [sys.executable, "-I", "-S", str(Path(__file__).with_name("watchdog.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,  # a signal for the emulator's process group must not reach it
        )

    def start(self, address: int, command: Sequence[str]) -> Process:
        """Start a node's process. Raises `OSError` if the system cannot."""
        process = self._processes[address] = Process(command, self.folder)
        self._tell_watchdog(b"+%d\n" % process.pid)
        return process

    def kill(self, address: int) -> None:
        """End a node's process, if it has one."""
        if process := self._processes.get(address):
            process.kill()
            self._tell_watchdog(b"-%d\n" % process.pid)
            del self._processes[address]

    def close(self) -> None:
        """End every process. If this is interrupted, the watchdog ends the rest."""
        assert self._watchdog.stdin
        try:
            for address in list(self._processes):
                self.kill(address)
            self._watchdog.kill()
        finally:
            self._watchdog.stdin.close()
            self._watchdog.wait()

    def _tell_watchdog(self, line: bytes) -> None:
        assert self._watchdog.stdin
        with contextlib.suppress(BrokenPipeError):
            self._watchdog.stdin.write(line)


def _allow_open_files(count: int) -> None:
    """Raise this process's limit on open files, as far as the system allows. It is often only 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < count:
        with contextlib.suppress(ValueError, OSError):
            wanted = count if hard == resource.RLIM_INFINITY else min(count, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
