"""Who hears whom at one moment, faults aside."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import attrs
import numpy as np

from emulator.world.mobility import Movement
from emulator.world.propagation import Ints, Propagation
from emulator.world.streams import Floats

Hearers = Sequence[list[int]] | Mapping[int, list[int]]
"""For each sender, the nodes that hear it, in node order."""

_SKIN = 0.25  # of the reach


@attrs.frozen
class Links:
    """The network at one moment."""

    hearers: Hearers
    positions: Floats | None
    ratios: Mapping[int, Mapping[int, float]] = attrs.field(factory=dict)  # sender, receiver; only below 1


def from_positions(positions: Floats, propagation: Propagation, pairs: Ints | None = None) -> Links:
    """The links between nodes that stand still. `pairs` are `propagation`'s, if they are known already."""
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

    Candidates are indexed a skin beyond reach, and serve until some node has moved half that skin.
    """

    def __init__(self, movement: Movement, propagation: Propagation) -> None:
        self._movement, self._propagation = movement, propagation
        self._indexed: Floats | None = None
        self._index: tuple[list[int], Ints]

    def __call__(self, time: float) -> Links:
        propagation = self._propagation
        positions = self._movement.positions(time)
        skin = propagation.farthest * _SKIN
        if (
            self._indexed is None
            or ((positions - self._indexed) ** 2).sum(axis=1).max() > (0.499 * skin) ** 2
        ):
            self._indexed = positions
            self._index = _by_node(
                propagation.candidates(positions, propagation.farthest + skin), len(positions)
            )
        starts, others = self._index

        def hearers(sender: int) -> list[int]:
            near = others[starts[sender] : starts[sender + 1]]
            found: list[int] = near[propagation.linked(positions, sender, near)].tolist()
            return found

        return Links(_OnDemand(hearers), positions)


class _OnDemand(dict[int, list[int]]):
    def __init__(self, find: Callable[[int], list[int]]) -> None:
        self._find = find

    def __missing__(self, sender: int) -> list[int]:
        self[sender] = found = self._find(sender)
        return found


def _by_node(pairs: Ints, count: int) -> tuple[list[int], Ints]:
    """Both directions of each pair in compressed rows: where each node's row starts, and the rows."""
    a, b = pairs[:, 0].astype(np.int64), pairs[:, 1].astype(np.int64)
    both = np.concatenate([a << 32 | b, b << 32 | a])
    both.sort()
    return np.searchsorted(both, np.arange(count + 1, dtype=np.int64) << 32).tolist(), both & 0xFFFFFFFF


def hops(hearers: Callable[[int], list[int]], source: int) -> list[set[int]]:
    """The nodes that the source reaches, by their distance from it."""
    rings, seen = [{source}], {source}
    while ring := set[int]().union(*map(hearers, rings[-1])) - seen:
        seen |= ring
        rings.append(ring)
    return rings
