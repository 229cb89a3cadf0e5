"""A sweep's folder: its runs by point and replication, and a scenario for each point.

A store records the format in which its sweep was begun. If that is 1 or 2, its data files are read by that
edition of the readers. If it is 1, its runs may also lack metrics or come from before a correction.
"""

import contextlib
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
from emulator.study.store.older import migrate, older_header
from emulator.study.store.runs import FORMAT, Header, RunStore


class SweepFolder:
    """An open sweep folder. Its store files a run under the number of its point and its replication."""

    def __init__(self, folder: Path, study: Study, runs: RunStore) -> None:
        self.folder, self.study, self.runs = folder, study, runs
        header = runs.header()
        self.begun_in: int = header["begun_in"]  # a format
        self.from_other_version = header["engine"] != engine_digest()

    def add(self, point: Point, replication: int, outcome: Outcome) -> None:
        """Keep a finished run."""
        self.runs.add(str(point.number), replication, outcome)

    def done(self) -> int:
        """How many of the study's runs are stored. One that failed does not count: it is tried again."""
        return self.runs.count(self.study.runs)

    def pending(self) -> Iterator[tuple[Point, int]]:
        """The runs still to do, a replication at a time, so that all points advance together."""
        for replication in range(self.study.runs):
            for point in self.study.points:
                if not self.runs.succeeded(str(point.number), replication):
                    yield point, replication

    def outcomes(self, point: Point) -> Iterator[Outcome]:
        """A point's runs, in the order of the replications."""
        return (outcome for k, outcome in self.runs.of_job(str(point.number)) if k < self.study.runs)

    def stored(self, point: Point, *, ends_only: bool) -> list[tuple[int, Outcome]]:
        """A point's runs that did not fail, or only the first and last, whatever `sweep.runs` is now."""
        runs = [(k, outcome) for k, outcome in self.runs.of_job(str(point.number)) if not outcome.error]
        return runs[:1] + runs[1:][-1:] if ends_only else runs

    def supersede(self, point: Point) -> None:
        """Set a point's runs aside, so that they are done again."""
        self.runs.supersede(str(point.number))

    def superseded(self) -> list[tuple[Point, int, Outcome]]:
        """The runs that were set aside, each with its point and seed."""
        return [
            (point, self.study.seed + k, outcome)
            for point in self.study.points
            for k, outcome in self.runs.of_job(str(point.number), superseded=True)
        ]

    def add_delays(self, point: Point, slot: float) -> None:
        """Give `delay` to a point's runs of format 1, which have only `delay_slots`."""
        with self.runs.transaction():
            for replication, outcome in self.stored(point, ends_only=False):
                if "delay" not in outcome.values:
                    slots = outcome.values.get("delay_slots")
                    outcome.values["delay"] = None if slots is None else round(slots * slot, 12)
                    self.add(point, replication, outcome)

    def lacking(self, metric: str) -> int:
        """How many of the study's runs were stored before there was such a metric."""
        return self.runs.count(self.study.runs, lacking=metric)

    def adopt(self) -> None:
        """Record that this version of the emulator continues the study."""
        self.runs.replace_header({**identity(self.study), "begun_in": self.begun_in})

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
        version = database.lock(FORMAT)
        return _edition(_header(database, version)["begun_in"]) if version else None


def _edition(begun_in: int) -> int | None:
    return begun_in if begun_in < 3 else None


def _header(database: Database, version: int) -> Header:
    return RunStore(database).header() if version == FORMAT else older_header(database, version)


@contextlib.contextmanager
def open_sweep_folder(folder: Path, study: Study) -> Iterator[SweepFolder]:
    """Open a study's folder, or begin it. One that holds another study is refused, and left as it is."""
    with Database(folder / STORE, "sweep") as database:
        runs = RunStore(database)
        if version := database.lock(FORMAT):
            header = _header(database, version)
            if change := difference(header, study, _edition(header["begun_in"])):
                fix = f"{ELSEWHERE}; only sweep.runs may change when a sweep is resumed"
                raise InputError(str(folder), f"it holds a different study: {change}", fix)
            if version < FORMAT:
                migrate(database, header)
            runs.verify()
        else:
            with database.transaction():
                runs.create({**identity(study), "begun_in": FORMAT})
        yield SweepFolder(folder, study, runs)
