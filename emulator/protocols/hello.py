"""Neighbour tables, learned from periodic HELLO frames.

A node sends one HELLO in each interval, counted from its start. So on a lossless network its k-th HELLO
reflects every neighbour's (k-1)-th, and a scheme's tables converge in a known number of intervals. Set-up
is that many intervals, and ends at time 0. On a physical radio HELLOs collide, so it lasts a little longer.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar, cast

import attrs

from emulator.node import ADDRESS, HEADER, Frame, Node, Protocol, RadioInfo, param
from emulator.protocols.link_quality import SAFE_MARGIN, from_good_links, is_physical, margin_param
from emulator.protocols.waits import Trials

LENGTH = 2
"""Bytes that give the length of a list."""

DEFAULT_INTERVAL = 2.0
"""OLSR's seconds between HELLOs."""

SPARE_INTERVALS = 2
"""Added to set-up on a physical radio, so that each neighbour has had three chances, as in steady running."""

TYPICAL_SIZE = 64
"""Bytes in a HELLO, for judging the load that HELLOs put on a channel."""

_SECOND = 10**9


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

    hello_interval: float = param(
        DEFAULT_INTERVAL, "Mean seconds between a node's HELLOs", low=1e-6, high=1e6
    )
    # Two of a node's HELLOs can be 1.25 intervals apart, so one interval would drop live neighbours.
    hold_intervals: int = param(3, "Intervals for which a neighbour's last HELLO is kept", low=2, high=10**6)
    link_margin: float = margin_param()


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
        # Times here are in nanoseconds if HELLOs go out in continuous time, and otherwise in slots.
        self._continuous = is_physical(node) and not self.slotted
        if self._continuous:
            self._interval = round(max(params.hello_interval, node.radio.airtime(HEADER)) * _SECOND)
        else:
            self._interval = node.slots(params.hello_interval)
        self._hellos: dict[int, Frame] = {}
        self._heard_at: dict[int, int] = {}
        self._jitter = self._draw_jitter()
        self._queued = False  # whether its last HELLO is still waiting for the channel

    @classmethod
    def trials(cls, radio: RadioInfo) -> Trials:
        """Try two windows and two HELLO rates, and a `link_margin` where the radio has a soft floor."""
        wide = getattr(cls.Params(), "window", None)
        windows = [{"window": wide // 4 or 1}, {"window": wide}] if wide else [{}]
        usual, rare = (
            [{**each, "hello_interval": factor * usual_interval(radio)} for each in windows]
            for factor in (1, 10)
        )
        if not radio.soft_floor:
            return [*rare, *usual]
        safe = {"link_margin": SAFE_MARGIN}
        return [*({**each, **safe} for each in rare), *rare, *({**each, **safe} for each in usual)]

    def hello(self) -> Hello:
        """Build the node's next HELLO."""
        raise NotImplementedError

    def neighbours(self) -> dict[int, Hello]:
        """The neighbour table: the last HELLO of each node heard within the hold time."""
        oldest = self._time() - self.params.hold_intervals * self._interval
        for address in [address for address, time in self._heard_at.items() if time < oldest]:
            del self._hellos[address], self._heard_at[address]
        return cast("dict[int, Hello]", self._hellos)

    def on_start(self) -> None:
        node, interval = self.node, self._interval
        intervals = self.setup_intervals + (SPARE_INTERVALS if is_physical(node) else 0)
        setup = node.slots(intervals * interval / _SECOND) if self._continuous else intervals * interval
        restarted = node.slot > -self.setup_slots // 2
        idle = 0 if restarted else self.setup_slots - setup
        if self._continuous:
            node.upkeep(idle, partial(self._wait, node.random.randrange(interval)))
        else:
            phase = node.random.randrange(interval - interval // 4)
            node.upkeep(idle + phase + self._jitter, self._send_hello)

    def on_control(self, frames: Sequence[Frame]) -> None:
        time = self._time()
        for frame in from_good_links(self.node, frames, self.params):
            self._hellos[frame.sender], self._heard_at[frame.sender] = frame, time

    def _time(self) -> int:
        return self.node.now if self._continuous else self.node.slot

    def _wait(self, gap: int) -> None:
        """Set the timer for the next HELLO."""
        if self._continuous:
            self.node.upkeep_seconds(gap / _SECOND, self._send_hello)
        else:
            self.node.upkeep(gap, self._send_hello)

    def _send_hello(self) -> None:
        if not self._queued:  # otherwise, on a saturated channel, HELLOs would fill the queue
            hello = self.hello()
            self.node.send(hello)
            if self._continuous:
                self._queued = True
                self.node.when_done(hello, self._hello_done)
        last, self._jitter = self._jitter, self._draw_jitter()
        self._wait(self._interval - last + self._jitter)

    def _hello_done(self, sent: bool) -> None:
        self._queued = False

    def _draw_jitter(self) -> int:
        """A new delay for each HELLO, so that two nodes do not collide for ever."""
        return self.node.random.randrange(self._interval // 4 + 1)


def usual_interval(radio: RadioInfo) -> float:
    """The `hello_interval` that loads a radio's channel as the default loads that of 802.15.4."""
    if not radio.slow:
        return DEFAULT_INTERVAL
    return float(f"{800 * radio.airtime(TYPICAL_SIZE):.2g}")


def greedy_cover(targets: Set[int], reach: Mapping[int, Set[int]], preference: Iterable[int]) -> set[int]:
    """Choose neighbours that reach all the targets, each time taking the one that reaches most of the rest.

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
