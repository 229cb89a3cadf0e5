"""Who may win a comparison, who leads it, and how surely."""

import math
import operator
from collections.abc import Iterable

from emulator.study.analysis.intervals import estimate
from emulator.study.analysis.verdict import meets
from emulator.study.compare.candidates import Candidate
from emulator.study.metrics import keeps_up

NEAR = 0.01  # coverage within this of the best counts as about as good


def sleeps(candidate: Candidate) -> bool:
    """Whether its radios were off for part of any run."""
    return any(each.values.get("asleep") for each in candidate.outcomes)


def contests(candidates: Iterable[Candidate]) -> dict[str, str]:
    """The figure on which each contest is ranked. Where radios sleep, energy is ranked on its total."""
    energy = "total_energy" if any(map(sleeps, candidates)) else "energy"
    return {"airtime": "airtime", "delay": "delay", "energy": energy}


def kept_up(candidate: Candidate) -> bool:
    """Whether it sustained the load."""
    return keeps_up(candidate.estimate("kept_up").mean)


def qualifies(candidate: Candidate, target: float) -> bool:
    """Whether it may win: its mean coverage meets the target, and it kept up with the load."""
    return bool(candidate.outcomes) and meets(candidate.mean("coverage"), target) and kept_up(candidate)


def leaders(
    candidates: Iterable[Candidate], target: float, *, installable: bool = False
) -> dict[str, Candidate | None]:
    """For each contest, the lowest of those that qualify. With `installable`, only firmware takes part."""
    candidates = list(candidates)
    peers = [each for each in candidates if each.installable or not installable]
    entrants = [each for each in peers if qualifies(each, target)]
    return {
        contest: min(
            (each for each in entrants if each.mean(figure) < math.inf),
            key=operator.methodcaller("mean", figure),
            default=None,
        )
        for contest, figure in contests(candidates).items()
    }


def all_leaders(candidates: Iterable[Candidate], target: float) -> list[Candidate]:
    """Each candidate that leads any contest, among the installable schemes or among all."""
    candidates = list(candidates)
    tables = (leaders(candidates, target, installable=flag) for flag in (True, False))
    return list(dict.fromkeys(each for table in tables for each in table.values() if each))


def surely_meets(candidate: Candidate, target: float) -> bool:
    """Whether the whole 95% interval of its coverage meets the target."""
    ends = candidate.estimate("coverage").interval(share=True)
    return ends is not None and meets(ends[0], target)


def may_meet(candidate: Candidate, target: float) -> bool:
    """Whether any of the 95% interval of its coverage meets the target."""
    ends = candidate.estimate("coverage").interval(share=True)
    return ends is None or meets(ends[1], target)


def surely_trails(one: Candidate, leader: Candidate, figure: str) -> bool:
    """Whether a figure is above the leader's, on the same messages, by more than the gap's 95% interval."""
    pairs = zip(one.values(figure), leader.values(figure), strict=False)
    gaps = [a - b for a, b in pairs if a is not None and b is not None]
    if one.far_behind:  # it had too few runs for an interval that means much
        return bool(gaps) and min(gaps) > 0
    mean, ci95, _ = estimate(gaps)
    return mean is not None and ci95 is not None and mean > ci95 + 1e-9 * leader.mean(figure)
