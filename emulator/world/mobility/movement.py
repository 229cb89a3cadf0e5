"""What every model of movement offers, and the settings that the random ones share."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from emulator.params import param
from emulator.world.streams import Floats


class Movement(Protocol):
    """The nodes' positions as a function of time."""

    def positions(self, t: float) -> Floats:
        """Where the nodes are `t` >= 0 seconds after the warm-up, as a new array with a row for each.

        The result does not depend on earlier calls, but asking for times in rising order is fastest.
        """


class Still:
    """The movement of nodes that stay where they are."""

    def __init__(self, positions: Floats) -> None:
        self._positions = np.array(positions, dtype=np.float64)

    def positions(self, t: float) -> Floats:
        """The same positions at any time."""
        return self._positions.copy()


def open_axes(area: Sequence[float]) -> list[int]:
    """The axes with room to move. Nodes given along a line have an area with a side of 0."""
    return [axis for axis, side in enumerate(area) if side > 0]


def speed_param(doc: str) -> float:
    """Declare a model's `speed` key. `doc` says what it is the speed of."""
    return param(10.0, f"{doc}, in m/s; 0 stands still", low=0, high=3e8)


def spread_param() -> float:
    """Declare the `spread` key, by which the speed differs from leg to leg."""
    # Below 1, because legs at speeds near 0 never end, and in time every node would be on such a leg.
    return param(0.0, "Each leg's speed is drawn within ± this fraction of `speed`", low=0, high=0.99)


def warmup_param() -> float | None:
    """Declare the `warmup` key: movement before the run, so that it starts in a typical state."""
    doc = "Seconds of movement before time 0; by default 1000 after random placement, else 0"
    return param(None, doc, low=0, high=1e8)
