"""Chooses each scheme's setting, in rounds that drop the poor settings early.

Every rule here reads outcomes alone, so it decides alike on any machine.
"""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence

from emulator.study.analysis.verdict import meets
from emulator.study.compare.candidates import Candidate, not_dropped
from emulator.study.compare.contests import NEAR, contests, kept_up, leaders, qualifies, sleeps
from emulator.study.compare.schedule import Schedule

# After each round but the last: how far a setting's coverage may trail, and by what factor its cost.
MARGINS = {1: (0.4, 3.0), 2: (0.12, 2.0), 3: (0.03, 1.5)}
CLOSE = {2: 1.6, 3: 1.25}  # after these rounds, a setting may lead if it is within this factor of a leader
ALIKE = 1.05  # a cost within this factor is as good, and the lower delay decides
AS_QUICK = 1.2  # a delay within this factor does not save a setting that costs far more
FAR_BEHIND = 3  # times the cost of a quicker scheme that reaches the goal
COSTLY = 3000  # control frames heard for a message, past which a scheme is slow to emulate
TUNING_TIME = 0.5  # its share of the time limit

Schemes = Mapping[str, Sequence[Candidate]]


def tune(schedule: Schedule, schemes: Schemes, target: float) -> list[Candidate]:
    """Each scheme's best setting, in the order in which to measure them. One whose runs all fail has none."""
    for each in _all(schemes):
        schedule.guess_gap(each)
    racing = _first_round(schedule, schemes, target)  # the schemes that are still being tuned
    settled: list[Candidate] = []  # the chosen setting of each other scheme
    for number, (margin, factor) in MARGINS.items():
        if schedule.search.timed_out:
            break
        rivals = [*_all(racing), *settled]
        goal = _goal(rivals, target)
        for name, settings in list(racing.items()):
            settings = _without_far_behind(settings, rivals, goal, schedule)
            _drop_hopeless(settings, goal, margin, factor)
            if number in CLOSE:
                _drop_trailing(not_dropped(settings), rivals, goal, number)
            racing[name] = not_dropped(settings)
            # A scheme with one setting left goes on only if it may lead, as a yardstick for the others.
            first, *others = racing[name]
            trails = number in CLOSE and not _may_lead(first, rivals, goal, margin, CLOSE[number])
            if not others and (first.far_behind or trails):
                settled += racing.pop(name)
        _round(schedule, racing, number)
        racing = {name: alive for name, settings in racing.items() if (alive := not_dropped(settings))}
    racing |= {each.name: [each] for each in settled}
    chosen = _choose(racing, _goal(_all(racing), target))
    # If time runs out, those that are left out should be the ones that are slow to emulate.
    return sorted(
        chosen,
        key=lambda each: (
            not each.named,
            not each.installable,
            each.far_behind,
            _control_frames(each) > schedule.nodes,
        ),
    )


def _first_round(schedule: Schedule, schemes: Schemes, target: float) -> dict[str, list[Candidate]]:
    """Try the first half of each scheme's settings, and then the rest unless it is already far behind."""
    halves = {name: math.ceil(len(settings) / 2) for name, settings in schemes.items()}
    first = {name: settings[: halves[name]] for name, settings in schemes.items()}
    _round(schedule, first, 0)
    rivals = [each for each in not_dropped(_all(first)) if each.outcomes]
    goal = _goal(rivals, target)
    for name, settings in first.items():
        tried = [each for each in settings if each in rivals]
        behind = all(_is_far_behind(each, rivals, goal, schedule) for each in tried)
        if behind and any(qualifies(each, goal) for each in tried):
            for each in schemes[name][halves[name] :]:
                each.dropped = "not tried: its scheme is far behind, and slow to emulate"
    _round(schedule, {name: not_dropped(settings[halves[name] :]) for name, settings in schemes.items()}, 0)
    return {name: alive for name, settings in schemes.items() if (alive := not_dropped(settings))}


def _round(schedule: Schedule, schemes: Schemes, index: int) -> None:
    """Give the settings one round's runs. A later round that the time limit cuts short counts for none."""
    entrants = sorted(
        _all(schemes), key=lambda each: (not (each.named or each.installable), schemes[each.name].index(each))
    )
    before = {each: each.outcomes for each in entrants}
    title = f"Tuning, round {index + 1} of {len(schedule.rounds)}"
    wanted = [(each, run) for each in entrants for run in schedule.runs_in_round(index, each)]
    schedule.run_spaced(title, wanted, TUNING_TIME)
    if schedule.search.timed_out and index:
        for each in entrants:
            each.outcomes = before[each]


def _all(schemes: Schemes) -> list[Candidate]:
    return [each for settings in schemes.values() for each in settings]


def _cost(candidate: Candidate) -> float:
    """What tuning saves: airtime, or the total energy if the candidate's radios sleep."""
    return candidate.mean("total_energy" if sleeps(candidate) else "airtime")


def _goal(candidates: Iterable[Candidate], target: float) -> float:
    """The coverage to tune for: the target, or nearly the most that any setting has if none reaches it."""
    most = max((each.mean("coverage") for each in candidates if qualifies(each, 0)), default=target)
    return target if meets(most, target) else most - NEAR


def _without_far_behind(
    settings: Sequence[Candidate],
    rivals: Sequence[Candidate],
    goal: float,
    schedule: Schedule,
) -> list[Candidate]:
    """Drop a scheme's settings that are far behind, but for its best, which is marked if all of them are."""
    behind = [each for each in settings if _is_far_behind(each, rivals, goal, schedule)]
    best = _best(settings, goal)
    best.far_behind = len(behind) == len(settings)
    for each in behind:
        if each is not best:
            each.dropped = "it is far behind, and slow to emulate"
    return not_dropped(settings)


