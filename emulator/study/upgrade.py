"""Going on with a sweep that another version of the emulator began."""

from emulator.errors import InputError
from emulator.study.executors import Executor, execute
from emulator.study.observer import Observer
from emulator.study.store.folder import ELSEWHERE
from emulator.study.store.sweep import Store
from emulator.text import printable


def recheck(store: Store, executor: Executor, observer: Observer) -> None:
    """Repeat a sample of the runs that another version stored. None is added unless they come out alike."""
    if not store.foreign:
        return
    study, folder = store.study, printable(store.folder)
    if samples := store.samples():
        observer.note(
            f"{folder} was made by another version of the emulator. Repeating {len(samples):,} of its runs."
        )
    runs = (((number, k), study.points[number - 1].job, study.seed + k) for number, k in samples)
    for (number, k), now in filter(None, execute(runs, executor)):
        then = samples[number, k]
        if not now.error and now.cut_short == then.cut_short and then.values.items() <= now.values.items():
            continue
        cause = f"this version gives another result for point {number}, seed {study.seed + k}"
        cause += f" ({printable(now.error)})" if now.error else ""
        if first := next(store.pending(), None):
            lower = f", or get the tables of its runs with --set sweep.runs={first[1]}" if first[1] else ""
            raise InputError(str(store.folder), f"{cause}, so it cannot add runs", ELSEWHERE + lower)
        observer.note(f"note: {cause}. The tables hold the stored results; for new ones, {ELSEWHERE}.")
        return
    store.adopt()
