"""Neighbour tables, learned from periodic HELLO frames.

A node sends one HELLO in each interval, counted from its start. So on a lossless network its k-th HELLO
reflects every neighbour's (k-1)-th, and a scheme's tables converge in a known number of intervals. Set-up
is that many intervals, and ends at time 0.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, ClassVar, Generic, TypeVar, cast

import attrs

from emulator.node import ADDRESS, HEADER, Frame, Node, Protocol, param

LENGTH = 2
"""Bytes that give the length of a list."""


def list_size(addresses: Set[int]) -> int:
    """The bytes that a list of addresses takes in a frame."""
    return LENGTH + ADDRESS * len(addresses)


@attrs.frozen
class ListHello(Frame):
    """A HELLO that lists the sender's neighbours."""

    neighbours: frozenset[int]

    @property
    def size(self) -> int:
        return HEADER + list_size(self.neighbours)


@attrs.frozen
class HelloParams:
    """The parameters of every scheme that keeps a neighbour table."""

    hello_interval: float = param(2.0, "Mean seconds between a node's HELLOs", low=1e-6, high=1e6)
    # Two of a node's HELLOs can be 1.25 intervals apart, so one interval would drop live neighbours.
    hold_intervals: int = param(3, "Intervals for which a neighbour's last HELLO is kept", low=2, high=10**6)


Hello = TypeVar("Hello", bound=Frame)


class HelloProtocol(Protocol, Generic[Hello]):
    """A scheme whose only control frames are HELLOs. Its `Params` extend `HelloParams`."""

    setup_intervals: ClassVar[int]
    """How many HELLOs from each node make the tables converge."""

    # The nodes idle through nearly all of this. It is so long that set-up fits at any interval and slot
    # length, and that no clock offset can make the first start look like a restart.
    setup_slots = 10**13

    def __init__(self, node: Node, params: Any) -> None:
        super().__init__(node, params)
        self._interval = node.slots(params.hello_interval)
        self._hellos: dict[int, Frame] = {}
        self._heard_at: dict[int, int] = {}
        self._jitter = self._draw_jitter()

    def hello(self) -> Hello:
        """Build the node's next HELLO."""
        raise NotImplementedError

    def neighbours(self) -> dict[int, Hello]:
        """The neighbour table: the last HELLO of each node heard within the hold time."""
        oldest = self.node.slot - self.params.hold_intervals * self._interval
        for address in [address for address, slot in self._heard_at.items() if slot < oldest]:
            del self._hellos[address], self._heard_at[address]
        return cast("dict[int, Hello]", self._hellos)

    def on_start(self) -> None:
        node, interval = self.node, self._interval
        restarted = node.slot > -self.setup_slots // 2
        idle = 0 if restarted else self.setup_slots - self.setup_intervals * interval
        phase = node.random.randrange(interval - interval // 4)
        node.upkeep(idle + phase + self._jitter, self._send_hello)

    def on_control(self, frames: Sequence[Frame]) -> None:
        slot = self.node.slot
        for frame in frames:
            self._hellos[frame.sender], self._heard_at[frame.sender] = frame, slot

    def _send_hello(self) -> None:
        self.node.send(self.hello())
        last, self._jitter = self._jitter, self._draw_jitter()
        self.node.upkeep(self._interval - last + self._jitter, self._send_hello)

    def _draw_jitter(self) -> int:
        """A new delay for each HELLO, so that two nodes do not collide for ever."""
        return self.node.random.randrange(self._interval // 4 + 1)


def greedy_cover(targets: Set[int], reach: Mapping[int, Set[int]], preference: Iterable[int]) -> set[int]:
    """Neighbours that reach all the targets, taking each time the one that reaches most of those left.

    Ties go to the first in `preference`, which lists the keys of `reach`.
    """
    chosen = set()
    gains = {address: gain for address in preference if (gain := reach[address] & targets)}
    while gains:
        best = max(gains, key=lambda address: len(gains[address]))
        chosen.add(best)
        reached = gains[best]
        gains = {address: rest for address, gain in gains.items() if (rest := gain - reached)}
    return chosen