def _is_far_behind(
    candidate: Candidate, rivals: Iterable[Candidate], goal: float, schedule: Schedule
) -> bool:
    """Whether a setting is slow to emulate, and a rival beats it by far. The user's own scheme never is."""
    coverage = min(goal, candidate.mean("coverage"))
    frames = _control_frames(candidate)
    costly = frames > 2 * schedule.nodes and schedule.degree * frames > COSTLY and not candidate.own
    return costly and any(_beats(rival, candidate, coverage, FAR_BEHIND) for rival in rivals)


def _control_frames(candidate: Candidate) -> float:
    """Its control frames for one message, in its runs so far."""
    frames = sum(each.values["control_frames"] or 0 for each in candidate.outcomes)
    return frames / (candidate.messages or 1)


def _drop_trailing(
    settings: Sequence[Candidate], rivals: Sequence[Candidate], goal: float, number: int
) -> None:
    """After a round, keep a scheme's best setting, its surest, and the cheapest and quickest that may lead.

    Any that is level with a leader is kept too. The last round is only for schemes that may lead, so before
    it any other scheme keeps only its best.
    """
    close = [each for each in settings if _may_lead(each, rivals, goal, MARGINS[number][0], CLOSE[number])]
    kept = [min(close, key=_cost), min(close, key=lambda each: each.mean("delay"))] if close else []
    kept += [each for each in close if _may_lead(each, rivals, goal, MARGINS[number][0], ALIKE)]
    if kept or number < max(CLOSE):
        kept.append(min(settings, key=lambda each: (-each.mean("coverage"), _cost(each))))
    kept.append(_best(settings, goal))
    for each in settings:
        if each not in kept:
            each.dropped = "it cannot lead"


def _may_lead(
    candidate: Candidate, rivals: Sequence[Candidate], goal: float, margin: float, factor: float
) -> bool:
    """Whether more runs might show a setting to lead a contest. Firmware need only lead other firmware."""
    peers = [each for each in rivals if each.installable or not candidate.installable]
    enough = min(goal, max(each.mean("coverage") for each in peers))
    fit = _reaching(peers, enough)
    return candidate.mean("coverage") >= enough - margin and any(
        candidate.mean(figure) <= factor * min((each.mean(figure) for each in fit), default=math.inf)
        for figure in contests(rivals).values()
        if figure != "energy"  # the energy of frames follows their airtime
    )


def _drop_hopeless(settings: Sequence[Candidate], goal: float, margin: float, factor: float) -> None:
    """Drop some of one scheme's settings. A few messages prove little, so only a wide gap counts."""
    sound = [each for each in settings if kept_up(each)] or settings
    enough = min(goal, max(each.mean("coverage") for each in sound))
    for each in settings:
        if each.mean("coverage") < enough - margin:
            each.dropped = "it covers too few nodes"
        elif any(
            _beats(other, each, each.mean("coverage") - NEAR / 2, factor) for other in not_dropped(settings)
        ):
            each.dropped = "another setting is much better"


def _beats(one: Candidate, other: Candidate, coverage: float, factor: float) -> bool:
    """Whether `one` has that coverage, is about as quick as the other, and costs less by that factor."""
    figure = contests([one, other])["energy"] if sleeps(other) else "airtime"
    return (
        qualifies(one, coverage)
        and one.mean("delay") <= AS_QUICK * other.mean("delay")
        and factor * one.mean(figure) < other.mean(figure)
    )


def _reaching(candidates: Sequence[Candidate], goal: float) -> list[Candidate]:
    """The settings whose mean coverage, less one standard error, meets the goal; or else whose mean does."""
    reaching = [each for each in candidates if qualifies(each, goal)]
    clearly = [each for each in reaching if meets(each.mean("coverage") - _standard_error(each), goal)]
    return clearly or reaching


def _standard_error(candidate: Candidate) -> float:
    values = [value or 0 for value in candidate.values("coverage")]
    return statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else 0


def _best(settings: Sequence[Candidate], goal: float) -> Candidate:
    """The cheapest of a scheme's settings that reaches the goal, or else that covers nearly the most."""
    if not (tried := [each for each in settings if each.outcomes]):
        return settings[0]
    if not (sound := [each for each in tried if kept_up(each)]):
        return min(tried, key=lambda each: each.mean("delay"))
    fit = _reaching(sound, goal) or _reaching(sound, max(each.mean("coverage") for each in sound) - NEAR / 2)
    least = min(map(_cost, fit))
    return min((each for each in fit if _cost(each) <= ALIKE * least), key=lambda each: each.mean("delay"))


def _choose(racing: Schemes, goal: float) -> list[Candidate]:
    """The best setting of each scheme, the most promising first."""
    chosen = {name: _best(settings, goal) for name, settings in racing.items()}
    # A scheme that cannot win on airtime or energy, but can on delay, is shown at its quickest.
    if fit := _reaching(list(chosen.values()), goal):
        cheapest = {
            each.name
            for installable in (True, False)
            for contest, each in leaders(fit, 0, installable=installable).items()
            if each and contest != "delay"
        }
        eligible = [
            each for each in _reaching(_all(racing), goal) if each.name not in cheapest or each in fit
        ]
        quickest = min(eligible, key=lambda each: each.mean("delay"), default=fit[0])
        chosen[quickest.name] = quickest

    def promise(each: Candidate) -> tuple[int, float]:
        if each in fit:
            return 0, _cost(each)
        return (1, -each.mean("coverage")) if each.outcomes else (2, 0)

    return sorted(chosen.values(), key=promise)
