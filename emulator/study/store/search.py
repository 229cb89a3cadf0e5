"""The finished runs of a search, by scenario and seed. A search that is run again finds them here."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path

from emulator.errors import InputError
from emulator.study.job import Job
from emulator.study.metrics import Outcome
from emulator.study.store.database import Database
from emulator.study.store.folder import ELSEWHERE, check_folder

FORMAT = 1
_SCHEMA = (
    "CREATE TABLE search (scenario TEXT NOT NULL, code TEXT NOT NULL, engine TEXT NOT NULL)",
    "CREATE TABLE runs (job TEXT, seed INTEGER, outcome TEXT NOT NULL, PRIMARY KEY (job, seed))",
    f"PRAGMA user_version = {FORMAT}",
)
_DIFFERENCES = (
    "it holds results for another scenario",
    "it holds results from before your protocol's source changed",
    "it holds results from another version of the emulator",
)


class SearchStore:
    """The runs in a search's folder."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, job: Job, seed: int) -> Outcome | None:
        """A run that is done already."""
        rows = self._database.query("SELECT outcome FROM runs WHERE job = ? AND seed = ?", _key(job), seed)
        if not rows:
            return None
        fields = json.loads(rows[0][0])
        return Outcome(**fields | {"notes": tuple(fields["notes"])})

    def add(self, job: Job, seed: int, outcome: Outcome) -> None:
        """Keep a finished run."""
        row = _key(job), seed, json.dumps(outcome._asdict())
        self._database.query("INSERT OR REPLACE INTO runs VALUES (?, ?, ?)", *row)


def _key(job: Job) -> str:
    return f"{job.digest} {job.code} {job.per_node} {job.most_frames}"


@contextlib.contextmanager
def open_search_store(folder: Path | None, command: str, base: Job) -> Iterator[SearchStore]:
    """Open the folder of a search from the scenario `base`, or begin it. With no folder, nothing is kept."""
    name, ours = f"{command}.sqlite", (base.digest, base.code, base.engine)
    if folder:
        check_folder(folder, name, command)
    fresh, unused = folder is not None and not (folder / name).exists(), False
    try:
        with Database(folder and folder / name, command) as database:
            if not database.lock(FORMAT):
                with database.transaction():
                    for statement in _SCHEMA:
                        database.query(statement)
                    database.query("INSERT INTO search VALUES (?, ?, ?)", *ours)
            theirs = database.query("SELECT scenario, code, engine FROM search")[0]
            for then, now, cause in zip(theirs, ours, _DIFFERENCES, strict=True):
                if then != now:
                    raise InputError(str(folder), cause, ELSEWHERE)
            try:
                yield SearchStore(database)
            except InputError:
                unused = fresh and not database.query("SELECT 1 FROM runs LIMIT 1")
                raise
    finally:
        if folder and unused:  # or the mended scenario would be refused as another one
            (folder / name).unlink()
            with contextlib.suppress(OSError):
                folder.rmdir()
