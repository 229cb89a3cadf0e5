"""Travel from waypoint to waypoint: the motion under both random waypoint and groups.

A leg is a straight journey and the pause after it. Its draws depend only on the traveller and the leg's
number, and its end is the sum of the durations before it, added in order. So it does not matter how many legs
are worked out at once, and only the present one is kept.
"""

from collections.abc import Callable, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from emulator.world.streams import Floats, key, uniform_at

Ints = NDArray[np.int64]
Region = Callable[[int, Ints, Ints], Floats]  # (key, travellers, legs) to points, with a last axis added

BATCH = 32_768  # legs worked out at once
LEG_COST = 8  # a leg takes about as long to work out as this many Gauss-Markov steps of one node


def box(low: Floats, high: Floats) -> Region:
    """A region whose waypoints are uniform between two opposite corners."""

    def points(base: int, who: Ints, leg: Ints) -> Floats:
        return low + (high - low) * uniform_at(base, who[..., None], leg[..., None], np.arange(len(low)))

    return points


def ball(radius: float, axes: Sequence[int], dimensions: int) -> Region:
    """A region whose waypoints are uniform by volume, within `radius` of the origin along `axes`."""

    def points(base: int, who: Ints, leg: Ints) -> Floats:
        draws = uniform_at(base, who[..., None], leg[..., None], np.arange(len(axes)))
        first = draws[..., 0]
        if len(axes) == 1:
            parts = [2 * first - 1]
        else:
            angle = 2 * np.pi * draws[..., 1]
            if len(axes) == 2:
                across, above = np.sqrt(first), []
            else:
                reach, height = np.cbrt(first.copy()), 2 * draws[..., 2] - 1
                across, above = reach * np.sqrt(1 - height**2), [reach * height]
            parts = [across * np.cos(angle), across * np.sin(angle), *above]
        result = np.zeros((*first.shape, dimensions))
        result[..., axes] = radius * np.stack(parts, axis=-1)
        return result

    return points


@attrs.frozen
class Pace:
    """How fast a traveller moves, and how long it pauses at each waypoint."""

    speed: float
    spread: float
    pause: tuple[float, float]  # the shortest and the longest

    def cost(self, seconds: float, extent: float) -> float:
        """Estimate the work of moving one traveller for `seconds`, in steps of one node.

        It counts on legs that average at least a third of the region's `extent`.
        """
        if self.speed == 0 or extent <= 0:
            return LEG_COST
        legs = seconds * self.speed / max(extent / 3 + self.speed * sum(self.pause) / 2, 1e-100)
        return LEG_COST * (1 + legs)


@attrs.define
class _CurrentLegs:
    """The leg that each traveller is on."""

    number: Ints
    origin: Floats
    target: Floats
    leaves: Floats
    takes: Floats
    ends: Floats

    def copy(self) -> "_CurrentLegs":
        return _CurrentLegs(*(array.copy() for array in attrs.astuple(self, recurse=False)))


class Legs:
    """Moves travellers between random waypoints of a region. They leave `start` when the warm-up begins.

    A traveller is a node, a reference point or a member's offset. The speed must be above 0, and the region
    more than a point.
    """

    def __init__(
        self, start: Floats, region: Region, pace: Pace, warmup: float, seed: int, name: str
    ) -> None:
        self._region, self._pace = region, pace
        self._keys = [key(seed, f"movement/{name}/{part}") for part in ("place", "speed", "pause")]
        count, start = len(start), np.array(start, dtype=np.float64)
        begin = np.full(count, -float(warmup))
        self._now = _CurrentLegs(np.full(count, -1), start, start.copy(), begin, np.ones(count), begin.copy())
        self._advance(0)
        self._first, self._time = self._now.copy(), 0.0

    def positions(self, t: float) -> Floats:
        """Where each traveller is, `t` seconds after the warm-up."""
        if t < self._time:
            self._now = self._first.copy()
        self._time = t
        self._advance(t)
        now = self._now
        done = np.minimum(t - now.leaves, now.takes) / now.takes
        return now.origin + done[:, None] * (now.target - now.origin)

    def _advance(self, t: float) -> None:
        width = 1
        while (late := np.flatnonzero(self._now.ends <= t)).size:
            self._take(late, max(1, min(width, BATCH // late.size)), t)
            width = min(2 * width, BATCH)

    def _take(self, who: Ints, width: int, t: float) -> None:
        """Work out `width` more legs for each of `who`, and keep the one under way at `t`, or the last."""
        now, pace, (place_key, speed_key, pause_key) = self._now, self._pace, self._keys
        column, numbers = who[:, None], now.number[who, None] + np.arange(1, width + 1)
        points = np.concatenate([now.target[who, None], self._region(place_key, column, numbers)], axis=1)
        lengths = np.sqrt(sum(part**2 for part in np.moveaxis(np.diff(points, axis=1), -1, 0)))
        factors = 1 + pace.spread * (2 * uniform_at(speed_key, column, numbers) - 1)
        with np.errstate(over="ignore"):  # a very slow leg may take for ever
            takes = np.maximum(lengths / factors / pace.speed, np.finfo(np.float64).tiny)
            pauses = pace.pause[0] + (pace.pause[1] - pace.pause[0]) * uniform_at(pause_key, column, numbers)
            times = np.cumsum(np.concatenate([now.ends[who, None], takes + pauses], axis=1), axis=1)
        row, leg = np.arange(len(who)), np.minimum((times[:, 1:] <= t).sum(axis=1), width - 1)
        now.number[who], now.takes[who] = numbers[row, leg], takes[row, leg]
        now.origin[who], now.target[who] = points[row, leg], points[row, leg + 1]
        now.leaves[who], now.ends[who] = times[row, leg], times[row, leg + 1]
