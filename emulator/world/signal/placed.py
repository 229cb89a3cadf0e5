"""Signal between nodes that have positions, whether they stand still or move."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from emulator.errors import InputError
from emulator.world.mobility import Movement
from emulator.world.signal.links import SLACK, Links, MovingLinks, from_positions
from emulator.world.signal.nearby import estimate_if_over, tree_of
from emulator.world.signal.propagation import Propagation
from emulator.world.signal.signals import Signals
from emulator.world.streams import Floats, Ints

_SEARCHED = 3000  # nodes, above which a tree finds the near ones sooner than trying all


class PlacedSignals(Signals):
    """A model of propagation, applied to where the nodes are.

    `depth` is how far below the floor a signal still interferes, in dB. `pairs` are those that
    `propagation` links among nodes that stand still, if placement has found them already.
    """

    def __init__(
        self, propagation: Propagation, places: Floats | Movement, depth: float, pairs: Ints | None = None
    ) -> None:
        self.floor, self.range, self.graded = propagation.floor, propagation.nominal, propagation.graded
        if propagation.symmetric and not propagation.offsets.any:
            self.disk = propagation.farthest
        self._propagation = propagation
        self._links: Callable[[float], Links]
        if isinstance(places, np.ndarray):
            fixed = from_positions(places, propagation, pairs)
            self._links = lambda _: fixed
        else:
            self._links = functools.lru_cache(2)(MovingLinks(places, propagation))
        self._reach, self._weakest = propagation.reach(depth), propagation.floor - depth
        self._tree: Any = None
        self._indexed = self._checked = self._positions(0)
        # The latest positions, and a copy with a row for each axis, from which distances come faster.
        self._by_axis: tuple[Any, Any] = None, None
        self._moved = 0.0  # the farthest that a node has gone since it was indexed

    def limit_interferers(self, max_pairs: int) -> None:
        """Raise `InputError` if too many pairs are near enough to interfere."""
        if estimate := estimate_if_over(max_pairs, self._positions(0), self._reach):
            raise InputError(
                self._propagation.key,
                f"about {estimate:,.0f} pairs are near enough to interfere, past the limit of {max_pairs:,}",
                "lower the range or spread the nodes; with the time for it, raise limits.interferers",
            )

    def snrs(self, senders: Ints | int, receivers: Ints, time: float) -> Floats:
        positions = self._positions(time)
        distances = np.linalg.norm(positions[senders] - positions[receivers], axis=1)
        return self._propagation.snrs(senders, receivers, distances)

    def links(self, time: float) -> Links:
        return self._links(time)

    def around(self, sender: int, time: float) -> tuple[Ints, Floats]:
        positions = self._positions(time)
        near = self._near(positions, sender)
        if near is None and positions is not self._by_axis[0]:
            self._by_axis = positions, positions.T.copy()
        gaps = (self._by_axis[1] if near is None else positions[near].T) - positions[sender, :, None]
        gaps *= gaps
        squares = functools.reduce(np.add, gaps)
        within = (squares <= self._reach**2).nonzero()[0]
        nodes = within if near is None else near[within]
        snrs = self._propagation.snrs(sender, nodes, np.sqrt(squares[within]))
        kept = (snrs >= self._weakest) & (nodes != sender)
        return nodes[kept], snrs[kept]

    def chances(self, a: Ints, b: Ints) -> Floats:
        offsets = self._propagation.offsets
        if not offsets.deviation:
            return super().chances(a, b)
        return offsets.chances(a, b, np.maximum(self.margins(a, b, 0), self.margins(b, a, 0)))

    def slotted_snr(self, sender: int, receiver: int, links: Links) -> float | None:
        assert links.positions is not None
        return self._propagation.slotted_snr(links.positions, sender, receiver)

    def _positions(self, time: float) -> Floats:
        positions = self._links(time).positions
        assert positions is not None
        return positions

    def _near(self, positions: Floats, sender: int) -> Ints | None:
        """The nodes that may be within reach of a sender, in order. None means that all must be tried."""
        if len(positions) <= _SEARCHED:
            return None
        if positions is not self._checked:
            self._checked = positions
            self._moved = float(np.linalg.norm(positions - self._indexed, axis=1).max())
        if self._tree is None or self._moved > SLACK * self._reach:
            self._tree, self._indexed, self._moved = tree_of(positions), positions, 0.0
        near = self._tree.query_ball_point(positions[sender], 1.001 * (self._reach + self._moved))
        return np.sort(np.array(near, dtype=np.intp))
