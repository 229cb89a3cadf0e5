"""LoRa: long frames, a receiver that captures a much stronger frame, and sensing that takes a few symbols."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import attrs

from emulator.params import param
from emulator.radio.mac.listen_before_talk import ListenBeforeTalk
from emulator.radio.phy.base import Phy, PhysicalSettings
from emulator.radio.phy.capture import CaptureAir
from emulator.world.clocks import SECOND


class Modem(NamedTuple):
    """The settings that a preset stands for."""

    bandwidth: float  # Hz
    spreading_factor: int
    coding_rate: int
    preamble: int = 16  # symbols
    frequency: float = 908.75e6  # Hz


PRESETS = {
    "ShortTurbo": Modem(500e3, 7, 5),
    "ShortFast": Modem(250e3, 7, 5),
    "ShortSlow": Modem(250e3, 8, 5),
    "MediumTurbo": Modem(500e3, 9, 5),
    "MediumFast": Modem(250e3, 9, 5),
    "MediumSlow": Modem(250e3, 10, 5),
    "LongTurbo": Modem(500e3, 11, 8),
    "LongFast": Modem(250e3, 11, 5),
    "LongModerate": Modem(125e3, 11, 8),
    "LongSlow": Modem(125e3, 12, 8),
    "LiteFast": Modem(125e3, 9, 5),
    "LiteSlow": Modem(125e3, 10, 5),
    "NarrowFast": Modem(62.5e3, 7, 6),
    "NarrowSlow": Modem(62.5e3, 8, 6),
    "TinyFast": Modem(15.6e3, 7, 5),
    "TinySlow": Modem(15.6e3, 8, 6),
    "MeshCore": Modem(62.5e3, 8, 5, 32, 869.618e6),
    "MeshCoreUS": Modem(62.5e3, 7, 5, 32, 910.525e6),
}
"""Meshtastic's presets, and then MeshCore's."""

if TYPE_CHECKING:
    Preset = str
else:
    Preset = Literal[tuple(PRESETS)]

_LARGEST = 255  # bytes
_CAPTURE = 6.0  # dB by which a frame must beat each that overlaps it
_SENSED = 3.0  # dB below the floor, down to which a frame is sensed
_SENSING = 2.5  # symbols for which it must have been on the air


@attrs.frozen(kw_only=True)
class Modulation:
    """The two settings on which LoRa's sensitivity depends."""

    spreading_factor: int = attrs.field(metadata={"doc": "LoRa's spreading factor", "low": 7, "high": 12})
    bandwidth: float = attrs.field(
        metadata={"doc": "LoRa's bandwidth, in Hz", "low": 7000, "high": 2_000_000}
    )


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

    preset: Preset | None = param(None, "A preset of Meshtastic or MeshCore; LongFast unless set")
    spreading_factor: int | None = param(None, "LoRa's spreading factor, instead of a preset", low=7, high=12)
    bandwidth: float | None = param(None, "LoRa's bandwidth, in Hz", low=7000, high=2_000_000)
    coding_rate: int | None = param(None, "LoRa's coding rate: 5 is 4/5", low=5, high=8)
    preamble: int | None = param(None, "Symbols in LoRa's preamble", low=4, high=65_535)
    duty_cycle: float | None = param(None, "On LoRa, a node's largest share of any hour", above=0, high=1)
    measured_on: Modulation | Preset | None = param(
        None,
        "The LoRa preset on which `range` and any listed or observed links hold; the radio's own unless set",
    )

    @property
    def modem(self) -> Modem:
        """The preset, with any of its settings that are given apart."""
        given = {name: getattr(self, name) for name in Modem._fields if getattr(self, name) is not None}
        return PRESETS[self.preset or "LongFast"]._replace(**given)

    def as_measured(self) -> "Settings":
        """The radio of `measured_on`."""
        if isinstance(self.measured_on, Modulation):
            return Settings(model=self.model, **attrs.asdict(self.measured_on))
        return self if self.measured_on is None else Settings(model=self.model, preset=self.measured_on)

    def problems(self) -> Iterator[tuple[str, str, str]]:
        for name in "spreading_factor", "bandwidth", "coding_rate":
            if self.preset is not None and getattr(self, name) is not None:
                yield f"radio.{name}", f"the preset {self.preset} sets it", "remove it, or radio.preset"

    def phy(self) -> Phy:
        """The constants of a preset or of the settings given, with an SX1262's draw at 3.3 V and 22 dBm."""
        bandwidth, factor, rate, preamble, frequency = self.modem
        symbol, floor = 2**factor / bandwidth, -7.5 - 2.5 * (factor - 7)
        return Phy(
            floor=floor,
            margin=_CAPTURE,
            sensitivity=-168 + 10 * math.log10(bandwidth) + floor,
            frequency=frequency,
            send_watts=0.3894,
            receive_watts=0.01518,
            sleep_watts=4e-6,
            symbol=round(symbol * SECOND),
            airtime=partial(_airtime, symbol, factor, rate, preamble),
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
