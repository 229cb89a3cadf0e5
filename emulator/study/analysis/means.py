"""Means over the messages of several runs. A run with more messages counts for more."""

import math
from collections.abc import Sequence

from emulator.study.analysis.intervals import Estimate, estimate
from emulator.study.metrics import Outcome


def weighted(values: Sequence[float | None], outcomes: Sequence[Outcome]) -> list[float | None]:
    """Rescale a value from each run, so that the plain mean of the results is the mean over all messages.

    This is the usual linear form of a ratio estimate, so the results' spread gives that mean's interval.
    """
    pairs = [(value, each.values["messages"] or 1) for value, each in zip(values, outcomes, strict=True)]
    known = [(value, weight) for value, weight in pairs if value is not None]
    if len({weight for _, weight in known}) < 2:
        return list(values)
    total = math.fsum(weight for _, weight in known)
    centre = math.fsum(value * weight for value, weight in known) / total
    return [
        None if value is None else centre + (value - centre) * weight * len(known) / total
        for value, weight in pairs
    ]


def mean(outcomes: Sequence[Outcome], metric: str = "coverage") -> Estimate:
    """A metric's mean over the messages of some runs."""
    return estimate(weighted([each.values[metric] for each in outcomes], outcomes))


def gain(before: Sequence[Outcome], after: Sequence[Outcome], metric: str = "coverage") -> Estimate:
    """A metric's mean rise, from runs that are paired by seed."""
    pairs = ((old.values[metric], new.values[metric]) for old, new in zip(before, after, strict=True))
    return estimate(weighted([None if a is None or b is None else b - a for a, b in pairs], before))
