"""Signal from a link budget: power and antenna gains, less the path loss."""

import math

import attrs
import numpy as np

from emulator.world.radio import PathLoss
from emulator.world.signal.diffraction import LIGHT
from emulator.world.signal.offsets import Offsets
from emulator.world.signal.propagation import Propagation
from emulator.world.streams import Floats, Ints

_NEAREST = 1.0  # metres; within it, the signal grows no more
_FARTHEST = 10  # the logarithm of a distance in metres that no two positions exceed


@attrs.frozen(kw_only=True)
class Antennas:
    """The transmit power (dBm), antenna gain (dBi) and antenna height (m) of each node."""

    power: Floats
    gain: Floats
    height: Floats


class Budget(Propagation):
    """Signal from each node's power and antenna. Nodes may differ, so a link may run one way.

    Both models of loss are linear in the logarithm of distance. The sender sets the slope, and the receiver
    the loss at 1 km. `nominal` is the range between two nodes that have the `usual` antenna.
    """

    key = "radio.power"

    def __init__(
        self,
        antennas: Antennas,
        usual: Antennas,
        model: PathLoss,
        offsets: Offsets,
        *,
        frequency: float,
        sensitivity: float,
        floor: float,
        max_pairs: int,
    ) -> None:
        self._slopes, self._sent, self._needed = _terms(antennas, model, frequency, sensitivity)
        self.symmetric = not any(np.ptp(each) for each in (self._slopes, self._sent + self._needed))
        slope, sent, needed = _terms(usual, model, frequency, sensitivity)
        super().__init__(_longest((sent - needed) / slope), floor, offsets, max_pairs)

    def snrs(self, senders: Ints | int, receivers: Ints, distances: Floats) -> Floats:
        loss = self._slopes[senders] * np.log10(np.maximum(distances, _NEAREST) / 1000)
        snrs: Floats = self.floor + self._sent[senders] - self._needed[receivers] - loss
        return snrs + self.offsets(senders, receivers) if self.offsets.any else snrs

    def reach(self, depth: float) -> float:
        spare = self._sent - self._needed.min() + depth + self.offsets.largest
        return max(_longest(spare / self._slopes), _NEAREST) * (1 + 1e-9)


def _terms(
    antennas: Antennas, model: PathLoss, frequency: float, sensitivity: float
) -> tuple[Floats, Floats, Floats]:
    """Three numbers for each node.

    They are the dB that its signal loses over each tenfold distance, the dBm that it radiates, and the dBm
    that a sender 1 km away must radiate for it to hear.
    """
    height = antennas.height
    if model.model == "suburban":
        slopes = 44.9 - 6.55 * np.log10(height)
        megahertz = math.log10(frequency / 1e6)
        loss = 45.5 + (35.46 - 1.1 * height) * megahertz - 13.82 * np.log10(height) + 0.7 * height
    else:  # free space for the first metre
        slopes = np.full(len(height), 10.0 * model.exponent)
        loss = 20 * math.log10(4 * math.pi * frequency / LIGHT) + 3 * slopes
    return slopes, antennas.power + antennas.gain, sensitivity + loss - antennas.gain


def _longest(decades: Floats) -> float:
    """The longest of some distances, in metres. Each is given as the logarithm of its kilometres."""
    return float(10 ** min(max(3 + decades.max(), -_FARTHEST), _FARTHEST))
