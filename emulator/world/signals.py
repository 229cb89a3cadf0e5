"""How strong each node's signal is at the others, for a physical radio. It reaches well beyond the links."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np

from emulator.errors import InputError
from emulator.world.links import Links
from emulator.world.propagation import Ints, Propagation, pairs_past, tree_of
from emulator.world.streams import Floats

LISTED_MARGIN = 10.0
"""How far above the floor a listed link is, in dB, unless its file gives an SNR."""

_SEARCHED = 3000  # nodes, above which a tree finds the near ones sooner than trying all
_SKIN = 0.25  # of the reach


class Signals(Protocol):
    """Gives the nodes at which a sender's signal matters, in node order, and its SNR at each, in dB."""

    def __call__(self, sender: int, time: float) -> tuple[Ints, Floats]:
        """At a time in seconds."""


class ListedSignals:
    """Signals over listed links. A pair that is not listed does not interfere."""

    def __init__(self, snrs: Mapping[tuple[int, int], float]) -> None:
        self._rows: dict[int, dict[int, float]] = defaultdict(dict)
        for (sender, receiver), snr in sorted(snrs.items()):
            self._rows[sender][receiver] = snr

    def __call__(self, sender: int, time: float) -> tuple[Ints, Floats]:
        row = self._rows[sender]
        return np.array(list(row), dtype=np.intp), np.array(list(row.values()), dtype=float)


class PlacedSignals:
    """Signals from positions, down to `margin` dB below the floor, worked out for one sender at a time."""

    def __init__(
        self, links: Callable[[float], Links], propagation: Propagation, margin: float, max_pairs: int
    ) -> None:
        self._links, self._propagation = links, propagation
        self._reach, self._weakest = propagation.reach(margin), propagation.floor - margin
        self._tree: Any = None
        self._indexed = self._checked = self._positions(0)
        self._moved = 0.0  # the farthest that a node has gone since it was indexed
        if estimate := pairs_past(max_pairs, self._indexed, self._reach):
            raise InputError(
                propagation.key,
                f"about {estimate:,.0f} pairs are near enough to interfere, past the limit of {max_pairs:,}",
                "lower the range or spread the nodes; with the time for it, raise limits.interferers",
            )

    def __call__(self, sender: int, time: float) -> tuple[Ints, Floats]:
        positions = self._positions(time)
        near = self._near(positions, sender)
        gaps = (positions if near is None else positions[near]) - positions[sender]
        squares = np.einsum("ij,ij->i", gaps, gaps)
        within = (squares <= self._reach**2).nonzero()[0]
        nodes = within if near is None else near[within]
        snrs = self._propagation.snrs(sender, nodes, np.sqrt(squares[within]))
        kept = (snrs >= self._weakest) & (nodes != sender)
        return nodes[kept], snrs[kept]

    def _positions(self, time: float) -> Floats:
        positions = self._links(time).positions
        assert positions is not None
        return positions

    def _near(self, positions: Floats, sender: int) -> Ints | None:
        """At least the nodes within reach of a sender, in order; or None for all."""
        if len(positions) <= _SEARCHED:
            return None
        if positions is not self._checked:
            self._checked = positions
            self._moved = float(np.linalg.norm(positions - self._indexed, axis=1).max())
        if self._tree is None or self._moved > _SKIN * self._reach:
            self._tree, self._indexed, self._moved = tree_of(positions), positions, 0.0
        near = self._tree.query_ball_point(positions[sender], 1.001 * (self._reach + self._moved))
        return np.sort(np.array(near, dtype=np.intp))
