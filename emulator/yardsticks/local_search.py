"""Local search for fewer transmitters than greedy's. Its best set is the solver's starting point.

The chosen nodes always stay connected. Whenever they cover everything, one is dropped; then nodes are swapped
in and out until they do again. A node gains weight for each step that it stays uncovered, which steers the
search away from where it is stuck.
"""

import heapq
import random
from collections.abc import Iterator, Sequence

from emulator.yardsticks.problem import Problem

# Effort is counted, not timed, so that a proved answer is the same set on every machine.
MAX_IDLE_STEPS = 100  # steps without an improvement, for each node of the network
MAX_EFFORT = 40_000_000  # links looked at


def improvements(problem: Problem, start: Sequence[int]) -> Iterator[list[int]]:
    """Ever smaller sets that cover the network, as `start` does, each in order of transmission."""
    search, size, idle = _Search(problem, start), len(start), 0
    while idle < MAX_IDLE_STEPS * len(problem.hears) and search.effort < MAX_EFFORT:
        added = None
        if search.uncovered:
            idle += 1
            added = search.add_best()
        elif len(search.chosen) < size:
            size, idle = len(search.chosen), 0
            yield problem.in_order(search.root, search.chosen)
        if size == 1:
            return
        if len(search.chosen) >= size:
            search.drop_cheapest(added)


class _Search:
    """A connected set of chosen nodes, and the scores by which nodes are swapped in and out."""

    def __init__(self, problem: Problem, start: Sequence[int]) -> None:
        count = len(problem.hears)
        self.problem, self.root, self.effort = problem, start[0], 0
        self.covers = [[node, *others] for node, others in enumerate(problem.heard_by)]
        self.covered_by = [[node, *others] for node, others in enumerate(problem.hears)]
        self.chosen: set[int] = set()
        self.uncovered = set(range(count))
        self.cover_count = [0] * count  # the chosen nodes that cover each node
        self.owner = [0] * count  # the sum of those nodes: with a count of 1, the one that covers it
        self.weight = [1] * count
        self.gain = [len(nodes) for nodes in self.covers]  # the uncovered weight that a node would cover
        self.loss = [0] * count  # the weight that only this chosen node covers
        self.moved, self.step = [0] * count, 0
        self.dropped = -1
        self.random = random.Random(0)
        for node in start:
            self._toggle(node, 1)

    def add_best(self) -> int:
        """Choose one more node, usually the one that covers the most uncovered weight."""
        for node in self.uncovered:
            self.weight[node] += 1
            self._add_gain(node, 1)
        if self.random.random() < 0.5:
            near = {other for node in self.uncovered for other in self.covered_by[node]}
        else:
            near = set(self.covered_by[self.random.choice(sorted(self.uncovered))])
        options = [node for node in near if self.cover_count[node] and node != self.dropped]
        if not options or self.random.random() < 0.1:
            # A node that covers nothing new can still close a loop, and so free another.
            self.effort += len(self.cover_count)
            options = [
                node for node, count in enumerate(self.cover_count) if count and node not in self.chosen
            ]
            options = [self.random.choice(options)]
        best = max(options, key=lambda node: (self.gain[node], -self.moved[node], -node))
        self._toggle(best, 1)
        return best

    def drop_cheapest(self, added: int | None) -> None:
        """Drop the node whose loss uncovers the least weight, and that is not needed to connect others."""
        root = self.random.choice(sorted(self.chosen & self.problem.roots))
        if leaves := self._leaves(root):
            self.root = root
        else:
            leaves = self._leaves(self.root)
        self.dropped = min(leaves, key=lambda node: (node == added, self.loss[node], self.moved[node], node))
        self._toggle(self.dropped, -1)

    def _leaves(self, root: int) -> list[int]:
        """The leaves of a tree through all the chosen, if there is one. Cheap nodes tend to be leaves."""
        left, queue, leaves = self.chosen - {root}, [(0, root)], []
        while queue:
            _, node = heapq.heappop(queue)
            self.effort += len(self.covers[node])
            children = left.intersection(self.covers[node])
            if not children:
                leaves.append(node)
            left -= children
            for child in children:
                heapq.heappush(queue, (-self.loss[child], child))
        return [] if left else leaves

    def _toggle(self, node: int, sign: int) -> None:
        """Choose a node (+1) or drop it (-1)."""
        self.step += 1
        self.moved[node] = self.step
        self.chosen ^= {node}
        for other in self.covers[node]:
            if sign < 0:
                self.cover_count[other] -= 1
                self.owner[other] -= node
            if self.cover_count[other] == 0:
                self.uncovered ^= {other}
                self.loss[node] += sign * self.weight[other]
                self._add_gain(other, -sign * self.weight[other])
            elif self.cover_count[other] == 1:
                self.loss[self.owner[other]] -= sign * self.weight[other]
            if sign > 0:
                self.cover_count[other] += 1
                self.owner[other] += node

    def _add_gain(self, node: int, weight: int) -> None:
        self.effort += len(self.covered_by[node])
        for other in self.covered_by[node]:
            self.gain[other] += weight
