"""Gauss-Markov movement (the paper's Table 1).

Nodes move through unbounded space, and their positions are folded into the area when asked for. The noise is
symmetric, so this is the same process as mirroring position, velocity and mean at each wall, at any speed.
"""

import math
from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from emulator.params import param
from emulator.world.mobility.movement import Movement, Still, open_axes, speed_param, warmup_param
from emulator.world.streams import Floats, stream

STEP_OVERHEAD = 200  # a step's fixed cost equals that of moving this many nodes


@attrs.frozen(kw_only=True)
class GaussMarkov:
    """The Gauss-Markov model: each node has its own mean velocity, and its velocity varies about that."""

    model: Literal["gauss-markov"] = param("gauss-markov", "Velocities that wander about a mean")
    speed: float = speed_param("Size of each node's mean velocity")
    alpha: float = param(0.75, "Memory of the velocity, from 0 (none) to 1 (constant)", low=0, high=1)
    deviation: float = param(0.75, "Standard deviation of each velocity component, in m/s", low=0, high=3e8)
    step: float = param(0.2, "Seconds between changes of velocity", low=1e-6, high=1e8)
    warmup: float | None = warmup_param()

    def start(self, positions: Floats, area: Sequence[float], seed: int) -> Movement:
        """Set the nodes moving from `positions`, within an area that has a corner at the origin."""
        if self.speed == 0 or not open_axes(area):
            return Still(positions)
        return _GaussMarkovMovement(self, positions, area, seed)

    def cost(self, nodes: int, seconds: float, area: Sequence[float]) -> float:
        """Estimate the work to reach `seconds` after the warm-up, in steps of one node."""
        steps = seconds / self.step if self.speed else 0
        return (nodes + STEP_OVERHEAD) * (1 + steps)


class _GaussMarkovMovement:
    """Nodes under way in the Gauss-Markov model."""

    def __init__(self, model: GaussMarkov, positions: Floats, area: Sequence[float], seed: int) -> None:
        self._model, self._seed = model, seed
        self._given = np.array(positions, dtype=np.float64)
        self._axes = open_axes(area)
        self._sides = np.array(area, dtype=np.float64)[self._axes]
        shape = (3, len(positions), len(self._axes))
        heading, fluctuation, rest = stream(seed, "movement/start").standard_normal(shape)
        self._mean = model.speed * heading / np.linalg.norm(heading, axis=1, keepdims=True)

        # The model is linear and Gaussian, so the warm-up's end is drawn at once from its exact distribution.
        steps = round((model.warmup or 0) / model.step)
        variance, covariance = _summed_fluctuations(model.alpha, steps)
        fluctuations = covariance * fluctuation + math.sqrt(max(variance - covariance**2, 0)) * rest
        travel = model.step * (steps * self._mean + model.deviation * fluctuations)
        self._first = self._given[:, self._axes] + travel, model.deviation * fluctuation
        self._rewind()

    def _rewind(self) -> None:
        self._steps = 0
        self._unfolded, self._fluctuation = self._first  # a fluctuation is the velocity less its mean
        self._noise = stream(self._seed, "movement/steps")

    def positions(self, t: float) -> Floats:
        step, alpha = self._model.step, self._model.alpha
        steps = int(t / step)
        if steps < self._steps:
            self._rewind()
        noise_scale = self._model.deviation * math.sqrt(1 - alpha**2)
        while self._steps < steps:
            self._unfolded = self._unfolded + step * (self._mean + self._fluctuation)
            self._fluctuation = alpha * self._fluctuation + noise_scale * self._noise.standard_normal(
                self._fluctuation.shape
            )
            self._steps += 1
        unfolded = self._unfolded + (t - steps * step) * (self._mean + self._fluctuation)
        period = 2 * self._sides
        folded = np.abs(unfolded - period * np.rint(unfolded / period))
        result = self._given.copy()
        result[:, self._axes] = np.minimum(folded, self._sides)  # rounding may overshoot
        return result


def _summed_fluctuations(alpha: float, steps: int) -> tuple[float, float]:
    """The variance of a sum of `steps` successive unit fluctuations, and its covariance with the next one.

    Built by doubling, since the closed forms lose all their digits as alpha nears 1.
    """
    count, variance, series = 0, 0.0, 0.0  # series = 1 + alpha + ... + alpha ** (count - 1)
    for bit in f"{steps:b}":
        variance = 2 * variance + 2 * alpha * series**2
        series *= 1 + alpha**count
        count *= 2
        if bit == "1":
            variance += 1 + 2 * alpha * series
            series = 1 + alpha * series
            count += 1
    return variance, alpha * series
