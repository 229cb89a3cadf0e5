"""A physical radio's medium: which frames are on the air, and who receives them. Times are nanoseconds."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.node import Frame
from emulator.world.streams import Floats, Ints

Loss = tuple[str, dict[str, Any]]
"""Why a node did not receive a frame: the cause, and further fields for the log."""

MERGED: Loss = "", {}
"""Stands in for a frame's loss at a node where its outcome is that of a stronger, identical frame."""

_REMEMBERED = 32  # SNRs that a signal keeps in a dictionary, since searching its arrays is slow


class Signal:
    """The nodes at which a sender's frame is strong enough to matter, and its SNR at each."""

    __slots__ = ("_looked_up", "audible", "derived", "linked", "nodes", "snrs")

    def __init__(
        self, nodes: Ints, snrs: Floats, linked: list[int], audible: list[int] | None = None
    ) -> None:
        self.nodes, self.snrs = nodes, snrs  # in node order; in dB
        self.linked = linked  # the nodes that are above the floor on average
        self.audible = linked if audible is None else audible  # those that are for this frame, under fading
        self._looked_up: dict[int, float] = {}
        self.derived: Any = None  # an `Air`'s cache of what it computes from them

    def only(self, kept: NDArray[np.bool_]) -> "Signal":
        """The signal at some of its nodes."""
        nodes = self.nodes[kept]
        left = set(nodes.tolist())
        linked, audible = ([node for node in each if node in left] for each in (self.linked, self.audible))
        return Signal(nodes, self.snrs[kept], linked, None if self.audible is self.linked else audible)

    def snr(self, node: int) -> float:
        """The SNR at one of its nodes, in dB."""
        if (snr := self._looked_up.get(node)) is None:
            snr = self.snrs.item(self.nodes.searchsorted(node))
            if len(self._looked_up) < _REMEMBERED:
                self._looked_up[node] = snr
        return snr


class Transmission:
    """One frame on the air."""

    __slots__ = (
        "end",
        "frame",
        "losses",
        "received",
        "sender",
        "signal",
        "start",
        "state",
        "tracked",
        "truncated",
        "twins",
    )

    def __init__(
        self, frame: Frame, signal: Signal, start: int, end: int, tracked: Callable[[list[int]], list[int]]
    ) -> None:
        self.frame, self.sender, self.signal, self.start, self.end = frame, frame.sender, signal, start, end
        # Picks, from some nodes, those at which the outcome is needed. Call it as the frame starts.
        self.tracked = tracked
        self.losses: dict[int, Loss] = {}  # while a log is kept: every tracked, audible node that missed it
        self.received: list[int] = []  # likewise, those that received it
        self.twins: dict[int, list[Transmission]] = {}  # likewise, by node: identical frames it stands for
        self.truncated = False  # whether a crash of its sender cut it short
        self.state: Any = None  # whatever the `Air` keeps about it


class Air(ABC):
    """The medium of one run: which frames are on it, and who receives them."""

    @abstractmethod
    def busy(self, node: int, now: int) -> bool:
        """Whether a node senses the channel as busy."""

    @abstractmethod
    def deafen(self, node: int, now: int, cause: str) -> None:
        """A node stops receiving, because it is `sending`, `asleep` or `down`."""

    @abstractmethod
    def undeafen(self, node: int, now: int, cause: str) -> None:
        """A node's frame has ended, or it is awake or up again."""

    @abstractmethod
    def start(self, transmissions: list[Transmission], now: int) -> None:
        """Frames start together."""

    @abstractmethod
    def end(self, transmission: Transmission) -> list[int]:
        """A frame ends. Returns the tracked nodes that received it, in node order."""

    @abstractmethod
    def receiving(self) -> list[int]:
        """The time that each node has spent receiving."""

    # Only for a radio with `Phy.trains`, on which a node receives a transmission before it ends.

    @property
    def next_time(self) -> int | None:
        """When a tracked node may next receive one."""
        return None

    def advance(self, now: int) -> Iterator[tuple[Transmission, int]]:
        """Move on to a time, and yield each transmission that a tracked node receives then, with the node."""
        return iter(())


class Arrivals:
    """The recent frames at each node, to find those that overlapped another."""

    def __init__(self, nodes: int) -> None:
        self._at: list[list[tuple[Transmission, float]]] = [[] for _ in range(nodes)]
        self._longest = 0
        self._room = 8 * nodes  # entries that may be added before the old ones are cleared out

    def add(self, transmission: Transmission) -> None:
        """Note a frame that starts now."""
        at, signal = self._at, transmission.signal
        if transmission.end - transmission.start > self._longest:
            self._longest = transmission.end - transmission.start
        nodes = signal.nodes.tolist()
        for node, snr in zip(nodes, signal.snrs.tolist()):  # noqa: B905 - the keyword would slow every frame
            at[node].append((transmission, snr))
        self._room -= len(nodes)
        if self._room < 0:
            horizon = transmission.start - self._longest
            stale = horizon - self._longest  # if a node's latest frame began before this, all of its are old
            self._at = [
                [each for each in row if each[0].end > horizon] if row and row[-1][0].start >= stale else []
                for row in at
            ]
            self._room = 8 * len(at) + sum(map(len, self._at))

    def since(self, node: int, time: int) -> list[tuple[Transmission, float]]:
        """The frames that were on the air at a node after a time, with their SNRs, the latest first."""
        horizon, found = time - self._longest, []
        for each in reversed(self._at[node]):
            if each[0].end > time:
                found.append(each)
            elif each[0].start < horizon:
                break
        return found

    def collision(self, transmission: Transmission, node: int) -> Loss:
        """Describe a collision at a node: the other senders, strongest first, and that one's lead in dB."""
        others = sorted(
            (-snr, other.sender)
            for other, snr in self.since(node, transmission.start)
            if other is not transmission
        )
        margin = round(-others[0][0] - transmission.signal.snr(node), 2)
        return "collision", {"peers": list(dict.fromkeys(sender for _, sender in others)), "margin": margin}
