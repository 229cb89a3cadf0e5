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
from emulator.study.compare.runs import Schedule

CONTESTS = "airtime", "delay", "energy"
# After each round but the last: how far a setting's coverage may trail, and by what factor its airtime.
MARGINS = (0.4, 3.0), (0.12, 2.0), (0.03, 1.5)
NEAR = 0.01  # coverage within this of the most that was seen is as good, if that is under the target
ALIKE = 1.05  # airtime within this factor is as good, and the lower delay decides
AS_QUICK = 1.2  # a delay within this factor does not save a setting that takes far more airtime
CLOSE = 1.5  # only a scheme within this factor of the least airtime or delay has the last round
FAR_BEHIND = 3  # times the airtime of a quicker scheme that reaches the goal
COSTLY = 3000  # control frames heard for a message, past which a scheme that is far behind gets few runs
FEW_RUNS = 2
SURE = 3  # schemes that are measured however short the time limit is
TUNING_TIME, ALL_TIME = 0.5, 0.9  # shares of the time limit

Schemes = Mapping[str, Sequence[Candidate]]


def tune(schedule: Schedule, schemes: Schemes, target: float) -> list[Candidate]:
    """Each scheme's best setting, the most promising first. One whose settings all went wrong has none."""
    racing = {name: list(settings) for name, settings in schemes.items()}  # all have met the same messages
    chosen: list[Candidate] = []
    for number, runs in enumerate(schedule.rounds):
        entrants = sorted(
            _all(racing), key=lambda each: racing[each.name].index(each)
        )  # first settings first
        before = {each: len(each.outcomes) for each in entrants}
        title = f"Tuning, round {number + 1} of {len(schedule.rounds)}"
        schedule.run(title, [(each, run) for each in entrants for run in runs], TUNING_TIME)
        racing = {name: alive for name, settings in racing.items() if (alive := _alive(settings))}
        if schedule.search.timed_out:
            for each in entrants if number else ():
                del each.outcomes[before[each] :]
            break
        if number == len(MARGINS):
            break
        last = number == len(MARGINS) - 1  # whether the next round is
        rivals, goal = _all(racing), _goal(_all(racing), target)
        for name, settings in list(racing.items()):
            best = _best(settings, goal)
            for each in settings:
                each.far_behind = _is_far_behind(each, rivals, goal, schedule)
                if each.far_behind and each is not best:
                    each.dropped = "it is far behind, and slow to emulate"
            settings = _alive(settings)
            if all(each.far_behind for each in settings) or (last and not _is_close(settings, rivals, goal)):
                chosen.append(best)
                del racing[name]
                continue
            best.far_behind = False  # it goes on beside the scheme's other settings
            _drop_hopeless(settings, goal, *MARGINS[number])
            if last:
                _drop_trailing(_alive(settings), rivals, goal)
            racing[name] = _alive(settings)
    chosen = [*_choose(racing, _goal(_all(racing), target)), *chosen]
    # If time runs out, those that are left out should be the ones that are slow to emulate.
    return sorted(
        chosen, key=lambda each: (not each.own, each.far_behind, _control_frames(each) > schedule.nodes)
    )


def _all(schemes: Schemes) -> list[Candidate]:
    return [each for settings in schemes.values() for each in settings]


def _alive(candidates: Iterable[Candidate]) -> list[Candidate]:
    return [each for each in candidates if not each.dropped]


def _goal(candidates: Iterable[Candidate], target: float) -> float:
    """The target, or if no setting reaches it on these messages, nearly the most that any does."""
    most = max((each.mean("coverage") for each in candidates if each.outcomes), default=target)
    return target if meets(most, target) else most - NEAR


def _is_far_behind(
    candidate: Candidate, rivals: Iterable[Candidate], goal: float, schedule: Schedule
) -> bool:
    """Whether it is both slow to emulate and beaten by far."""
    coverage = min(goal, candidate.mean("coverage"))
    frames = _control_frames(candidate)
    costly = frames > 2 * schedule.nodes and schedule.degree * frames > COSTLY and not candidate.own
    return costly and any(_beats(rival, candidate, coverage, FAR_BEHIND) for rival in rivals)


