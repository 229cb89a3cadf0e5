"""Signal over links that the scenario or a file lists."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from emulator.world.signal.links import Links, from_ratios
from emulator.world.signal.signals import Signals
from emulator.world.streams import Floats, Ints

LISTED_MARGIN = 10.0
"""How far above the floor a listed link is, in dB, unless its file gives an SNR."""

TOLERANCE = 3.0
"""The dB by which a reported SNR may lie below the floor, and still be taken for a link."""

_LIFTED = 0.1  # dB above the floor

ByPair = Mapping[tuple[int, int], float]
"""A number for each sender and receiver."""


def lift_weak(snrs: ByPair, floor: float) -> ByPair:
    """Put the SNRs that are within `TOLERANCE` below the floor just above it.

    A report shows that a frame arrived, and chips misread the SNR near their floor by a few dB.
    """
    return {pair: floor + _LIFTED if floor - TOLERANCE <= snr <= floor else snr for pair, snr in snrs.items()}


class ListedSignals(Signals):
    """Only listed pairs have a signal. One whose SNR is not above the floor is no link, but interferes."""

    def __init__(
        self, ratios: ByPair, snrs: ByPair, *, floor: float, count: int, positions: Floats | None
    ) -> None:
        """`ratios` has every pair's delivery ratio, and `snrs` the SNRs that are known."""
        self.floor, self._ratios, self._snrs = floor, ratios, snrs
        if snrs:
            ratios = {pair: ratio for pair, ratio in ratios.items() if self._snr(pair) > floor}
        self._links = from_ratios(ratios, count, positions)
        self._receivers: dict[int, list[int]] | None = None

    def snrs(self, senders: Ints | int, receivers: Ints, time: float) -> Floats:
        pairs = zip(np.broadcast_to(senders, len(receivers)).tolist(), receivers.tolist(), strict=True)
        return np.array([self._snr(pair) if pair in self._ratios else -np.inf for pair in pairs], dtype=float)

    def links(self, time: float) -> Links:
        return self._links

    def around(self, sender: int, time: float) -> tuple[Ints, Floats]:
        if self._receivers is None:
            self._receivers = defaultdict(list)
            for each, receiver in sorted(self._ratios):
                self._receivers[each].append(receiver)
        receivers = np.array(self._receivers[sender], dtype=np.intp)
        return receivers, self.snrs(sender, receivers, time)

    def _snr(self, pair: tuple[int, int]) -> float:
        return self._snrs.get(pair, self.floor + LISTED_MARGIN)
