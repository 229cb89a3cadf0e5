"""A sweep folder. Each run is one SQLite transaction, so a kill or a full disk loses no finished run.

The connection holds SQLite's exclusive lock for as long as it is open. The system drops that lock with the
process, so two sweeps never share a folder and a dead one never blocks the next.
"""

import contextlib
import errno
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from emulator.errors import InputError, writable
from emulator.scenario.bundle import SCENARIO
from emulator.study.job import engine_digest
from emulator.study.metrics import Outcome
from emulator.study.points import Point, Study
from emulator.study.store.identity import difference, identity

FORMAT = 1
STORE = "study.sqlite"
ELSEWHERE = "choose another folder with --out"
_SCHEMA = (
    "CREATE TABLE study (identity TEXT NOT NULL)",
    "CREATE TABLE runs (point INTEGER, replication INTEGER, metrics TEXT NOT NULL,"
    " cut_short INTEGER NOT NULL, error TEXT NOT NULL, PRIMARY KEY (point, replication)) WITHOUT ROWID",
    f"PRAGMA user_version = {FORMAT}",
)


class Store:
    def __init__(self, folder: Path, study: Study, database: sqlite3.Connection, engine: str) -> None:
        self.folder, self.study, self._database = folder, study, database
        self.foreign = engine != engine_digest()  # whether it was found with another engine's runs

    def add(self, point: Point, replication: int, outcome: Outcome) -> None:
        error = outcome.error.encode(errors="backslashreplace").decode()
        row = point.number, replication, json.dumps(outcome.values), outcome.cut_short, error
        with _explained(self.folder):
            self._database.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?)", row)

    def done(self) -> int:
        """A run that failed is not done: it is tried again."""
        query = "SELECT count(*) FROM runs WHERE replication < ? AND error = ''"
        with _explained(self.folder):
            return int(self._database.execute(query, (self.study.runs,)).fetchone()[0])

    def pending(self) -> Iterator[tuple[Point, int]]:
        """A replication at a time, so that the runs so far are a fair sample of the time still needed."""
        query = "SELECT 1 FROM runs WHERE point = ? AND replication = ? AND error = ''"
        with _explained(self.folder):
            for replication in range(self.study.runs):
                for point in self.study.points:
                    if not self._database.execute(query, (point.number, replication)).fetchall():
                        yield point, replication

    def outcomes(self, point: Point) -> Iterator[Outcome]:
        """In the order of the replications."""
        query = "SELECT metrics, cut_short, error FROM runs WHERE point = ? AND replication < ?"
        with _explained(self.folder):
            rows = self._database.execute(f"{query} ORDER BY replication", (point.number, self.study.runs))
            for values, cut_short, error in rows:
                yield Outcome(json.loads(values), bool(cut_short), error)

    def samples(self) -> dict[tuple[int, int], Outcome]:
        """Each point's first and last run, by point number and replication."""
        ends = "SELECT point, {}(replication), metrics, cut_short FROM runs WHERE error = '' GROUP BY point"
        with _explained(self.folder):
            rows = self._database.execute(f"{ends.format('min')} UNION {ends.format('max')}")
            return {(point, k): Outcome(json.loads(values), bool(cut)) for point, k, values, cut in rows}

    def adopt(self) -> None:
        """Record that this engine continues the study."""
        with _explained(self.folder):
            self._database.execute("UPDATE study SET identity = ?", (json.dumps(identity(self.study)),))

    def scenario(self, point: Point) -> Path:
        return self.folder / "points" / str(point.number) / SCENARIO

    def write_points(self) -> None:
        """Each point as a scenario that stands alone. A data file takes its room once, by hard links."""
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


@contextlib.contextmanager
def replacing(path: Path, mode: str, **options: Any) -> Iterator[IO[Any]]:
    """A file that takes its name only once it is whole."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open(mode, **options) as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def check_folder(folder: Path) -> None:
    """Only an empty folder or a sweep's own is written to."""
    if not folder.exists() or (folder / STORE).is_file():
        return
    if not folder.is_dir():
        raise InputError(str(folder), "it is a file, not a folder", ELSEWHERE)
    if inside := sorted(path.parent.name for path in folder.glob(f"*/{STORE}")):
        fix = f"to resume one of them alone, name its subfolder, as in --out {folder / inside[0]}"
        raise InputError(str(folder), "it holds several studies, a subfolder each", fix)
    if others := sorted(path.name for path in folder.iterdir() if not path.name.startswith(".")):
        raise InputError(str(folder), f"it holds {others[0]}, and is not a sweep folder", ELSEWHERE)


@contextlib.contextmanager
def open_store(folder: Path, study: Study) -> Iterator[Store]:
    check_folder(folder)
    with writable(folder, ELSEWHERE):
        folder.mkdir(parents=True, exist_ok=True)
    with _explained(folder):
        database = sqlite3.connect(folder.absolute() / STORE, timeout=0.5, isolation_level=None)
    with contextlib.closing(database):
        with _explained(folder):
            engine = _claim(database, folder, study)
        yield Store(folder, study, database, engine)


def _claim(database: sqlite3.Connection, folder: Path, study: Study) -> str:
    """Returns the digest of the engine that the store names."""
    # With a write-ahead log, NORMAL can lose the last runs in a power cut, but cannot corrupt the rest.
    for pragma in "locking_mode = EXCLUSIVE", "journal_mode = WAL", "synchronous = NORMAL":
        database.execute(f"PRAGMA {pragma}")
    database.execute("BEGIN EXCLUSIVE")
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version == 0:
        for statement in _SCHEMA:
            database.execute(statement)
        database.execute("INSERT INTO study VALUES (?)", (json.dumps(identity(study)),))
    elif version != FORMAT:
        cause = f"it has format {version}, and this version reads format {FORMAT}"
        raise InputError(str(folder / STORE), cause, f"upgrade tss-emulator, or {ELSEWHERE}")
    stored = json.loads(database.execute("SELECT identity FROM study").fetchone()[0])
    if version and (change := difference(stored, study)):
        fix = f"{ELSEWHERE}; only sweep.runs may change between sittings"
        raise InputError(str(folder), f"it holds a different study: {change}", fix)
    database.execute("COMMIT")
    return str(stored["engine"])


@contextlib.contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        code, path = getattr(error, "sqlite_errorcode", 0) & 0xFF, str(folder / STORE)
        if code == sqlite3.SQLITE_BUSY:
            fix = f"let it finish, or {ELSEWHERE}"
            raise InputError(
                str(folder), "another sweep is using it, or a program has its store open", fix
            ) from None
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            raise InputError(path, f"it is damaged: {error}", f"restore it, or {ELSEWHERE}") from None
        raise OSError(errno.EIO, f"{error}; check the disk's space and permissions", path) from None
