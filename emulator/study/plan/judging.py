"""When a change is worth making, judged from runs before and after it that are paired by seed."""

import math
from collections.abc import Sequence
from typing import Literal

from emulator.study.analysis.intervals import Estimate, estimate
from emulator.study.analysis.means import gain, weighted
from emulator.study.metrics import Outcome, keeps_up
from emulator.study.plan.runs import value

Runs = Sequence[Outcome]
Objection = Literal["noise", "price", "draws", "load", "time"]

# The coverage that a change must gain if it doubles the airtime for each node covered, or the delay.
AIRTIME_PRICE, DELAY_PRICE = 0.03, 0.01
RELIEF_WORTH = 0.25  # a point that a failure no longer costs is worth this much of a point gained
NEGLIGIBLE = 0.001  # of coverage
TOLERANCE = 0.005  # a loss of coverage that counts as none
MOST_HARMED = 0.25  # the share of drawn networks on which a change may lose more than that


def objection(
    before: Runs, after: Runs, *, drawn: bool, spare: bool = False, relief: float = 0
) -> Objection | None:
    """Why a step is not advised, or None if it is.

    It must gain coverage; or take away a `spare` relay and save air at no cost in coverage; or bring `relief`
    from a failure, and cost less than that. If the networks are `drawn`, it must harm few of them.
    """
    if not kept_up(after):
        return "load"
    rise = gain(before, after)
    saves = (
        spare
        and saves_air(before, after)
        and holds_coverage(before, after)
        and (rise.mean or 0) >= -NEGLIGIBLE
    )
    softens = relief > 0 and holds_coverage(before, after, relief)
    if not (gains_coverage(before, after) or saves or softens):
        return "noise"
    if added_worth(before, after) + RELIEF_WORTH * relief <= 0:
        return "price"
    return "draws" if drawn and not holds_across_draws(before, after) else None


def worth(outcome: Outcome) -> float:
    """A run's coverage, less the price of its airtime and delay. Only differences mean anything."""
    price = AIRTIME_PRICE * _log_airtime(outcome) + DELAY_PRICE * math.log2(value(outcome, "delay") or 1)
    return value(outcome, "coverage") - price


def _log_airtime(outcome: Outcome) -> float:
    """For each node covered, which varies far less between runs than airtime alone."""
    return math.log2((value(outcome, "airtime_per_message") or 1) / (value(outcome, "coverage") or 1))


def added_worth(before: Runs, after: Runs) -> float:
    """The mean rise in `worth`."""
    rises = [_rise_in_worth(old, new) for old, new in zip(before, after, strict=True)]
    return estimate(weighted(rises, before)).mean or 0


def _rise_in_worth(old: Outcome, new: Outcome) -> float:
    if value(old, "delay") and value(new, "delay"):
        return worth(new) - worth(old)
    return value(new, "coverage") - value(old, "coverage")  # nothing was delivered, so there is no price


def is_clear(rise: Estimate) -> bool:
    """Whether a rise is more than noise: its whole interval lies above 0."""
    return rise.mean is not None and rise.ci95 is not None and rise.mean - rise.ci95 > 1e-9


def gains_coverage(before: Runs, after: Runs) -> bool:
    """Whether coverage rises by more than the noise, and by enough to matter."""
    rise = gain(before, after)
    return is_clear(rise) and (rise.mean or 0) >= NEGLIGIBLE


def holds_coverage(before: Runs, after: Runs, tolerance: float = TOLERANCE) -> bool:
    """Whether a loss of more than `tolerance` is ruled out."""
    rise = gain(before, after)
    return rise.mean is not None and rise.ci95 is not None and rise.mean - rise.ci95 >= -tolerance


def saves_air(before: Runs, after: Runs) -> bool:
    """Whether airtime falls by more than the noise."""
    return is_clear(estimate(_log_airtime(a) - _log_airtime(b) for a, b in zip(before, after, strict=True)))


def holds_across_draws(before: Runs, after: Runs, tolerance: float = TOLERANCE) -> bool:
    """Whether few runs lose coverage. A good mean can hide harm to some of the networks that were drawn."""
    pairs = zip(before, after, strict=True)
    harmed = sum(value(old, "coverage") - value(new, "coverage") > tolerance for old, new in pairs)
    return harmed <= MOST_HARMED * len(before)


def kept_up(runs: Runs) -> bool:
    """Whether the network sustained its load."""
    return keeps_up(estimate(each.values["kept_up"] for each in runs).mean)
