"""One node's process: write it a line, and read one line back, within limits of time and size."""

import contextlib
import os
import select
import signal
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

MAX_LINE = 1_000_000  # bytes in one answer
_STDERR_KEPT = 2000  # bytes
_CHUNK = 65536
_BUSY_WAIT = 0.0002  # seconds for which to watch for an answer, before sleeping until it comes
_EXIT_WAIT = 0.5  # seconds for a process that has closed a pipe to exit, so that its status can be reported


class BadAnswer(Exception):
    """A program did not answer an event as it must. `line` is what it wrote instead, if anything."""

    def __init__(self, cause: str, line: bytes = b"") -> None:
        super().__init__(cause)
        self.line = line


class NoAnswer(BadAnswer):
    """A program did not answer in time."""


class Process:
    """A running program. It leads a process group, so that what it starts can be killed with it."""

    def __init__(self, command: Sequence[str], folder: Path) -> None:
        pipe = subprocess.PIPE
        self._popen = popen = subprocess.Popen(
            command, cwd=folder, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
        )
        assert popen.stdin and popen.stdout and popen.stderr
        self._pipes = popen.stdin, popen.stdout, popen.stderr
        self._stdin, self._stdout, self._stderr = (each.fileno() for each in self._pipes)
        self.pid = popen.pid
        self._stderr_tail = b""
        self._poll = select.poll()
        for descriptor in self._stdin, self._stdout, self._stderr:
            os.set_blocking(descriptor, False)
        for descriptor in self._stdout, self._stderr:
            self._poll.register(descriptor, select.POLLIN)

    def exchange(self, line: bytes, timeout: float) -> bytes:
        """Write a line and return the answer. It blocks, since emulated time stands still meanwhile."""
        for descriptor, _ in self._poll.poll(0):
            if descriptor == self._stdout and (extra := os.read(descriptor, _CHUNK)):
                raise BadAnswer("wrote a line that answers no event; other output belongs on stderr", extra)
        deadline, answer, unwritten = time.monotonic() + timeout, b"", self._write(line)
        while (end := answer.find(b"\n")) < 0:
            if (left := deadline - time.monotonic()) <= 0:
                hint = "end each answer with a newline and flush stdout, or raise protocol.timeout"
                raise NoAnswer(f"did not answer within {timeout:g} s; {hint}", answer)
            # A line longer than the pipe holds is rare, so the rest is simply tried again each millisecond.
            ready = self._ready_soon() or self._poll.poll(1 if unwritten else 1000 * min(left, _EXIT_WAIT))
            if not ready and self._popen.poll() is not None:  # a process that it started holds the pipes open
                raise BadAnswer(self._how_it_ended(), answer)
            for descriptor, _ in ready:
                if descriptor == self._stderr:
                    self._read_stderr()
                elif chunk := os.read(descriptor, _CHUNK):
                    answer += chunk
                else:
                    raise BadAnswer(self._how_it_ended(), answer)
            if len(answer) > MAX_LINE:
                raise BadAnswer(f"wrote an answer past the limit of {MAX_LINE:,} bytes", answer)
            unwritten = unwritten and self._write(unwritten)
        if end + 1 < len(answer):
            raise BadAnswer("wrote more than one line for an event; other output belongs on stderr", answer)
        if unwritten:
            raise BadAnswer("answered before it had read the whole event", answer)
        return answer

    def _ready_soon(self) -> list[tuple[int, int]]:
        """The pipes that have output within a moment. Sleeping and waking takes longer than most answers."""
        end = time.monotonic() + _BUSY_WAIT
        while not (ready := self._poll.poll(0)) and time.monotonic() < end:
            os.sched_yield()  # the program may be waiting for this core
        return ready

    def stderr_tail(self) -> bytes:
        """The end of what it has written to stderr."""
        self._read_stderr()
        return self._stderr_tail

    def kill(self) -> None:
        """End the process and all that it has started."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self._popen.wait()
        for pipe in self._pipes:
            pipe.close()

    def _write(self, data: bytes) -> bytes:
        """Write as much as the pipe takes, and return the rest."""
        try:
            return data[os.write(self._stdin, data) :]
        except BlockingIOError:
            return data
        except BrokenPipeError:
            written = b""
            with contextlib.suppress(BlockingIOError):
                written = os.read(self._stdout, _CHUNK)
            raise BadAnswer(self._how_it_ended(), written) from None

    def _read_stderr(self) -> None:
        with contextlib.suppress(BlockingIOError, KeyError):
            if chunk := os.read(self._stderr, _CHUNK):
                self._stderr_tail = (self._stderr_tail + chunk)[-_STDERR_KEPT:]
            else:
                self._poll.unregister(self._stderr)

    def _how_it_ended(self) -> str:
        try:
            status = self._popen.wait(_EXIT_WAIT)
        except subprocess.TimeoutExpired:
            return "closed its stdin or stdout"
        if status < 0:
            return f"was killed by signal {-status} ({signal.strsignal(-status)})"
        return f"exited with status {status}"
