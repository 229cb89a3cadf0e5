"""Signal from a range: a disk, or log-distance path loss with shadowing."""

import math
from typing import Any

import numpy as np

from emulator.world.signal.offsets import Offsets
from emulator.world.signal.propagation import Propagation
from emulator.world.streams import Bools, Floats, Ints

# Neighbours are strictly closer than the range. Decimals that are exactly one range apart, such as 0.1 and
# 0.3 at range 0.2, can come out a rounding error closer, and must still not be neighbours.
_TOLERANCE = 1e-12  # of the range; or four rounding steps of the largest coordinate, if that is more
_DISK_CEILING = 10.0  # dB; the highest SNR that the slotted radio reports on a plain disk


class ByRange(Propagation):
    """The signal meets the floor at the `nominal` distance, give or take each pair's offset."""

    key = "radio.range"

    def __init__(
        self,
        nominal: float,
        offsets: Offsets,
        *,
        max_pairs: int,
        exponent: float = 3.0,
        floor: float = 0.0,
        extent: float = 0.0,
        graded: bool = True,
    ) -> None:
        """`extent` is the largest coordinate of any node, which sets the size of rounding errors."""
        self._range = max(nominal - max(nominal * _TOLERANCE, 4 * math.ulp(extent)), nominal / 2)
        self._slope = 10 * exponent  # dB for each tenfold distance
        self.graded = graded
        super().__init__(nominal, floor, offsets, max_pairs)

    def snrs(self, senders: Ints | int, receivers: Ints, distances: Floats) -> Floats:
        """Within a thousandth of the range, the signal grows no more."""
        ratios = self.nominal / np.maximum(distances, self.nominal / 1000)
        snrs: Floats = self.floor + self._slope * np.log10(ratios)
        return snrs + self.offsets(senders, receivers) if self.offsets.any else snrs

    def reach(self, depth: float) -> float:
        return float(self._range * 10 ** ((depth + self.offsets.largest) / self._slope))

    def slotted_snr(self, positions: Floats, sender: int, receiver: int) -> float:
        """`snrs` for one pair, without the cost of arrays."""
        distance = max(math.dist(positions[sender], positions[receiver]), self.nominal / 1000)
        snr = self.floor + self._slope * math.log10(self.nominal / distance)
        if self.offsets.any:
            return snr + float(self.offsets(sender, receiver)[0])
        return snr if self.graded else min(snr, _DISK_CEILING)

    def linked(self, positions: Floats, senders: Ints | int, receivers: Ints) -> Bools:
        """The test of `snrs` against the floor, solved for distance: faster, and exact at the range."""
        gap = positions[receivers] - positions[senders]
        reach: Any = self._range
        if self.offsets.any:
            reach = reach * 10 ** (self.offsets(senders, receivers) / self._slope)
        within: Bools = (gap * gap).sum(axis=1) <= reach * reach
        return within

    def pairs(self, positions: Floats) -> Ints:
        return super().pairs(positions) if self.offsets.any else self.candidates(positions, self.farthest)
