"""Choosing each scheme's setting, and then measuring the choices on fresh seeds.

Every rule here reads outcomes alone, so it decides alike on any machine.
"""

import math
import operator
import statistics
from collections.abc import Iterable, Mapping, Sequence

import attrs

from emulator.study.analysis.verdict import meets
from emulator.study.compare.candidates import Candidate
from emulator.study.compare.runs import Runner

CONTESTS = "airtime", "delay", "energy"
MARGINS = 0.15, 0.04  # how far a setting's coverage may trail after each round but the last
NEAR = 0.01  # coverage within this of the most that was seen is as good, if that is under the target
ALIKE = 1.05  # airtime within this factor is as good, and the lower delay decides
OUTDONE = (
    1.5  # a setting is dropped if another of its scheme is better by this factor, and no worse otherwise
)
FAR_BEHIND = 3  # times the airtime of a quicker scheme that reaches the goal
COSTLY = 2000  # frames heard for one message, past which a scheme that is far behind gets few runs
FEW_RUNS = 2
SURE = 3  # schemes that are measured however short the time limit is
TUNING_TIME, ALL_TIME = 0.5, 0.9  # shares of the time limit

Schemes = Mapping[str, Sequence[Candidate]]


def tune(runner: Runner, schemes: Schemes, target: float) -> list[Candidate]:
    """Each scheme's best setting, the most promising first. One whose settings all went wrong has none."""
    racing = {name: list(candidates) for name, candidates in schemes.items()}
    settled: set[str] = set()
    for number, runs in enumerate(runner.rounds):
        entrants = [each for name in racing if name not in settled for each in racing[name]]
        entrants.sort(key=lambda each: racing[each.name].index(each))  # every scheme's first, then its second
        before = {each: len(each.outcomes) for each in entrants}
        title = f"Tuning, round {number + 1} of {len(runner.rounds)}"
        runner.run(title, [(each, run) for each in entrants for run in runs], TUNING_TIME)
        racing = {name: alive for name, each in racing.items() if (alive := _alive(each))}
        if runner.search.timed_out:
            for each in entrants if number else ():  # so that all have met the same messages
                del each.outcomes[before[each] :]
            break
        if number < len(MARGINS):
            # Those still racing have all met the same messages.
            rivals = [each for name in racing if name not in settled for each in racing[name]]
            goal = _goal(rivals, target)
            for name in racing.keys() - settled:
                if all(_is_far_behind(each, rivals, goal, runner) for each in racing[name]):
                    settled.add(name)
                    racing[name] = [_best(racing[name], goal)]
                else:
                    _drop_hopeless(racing[name], goal, MARGINS[number])
            racing = {name: _alive(each) for name, each in racing.items()}
    return _choose(racing, settled, target)


def _alive(candidates: Iterable[Candidate]) -> list[Candidate]:
    return [each for each in candidates if not each.dropped]


def _goal(candidates: Iterable[Candidate], target: float) -> float:
    """The target, or if no setting reaches it on these messages, nearly the most that any does."""
    most = max((each.mean("coverage") for each in candidates if each.outcomes), default=target)
    return target if meets(most, target) else most - NEAR


def _is_far_behind(candidate: Candidate, rivals: Iterable[Candidate], goal: float, runner: Runner) -> bool:
    """Whether it is both slow to emulate and beaten by far."""
    frames = sum(
        (each.values["control_frames"] or 0) / (each.values["messages"] or 1) for each in candidate.outcomes
    )
    heard = runner.degree * frames / len(candidate.outcomes)
    return (
        heard > COSTLY
        and not candidate.own
        and any(
            rival.mean("coverage") >= min(goal, candidate.mean("coverage"))
            and FAR_BEHIND * rival.mean("airtime") < candidate.mean("airtime")
            and rival.mean("delay") <= candidate.mean("delay")
            for rival in rivals
        )
    )


def _drop_hopeless(settings: Sequence[Candidate], goal: float, margin: float) -> None:
    """Of one scheme's settings. A few messages prove little, so only a wide gap counts."""
    enough = min(goal, max(each.mean("coverage") for each in settings))
    for each in settings:
        if each.mean("coverage") < enough - margin:
            each.dropped = "it covers too few nodes"
    for each in _alive(settings):
        for other in _alive(settings):
            costs = [(other.mean(figure), each.mean(figure)) for figure in ("airtime", "delay")]
            no_worse = other.mean("coverage") >= each.mean("coverage") and all(a <= b for a, b in costs)
            if no_worse and OUTDONE * costs[0][0] < costs[0][1]:
                each.dropped = "another setting is much better"