def _control_frames(candidate: Candidate) -> float:
    """For one message, in its runs so far."""
    frames, messages = (
        sum(each.values[name] or 0 for each in candidate.outcomes) for name in ("control_frames", "messages")
    )
    return frames / (messages or 1)


def _is_close(settings: Iterable[Candidate], rivals: Sequence[Candidate], goal: float) -> bool:
    """Whether more runs might show one of a scheme's settings to be the best of all."""
    fit, margin = _reaching(rivals, goal), MARGINS[-1][0]
    least = {figure: min(each.mean(figure) for each in fit) for figure in ("airtime", "delay")}
    return any(
        each.mean("coverage") >= goal - margin and each.mean(figure) <= CLOSE * least[figure]
        for each in settings
        for figure in least
    )


def _drop_hopeless(settings: Sequence[Candidate], goal: float, margin: float, factor: float) -> None:
    """Drop some of one scheme's settings. A few messages prove little, so only a wide gap counts."""
    enough = min(goal, max(each.mean("coverage") for each in settings))
    for each in settings:
        if each.mean("coverage") < enough - margin:
            each.dropped = "it covers too few nodes"
        elif any(_beats(other, each, each.mean("coverage") - NEAR / 2, factor) for other in settings):
            each.dropped = "another setting is much better"


def _drop_trailing(settings: Sequence[Candidate], rivals: Sequence[Candidate], goal: float) -> None:
    """Keep those of a scheme's settings that may lead, its best so far, and its surest."""
    surest = min(settings, key=lambda each: (-each.mean("coverage"), each.mean("airtime")))
    for each in settings:
        if each not in (surest, _best(settings, goal)) and not _is_close([each], rivals, goal):
            each.dropped = "it cannot lead"


def _beats(one: Candidate, other: Candidate, coverage: float, factor: float) -> bool:
    """Whether one has that coverage, is about as quick, and takes less airtime by that factor."""
    return (
        one.mean("coverage") >= coverage
        and one.mean("delay") <= AS_QUICK * other.mean("delay")
        and factor * one.mean("airtime") < other.mean("airtime")
    )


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


def _choose(racing: Schemes, goal: float) -> list[Candidate]:
    """The best setting of each scheme that ran to the end, the most promising first."""
    chosen = {name: _best(settings, goal) for name, settings in racing.items()}
    # A scheme that cannot win on airtime or energy, but can on delay, is shown at its quickest.
    if fit := _reaching(list(chosen.values()), goal):
        thrifty = {each.name for figure, each in leaders(fit, 0).items() if each and figure != "delay"}
        eligible = [each for each in _reaching(_all(racing), goal) if each.name not in thrifty or each in fit]
        quickest = min(eligible, key=lambda each: each.mean("delay"), default=fit[0])
        chosen[quickest.name] = quickest

    def promise(each: Candidate) -> tuple[int, float]:
        if each in fit:
            return 0, each.mean("airtime")
        return (1, -each.mean("coverage")) if each.outcomes else (2, 0)

    return sorted(chosen.values(), key=promise)


def measure(schedule: Schedule, chosen: Sequence[Candidate], target: float) -> list[Candidate]:
    """The chosen settings with their outcomes on fresh seeds, in place of those from tuning."""
    finalists = [attrs.evolve(each, outcomes=[]) for each in chosen]
    title, first, rest = "Measuring on fresh seeds", schedule.fresh[:FEW_RUNS], schedule.fresh[FEW_RUNS:]
    if schedule.search.limited:
        schedule.run(title, [(each, run) for each in finalists[:SURE] for run in first], None)
    starts = [(each, run) for each in _alive(finalists) if not each.outcomes for run in first]
    full = [each for each in _alive(finalists) if not each.far_behind]
    schedule.run(title, [*starts, *((each, run) for run in rest for each in full)], ALL_TIME)
    for each in _alive(finalists):
        if len(each.outcomes) < len(first):
            each.dropped = "the time limit came first"
    if schedule.search.timed_out:
        common = min((len(each.outcomes) for each in _alive(full)), default=0)
        for each in _alive(full):
            del each.outcomes[common:]
        return finalists
    # One that was thought far behind may lead after all, and then it must meet all the messages.
    while late := [each for each in leaders(_alive(finalists), target).values() if each and each.far_behind]:
        late[0].far_behind = False
        schedule.run(title, [(late[0], run) for run in rest], ALL_TIME)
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
