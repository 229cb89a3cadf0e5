"""What to draw of a network: its links, and each node's place, from its position or else from the links."""

import math
from typing import Any

import numpy as np

from emulator.world.streams import Floats
from emulator.world.world import World

EXACT = 300  # nodes in a component, up to which every pair's distance is fitted
PIVOTS = 30
STRONG = 10.0  # dB above the floor, from which a link is drawn at full strength
_ITERATIONS = 150
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def places(world: World, time: float) -> Floats:
    """Each node's x and y at a time: in metres where there are positions, otherwise about a unit to a hop."""
    positions = world.positions(time)
    if positions is None:
        return _lay_out(world)
    return np.column_stack([positions, np.zeros(len(positions))])[:, :2]


def pairs(world: World, time: float) -> list[tuple[int, int]]:
    """Each pair of which at least one hears the other, faults aside."""
    hearers = world.links(time).hearers
    return sorted({(min(a, b), max(a, b)) for a in range(len(world.ids)) for b in hearers[a]})


def link_strengths(world: World, time: float, links: list[tuple[int, int]]) -> Floats:
    """From 0 to 1 for each of some `pairs`: its delivery ratio, or less if its signal is near the floor.

    A link that goes both ways is as strong as its weaker way. On a plain disk, all links are strong.
    """
    now = world.links(time)
    ways = [*links, *((b, a) for a, b in links)]
    hearers = {sender: set(now.hearers[sender]) for sender in {sender for sender, _ in ways}}
    heard = np.array([receiver in hearers[sender] for sender, receiver in ways], dtype=bool)
    ratios = np.array([now.ratios.get(sender, {}).get(receiver, 1) for sender, receiver in ways], dtype=float)
    if world.signals.graded:
        senders, receivers = np.array(ways, dtype=np.intp).reshape(-1, 2).T
        ratios = np.minimum(ratios, np.maximum(world.signals.margins(senders, receivers, time) / STRONG, 0))
    strengths: Floats = np.where(heard, ratios, 1).reshape(2, -1).min(axis=0)
    return strengths


def spacing(points: Floats) -> float:
    """The median distance from a node to the nearest other."""
    if len(points) < 2:
        return 0.0
    if len(points) <= 500:  # comparing every pair is quicker than importing scipy
        nearest = np.sort(np.linalg.norm(points[:, None] - points, axis=2))[:, 1]
    else:
        from scipy.spatial import KDTree

        nearest = KDTree(points).query(points[:: len(points) // 1000 + 1], k=2)[0][:, 1]
    return float(np.median(nearest))


def _lay_out(world: World) -> Floats:
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    count = len(world.ids)
    a, b = np.array(pairs(world, 0), dtype=np.int32).reshape(-1, 2).T
    graph = csr_matrix((np.ones(len(a)), (a, b)), shape=(count, count))
    labels = connected_components(graph, directed=False)[1]
    groups = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    groups.sort(key=len, reverse=True)
    shapes = [_component(graph[nodes][:, nodes]) if len(nodes) > 1 else np.zeros((1, 2)) for nodes in groups]
    result = np.empty((count, 2))
    result[np.concatenate(groups)] = np.concatenate(_side_by_side(shapes))
    return result


def _component(graph: Any) -> Floats:
    """Classical scaling of the distances from a few far-apart nodes; then, if small, stress majorisation."""
    from scipy.sparse.csgraph import shortest_path

    count = graph.shape[0]
    rows = [shortest_path(graph, directed=False, unweighted=True, indices=0)]
    while len(rows) < min(PIVOTS, count):
        farthest = np.min(rows, axis=0).argmax()
        rows.append(shortest_path(graph, directed=False, unweighted=True, indices=farthest))
    squares = np.array(rows).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    left, weights, _ = np.linalg.svd(squares, full_matrices=False)
    points: Floats = left[:, :2] * np.sqrt(weights[:2])
    points *= np.max(rows) / np.ptp(points[:, 0])
    # Nodes with the same neighbours would coincide, so each is moved by its own part of a hop.
    turn = np.arange(count)
    spiral = np.sqrt(turn / count) * np.exp(1j * _GOLDEN_ANGLE * turn)
    points += 0.4 * np.column_stack([spiral.real, spiral.imag])
    return _relax(points, shortest_path(graph, directed=False, unweighted=True)) if count <= EXACT else points


def _relax(points: Floats, hops: Floats) -> Floats:
    np.fill_diagonal(hops, np.inf)
    weights = hops**-2.0
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, rcond=1e-10, hermitian=True)
    for _ in range(_ITERATIONS):
        apart = np.hypot(*(axis[:, None] - axis for axis in points.T))
        pull = 1 / (hops * np.maximum(apart, 1e-9))
        points = inverse @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return points


def _side_by_side(shapes: list[Floats]) -> list[Floats]:
    """Move the drawings of the components into rows, a hop apart."""
    sizes = [np.ptp(shape, axis=0) + 1 for shape in shapes]
    width = max(*(size[0] for size in sizes), 1.3 * math.sqrt(sum(size.prod() for size in sizes)))
    placed, x, top, height = [], 0.0, 0.0, 0.0
    for shape, size in zip(shapes, sizes, strict=True):
        if x + size[0] > width:
            x, top, height = 0.0, top - height, 0.0
        placed.append(shape - [shape[:, 0].min() - x, shape[:, 1].max() - top])
        x, height = x + size[0], max(height, size[1])
    return placed
