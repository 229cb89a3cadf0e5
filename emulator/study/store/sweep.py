"""The finished runs of a sweep, by point and replication.

Format 1 has the same tables as format 2, and a store stays in the format in which it was begun. But its data
files are read by edition 1 of the readers, and its runs may lack metrics or come from before a correction.
"""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path

from emulator.errors import InputError
from emulator.scenario.bundle import SCENARIO
from emulator.study.job import engine_digest
from emulator.study.metrics import Outcome
from emulator.study.points import Point, Study
from emulator.study.store.database import Database
from emulator.study.store.folder import ELSEWHERE, STORE, replacing
from emulator.study.store.identity import difference, identity

FORMAT = 2
_SCHEMA = (
    "CREATE TABLE study (identity TEXT NOT NULL)",
    "CREATE TABLE runs (point INTEGER, replication INTEGER, metrics TEXT NOT NULL,"
    " cut_short INTEGER NOT NULL, error TEXT NOT NULL, PRIMARY KEY (point, replication)) WITHOUT ROWID",
    f"PRAGMA user_version = {FORMAT}",
)


class Store:
    """A sweep folder that is open, and holds this study."""

    def __init__(self, folder: Path, study: Study, database: Database, version: int, engine: str) -> None:
        self.folder, self.study, self.version, self._database = folder, study, version, database
        self.foreign = engine != engine_digest()  # whether it was found with another engine's runs

    def add(self, point: Point, replication: int, outcome: Outcome) -> None:
        """Keep a finished run."""
        error = outcome.error.encode(errors="backslashreplace").decode()
        row = point.number, replication, json.dumps(outcome.values), outcome.cut_short, error
        self._database.query("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?)", *row)

    def done(self) -> int:
        """How many of the study's runs are stored. One that failed does not count: it is tried again."""
        query = "SELECT count(*) FROM runs WHERE replication < ? AND error = ''"
        return int(self._database.query(query, self.study.runs)[0][0])

    def pending(self) -> Iterator[tuple[Point, int]]:
        """The runs still to do, a replication at a time, so that those done are a fair sample of the time."""
        query = "SELECT 1 FROM runs WHERE point = ? AND replication = ? AND error = ''"
        for replication in range(self.study.runs):
            for point in self.study.points:
                if not self._database.query(query, point.number, replication):
                    yield point, replication

    def outcomes(self, point: Point) -> Iterator[Outcome]:
        """A point's runs, in the order of the replications."""
        query = "SELECT metrics, cut_short, error FROM runs WHERE point = ? AND replication < ?"
        rows = self._database.rows(f"{query} ORDER BY replication", point.number, self.study.runs)
        for values, cut_short, error in rows:
            yield Outcome(json.loads(values), bool(cut_short), error)

    def stored(self, point: Point, *, ends_only: bool) -> Iterator[tuple[int, Outcome]]:
        """A point's runs that did not fail, or its first and last, whatever `sweep.runs` is now."""
        query = "SELECT {}(replication), metrics, cut_short FROM runs WHERE error = '' AND point = ?1"
        ends = " UNION ".join(query.format(end) + " GROUP BY point" for end in ("min", "max"))
        for k, values, cut_short in self._database.query(
            ends if ends_only else query.format(""), point.number
        ):
            yield k, Outcome(json.loads(values), bool(cut_short))

    def supersede(self, point: Point) -> None:
        """Set a point's runs aside, so that they are done again. They are kept, in a table of their own."""
        with self._database.transaction():
            self._database.query("CREATE TABLE IF NOT EXISTS superseded AS SELECT * FROM runs WHERE 0")
            self._database.query("INSERT INTO superseded SELECT * FROM runs WHERE point = ?", point.number)
            self._database.query("DELETE FROM runs WHERE point = ?", point.number)

    def superseded(self) -> list[tuple[Point, int, Outcome]]:
        """The runs that were set aside, each with its point and seed."""
        if not self._database.query("SELECT 1 FROM sqlite_master WHERE name = 'superseded'"):
            return []
        rows = self._database.rows("SELECT * FROM superseded ORDER BY point, replication")
        return [
            (
                self.study.points[number - 1],
                self.study.seed + k,
                Outcome(json.loads(values), bool(cut), error),
            )
            for number, k, values, cut, error in rows
        ]

    def add_delays(self, point: Point, slot: float) -> None:
        """Give `delay` to a point's runs of format 1, which have only `delay_slots`."""
        with self._database.transaction():
            for replication, outcome in self.stored(point, ends_only=False):
                if "delay" not in outcome.values:
                    slots = outcome.values["delay_slots"]
                    outcome.values["delay"] = None if slots is None else round(slots * slot, 12)
                    self.add(point, replication, outcome)

    def lacking(self, metric: str) -> int:
        """How many of the study's runs were stored before there was such a metric."""
        query = "SELECT count(*) FROM runs WHERE replication < ? AND error = '' AND NOT instr(metrics, ?)"
        return int(self._database.query(query, self.study.runs, json.dumps(metric))[0][0])

    def adopt(self) -> None:
        """Record that this engine continues the study."""
        self._database.query("UPDATE study SET identity = ?", json.dumps(identity(self.study)))

    def scenario(self, point: Point) -> Path:
        """The file that runs a point alone."""
        return self.folder / "points" / str(point.number) / SCENARIO

    def write_points(self) -> None:
        """Write each point as a scenario that stands alone. Hard links let a data file take its room once."""
        copies: dict[bytes, Path] = {}
        for point in self.study.points:
            for name, data in point.job.files.items():
                path = self.scenario(point).parent / name
                path.parent.mkdir(parents=True, exist_ok=True)
                if data in copies and not path.exists():
                    with contextlib.suppress(OSError):
                        path.hardlink_to(copies[data])
                if not path.exists() or path.read_bytes() != data:
                    with replacing(path, "wb") as file:
                        file.write(data)
                copies[data] = path


def stored_edition(folder: Path) -> int | None:
    """The edition of the readers that a folder's sweep is bound to, if any."""
    if not (folder / STORE).is_file():
        return None
    with Database(folder / STORE, "sweep") as database:
        return _edition(database.lock(FORMAT))


def _edition(version: int) -> int | None:
    return 1 if version == 1 else None


@contextlib.contextmanager
def open_store(folder: Path, study: Study) -> Iterator[Store]:
    """Open a study's folder, or begin it. One that holds another study is refused."""
    with Database(folder / STORE, "sweep") as database:
        if not (version := database.lock(FORMAT)):
            with database.transaction():
                for statement in _SCHEMA:
                    database.query(statement)
                database.query("INSERT INTO study VALUES (?)", json.dumps(identity(study)))
        stored = json.loads(database.query("SELECT identity FROM study")[0][0])
        if version and (change := difference(stored, study, _edition(version))):
            fix = f"{ELSEWHERE}; only sweep.runs may change when a sweep is resumed"
            raise InputError(str(folder), f"it holds a different study: {change}", fix)
        yield Store(folder, study, database, version or FORMAT, stored["engine"])
