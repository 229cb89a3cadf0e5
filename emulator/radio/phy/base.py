"""What a physical radio's file supplies: its keys in a scenario, and the constants that follow from them.

To add a radio, write a subclass of `PhysicalSettings` in a file of this folder, and list it in `models.py`.
Times are in nanoseconds.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import attrs

from emulator.params import param
from emulator.radio.mac.base import Mac
from emulator.radio.phy.air import Air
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
    turnaround: int = 0  # from sensing to sending, and from a frame's end to listening
    largest: int | None = None  # the size above which a data frame is refused
    soft_floor: bool = False  # whether loss rises gradually around the floor
    slow: bool = False  # whether frames last tens of milliseconds or more


@attrs.frozen(kw_only=True)
class Draw:
    """The power that a node's radio draws. Each radio has its own defaults."""

    send: float | None = param(None, "Watts while sending", low=0, high=1e4)
    receive: float | None = param(None, "Watts while receiving or listening", low=0, high=1e4)


@attrs.frozen(kw_only=True)
class PhysicalSettings(RadioSettings, ABC):
    """The keys of every radio on which time is continuous, and a frame lasts its airtime."""

    physical: ClassVar[bool] = True

    samples: ClassVar[Sequence[Mapping[str, Any]]] = ({},)
    """Settings of the radio's own keys, from which the property tests draw."""

    draw: Draw | None = param(None, "Watts, for energy")

    @abstractmethod
    def phy(self) -> Phy:
        """The radio's constants under these settings."""
