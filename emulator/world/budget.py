"""Signal from a link budget: power and antenna gains, less the path loss."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from emulator.world.propagation import CLIP, Ints, Propagation
from emulator.world.radio import PathLoss
from emulator.world.streams import Floats

_LIGHT = 299_792_458.0
_NEAREST = 1.0  # metres; within it, the signal grows no more
_FARTHEST = 10  # as a power of ten, in metres: past any two positions


@attrs.frozen(kw_only=True)
class Antennas:
    """The transmit power (dBm), antenna gain (dBi) and antenna height (m) of each node."""

    power: Floats
    gain: Floats
    height: Floats


class Budget(Propagation):
    """Signal by power. Nodes may differ, so a link may run one way.

    Both models of loss are linear in the logarithm of distance. The sender sets the slope, and the receiver
    the loss at 1 km. `nominal` is the range between two nodes that have the `usual` antenna.
    """

    key = "radio.power"

    def __init__(
        self,
        antennas: Antennas,
        usual: Antennas,
        path_loss: PathLoss | None,
        *,
        frequency: float,
        sensitivity: float,
        floor: float,
        seed: int,
        max_pairs: int,
    ) -> None:
        model = path_loss or PathLoss(shadowing=0)
        self._slopes, self._sent, self._needed = _terms(antennas, model, frequency, sensitivity)
        self.symmetric = not any(np.ptp(each) for each in (self._slopes, self._sent + self._needed))
        slope, sent, needed = _terms(usual, model, frequency, sensitivity)
        super().__init__(_distance((sent - needed) / slope), path_loss, seed, max_pairs, floor=floor)

    def reach(self, margin: float) -> float:
        spare = self._sent - self._needed.min() + margin + CLIP * self._model.shadowing
        return max(_distance(spare / self._slopes), _NEAREST) * (1 + 1e-9)

    def pairs(self, positions: Floats) -> Ints:
        pairs = super().pairs(positions)
        return pairs[self.linked(positions, pairs[:, 0], pairs[:, 1])]

    def linked(self, positions: Floats, a: Ints | int, b: Ints) -> NDArray[np.bool_]:
        return self.snrs(a, b, np.linalg.norm(positions[b] - positions[a], axis=1)) > self.floor

    def snrs(self, a: Ints | int, b: Ints, distances: Floats) -> Floats:
        loss = self._slopes[a] * np.log10(np.maximum(distances, _NEAREST) / 1000)
        snrs: Floats = self.floor + self._sent[a] - self._needed[b] - loss
        return snrs + self._shadow(a, b) if self._model.shadowing else snrs


def _terms(
    antennas: Antennas, model: PathLoss, frequency: float, sensitivity: float
) -> tuple[Floats, Floats, Floats]:
    """For each node: its signal's loss in dB a decade; the dBm it sends; and those it needs from 1 km."""
    height = antennas.height
    if model.model == "suburban":
        slopes = 44.9 - 6.55 * np.log10(height)
        megahertz = math.log10(frequency / 1e6)
        loss = 45.5 + (35.46 - 1.1 * height) * megahertz - 13.82 * np.log10(height) + 0.7 * height
    else:  # free space for the first metre
        slopes = np.full(len(height), 10.0 * model.exponent)
        loss = 20 * math.log10(4 * math.pi * frequency / _LIGHT) + 3 * slopes
    return slopes, antennas.power + antennas.gain, sensitivity + loss - antennas.gain


def _distance(decades: Floats) -> float:
    """In metres, the largest of some distances that are given as powers of ten kilometres."""
    return float(10 ** min(max(3 + decades.max(), -_FARTHEST), _FARTHEST))
