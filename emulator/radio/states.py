"""How long each node's radio spends in each state, on a physical radio."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from emulator.world.clocks import SECOND
from emulator.world.streams import Floats


class StateTimes(NamedTuple):
    """Seconds, for each node. For the rest of the time a radio is idle."""

    sending: Floats
    receiving: Floats
    sensing: Floats  # under low-power listening: on for a frame of its own, but not on the air
    off: Floats  # turned off by its protocol
    down: Floats


class States:
    """Adds up those times, in nanoseconds. `elapsed` turns a tick into the time that the run has lasted."""

    def __init__(self, nodes: int, elapsed: Callable[[int], int]) -> None:
        self._elapsed = elapsed
        self.sending, self.sensing = [0] * nodes, [0] * nodes
        self._totals = {"off": [0] * nodes, "down": [0] * nodes}
        self._since: dict[int, tuple[str, int]] = {}

    def enter(self, node: int, state: str | None, tick: int) -> None:
        """From a tick on, a node's radio is "off", is "down", or is neither."""
        now = self._elapsed(tick)
        if node in self._since:
            before, since = self._since.pop(node)
            self._totals[before][node] += max(now - since, 0)
        if state:
            self._since[node] = state, now

    def times(self, tick: int, receiving: list[int]) -> StateTimes:
        """The totals up to a tick."""
        for node, (state, _) in list(self._since.items()):
            self.enter(node, state, tick)
        columns = self.sending, receiving, self.sensing, self._totals["off"], self._totals["down"]
        return StateTimes(*(np.array([time / SECOND for time in column]) for column in columns))
