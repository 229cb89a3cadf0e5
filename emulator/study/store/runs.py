"""The store of finished runs, which `sweep`, `compare` and `plan` share.

A store is one SQLite file. It has a header, which says what the runs belong to, and a row for each run. Every
row carries a checksum, and all are checked when the file is opened: a changed digit would otherwise pass for
a result.
"""

import contextlib
import json
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from emulator.study.metrics import Outcome
from emulator.study.store.database import Database

FORMAT = 3

Header = dict[str, Any]
_RUN = "job TEXT, number INTEGER, outcome TEXT NOT NULL, failed INTEGER NOT NULL, checksum INTEGER NOT NULL"
_SCHEMA = (
    "CREATE TABLE header (fields TEXT NOT NULL, checksum INTEGER NOT NULL)",
    f"CREATE TABLE runs ({_RUN}, PRIMARY KEY (job, number)) WITHOUT ROWID",
    f"CREATE TABLE superseded ({_RUN})",
    f"PRAGMA user_version = {FORMAT}",
)


class RunStore:
    """Finished runs. Each is filed under the name of its job, and a number such as its seed."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, header: Header) -> None:
        """Make the tables. Call it within a transaction, so that a store never lacks its header."""
        for statement in _SCHEMA:
            self._database.query(statement)
        self._insert("header", json.dumps(header))

    def verify(self) -> None:
        """Raise `InputError` if any row is not as it was written."""
        self._database.check_integrity()
        for table in "header", "runs", "superseded":
            for *values, checksum in self._database.rows(f"SELECT * FROM {table}"):
                if _checksum(values) != checksum:
                    raise self._database.damaged(f"a row of its table {table} does not match its checksum")

    def header(self) -> Header:
        """What the runs belong to."""
        rows = self._database.query("SELECT fields, checksum FROM header")
        if len(rows) != 1 or _checksum(rows[0][:1]) != rows[0][1]:
            raise self._database.damaged("its header does not match its checksum")
        header: Header = json.loads(rows[0][0])
        return header

    def replace_header(self, header: Header) -> None:
        """Record that the runs now belong to something else."""
        with self.transaction():
            self._database.query("DELETE FROM header")
            self._insert("header", json.dumps(header))

    def transaction(self) -> contextlib.AbstractContextManager[None]:
        """The changes made in the block take effect together, or not at all."""
        return self._database.transaction()

    def add(self, job: str, number: int, outcome: Outcome, *, superseded: bool = False) -> None:
        """Keep a finished run, in place of any with the same job and number."""
        error = outcome.error.encode(errors="backslashreplace").decode()
        fields = json.dumps(outcome._replace(error=error, trace="")._asdict())
        self._insert("superseded" if superseded else "runs", job, number, fields, int(bool(error)))

    def get(self, job: str, number: int) -> Outcome | None:
        """A stored run, or None."""
        rows = self._database.query("SELECT outcome FROM runs WHERE job = ? AND number = ?", job, number)
        return _outcome(rows[0][0]) if rows else None

    def succeeded(self, job: str, number: int) -> bool:
        """Whether a run is stored, and had no error."""
        query = "SELECT 1 FROM runs WHERE job = ? AND number = ? AND NOT failed"
        return bool(self._database.query(query, job, number))

    def of_job(self, job: str, *, superseded: bool = False) -> Iterator[tuple[int, Outcome]]:
        """A job's runs with their numbers, in order."""
        table = "superseded" if superseded else "runs"
        query = f"SELECT number, outcome FROM {table} WHERE job = ? ORDER BY number"
        return ((number, _outcome(fields)) for number, fields in self._database.rows(query, job))

    def count(self, below: int, *, lacking: str | None = None) -> int:
        """How many runs with a lower number had no error; with `lacking`, only those without that metric."""
        query = "SELECT count(*) FROM runs WHERE number < ?1 AND NOT failed"
        query += " AND (?2 IS NULL OR NOT instr(outcome, ?2))"
        return int(self._database.query(query, below, lacking and json.dumps(lacking))[0][0])

    def is_empty(self) -> bool:
        """Whether it holds no run."""
        return not self._database.query("SELECT 1 FROM runs LIMIT 1")

    def supersede(self, job: str) -> None:
        """Move a job's runs to a table of their own, so that they are done again but not lost."""
        with self.transaction():
            self._database.query("INSERT INTO superseded SELECT * FROM runs WHERE job = ?", job)
            self._database.query("DELETE FROM runs WHERE job = ?", job)

    def _insert(self, table: str, *values: object) -> None:
        marks = ", ".join("?" * (len(values) + 1))
        self._database.query(f"INSERT OR REPLACE INTO {table} VALUES ({marks})", *values, _checksum(values))


def _checksum(values: Iterable[object]) -> int:
    return zlib.crc32("\0".join(map(str, values)).encode())


def _outcome(text: str) -> Outcome:
    fields = json.loads(text)
    return Outcome(**fields | {"notes": tuple(fields["notes"])})
