"""The SQLite file under a store. Each run is one transaction, so a kill or a full disk loses no finished run.

The connection holds SQLite's exclusive lock for as long as it is open. The system drops that lock with the
process, so two studies never share a folder and a dead one never blocks the next.
"""

import contextlib
import errno
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from emulator.errors import InputError, writable
from emulator.study.store.folder import ELSEWHERE


class Database(contextlib.AbstractContextManager["Database"]):
    """A SQLite file that turns SQLite's errors into messages for the user. With no path, it is in memory."""

    def __init__(self, path: Path | None, command: str) -> None:
        self._path, self._command = path or Path(), command
        if path is None:
            self._connection = sqlite3.connect(":memory:", isolation_level=None)
            return
        with writable(path.parent, ELSEWHERE):
            path.parent.mkdir(parents=True, exist_ok=True)
        with self._explained():
            self._connection = sqlite3.connect(path.absolute(), timeout=0.5, isolation_level=None)
        self._connection.text_factory = bytes.decode  # so that bytes that are not UTF-8 raise UnicodeError

    def __exit__(self, *_: object) -> None:
        self._connection.close()

    def lock(self, newest: int) -> int:
        """Take the lock, and return the file's format: 0 if it is new. A format above `newest` is refused."""
        # With a write-ahead log, NORMAL can lose the last runs in a power cut, but cannot corrupt the rest.
        for pragma in "locking_mode = EXCLUSIVE", "journal_mode = WAL", "synchronous = NORMAL":
            self.query(f"PRAGMA {pragma}")
        with self.transaction():
            version: int = self.query("PRAGMA user_version")[0][0]
        if not 0 <= version <= newest:
            cause = f"it has format {version}, and this version reads up to format {newest}"
            raise InputError(str(self._path), cause, f"upgrade tss-emulator, or {ELSEWHERE}")
        return version

    def check_integrity(self) -> None:
        """Raise `InputError` if SQLite finds the file's own structure damaged."""
        if self.query("PRAGMA integrity_check(1)") != [("ok",)]:
            raise self.damaged("it fails SQLite's integrity check")

    def damaged(self, evidence: str) -> InputError:
        """The error that tells the user that the file is damaged."""
        return InputError(str(self._path), f"it is damaged: {evidence}", f"restore it, or {ELSEWHERE}")

    def query(self, statement: str, *values: object) -> list[Any]:
        """Execute a statement, and return all its rows."""
        return list(self.rows(statement, *values))

    def rows(self, statement: str, *values: object) -> Iterator[Any]:
        """The rows of a query, one at a time."""
        with self._explained():
            yield from self._connection.execute(statement, values)

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """The statements of the block take effect together, or not at all."""
        self.query("BEGIN EXCLUSIVE")
        with self._explained(), self._connection:
            yield

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except UnicodeDecodeError:
            raise self.damaged("it holds text that is not UTF-8") from None
        except sqlite3.DatabaseError as error:
            code, path = getattr(error, "sqlite_errorcode", 0) & 0xFF, str(self._path)
            if code == sqlite3.SQLITE_BUSY:
                cause = f"another {self._command} is using it, or a program has its store open"
                raise InputError(str(self._path.parent), cause, f"let it finish, or {ELSEWHERE}") from None
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
                raise self.damaged(str(error)) from None
            raise OSError(errno.EIO, f"{error}; check the disk's space and permissions", path) from None
