"""Resuming a sweep that another version of the emulator began, without mixing results that differ."""

from collections.abc import Collection, Iterator, Sequence

from emulator.errors import InputError
from emulator.node import Protocol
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

# The schemes whose results have been corrected since format 2, and since format 1: by module, and how.
CORRECTIONS = {
    "emulator.protocols.meshtastic": "meshtastic now has the firmware's restarted waits and dropped frames",
    "emulator.protocols.meshcore": "meshcore now has the firmware's preamble, and counts its queue's drops",
    "emulator.protocols.zigbee": "zigbee now has a table of broadcasts, which can fill",
}
FORMAT_1_CORRECTIONS = {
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
    corrected, old_shares = _upgrade_older_runs(store)
    first_pending = next(store.pending(), None)
    others = [point for point in study.points if point not in corrected]
    # Runs that are to stand beside new ones must all have `busiest_share` as it is now defined.
    renewed = [point for point in others if point in old_shares] if first_pending else []
    sampled = [point for point in others if point not in renewed]
    cause = _first_difference(store, sampled, True, executor, observer, keep=old_shares)
    if cause := cause or _first_difference(store, renewed, False, executor, observer):
        if first_pending:
            done = first_pending[1]
            lower = f", or get the tables of its runs with --set sweep.runs={done}" if done else ""
            raise InputError(str(store.folder), f"{cause}, so it cannot add runs", ELSEWHERE + lower)
        observer.note(f"note: {cause}. The tables hold the stored results; for new ones, {ELSEWHERE}.")
        return
    outdated = bool(old_shares) and not first_pending
    if old_shares:
        remedy = "The tables hold it as it was stored." if outdated else "The stored runs now have it so."
        observer.note(f"note: busiest_share is now a share of the time under load, not of the run. {remedy}")
    keep = () if first_pending else old_shares
    for point, correction in corrected.items():
        if not (cause := _first_difference(store, [point], False, executor, observer, keep=keep)):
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


def _upgrade_older_runs(store: SweepFolder) -> tuple[dict[Point, str], set[Point]]:
    """Give runs of format 1 their delay in seconds.

    Returns the points that a correction may touch, and those whose `busiest_share` counted idle time.
    """
    corrected, old_shares = {}, set()
    for point in store.study.points:
        if all("kept_up" in outcome.values for _, outcome in store.stored(point, ends_only=False)):
            continue  # the metric is as new as the corrections
        scenario = unbundle(point.job.files, trusted=True)  # the user's own, not the store's
        if store.begun_in == 1:
            store.add_delays(point, scenario.clock.slot or 0)
        cls = scenario.protocol.cls or Protocol
        known = {**CORRECTIONS, **(FORMAT_1_CORRECTIONS if store.begun_in == 1 else {})}
        reasons = [known[base.__module__] for base in cls.__mro__ if base.__module__ in known]
        idle_first = cls.setup_slots or scenario.traffic or all(each.at for each in scenario.broadcasts)
        if idle_first and store.begun_in > 1:
            old_shares.add(point)
        if reasons:
            corrected[point] = "; ".join(reasons)
    return corrected, old_shares


def _first_difference(
    store: SweepFolder,
    points: Sequence[Point],
    ends_only: bool,
    executor: Executor,
    observer: Observer,
    keep: Collection[Point] = (),
) -> str | None:
    """Repeat stored runs until one gives another result. Those that agree gain any metric that they lack.

    The runs of the points in `keep` are only checked, and stay as they are stored.
    """
    first_seed, differences = store.study.seed, list[tuple[int, int, str]]()
    stored = [(point, *run) for point in points for run in store.stored(point, ends_only=ends_only)]

    def runs() -> Iterator[tuple[tuple[Point, int, Outcome], Job, int]]:
        for point, replication, then in stored:
            if not differences:
                yield (point, replication, then), point.job, first_seed + replication

    for done, ((point, replication, then), now) in enumerate(filter(None, execute(runs(), executor)), 1):
        if not _agree(then, now):
            differences.append((point.number, first_seed + replication, now.error))
        elif point not in keep:
            store.add(point, replication, now)
        observer.progress(done, len(stored), f"Repeated {done:,} of {len(stored):,} runs")
    observer.end_progress()
    if not differences:
        return None
    number, seed, error = min(differences)
    cause = f"this version gives another result for point {number}, seed {seed}"
    return f"{cause} ({printable(error)})" if error else cause


def _agree(then: Outcome, now: Outcome) -> bool:
    """Whether a repeated run gave the stored values.

    `delay` is left out where it was worked out from `delay_slots`, since its last bit may differ. So
    is `busiest_share` where it has its earlier meaning.
    """
    values = dict(then.values)
    if "messages" not in values:
        values.pop("delay", None)
    if "kept_up" not in values:
        values.pop("busiest_share", None)
    return not now.error and now.cut_short == then.cut_short and values.items() <= now.values.items()
