"""Random waypoint movement."""

from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from emulator.params import param
from emulator.world.mobility.legs import Legs, Pace, box
from emulator.world.mobility.movement import (
    Movement,
    Still,
    open_axes,
    speed_param,
    spread_param,
    warmup_param,
)
from emulator.world.streams import Floats


@attrs.frozen(kw_only=True)
class RandomWaypoint:
    """The random waypoint model: each node goes straight to a random point, pauses, and picks another."""

    model: Literal["random-waypoint"] = param("random-waypoint", "Straight legs between random points")
    speed: float = speed_param("Mean speed of a leg")
    spread: float = spread_param()
    pause: float = param(0.0, "Longest pause at a waypoint, in seconds", low=0, high=1e8)
    warmup: float | None = warmup_param()

    def start(self, positions: Floats, area: Sequence[float], seed: int) -> Movement:
        """Set the nodes moving from `positions`, within an area that has a corner at the origin."""
        if self.speed == 0 or not open_axes(area):
            return Still(positions)
        sides = np.array(area, dtype=np.float64)
        legs = Legs(positions, box(0 * sides, sides), self._pace(), self.warmup or 0, seed, "nodes")
        return _WaypointMovement(legs, sides)

    def cost(self, nodes: int, seconds: float, area: Sequence[float]) -> float:
        """Estimate the work of the warm-up and `seconds` more, in steps of one node."""
        return nodes * self._pace().cost((self.warmup or 0) + seconds, max(area))

    def _pace(self) -> Pace:
        return Pace(self.speed, self.spread, (0, self.pause))


@attrs.frozen
class _WaypointMovement:
    """Nodes under way in the random waypoint model."""

    legs: Legs
    sides: Floats

    def positions(self, t: float) -> Floats:
        return np.clip(self.legs.positions(t), 0, self.sides)  # rounding may overshoot