def _reaching(candidates: Sequence[Candidate], goal: float) -> list[Candidate]:
    """Those that reach the goal by a standard error, or else at all. One that just scrapes in is suspect."""
    reaching = [each for each in candidates if each.outcomes and meets(each.mean("coverage"), goal)]
    return [each for each in reaching if meets(each.mean("coverage") - _error(each), goal)] or reaching


def _error(candidate: Candidate) -> float:
    values = [value or 0 for value in candidate.values("coverage")]
    return statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else 0


def _best(settings: Sequence[Candidate], goal: float) -> Candidate:
    """The setting with the least airtime that reaches the goal, or else that covers nearly the most."""
    if not (tried := [each for each in settings if each.outcomes]):
        return settings[0]
    fit = _reaching(tried, goal) or _reaching(tried, max(each.mean("coverage") for each in tried) - NEAR / 2)
    least = min(each.mean("airtime") for each in fit)
    return min(
        (each for each in fit if each.mean("airtime") <= ALIKE * least), key=lambda each: each.mean("delay")
    )


def _choose(racing: Schemes, settled: set[str], target: float) -> list[Candidate]:
    rivals = [each for name in racing if name not in settled for each in racing[name]]
    goal = _goal(rivals, target)
    chosen = {name: _best(settings, goal) for name, settings in racing.items()}
    # A scheme that cannot win on airtime or energy, but can on delay, is shown at its quickest.
    if fit := _reaching([each for each in chosen.values() if each in rivals], goal):
        thrifty = {min(fit, key=lambda each: each.mean(figure)).name for figure in ("airtime", "energy")}
        eligible = [each for each in _reaching(rivals, goal) if each.name not in thrifty or each in fit]
        quickest = min(eligible, key=lambda each: each.mean("delay"), default=fit[0])
        chosen[quickest.name] = quickest

    def promise(each: Candidate) -> tuple[bool, bool, bool, float]:
        short = not each.outcomes or not meets(each.mean("coverage"), goal)
        return not each.own, each.name in settled, short, each.mean("airtime")

    for each in chosen.values():
        each.far_behind = each.name in settled
    return sorted(chosen.values(), key=promise)


def measure(runner: Runner, chosen: Sequence[Candidate], target: float) -> list[Candidate]:
    """The chosen settings with their outcomes on fresh seeds, in place of those from tuning."""
    finalists = [attrs.evolve(each, outcomes=[]) for each in chosen]
    title, first, rest = "Measuring on fresh seeds", runner.fresh[:FEW_RUNS], runner.fresh[FEW_RUNS:]
    if runner.search.limited:
        runner.run(title, [(each, run) for each in finalists[:SURE] for run in first], None)
    starts = [(each, run) for each in _alive(finalists) if not each.outcomes for run in first]
    full = [each for each in _alive(finalists) if not each.far_behind]
    runner.run(title, [*starts, *((each, run) for run in rest for each in full)], ALL_TIME)
    for each in _alive(finalists):
        if len(each.outcomes) < len(first):
            each.dropped = "the time limit came first"
    if runner.search.timed_out:
        common = min((len(each.outcomes) for each in _alive(full)), default=0)
        for each in _alive(full):
            del each.outcomes[common:]
        return finalists
    # One that was thought far behind may lead after all, and then it must meet all the messages.
    while late := [each for each in leaders(_alive(finalists), target).values() if each and each.far_behind]:
        late[0].far_behind = False
        runner.run(title, [(late[0], run) for run in rest], ALL_TIME)
    return finalists


def leaders(candidates: Iterable[Candidate], target: float) -> dict[str, Candidate | None]:
    """For each contest, the lowest of those that meet the target."""
    meeting = [each for each in candidates if meets(each.mean("coverage"), target)]
    return {
        figure: min(
            (each for each in meeting if each.mean(figure) < math.inf),
            key=operator.methodcaller("mean", figure),
            default=None,
        )
        for figure in CONTESTS
    }
