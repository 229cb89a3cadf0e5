"""Crashes, cuts and churn: which nodes are down, and which links are cut, as time passes."""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import Literal, NamedTuple

import attrs

from emulator.params import param
from emulator.world.clocks import SECOND
from emulator.world.streams import key


@attrs.frozen(kw_only=True)
class Churn:
    """Random crashes, each followed by a restart. Both waits are exponential."""

    rate: float = param(0.01, "Crashes per second of each node that is up", low=0, high=1e6)
    downtime: float = param(1.0, "Mean seconds until a crashed node restarts", low=1e-9, high=1e8)
    until: float | None = param(None, "No crash comes after this time, in seconds", low=0, high=1e8)


class Change(NamedTuple):
    """One crash, restart, cut or heal."""

    time: int  # in nanoseconds
    kind: Literal["crash", "restart", "cut", "heal"]
    node: int
    peer: int | None = None  # of a cut or heal, which is one way: from node to peer
    downtime: int | None = None  # only in churn

    @property
    def churn(self) -> bool:
        """Whether churn caused it."""
        return self.downtime is not None


def churn_crashes(churn: Churn, count: int, seed: int) -> Iterator[Change]:
    """Churn's crashes: one Poisson process picks nodes at random. Picking one that is down does nothing."""
    random = Random(key(seed, "churn")).random
    time = 0.0
    while churn.rate:
        time -= math.log(1 - random()) / (churn.rate * count)
        if time > (1e12 if churn.until is None else churn.until):
            return
        node, downtime = int(random() * count), -math.log(1 - random()) * churn.downtime
        yield Change(math.ceil(time * SECOND), "crash", node, downtime=math.ceil(downtime * SECOND))


class Outages:
    """Which nodes are down and which links are cut. It only moves forward; times are in nanoseconds."""

    def __init__(self, scripted: Sequence[Change], churn: Iterator[Change]) -> None:
        self.down: set[int] = set()
        self.cut: dict[int, set[int]] = {}  # sender: the nodes that no longer hear it
        self._churn, self._order = churn, itertools.count()
        self._pending: list[tuple[int, int, Change]] = []
        self._churn_restarts: dict[int, Change] = {}  # pending by node; a scripted fault cancels one
        self._scripted_order = itertools.count(-(2**62))  # at one time, these come before those of churn
        self.add(scripted)
        self._schedule(next(churn, None))

    def add(self, scripted: Iterable[Change]) -> None:
        """Schedule further changes, none of them in the past."""
        for change in scripted:
            heapq.heappush(self._pending, (change.time, next(self._scripted_order), change))

    @property
    def next_time(self) -> int | None:
        """When the next change is due."""
        return self._pending[0][0] if self._pending else None

    def advance(self, time: int) -> Iterator[Change]:
        """Apply the changes up to and including a time, and yield those that made a difference."""
        while self._pending and self._pending[0][0] <= time:
            change = heapq.heappop(self._pending)[2]
            if self._apply(change):
                yield change

    def live_receivers(self, sender: int, hearers: list[int]) -> list[int]:
        """The hearers that are up and not cut off from a sender. A sender that is down has none."""
        down, cut = self.down, self.cut.get(sender, ())
        if sender in down:
            return []
        return [node for node in hearers if node not in down and node not in cut] if down or cut else hearers

    def _schedule(self, change: Change | None) -> None:
        if change:
            heapq.heappush(self._pending, (change.time, next(self._order), change))

    def _apply(self, change: Change) -> bool:
        """Make a change, and return whether it made a difference."""
        node, was_down = change.node, change.node in self.down
        if change.peer is not None:
            cut = self.cut.setdefault(node, set())
            was_cut = change.peer in cut
            (cut.add if change.kind == "cut" else cut.discard)(change.peer)
            return was_cut != (change.kind == "cut")
        if change.downtime is None:
            self._churn_restarts.pop(node, None)
        elif change.kind == "crash":
            self._schedule(next(self._churn, None))
            if not was_down:
                self._churn_restarts[node] = change._replace(
                    time=change.time + change.downtime, kind="restart"
                )
                self._schedule(self._churn_restarts[node])
        elif self._churn_restarts.get(node) is not change:
            return False
        (self.down.add if change.kind == "crash" else self.down.discard)(node)
        return change.kind == "restart" or not was_down  # restarting a node that is up reboots it
