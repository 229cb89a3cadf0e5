"""What the links alone suggest: which nodes should relay, and whose failure would cut others off."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from emulator.world.world import World
from emulator.yardsticks.greedy import greedy
from emulator.yardsticks.problem import covered_by_relays, reachable

Graph = Sequence[Sequence[int]]  # for each node, those that hear it
SAMPLED_SOURCES = 8


def two_way_links(world: World) -> list[list[int]]:
    """Each node's neighbours at time 0, over the links that work in both directions."""
    hearers = [set(each) for each in world.neighbours(0)]
    return [sorted(other for other in each if node in hearers[other]) for node, each in enumerate(hearers)]


def backbone(graph: Graph, spare: int) -> set[int]:
    """Few relays that connect each piece of a two-way graph, and reach all its nodes.

    Where the links allow, each node has `spare` more relays among its neighbours than the one that it needs.
    """
    relays: set[int] = set()
    unplaced = set(range(len(graph)))
    for hub in sorted(unplaced, key=lambda node: -len(graph[node])):
        if hub in unplaced:
            piece = reachable(graph, hub)
            unplaced.difference_update(piece)
            if any(len(graph[node]) < len(piece) - 1 for node in piece):  # or all hear each other
                relays |= _pruned(graph, greedy(graph, hub), len(piece))
    lacking = {node: 1 + spare - len(relays.intersection(each)) for node, each in enumerate(graph)}
    while spare:
        helps = Counter(other for node, count in lacking.items() if count > 0 for other in graph[node])
        best = max((node for node in helps if node not in relays), key=helps.__getitem__, default=None)
        if best is None:
            break
        relays.add(best)
        for node in graph[best]:
            lacking[node] -= 1
    return relays


def _pruned(graph: Graph, order: Sequence[int], size: int) -> set[int]:
    """Drop each relay without which the others still cover the piece."""
    relays = set(order)
    for node in reversed(order):
        rest = relays - {node}
        if rest and len(covered_by_relays(graph, min(rest), rest)) == size:
            relays = rest
    return relays


def cut_off(graph: Graph, relays: Collection[int], sources: Sequence[int]) -> list[float]:
    """For each node, how many others a message could no longer reach without it, on average.

    A source's failure loses all of its own messages. Of many sources, a sample stands for the rest.
    """
    count, distinct = len(graph), sorted(set(sources))
    sample = distinct[:: max(1, len(distinct) // SAMPLED_SOURCES)]
    senders = np.repeat(np.arange(count), [len(each) for each in graph])
    hearers = np.array([other for each in graph for other in each], dtype=int)
    relaying = np.isin(senders, list(relays))

    def tree(source: int, failed: int) -> NDArray[np.int32]:
        """The node from which each is first reached, or a negative number."""
        kept = (relaying | (senders == source)) & (senders != failed)
        links = csr_array((np.ones(kept.sum()), (senders[kept], hearers[kept])), shape=(count, count))
        parents: NDArray[np.int32] = breadth_first_order(links, source)[1]
        return parents

    damage = [0.0] * count
    for source in distinct:
        damage[source] = count / len(distinct)
    for source in sample:
        parents = tree(source, -1)
        for node in set(parents[parents >= 0].tolist()) - {source}:  # no leaf of the tree cuts any off
            damage[node] += int((parents >= 0).sum() - (tree(source, node) >= 0).sum()) / len(sample)
    return damage
