"""The scenario's `radio` key."""

from typing import Literal

import attrs

from emulator.params import param

LOWEST = 0.1  # metres; the height of an antenna that lies on the ground


@attrs.frozen(kw_only=True)
class PathLoss:
    """Path loss with log-normal shadowing. The range is then the median reach."""

    model: Literal["log-distance", "suburban"] = param(
        "log-distance", "How loss grows with distance; suburban (3GPP) needs radio.power"
    )
    exponent: float = param(3.0, "Path-loss exponent", low=1, high=10)
    shadowing: float = param(4.0, "Deviation of each pair's shadowing, in dB", low=0, high=30)
    floor: float = param(
        -20.0, "On the slotted radio, the SNR above which a frame is heard, in dB", low=-200, high=200
    )


@attrs.frozen(kw_only=True)
class Burst:
    """Gilbert-Elliott loss: each pair of nodes passes between a good state and a bad one."""

    good: float = param(1.0, "Mean time in the good state, in seconds", low=1e-9, high=1e8)
    bad: float = param(0.1, "Mean time in the bad state, in seconds", low=1e-9, high=1e8)
    loss: float = param(1.0, "Chance of losing a frame in the bad state", low=0, high=1)


def _power(doc: str) -> float | None:
    return param(None, doc, low=-100, high=100)


def _gain(doc: str) -> float | None:
    return param(None, doc, low=-50, high=50)


def _height(doc: str) -> float | None:
    return param(None, doc, low=LOWEST, high=1000)


@attrs.frozen(kw_only=True)
class NodeRadio:
    """What differs at one node in a link budget."""

    power: float | None = _power("Transmit power, in dBm")
    gain: float | None = _gain("Antenna gain, in dBi")
    height: float | None = _height("Antenna height above the ground, in metres")


@attrs.frozen(kw_only=True)
class Draw:
    """The power that a node's radio draws. The defaults are a CC2420's or an SX1262's."""

    send: float | None = param(None, "Watts while sending", low=0, high=1e4)
    receive: float | None = param(None, "Watts while receiving or listening", low=0, high=1e4)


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


@attrs.frozen(kw_only=True)
class RadioSettings:
    """Who hears whom, and what befalls a frame on the way."""

    model: Literal["slotted", "802.15.4", "lora"] = param("slotted", "The ideal slotted radio, or a real one")
    range: float | None = param(None, "Nodes closer than this are neighbours, in metres", low=1e-9, high=1e9)
    loss: float = param(0.0, "Chance that a receiver loses a frame", low=0, high=1)
    control_loss: float | None = param(None, "Replaces `loss` for control frames", low=0, high=1)
    collisions: bool = param(False, "On the slotted radio, whether simultaneous frames destroy each other")
    minislots: int = param(256, "Mini-slots in each step of a preamble", low=1, high=1_000_000)
    bitrate: float = param(250_000.0, "On the slotted radio, bits per second, for airtime", low=1e-3)
    path_loss: PathLoss | None = param(None, "Shadowed propagation instead of a disk")
    burst: Burst | None = param(None, "Bursty loss, on top of `loss`")

    power: float | None = _power("Transmit power in dBm, for a link budget instead of `range`")
    sensitivity: float | None = param(
        None, "The weakest signal that makes a link, in dBm; the radio's own unless set", low=-200, high=0
    )
    gain: float | None = _gain("Antenna gain, in dBi; 0 unless set")
    height: float | None = _height("Antenna height above the ground, in metres; 1 unless set")
    frequency: float | None = param(None, "Carrier, in Hz; the radio's own unless set", low=1e6, high=1e11)
    nodes: dict[str, NodeRadio] | None = param(None, "Power, gain and height of the nodes named")
    draw: Draw | None = param(None, "Watts, for energy")

    preset: Preset | None = param(None, "A Meshtastic preset for LoRa; LongFast unless set")
    spreading_factor: int | None = param(None, "LoRa's spreading factor, instead of a preset", low=7, high=12)
    bandwidth: float | None = param(None, "LoRa's bandwidth, in Hz", low=7000, high=2_000_000)
    coding_rate: int | None = param(None, "LoRa's coding rate: 5 is 4/5", low=5, high=8)
    preamble: int | None = param(None, "Symbols in LoRa's preamble", low=4, high=65_535)
    duty_cycle: float | None = param(None, "On LoRa, a node's largest share of any hour", above=0, high=1)

    @property
    def physical(self) -> bool:
        """Whether time is continuous, and a frame lasts its airtime."""
        return self.model != "slotted"

    def loss_of(self, *, data: bool) -> float:
        """The chance that a receiver loses a data frame, or a control frame."""
        return self.loss if data or self.control_loss is None else self.control_loss
