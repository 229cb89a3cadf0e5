"""From positions to links: a disk, or path loss with shadowing."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.errors import InputError
from emulator.world.radio import PathLoss
from emulator.world.streams import Floats, key, stream, uniform_at

Ints = NDArray[np.intp]

# Neighbours are strictly closer than the range. Decimals that are exactly one range apart, such as 0.1 and
# 0.3 at range 0.2, can come out a rounding error closer, and must still not be neighbours.
_MARGIN = 1e-12  # of the range; or four rounding steps of the largest coordinate, if that is more
CLIP = 3.0  # shadowing is clipped at this many deviations, so that reach is finite
_DISK = PathLoss(shadowing=0)
_DISK_CEILING = 10.0
_SAMPLE = 1000

FEW = 500
"""Up to this many nodes, trying every pair takes a few milliseconds; importing SciPy takes 300."""


def tree_of(positions: Floats) -> Any:
    """A k-d tree, to find the nodes near a point."""
    from scipy.spatial import KDTree

    return KDTree(positions, balanced_tree=False)


def pairs_past(limit: float, positions: Floats, distance: float) -> float:
    """About how many pairs lie within a distance, going by a sample; or 0 if that is within a limit."""
    count = len(positions)
    if count * (count - 1) / 2 <= limit:
        return 0
    sample = positions[stream(0, "density").randint(count, size=_SAMPLE)]
    near = tree_of(positions).query_ball_point(sample, distance, return_length=True)
    estimate = float(near.mean() - 1) * count / 2
    return estimate if estimate > limit else 0


class Propagation:
    """Signal by range: it meets the floor at the `nominal` distance, give or take shadowing."""

    symmetric = True
    key = "radio.range"  # of the scenario, to blame for too many pairs

    def __init__(
        self,
        nominal: float,
        path_loss: PathLoss | None,
        seed: int,
        max_pairs: int,
        extent: float = 0,
        floor: float | None = None,
    ) -> None:
        """`extent` is the largest coordinate, and `floor` a physical radio's own."""
        self._reach = max(nominal - max(nominal * _MARGIN, 4 * math.ulp(extent)), nominal / 2)
        self.nominal, self.path_loss, self.max_pairs = nominal, path_loss, max_pairs
        self._model = model = path_loss or _DISK
        self.floor = model.floor if floor is None else floor
        self._ceiling = _DISK_CEILING if path_loss is None and floor is None else math.inf
        self._key = key(seed, "shadowing")
        self.farthest = self.reach(0)

    def reach(self, margin: float) -> float:
        """The distance beyond which every signal is more than `margin` dB below the floor."""
        model = self._model
        return float(self._reach * 10 ** ((margin + CLIP * model.shadowing) / (10 * model.exponent)))

    def pairs(self, positions: Floats) -> Ints:
        """Every pair that is linked both ways, once."""
        pairs = self.candidates(positions, self.farthest)
        if self._model.shadowing or not self.symmetric:
            pairs = pairs[self.linked(positions, pairs[:, 0], pairs[:, 1])]
        if not self.symmetric:
            pairs = pairs[self.linked(positions, pairs[:, 1], pairs[:, 0])]
        return pairs

    def candidates(self, positions: Floats, distance: float) -> Ints:
        """Every pair within a distance. Too many are refused from a sample, before they are built."""
        allowed = self.max_pairs * (distance / self.farthest) ** positions.shape[1]
        if estimate := pairs_past(allowed, positions, distance):
            raise InputError(
                self.key,
                f"about {estimate:,.0f} pairs are within reach, past the limit of {self.max_pairs:,}",
                "lower the range or spread the nodes; with the memory for it, raise limits.links",
            )
        if len(positions) <= FEW:
            squares = sum((axis[:, None] - axis) ** 2 for axis in positions.T)
            return np.argwhere(np.triu(squares <= distance * distance, 1))
        pairs: Ints = tree_of(positions).query_pairs(distance, output_type="ndarray")
        return pairs

    def linked(self, positions: Floats, a: Ints | int, b: Ints) -> NDArray[np.bool_]:
        """Whether each of `b` hears `a`."""
        gap = positions[b] - positions[a]
        reach: Any = self._reach
        if self._model.shadowing:
            reach = reach * 10 ** (self._shadow(a, b) / (10 * self._model.exponent))
        within: NDArray[np.bool_] = (gap * gap).sum(axis=1) <= reach * reach
        return within

    def snr(self, positions: Floats, a: int, b: int) -> float:
        """The SNR of `a` at `b` on the slotted radio, in dB: `snrs` for one pair, without arrays."""
        distance = max(math.dist(positions[a], positions[b]), self.nominal / 1000)
        snr = self.floor + 10 * self._model.exponent * math.log10(self.nominal / distance)
        return snr + float(self._shadow(a, b)[0]) if self._model.shadowing else min(snr, self._ceiling)

    def snrs(self, a: Ints | int, b: Ints, distances: Floats) -> Floats:
        """The SNR of `a` at each of `b`, in dB. Within a thousandth of the range, it grows no more."""
        ratios = self.nominal / np.maximum(distances, self.nominal / 1000)
        snrs: Floats = self.floor + 10 * self._model.exponent * np.log10(ratios)
        return snrs + self._shadow(a, b) if self._model.shadowing else snrs

    def _shadow(self, a: Ints | int, b: Ints | int) -> Floats:
        """A pair's shadowing in dB: the same in both directions and at all times."""
        from scipy.special import ndtri

        normal = ndtri(uniform_at(self._key, np.minimum(a, b), np.maximum(a, b)))
        shadow: Floats = self._model.shadowing * np.clip(normal, -CLIP, CLIP)
        return shadow
