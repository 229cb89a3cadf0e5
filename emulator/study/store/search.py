"""Opening the folder of a search, that is, of `compare` or `plan`."""

import contextlib
import itertools
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

from emulator.errors import InputError
from emulator.study.job import Job
from emulator.study.store.database import Database
from emulator.study.store.folder import ELSEWHERE, check_folder
from emulator.study.store.runs import FORMAT, RunStore
from emulator.text import printable

_DIFFERENCES = {
    "scenario": "it holds results for another scenario",
    "code": "it holds results from before your protocol's source changed",
}


@contextlib.contextmanager
def open_search_store(
    folder: Path | None, command: str, base: Job, note: Callable[[str], None]
) -> Iterator[RunStore]:
    """Open the folder of a search from the scenario `base`, or begin it. With no folder, nothing is kept."""
    name, ours = f"{command}.sqlite", {"scenario": base.digest, "code": base.code, "engine": base.engine}
    if folder:
        check_folder(folder, name, command)
        if (folder / name).exists() and _stored_engine(folder / name, command) not in (None, base.engine):
            note(
                f"note: {printable(folder)} was made by another version of the emulator, so its runs are "
                f"done again. All that it held is kept in {printable(_set_aside(folder, name))}."
            )
    fresh, unused = folder is not None and not (folder / name).exists(), False
    try:
        with Database(folder and folder / name, command) as database:
            store = RunStore(database)
            if not database.lock(FORMAT):
                with database.transaction():
                    store.create(ours)
            store.verify()
            for part, cause in _DIFFERENCES.items():
                if store.header()[part] != ours[part]:
                    raise InputError(str(folder), cause, ELSEWHERE)
            try:
                yield store
            except InputError:
                unused = fresh and store.is_empty()
                raise
    finally:
        if folder and unused:  # or the corrected scenario would be refused as another one
            (folder / name).unlink()
            with contextlib.suppress(OSError):
                folder.rmdir()


def _stored_engine(path: Path, command: str) -> str | None:
    """The digest of the emulator that made a store, or None if it is empty. No search had format 2."""
    with Database(path, command) as database:
        if not (version := database.lock(FORMAT)):
            return None
        if version == 1:
            return str(database.query("SELECT engine FROM search"))
        return str(RunStore(database).header()["engine"])


def _set_aside(folder: Path, store: str) -> Path:
    """Copy a folder's contents into a new subfolder, remove its store, and return that subfolder."""
    kept = next(path for n in itertools.count(1) if not (path := folder / f"earlier-{n}").exists())
    shutil.copytree(folder, kept, symlinks=True, ignore=shutil.ignore_patterns("earlier-[0-9]*"))
    (folder / store).unlink()
    return kept
