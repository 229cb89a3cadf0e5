"""What the links alone say: whom a message can reach, and which nodes it depends on.

A set of nodes is held as an integer with a bit for each node, which makes these searches fast enough to
repeat for every node of a large mesh.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from emulator.world.streams import Floats

Graph = Sequence[Sequence[int]]  # for each node, those that hear it
SAMPLED_SOURCES = 8


def as_bits(nodes: Iterable[int]) -> int:
    """A set of distinct nodes as an integer."""
    return sum(1 << node for node in nodes)


def members(bits: int) -> Iterator[int]:
    """The nodes of such a set, in order."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def reach(
    graph: Graph, relays: Collection[int], hops: int | None, counted: int, failed: int | None = None
) -> Floats:
    """For each of the first `counted` nodes: how many of those its message can reach, itself included.

    A message passes through at most `hops` relays. The node `failed` neither sends, relays nor receives.
    """
    direct = [as_bits({node, *hearers}) for node, hearers in enumerate(graph)]
    passing = set(relays) - {failed}
    onward = [[other for other in hearers if other in passing] for hearers in graph]
    reached = direct
    for _ in range(len(graph) if hops is None else hops):
        further = []
        for bits, others in zip(reached, onward, strict=True):
            for other in others:
                bits |= reached[other]
            further.append(bits)
        if further == reached:
            break
        reached = further
    lost = 0 if failed is None else 1 << failed
    rows = [
        0 if node == failed else bits & ((1 << counted) - 1) for node, bits in enumerate(reached[:counted])
    ]
    return np.array([(bits & ~lost).bit_count() for bits in rows], dtype=float)


def cut_off(graph: Graph, relays: Collection[int], sources: Sequence[int]) -> list[float]:
    """For each node, about how many others a message could no longer reach without it, on average.

    A source's failure loses all of its own messages. Of many sources, a sample stands for the rest.
    """
    count, distinct = len(graph), sorted(set(sources))
    sample = distinct[:: max(1, len(distinct) // SAMPLED_SOURCES)]
    trees = _Trees(graph, relays)
    damage = [0.0] * count
    for source in distinct:
        damage[source] = count / len(distinct)
    for source in sample:
        parents = trees.parents(source)
        for node in set(parents[parents >= 0].tolist()) - {source}:  # no leaf of the tree cuts any off
            left = int((trees.parents(source, node) >= 0).sum())
            lost = int((parents >= 0).sum()) - left
            # Among many sources, the pairs that are parted: that is the same from either side of the cut.
            damage[node] += (lost if sample == distinct else 2 * lost * left / count) / len(sample)
    return damage


def paths_through(graph: Graph) -> Floats:
    """For each node, how many shortest paths from a sample of sources would cross it, if all relayed."""
    count = len(graph)
    trees, totals = _Trees(graph, range(count)), np.zeros(count)
    for source in range(0, count, max(1, count // (8 * SAMPLED_SOURCES))):
        order, parents = trees.search(source)
        behind = np.zeros(count)
        for node in order[:0:-1]:
            behind[parents[node]] += behind[node] + 1
        behind[source] = 0
        totals += behind
    return totals


class _Trees:
    """Breadth-first searches in which only the source and the relays pass a message on."""

    def __init__(self, graph: Graph, relays: Collection[int]) -> None:
        self._shape = len(graph), len(graph)
        self._senders = np.repeat(np.arange(len(graph)), [len(each) for each in graph])
        self._hearers = np.array([other for each in graph for other in each], dtype=int)
        self._relaying = np.isin(self._senders, list(relays))

    def search(self, source: int, failed: int = -1) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The nodes in the order in which they are reached, and `parents`."""
        kept = (self._relaying | (self._senders == source)) & (self._senders != failed)
        links = csr_array(
            (np.ones(kept.sum()), (self._senders[kept], self._hearers[kept])), shape=self._shape
        )
        order, parents = breadth_first_order(links, source)
        return order, parents

    def parents(self, source: int, failed: int = -1) -> NDArray[np.int32]:
        """The node from which each is first reached, or a negative number."""
        return self.search(source, failed)[1]
