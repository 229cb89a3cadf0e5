"""The paper's centralised greedy algorithm."""

import heapq
from collections.abc import Sequence


def greedy(neighbours: Sequence[Sequence[int]], source: int) -> list[int]:
    """Greedy's transmitters in order, the source first. `neighbours[v]` are the nodes that hear v.

    Of the covered nodes, the one that reaches the most uncovered nodes goes next, ties to the earlier node,
    until all that the source can reach is covered.
    """
    covered = bytearray(len(neighbours))
    covered[source] = True
    order: list[int] = []
    # A node's gain only falls, so its entry is an upper bound, and is recomputed only when it is popped.
    queue = [(0, source)]
    while queue:
        _, node = heapq.heappop(queue)
        fresh = [other for other in neighbours[node] if not covered[other]]
        if order and not fresh:
            continue
        if queue and (-len(fresh), node) > queue[0]:
            heapq.heappush(queue, (-len(fresh), node))
            continue
        order.append(node)
        for other in fresh:
            covered[other] = True
            heapq.heappush(queue, (-len(neighbours[other]), other))
    return order
