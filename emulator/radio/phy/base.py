"""What a physical radio's file supplies: its keys in a scenario, and the constants that follow from them.

To add a radio, write a subclass of `PhysicalSettings` in a file of this folder, and list it in `models.py`.
Times are in nanoseconds.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import attrs

from emulator.params import param
from emulator.radio.air import Air
from emulator.radio.mac.base import Mac
from emulator.radio.mac.low_power import Trains
from emulator.world.radio import RadioSettings


@attrs.frozen(kw_only=True)
class Phy:
    """A physical radio's constants."""

    floor: float  # the SNR above which a pair is a link, in dB
    margin: float  # how far below the floor a signal still matters, in dB
    sensitivity: float  # dBm
    frequency: float  # Hz
    send_watts: float
    receive_watts: float
    symbol: int
    airtime: Callable[[int], int]  # of a frame's size in bytes
    air: Callable[["Phy", int, int, bool], Air]  # given the nodes, the seed, and whether to explain losses
    mac: type[Mac]
    sleep_watts: float = 0.0
    turnaround: int = 0  # from sensing to sending, and from a frame's end to listening
    largest: int | None = None  # the size above which a data frame is refused
    same_start: int = 0  # identical frames that start within this count as one; 0 if they never do
    trains: Trains | None = None  # under low-power listening, where `airtime` is that of a whole train
    soft_floor: bool = False  # whether loss rises gradually around the floor
    slow: bool = False  # whether frames last tens of milliseconds or more


@attrs.frozen(kw_only=True)
class Draw:
    """The power that a node's radio draws. Each radio has its own defaults."""

    send: float | None = param(None, "Watts while sending", low=0, high=1e4)
    receive: float | None = param(None, "Watts while receiving or listening", low=0, high=1e4)
    sleep: float | None = param(None, "Watts while the radio is off", low=0, high=1e4)


@attrs.frozen(kw_only=True)
class Fading:
    """Nakagami fading: a frame's power at each node is multiplied by a gamma variate of mean 1."""

    m: float = param(1.0, "The shape: 1 is Rayleigh fading, and more is milder", low=0.5, high=1000)

    def headroom(self) -> float:
        """The gain in dB that only one frame in 1,000 exceeds."""
        from scipy.special import gammainccinv  # slow to import

        return 10 * math.log10(gammainccinv(self.m, 1e-3) / self.m)


@attrs.frozen(kw_only=True)
class PhysicalSettings(RadioSettings, ABC):
    """The keys of every radio on which time is continuous, and a frame lasts its airtime."""

    physical: ClassVar[bool] = True

    samples: ClassVar[Sequence[Mapping[str, Any]]] = ({},)
    """Settings of the radio's own keys, from which the property tests draw."""

    draw: Draw | None = param(None, "Watts, for energy")
    battery: float | None = param(None, "Joules in each node's battery, for `lifetime`", above=0, high=1e15)
    fading: Fading | None = param(None, "Nakagami fading, drawn for each frame and receiver")

    @abstractmethod
    def phy(self) -> Phy:
        """The radio's constants under these settings."""
