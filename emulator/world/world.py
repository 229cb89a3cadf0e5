"""Everything outside the nodes, as a function of the seed and the time."""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from emulator.world.clocks import SECOND, Clocks, nanoseconds
from emulator.world.faults import Change, Churn, Outages, churn_crashes
from emulator.world.radio import RadioSettings
from emulator.world.signal.links import Links
from emulator.world.signal.signals import Signals
from emulator.world.streams import Floats


@attrs.frozen(kw_only=True)
class World:
    """The network of one run. Nodes are numbered by their rank in `ids`. Times are in seconds."""

    seed: int
    ids: Sequence[str]
    ranks: Mapping[str, int]
    roles: Mapping[str, str]
    role_words: Mapping[str, str] = attrs.field(factory=dict)  # the operator's own words for them
    radio: RadioSettings
    signals: Signals
    moves: bool
    clocks: Clocks
    changes: Sequence[Change]
    churn: Churn | None

    def time(self, slot: int) -> float:
        """When a slot starts, in seconds. Set-up sees the network as it is at time 0."""
        return max(slot, 0) * self.clocks.slot / SECOND

    def links(self, time: float) -> Links:
        """Who hears whom at a time, faults aside."""
        return self.signals.links(time)

    def positions(self, time: float) -> Floats | None:
        """Where the nodes are at a time, if that is known."""
        return self.links(time).positions

    def by_place(self) -> Sequence[int]:
        """All nodes, in an order that keeps near ones together: in strips across the first axis."""
        positions, count = self.positions(0), len(self.ids)
        if positions is None:
            return range(count)
        strips = positions[:, 0].argsort().argsort() // (4 * math.isqrt(count))
        order: list[int] = np.lexsort((positions[:, -1], strips)).tolist()
        return order

    def outages(self, time: float | None = None) -> Outages:
        """Which nodes are down and which links are cut at a time; without one, before any fault."""
        churn = self.churn or Churn(rate=0)
        outages = Outages(self.changes, churn_crashes(churn, len(self.ids), self.seed))
        if time is not None:
            grain = 1 if self.radio.physical else self.clocks.slot  # a fault waits for the slot's start
            for _ in outages.advance(nanoseconds(time) // grain * grain):
                pass
        return outages

    def neighbours(self, time: float) -> list[list[int]]:
        """For each node, the nodes that hear it at a time, allowing for crashes and cuts."""
        hearers, outages = self.links(time).hearers, self.outages(time)
        return [outages.live_receivers(node, hearers[node]) for node in range(len(self.ids))]

    def mean_degree(self) -> float:
        """How many nodes hear a node on average, at time 0 and before any fault."""
        hearers = self.links(0).hearers
        return sum(len(hearers[node]) for node in range(len(self.ids))) / len(self.ids)
