"""What every source of signal offers."""

from abc import ABC, abstractmethod
from collections.abc import Set

import numpy as np

from emulator.world.signal.links import Links
from emulator.world.streams import Floats, Ints


class Signals(ABC):
    """The signal between any two nodes of one run, faults aside. Times are in seconds, and signals in dB."""

    floor: float  # the SNR above which a pair is linked
    range: float | None = None  # the typical length of a link in metres; None if links are listed
    disk: float | None = None  # the range, if distance alone says who hears whom
    graded = True  # whether a link near the floor is weaker than others; false on the slotted radio's disk
    observed: Set[tuple[int, int]] | None = None  # each sender and receiver of `topology.observed`

    @abstractmethod
    def snrs(self, senders: Ints | int, receivers: Ints, time: float) -> Floats:
        """The mean SNR of each sender at its receiver; minus infinity where there is no signal at all."""

    @abstractmethod
    def links(self, time: float) -> Links:
        """The pairs whose SNR is above the floor."""

    @abstractmethod
    def around(self, sender: int, time: float) -> tuple[Ints, Floats]:
        """The nodes at which a sender is strong enough to interfere, in node order, and its SNR at each."""

    def margins(self, senders: Ints | int, receivers: Ints, time: float) -> Floats:
        """How far each sender's signal is above the floor at its receiver."""
        return self.snrs(senders, receivers, time) - self.floor

    def chances(self, a: Ints, b: Ints) -> Floats:
        """For each pair, the share of all seeds with which one hears the other at time 0."""
        return (np.maximum(self.margins(a, b, 0), self.margins(b, a, 0)) > 0).astype(float)

    def slotted_snr(self, sender: int, receiver: int, links: Links) -> float | None:
        """The SNR that the slotted radio reports for a frame that came over `links`, if it knows one."""
        return None
