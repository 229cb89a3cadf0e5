"""Finding the pairs of nodes that lie within a distance of each other."""

from typing import Any

import numpy as np

from emulator.world.streams import Floats, Ints, stream

FEW = 500
"""Up to this many nodes, trying every pair takes a few milliseconds; importing SciPy takes 300."""

_SAMPLE = 1000


def tree_of(positions: Floats) -> Any:
    """A k-d tree, to find the nodes near a point."""
    from scipy.spatial import KDTree

    return KDTree(positions, balanced_tree=False)


def pairs_within(positions: Floats, distance: float) -> Ints:
    """Every pair within a distance, once, with a row for each."""
    if len(positions) <= FEW:
        squares = sum((axis[:, None] - axis) ** 2 for axis in positions.T)
        return np.argwhere(np.triu(squares <= distance * distance, 1))
    pairs: Ints = tree_of(positions).query_pairs(distance, output_type="ndarray")
    return pairs


def estimate_if_over(limit: float, positions: Floats, distance: float) -> float | None:
    """Estimate from a sample how many pairs lie within a distance. None if they do not exceed the limit."""
    count = len(positions)
    if count * (count - 1) / 2 <= limit:
        return None
    sample = positions[stream(0, "density").randint(count, size=_SAMPLE)]
    near = tree_of(positions).query_ball_point(sample, distance, return_length=True)
    estimate = float(near.mean() - 1) * count / 2
    return estimate if estimate > limit else None
