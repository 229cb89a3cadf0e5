"""Means with 95% intervals, in constant memory."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class Estimate(NamedTuple):
    """A mean over runs, with its 95% interval and the count of runs that had no value."""

    mean: float | None  # None with no value
    ci95: float | None  # half the interval's width; None with fewer than two values
    missing: int

    def interval(self, *, share: bool = False) -> tuple[float, float] | None:
        """The interval's ends. No metric is below 0, and no share is above 1, so they stop there."""
        if self.mean is None or self.ci95 is None:
            return None
        return max(self.mean - self.ci95, 0), min(self.mean + self.ci95, 1 if share else math.inf)


class SignedEstimate(Estimate):
    """The estimate of a value that a protocol recorded, which unlike a metric may be negative."""

    def interval(self, *, share: bool = False) -> tuple[float, float] | None:
        return (
            None if self.mean is None or self.ci95 is None else (self.mean - self.ci95, self.mean + self.ci95)
        )


class Mean:
    """A running mean. Welford's method stays exact for a constant and accurate for a large mean."""

    def __init__(self) -> None:
        self._count = self._missing = 0
        self._mean = self._squares = self._sum = 0.0

    def add(self, value: float | None) -> None:
        """Count one run's value, or its lack of one."""
        if value is None:
            self._missing += 1
            return
        self._count += 1
        self._sum += value
        step = value - self._mean
        self._mean += step / self._count
        self._squares += step * (value - self._mean)

    def estimate(self) -> Estimate:
        """The mean so far, with its interval by Student's t."""
        from scipy.special import stdtrit

        count = self._count
        if count < 2:
            return Estimate(self._mean if count else None, None, self._missing)
        error = math.sqrt(self._squares / (count - 1) / count)
        # The plain sum is exact for whole numbers, so differences that cancel give 0 and not 1e-17.
        mean = self._sum / count if self._squares else self._mean
        return Estimate(mean, float(stdtrit(count - 1, 0.975)) * error, self._missing)


def estimate(values: Iterable[float | None]) -> Estimate:
    """The mean of a value from each run."""
    mean = Mean()
    for value in values:
        mean.add(value)
    return mean.estimate()
