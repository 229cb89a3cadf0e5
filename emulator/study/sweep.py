"""Getting a study's missing runs done and stored."""

import contextlib
import itertools
import queue
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from emulator.errors import InputError
from emulator.runs.folder import MANIFEST
from emulator.study.executors.local import Collect, Executor
from emulator.study.metrics import Outcome
from emulator.study.points import Point, Study
from emulator.study.store.database import ELSEWHERE, STORE, Store, check_folder, open_store
from emulator.text import printable

Finished = tuple[Point, int, Outcome]  # with its seed


def folders(files: Sequence[Path], out: Path) -> list[Path]:
    """Where each file's study goes."""
    chosen = [out]
    if len(files) > 1:
        if out.is_file() or (out / STORE).exists() or (out / MANIFEST).exists():
            raise InputError(str(out), "it holds other results, and cannot hold several studies", ELSEWHERE)
        stems: dict[str, Path] = {}
        for file in files:
            if (stem := file.stem.casefold()) in stems:  # as some file systems see it
                cause = f"it would share the subfolder {file.stem} with {stems[stem]}"
                raise InputError(str(file), cause, "name each file once, and give each its own stem")
            if not stem.strip("."):
                raise InputError(str(file), "its stem cannot name a subfolder", "rename the file")
            stems[stem] = file
        chosen = [out / file.stem for file in files]
    for folder in chosen:
        check_folder(folder)
    return chosen


@contextlib.contextmanager
def open_stores(places: Sequence[Path], studies: Sequence[Study]) -> Iterator[list[Store]]:
    """Those that exist are opened first, so that a refusal leaves nothing new behind."""
    with contextlib.ExitStack() as stack:
        pairs = sorted(zip(places, studies, strict=True), key=lambda pair: not (pair[0] / STORE).exists())
        stores = {place: stack.enter_context(open_store(place, study)) for place, study in pairs}
        yield [stores[place] for place in places]


def recheck(store: Store, executor: Executor, note: Callable[[str], None]) -> None:
    """Runs that another version stored are added to only if a sample of them comes out the same here."""
    if not store.foreign:
        return
    study, folder = store.study, printable(store.folder)
    if samples := store.samples():
        note(f"{folder} was made by another version of the emulator. Repeating {len(samples):,} of its runs.")
    jobs = ((study.points[number - 1], replication) for number, replication in samples)
    for point, seed, now in filter(None, _outcomes(jobs, study.seed, executor)):
        then = samples[point.number, seed - study.seed]
        if not now.error and now.cut_short == then.cut_short and then.values.items() <= now.values.items():
            continue
        cause = f"this version gives another result for point {point.number}, seed {seed}"
        cause += f" ({printable(now.error)})" if now.error else ""
        if first := next(store.pending(), None):
            lower = f", or get the tables of its runs with --set sweep.runs={first[1]}" if first[1] else ""
            raise InputError(str(store.folder), f"{cause}, so it cannot add runs", ELSEWHERE + lower)
        note(f"note: {cause}. The tables hold the stored results; for new ones, {ELSEWHERE}.")
        return
    store.adopt()


def run_missing(store: Store, executor: Executor) -> Iterator[Finished | None]:
    """Yields each run once it is stored, and None each second that none is."""
    for finished in _outcomes(store.pending(), store.study.seed, executor):
        if finished:
            point, seed, outcome = finished
            store.add(point, seed - store.study.seed, outcome)
        yield finished


def _outcomes(
    jobs: Iterator[tuple[Point, int]], first_seed: int, executor: Executor
) -> Iterator[Finished | None]:
    """Only a few runs are held at once."""
    finished: queue.SimpleQueue[tuple[Point, int, Collect]] = queue.SimpleQueue()
    running = 0

    def arrive(point: Point, seed: int, collect: Collect) -> None:
        finished.put((point, seed, collect))

    while True:
        for point, replication in itertools.islice(jobs, max(executor.room() - running, 0)):
            seed = first_seed + replication
            executor.start(point.job, seed, partial(arrive, point, seed))
            running += 1
        if not running:
            return
        try:
            point, seed, collect = finished.get(timeout=1)
        except queue.Empty:
            yield None
            continue
        running -= 1
        yield point, seed, collect()
