"""A broadcast as a tree of arcs, and the cuts that every such tree must cross.

Each transmitter has one arc coming in: from the node that it first heard, or from a virtual origin if it goes
first. For each node, the tree must reach one of the nodes that it hears. Cuts through arcs bound the optimum
far more tightly than cuts through nodes, which let half a broadcast go each way round a hole.
"""

from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from emulator.yardsticks.problem import Problem

Cut = tuple[int, ...]  # arcs by number, of which the tree must use one

SCALE = 1_000_000  # SciPy's maximum flow needs integer capacities
VIOLATED = 0.98  # a cut is added only if its flow is below this: a smaller violation barely helps


class Arcs:
    """The arcs that a broadcast tree may use, without the nodes that no optimum needs."""

    def __init__(self, problem: Problem) -> None:
        self.origin = len(problem.hears)
        kept = set(range(self.origin)) - problem.redundant()
        self.nodes = sorted(kept)
        self.roots = sorted(problem.roots & kept)
        if problem.symmetric and len(self.roots) > 1:
            # Any transmitter can then go first, and there is one in every neighbourhood.
            around = (kept.intersection([node, *others]) for node, others in enumerate(problem.hears))
            smallest = min(around, key=len)
            self.roots = sorted(smallest)
        # A node that hears a fixed root needs no other parent.
        served = {*self.roots, *problem.heard_by[self.roots[0]]} if len(self.roots) == 1 else set()
        self.pairs = [(self.origin, root) for root in self.roots] + [
            (tail, head)
            for tail in self.nodes
            for head in problem.heard_by[tail]
            if head in kept and (head not in served or [tail] == self.roots)
        ]
        self._tails, self._heads = np.array(self.pairs, dtype=np.int32).T
        self.groups = self._groups(problem, kept)

    def _groups(self, problem: Problem, kept: set[int]) -> list[list[int]]:
        """Sets of nodes that must each contain a transmitter. Supersets of another set are left out."""
        roots = set(self.roots)
        needs = [kept.intersection(senders) | (roots & {node}) for node, senders in enumerate(problem.hears)]
        by_first: dict[int, list[set[int]]] = {}
        for group in sorted(needs, key=len):
            if not any(smaller <= group for node in group for smaller in by_first.get(node, ())):
                by_first.setdefault(min(group), []).append(group)
        return [sorted(group) for groups in by_first.values() for group in groups]

    def leaving(self, nodes: Collection[int]) -> Cut:
        """The arcs from these nodes and the origin to all the others."""
        far = np.ones(self.origin + 1, dtype=np.bool_)
        far[[self.origin, *nodes]] = False
        return self._entering(far)

    def violated_cuts(self, values: NDArray[np.float64]) -> Iterator[Cut]:
        """For each group, the nearest cut whose arcs' `values` sum to less than 1, if there is one."""
        sink = self.origin + 1
        # Adding 1 to every capacity favours cuts of few arcs, which converge in far fewer rounds.
        widths = np.maximum(values, 0) * SCALE + 1
        for group in self.groups:
            ends = np.r_[self._tails, group], np.r_[self._heads, [sink] * len(group)]
            capacities = np.r_[widths, [2 * SCALE] * len(group)].astype(np.int32)
            network = csr_array((capacities, np.array(ends, dtype=np.int32)), shape=(sink + 1, sink + 1))
            flow = maximum_flow(network, self.origin, sink)
            if flow.flow_value < VIOLATED * SCALE:
                far = np.zeros(sink + 1, dtype=np.bool_)
                far[breadth_first_order(((network - flow.flow) > 0).T, sink, return_predecessors=False)] = (
                    True
                )
                yield self._entering(far)

    def _entering(self, far: NDArray[np.bool_]) -> Cut:
        return tuple(np.flatnonzero(far[self._heads] & ~far[self._tails]).tolist())
