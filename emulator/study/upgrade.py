"""Resuming a sweep that another version of the emulator began, without mixing results that differ."""

from collections.abc import Iterator, Sequence

from emulator.errors import InputError
from emulator.scenario.bundle import unbundle
from emulator.study.analysis.tables import SUPERSEDED
from emulator.study.executors import Executor, execute
from emulator.study.job import Job
from emulator.study.metrics import Outcome
from emulator.study.observer import Observer
from emulator.study.points import Point
from emulator.study.store.folder import ELSEWHERE
from emulator.study.store.sweep import SweepFolder
from emulator.text import printable

# The schemes whose results have been corrected since format 1, by module, and how.
CORRECTIONS = {
    "emulator.protocols.meshtastic": "meshtastic now follows the firmware's rules for roles and duplicates",
    "emulator.protocols.mpr": "mpr now ignores a copy that comes over a one-way link",
}


def recheck(store: SweepFolder, executor: Executor, observer: Observer) -> None:
    """Repeat a sample of the runs that another version stored, and refuse to add runs if they differ.

    A known correction may touch only rare runs, so all those of a corrected scheme are repeated. If one
    differs and runs are to be added, that point's runs are set aside and done again.
    """
    if not store.from_other_version:
        return
    study, folder = store.study, printable(store.folder)
    observer.note(f"{folder} was made by another version of the emulator. Repeating some of its runs.")
    corrected = _upgrade_format_1(store) if store.begun_in == 1 else {}
    first_pending = next(store.pending(), None)
    others = [point for point in study.points if point not in corrected]
    if cause := _first_difference(store, others, True, executor, observer):
        if first_pending:
            done = first_pending[1]
            lower = f", or get the tables of its runs with --set sweep.runs={done}" if done else ""
            raise InputError(str(store.folder), f"{cause}, so it cannot add runs", ELSEWHERE + lower)
        observer.note(f"note: {cause}. The tables hold the stored results; for new ones, {ELSEWHERE}.")
        return
    outdated = False
    for point, correction in corrected.items():
        if not (cause := _first_difference(store, [point], False, executor, observer)):
            continue
        if first_pending:
            store.supersede(point)
            remedy = f"That point's runs are done again, and the earlier ones are kept in {SUPERSEDED}."
        else:
            outdated = True
            remedy = f"The tables hold its uncorrected results; for corrected ones, {ELSEWHERE}."
        observer.note(f"note: {cause}, since a result was corrected: {correction}. {remedy}")
    if not outdated:
        store.adopt()


def _upgrade_format_1(store: SweepFolder) -> dict[Point, str]:
    """Give the stored runs their delay in seconds, and return the points that a correction may touch."""
    corrected = {}
    for point in store.study.points:
        scenario = unbundle(point.job.files, trusted=True)  # the user's own, not the store's
        store.add_delays(point, scenario.clock.slot or 0)
        for base in (scenario.protocol.cls or object).__mro__:
            if base.__module__ in CORRECTIONS:
                corrected[point] = CORRECTIONS[base.__module__]
    return corrected


def _first_difference(
    store: SweepFolder, points: Sequence[Point], ends_only: bool, executor: Executor, observer: Observer
) -> str | None:
    """Repeat stored runs until one gives another result. Those that agree gain any metric that they lack."""
    first_seed, differences = store.study.seed, list[tuple[int, int, str]]()
    stored = [(point, *run) for point in points for run in store.stored(point, ends_only=ends_only)]

    def runs() -> Iterator[tuple[tuple[Point, int, Outcome], Job, int]]:
        for point, replication, then in stored:
            if not differences:
                yield (point, replication, then), point.job, first_seed + replication

    for done, ((point, replication, then), now) in enumerate(filter(None, execute(runs(), executor)), 1):
        if _agree(then, now):
            store.add(point, replication, now)
        else:
            differences.append((point.number, first_seed + replication, now.error))
        observer.progress(done, len(stored), f"Repeated {done:,} of {len(stored):,} runs")
    observer.end_progress()
    if not differences:
        return None
    number, seed, error = min(differences)
    cause = f"this version gives another result for point {number}, seed {seed}"
    return f"{cause} ({printable(error)})" if error else cause


def _agree(then: Outcome, now: Outcome) -> bool:
    """Whether a repeated run gave the stored values.

    `delay` is left out where it was worked out from `delay_slots`, since its last bit may differ.
    """
    values = {
        name: each for name, each in then.values.items() if name != "delay" or "messages" in then.values
    }
    return not now.error and now.cut_short == then.cut_short and values.items() <= now.values.items()
