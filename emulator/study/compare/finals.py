"""Measures the chosen settings on fresh seeds, and spends more runs where the verdict depends on them."""

import math
from collections.abc import Sequence

import attrs

from emulator.study.compare.candidates import Candidate, not_dropped
from emulator.study.compare.contests import (
    all_leaders,
    contests,
    kept_up,
    leaders,
    may_meet,
    surely_meets,
    surely_trails,
)
from emulator.study.compare.schedule import RUN_ON, Schedule

FEW_RUNS = 2  # the fewest that give an interval
ALWAYS_MEASURED = 3  # schemes, however short the time limit is
# A leader gets at least this many times the usual messages. A few good ones give a narrow interval, and
# cannot show that one message in a hundred dies near its source.
LEADER_MESSAGES = 3
ALL_TIME = 0.9  # the share of the time limit by which the final runs stop


def measure(
    schedule: Schedule, chosen: Sequence[Candidate], untuned: Candidate | None, target: float
) -> tuple[list[Candidate], Candidate | None]:
    """The chosen settings and the untuned one, with outcomes from seeds that tuning did not use."""
    finalists = [attrs.evolve(each, outcomes=()) for each in chosen]
    if schedule.search.limited:
        _extend(schedule, dict.fromkeys(finalists[:ALWAYS_MEASURED], FEW_RUNS), until=None)
    half = max(schedule.final_runs // 2, 3)
    wanted = {each: FEW_RUNS if each.far_behind else half for each in finalists}
    if untuned:
        untuned.far_behind = any(each.far_behind for each in chosen if each.name == untuned.name)
        schedule.guess_gap(untuned)
        wanted[untuned] = FEW_RUNS if untuned.far_behind else half
    _extend(schedule, dict.fromkeys(wanted, FEW_RUNS))
    for each in not_dropped(wanted):
        if len(each.outcomes) < FEW_RUNS:
            each.dropped = "the time limit came first"
    _extend(schedule, wanted)
    # More runs can unseat a leader, and the next one may be a scheme that had stopped early.
    while not schedule.search.timed_out:
        alive = not_dropped(finalists)
        more = dict.fromkeys(_contenders(alive, target), schedule.final_runs)
        if all(len(each.outcomes) >= runs for each, runs in more.items()):
            more = _run_on(schedule, alive, target)
        if not _extend(schedule, more):
            break
    return finalists, untuned if untuned and not untuned.dropped else None


def _extend(schedule: Schedule, wanted: dict[Candidate, int], until: float | None = ALL_TIME) -> bool:
    """Bring each candidate up to its number of final runs. Returns whether there was any to do."""
    fresh = schedule.fresh(max(wanted.values(), default=0))
    runs = [
        (each, run)
        for index, run in enumerate(fresh)
        for each in not_dropped(wanted)
        if len(each.outcomes) <= index < wanted[each]
    ]
    if runs:
        # A candidate's gap may change only before its first final runs, so that they all have the same one.
        first = not any(each.outcomes for each, _ in runs)
        (schedule.run_spaced if first else schedule.run)("Measuring on fresh seeds", runs, until)
    for each in not_dropped(wanted):
        each.far_behind &= len(each.outcomes) <= FEW_RUNS
    return bool(runs)


def _contenders(candidates: Sequence[Candidate], target: float) -> list[Candidate]:
    """Those that need all the final runs: the scenario's own scheme, the firmware, and any that may lead."""
    leading, figures = leaders(candidates, target), contests(candidates)
    most = max((each.mean("coverage") for each in candidates), default=0)

    def may_lead(each: Candidate) -> bool:
        if not any(leading.values()):
            return may_meet(each, most)
        return may_meet(each, target) and any(
            not surely_trails(each, leader, figures[contest]) for contest, leader in leading.items() if leader
        )

    others = [each for each in candidates if each.named or each.installable or may_lead(each)]
    return [*all_leaders(candidates, target), *(each for each in others if not each.far_behind)]


def _run_on(schedule: Schedule, candidates: Sequence[Candidate], target: float) -> dict[Candidate, int]:
    """The runs that each leader should have next, and each scheme that would lead if it met the target.

    They double, up to a limit, while its interval straddles the target.
    """
    most, enough = RUN_ON * schedule.final_runs, LEADER_MESSAGES * schedule.final_messages
    wanted: dict[Candidate, int] = {}
    for installable in True, False:
        peers = [each for each in candidates if (each.installable or not installable) and kept_up(each)]
        doubtful = [each for each in peers if may_meet(each, target) and not each.far_behind]
        if not any(leaders(peers, target).values()):
            closest = sorted(doubtful, key=lambda each: -each.mean("coverage"))[:1]
            wanted |= {each: min(2 * len(each.outcomes), most) for each in closest}
            continue
        for each in leaders(doubtful, 0).values():
            if each and each.messages < enough:
                wanted[each] = min(2 * len(each.outcomes), _runs_for(each, enough), most)
    for each in all_leaders(candidates, target):
        if each.messages < enough:
            wanted[each] = min(_runs_for(each, enough), most)
        elif not surely_meets(each, target):
            wanted[each] = min(2 * len(each.outcomes), most)
    return wanted


def _runs_for(candidate: Candidate, messages: int) -> int:
    """The runs in which a candidate will have met about that many messages."""
    return math.ceil(len(candidate.outcomes) * messages / candidate.messages)
