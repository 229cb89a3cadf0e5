"""The two errors that a user can fix: bad input, and a bug in a protocol."""

import contextlib
from collections.abc import Iterator


class InputError(Exception):
    """Bad input. `where` is a file and line, an option or a key; `fix` is the likely remedy."""

    def __init__(self, where: str, cause: str, fix: str = "") -> None:
        super().__init__(where, cause, fix)
        self.where, self.cause, self.fix = where, cause, fix

    def __str__(self) -> str:
        return f"{self.where}: {self.cause}" + (f"\n  fix: {self.fix}" if self.fix else "")


@contextlib.contextmanager
def writable(place: object, fix: str) -> Iterator[None]:
    """Raise `InputError` if a path cannot be written to. Other errors, such as a full disk, pass through."""
    try:
        yield
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise InputError(str(place), f"cannot write there: {error.strerror}", fix) from None


class ProtocolError(Exception):
    """A protocol raised, or broke a rule of the radio. `trace` is its own traceback."""

    def __init__(self, node: str, slot: int, trace: str) -> None:
        super().__init__(node, slot, trace)
        self.node, self.slot, self.trace = node, slot, trace

    def __str__(self) -> str:
        return f"the protocol failed at node {self.node} in slot {self.slot}\n{self.trace}"


class ProgramError(Exception):
    """The cause of a `ProtocolError` when a node is a program. Its text stands in for a traceback."""
