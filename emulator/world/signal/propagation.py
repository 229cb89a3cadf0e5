"""What every model offers that works out signals from positions."""

from abc import ABC, abstractmethod

import numpy as np

from emulator.errors import InputError
from emulator.world.signal.nearby import estimate_if_over, pairs_within
from emulator.world.signal.offsets import Offsets
from emulator.world.streams import Bools, Floats, Ints


class Propagation(ABC):
    """A model of how signal falls with distance. It holds no positions, so placement can try many."""

    key: str  # the scenario's key that sets how far signals go, for messages
    symmetric = True  # whether each pair's signal is the same both ways
    graded = True  # as in `Signals`

    def __init__(self, nominal: float, floor: float, offsets: Offsets, max_pairs: int) -> None:
        self.nominal = nominal  # the distance at which a typical signal meets the floor, in metres
        self.floor, self.offsets, self.max_pairs = floor, offsets, max_pairs
        self.farthest = self.reach(0)  # no link is longer

    @abstractmethod
    def snrs(self, senders: Ints | int, receivers: Ints, distances: Floats) -> Floats:
        """The SNR of each sender at its receiver, in dB."""

    @abstractmethod
    def reach(self, depth: float) -> float:
        """The distance beyond which every signal is more than `depth` dB below the floor."""

    def slotted_snr(self, positions: Floats, sender: int, receiver: int) -> float | None:
        """The SNR that the slotted radio reports, if the model serves on that radio."""
        return None

    def linked(self, positions: Floats, senders: Ints | int, receivers: Ints) -> Bools:
        """Whether each receiver hears its sender."""
        distances = np.linalg.norm(positions[receivers] - positions[senders], axis=1)
        return self.snrs(senders, receivers, distances) > self.floor

    def pairs(self, positions: Floats) -> Ints:
        """Every pair that is linked both ways, once."""
        pairs = self.candidates(positions, self.farthest)
        pairs = pairs[self.linked(positions, pairs[:, 0], pairs[:, 1])]
        return pairs if self.symmetric else pairs[self.linked(positions, pairs[:, 1], pairs[:, 0])]

    def candidates(self, positions: Floats, distance: float) -> Ints:
        """Every pair within a distance. If a sample shows too many, they are refused before any is built."""
        allowed = self.max_pairs * (distance / self.farthest) ** positions.shape[1]
        if estimate := estimate_if_over(allowed, positions, distance):
            raise InputError(
                self.key,
                f"about {estimate:,.0f} pairs are within reach, past the limit of {self.max_pairs:,}",
                "lower the range or spread the nodes; with the memory for it, raise limits.links",
            )
        return pairs_within(positions, distance)
