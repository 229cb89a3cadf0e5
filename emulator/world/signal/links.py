"""Who hears whom at one moment, faults aside."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import attrs
import numpy as np

from emulator.world.mobility import Movement
from emulator.world.signal.propagation import Propagation
from emulator.world.streams import Floats, Ints

Hearers = Sequence[list[int]] | Mapping[int, list[int]]
"""For each sender, the nodes that hear it, in node order."""

SLACK = 0.25
"""The share of their reach by which the search for near nodes is widened, to allow for movement."""


@attrs.frozen
class Links:
    """The network at one moment."""

    hearers: Hearers
    positions: Floats | None
    # By sender and then receiver, the delivery ratios that are below 1.
    ratios: Mapping[int, Mapping[int, float]] = attrs.field(factory=dict)


def from_positions(positions: Floats, propagation: Propagation, pairs: Ints | None = None) -> Links:
    """The links between nodes that stand still. Give `pairs` if `propagation.pairs` has found them."""
    count = len(positions)
    if propagation.symmetric:
        starts, others = _by_node(propagation.pairs(positions) if pairs is None else pairs, count)
    else:
        starts, others = _by_node(propagation.candidates(positions, propagation.farthest), count)
        senders = np.repeat(np.arange(count), np.diff(starts))
        linked = propagation.linked(positions, senders, others)
        starts, others = np.searchsorted(senders[linked], np.arange(count + 1)).tolist(), others[linked]
    flat = np.arange(count).astype(object)[others].tolist()  # one int object for each node, not each link
    return Links([flat[start:end] for start, end in pairwise(starts)], positions)


def from_ratios(ratios: Mapping[tuple[int, int], float], count: int, positions: Floats | None) -> Links:
    """Links that are listed, each with its delivery ratio."""
    hearers: list[list[int]] = [[] for _ in range(count)]
    lossy: dict[int, dict[int, float]] = {}
    for (sender, receiver), ratio in ratios.items():
        hearers[sender].append(receiver)
        if ratio < 1:
            lossy.setdefault(sender, {})[receiver] = ratio
    return Links([sorted(each) for each in hearers], positions, lossy)


class MovingLinks:
    """Links that follow positions, worked out only for the nodes that send.

    The pairs within reach plus some slack are indexed. That serves until a node has moved half the slack.
    """

    def __init__(self, movement: Movement, propagation: Propagation) -> None:
        self._movement, self._propagation = movement, propagation
        self._indexed: Floats | None = None
        self._index: tuple[list[int], Ints]

    def __call__(self, time: float) -> Links:
        propagation = self._propagation
        positions = self._movement.positions(time)
        slack = propagation.farthest * SLACK
        if (
            self._indexed is None
            or ((positions - self._indexed) ** 2).sum(axis=1).max() > (0.499 * slack) ** 2
        ):
            self._indexed = positions
            self._index = _by_node(
                propagation.candidates(positions, propagation.farthest + slack), len(positions)
            )
        starts, others = self._index

        def hearers(sender: int) -> list[int]:
            near = others[starts[sender] : starts[sender + 1]]
            found: list[int] = near[propagation.linked(positions, sender, near)].tolist()
            return found

        return Links(_OnDemand(hearers), positions)


class _OnDemand(dict[int, list[int]]):
    """Each sender's hearers, found when they are first asked for."""

    def __init__(self, find: Callable[[int], list[int]]) -> None:
        self._find = find

    def __missing__(self, sender: int) -> list[int]:
        self[sender] = found = self._find(sender)
        return found


def _by_node(pairs: Ints, count: int) -> tuple[list[int], Ints]:
    """Each node's partners in the pairs, as one array, and before it where each node's begin."""
    a, b = pairs[:, 0].astype(np.int64), pairs[:, 1].astype(np.int64)
    both = np.concatenate([a << 32 | b, b << 32 | a])
    both.sort()
    return np.searchsorted(both, np.arange(count + 1, dtype=np.int64) << 32).tolist(), both & 0xFFFFFFFF


def hops(hearers: Callable[[int], list[int]], source: int) -> list[set[int]]:
    """The nodes that the source reaches, grouped by how many hops away they are."""
    rings, seen = [{source}], {source}
    while ring := set[int]().union(*map(hearers, rings[-1])) - seen:
        seen |= ring
        rings.append(ring)
    return rings
