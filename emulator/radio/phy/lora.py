"""LoRa: long frames, a receiver that captures a much stronger frame, and sensing that takes a few symbols."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Literal

import attrs

from emulator.params import param
from emulator.radio.mac.listen_before_talk import ListenBeforeTalk
from emulator.radio.phy.base import Phy, PhysicalSettings
from emulator.radio.phy.capture import CaptureAir
from emulator.world.clocks import SECOND

Preset = Literal[
    "ShortTurbo",
    "ShortFast",
    "ShortSlow",
    "MediumFast",
    "MediumSlow",
    "LongTurbo",
    "LongFast",
    "LongModerate",
    "LongSlow",
]

PRESETS: dict[Preset, tuple[float, int, int]] = {
    "ShortTurbo": (500e3, 7, 5),
    "ShortFast": (250e3, 7, 5),
    "ShortSlow": (250e3, 8, 5),
    "MediumFast": (250e3, 9, 5),
    "MediumSlow": (250e3, 10, 5),
    "LongTurbo": (500e3, 11, 8),
    "LongFast": (250e3, 11, 5),
    "LongModerate": (125e3, 11, 8),
    "LongSlow": (125e3, 12, 8),
}
"""Meshtastic's presets: the bandwidth, the spreading factor and the coding rate."""

_PREAMBLE = 16  # symbols
_LARGEST = 255  # bytes
_CAPTURE = 6.0  # dB by which a frame must beat each that overlaps it
_SENSED = 3.0  # dB below the floor, down to which a frame is sensed
_SENSING = 2.5  # symbols for which it must have been on the air


@attrs.frozen(kw_only=True)
class Settings(PhysicalSettings):
    """The keys of `model: lora`."""

    title = "LoRa"
    # Fast settings only: on a slow preset, a HELLO each few seconds would fill the channel.
    samples: ClassVar[Sequence[Mapping[str, Any]]] = (
        {"preset": "ShortTurbo"},
        {"preset": "ShortFast"},
        {"spreading_factor": 7, "bandwidth": 500_000, "coding_rate": 8, "preamble": 8},
    )

    preset: Preset | None = param(None, "A Meshtastic preset for LoRa; LongFast unless set")
    spreading_factor: int | None = param(None, "LoRa's spreading factor, instead of a preset", low=7, high=12)
    bandwidth: float | None = param(None, "LoRa's bandwidth, in Hz", low=7000, high=2_000_000)
    coding_rate: int | None = param(None, "LoRa's coding rate: 5 is 4/5", low=5, high=8)
    preamble: int | None = param(None, "Symbols in LoRa's preamble", low=4, high=65_535)
    duty_cycle: float | None = param(None, "On LoRa, a node's largest share of any hour", above=0, high=1)

    def problems(self) -> Iterator[tuple[str, str, str]]:
        for name in "spreading_factor", "bandwidth", "coding_rate":
            if self.preset is not None and getattr(self, name) is not None:
                yield f"radio.{name}", f"the preset {self.preset} sets it", "remove it, or radio.preset"

    def phy(self) -> Phy:
        """The constants of a preset or of the settings given, with an SX1262's draw at 3.3 V and 22 dBm."""
        bandwidth, factor, rate = PRESETS[self.preset or "LongFast"]
        bandwidth, factor = self.bandwidth or bandwidth, self.spreading_factor or factor
        symbol, floor = 2**factor / bandwidth, -7.5 - 2.5 * (factor - 7)
        return Phy(
            floor=floor,
            margin=_CAPTURE,
            sensitivity=-168 + 10 * math.log10(bandwidth) + floor,
            frequency=908.75e6,
            send_watts=0.3894,
            receive_watts=0.01518,
            symbol=round(symbol * SECOND),
            airtime=partial(_airtime, symbol, factor, self.coding_rate or rate, self.preamble or _PREAMBLE),
            air=partial(CaptureAir, capture=_CAPTURE, sensed=_SENSED, sensing=_SENSING),
            mac=ListenBeforeTalk,
            largest=_LARGEST,
            slow=True,
        )


def _airtime(symbol: float, factor: int, rate: int, preamble: int, size: int) -> int:
    """A frame's nanoseconds, with an explicit header and a CRC. A long one is several packets."""
    bits = 4 * (factor - 2 if symbol >= 0.016 else factor)  # in a block; long symbols carry two fewer

    def symbols(length: int) -> float:
        return preamble + 12.25 + rate * max(math.ceil((8 * length - 4 * factor + 44) / bits), 0)

    full, rest = divmod(size, _LARGEST)
    return round(symbol * (full * symbols(_LARGEST) + (symbols(rest) if rest else 0)) * SECOND)
