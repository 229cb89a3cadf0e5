"""The question that the exact optimum answers: the fewest transmitters that cover what the source reaches."""

from collections.abc import Callable, Collection, Container, Sequence

import attrs

Graph = Sequence[Sequence[int]]  # for each node, the nodes that hear it
Report = Callable[[int, list[int]], None]  # takes a proved lower bound, and the best set in order


def covered_by_relays(neighbours: Graph, start: int, relays: Container[int]) -> list[int]:
    """The nodes covered, nearest first, when `start` transmits and so does each of `relays` that hears."""
    order, seen = [start], {start}
    for node in order:
        if node == start or node in relays:
            fresh = [other for other in neighbours[node] if other not in seen]
            seen.update(fresh)
            order += fresh
    return order


def reachable(neighbours: Graph, source: int) -> list[int]:
    """The nodes that the source can reach, itself included, nearest first."""
    return covered_by_relays(neighbours, source, range(len(neighbours)))


def covers_all(neighbours: Graph, order: Sequence[int], wanted: Collection[int]) -> bool:
    """Whether these can transmit in this order, each after hearing another, and so cover all of `wanted`."""
    covered = set(order[:1])
    for node in order:
        if node not in covered:
            return False
        covered.update(neighbours[node])
    return len(set(order)) == len(order) and covered.issuperset(wanted)


def reverse(neighbours: Graph) -> list[list[int]]:
    """For each node, the nodes that it hears, in node order."""
    hears: list[list[int]] = [[] for _ in neighbours]
    for node, others in enumerate(neighbours):
        for other in others:
            hears[other].append(node)
    return hears


@attrs.frozen
class Problem:
    """A network in which each of `roots`, the nodes that may go first, reaches every node."""

    heard_by: Graph
    hears: Graph
    roots: frozenset[int]
    symmetric: bool

    @classmethod
    def of(cls, heard_by: Graph, source: int, any_source: bool) -> "Problem":
        """Build the problem. `source` must reach every node. With `any_source`, others may go first."""
        hears = reverse(heard_by)
        symmetric = all(sorted(out) == back for out, back in zip(heard_by, hears, strict=True))
        return cls(
            heard_by, hears, frozenset(reachable(hears, source) if any_source else [source]), symmetric
        )

    def in_order(self, root: int, chosen: Container[int]) -> list[int]:
        """The nodes of `chosen` that the broadcast reaches from `root`, in a valid order of transmission."""
        return [node for node in covered_by_relays(self.heard_by, root, chosen) if node in chosen]

    def quick_bound(self) -> int:
        """A quick lower bound: nodes that share no possible sender need a transmitter each."""
        taken: set[int] = set()
        apart = 0
        for node in sorted(range(len(self.hears)), key=lambda node: len(self.hears[node])):
            if node not in taken and taken.isdisjoint(self.hears[node]):
                taken.update([node], self.hears[node])
                apart += 1
        return apart

    def redundant(self) -> set[int]:
        """Nodes that can be ignored, because a neighbour that is kept has all of their links."""
        out = [{node, *others} for node, others in enumerate(self.heard_by)]
        back = out if self.symmetric else [{node, *others} for node, others in enumerate(self.hears)]
        dropped: set[int] = set()
        for node in reversed(range(len(out))):
            if self.roots != {node} and any(
                other not in dropped and out[node] <= out[other] and back[node] <= back[other]
                for other in self.heard_by[node]
            ):
                dropped.add(node)
        return dropped
