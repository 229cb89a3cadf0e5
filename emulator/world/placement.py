"""Uniform placement, drawn again until it is connected."""

import math
from collections.abc import Sequence

import numpy as np

from emulator.errors import InputError
from emulator.world.signal.by_range import ByRange
from emulator.world.signal.nearby import FEW
from emulator.world.signal.offsets import Offsets
from emulator.world.signal.propagation import Propagation
from emulator.world.streams import Floats, Ints, stream

_DRAWS = 2000
_WORK = 20_000_000  # pairs tried before giving up, which takes a second or two; a node counts as ten


def place(
    count: int, area: Sequence[float], connected: bool, propagation: Propagation, seed: int
) -> tuple[Floats, Ints]:
    """Place nodes at random in an area. Returns their positions, and the pairs that are linked."""
    random = stream(seed, "placement")
    draws = work = 0
    while True:
        positions = random.random_sample((count, len(area))) * area
        pairs = propagation.pairs(positions)
        if not connected or _is_connected(pairs, count):
            return positions, pairs
        draws += 1
        work += 10 * count + len(pairs)
        if draws >= _DRAWS or (work > _WORK and draws >= 5):
            raise _never_connected(positions, area, propagation, draws)


def _is_connected(pairs: Ints, count: int) -> bool:
    if count > 1 and not np.bincount(pairs.ravel(), minlength=count).all():
        return False
    if count <= FEW:
        linked = np.zeros((count, count), dtype=bool)
        linked[pairs[:, 0], pairs[:, 1]] = linked[pairs[:, 1], pairs[:, 0]] = True
        reached = ring = np.arange(count) == 0
        while (ring := linked[ring].any(axis=0) & ~reached).any():
            reached = reached | ring
        return bool(reached.all())
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ends = pairs[:, 0].astype(np.int32), pairs[:, 1].astype(np.int32)
    graph = coo_array((np.ones(len(pairs)), ends), shape=(count, count))
    return bool(connected_components(graph, directed=False, return_labels=False) == 1)


def _never_connected(
    positions: Floats, area: Sequence[float], propagation: Propagation, draws: int
) -> InputError:
    """The error for a placement that was never connected, with a range that connects the last draw."""
    count = len(positions)
    enough = max(propagation.nominal * 1.1, max(area) / count)
    while not _is_connected(ByRange(enough, Offsets(), max_pairs=10**9).pairs(positions), count):
        enough *= 1.2
    nodes = count * (enough / propagation.nominal) ** len(area)
    farther = f"radio.range {_round_up(enough):g}" if propagation.key == "radio.range" else "more radio.power"
    return InputError(
        "topology.connected",
        f"none of {draws:,} placements of {count:,} nodes was connected at range {propagation.nominal:g}",
        f"try {farther}, or topology.count {_round_up(nodes):.0f}, or set topology.connected to false",
    )


def _round_up(value: float) -> float:
    """Round up to two significant figures."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / unit) * unit
