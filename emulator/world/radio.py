"""The keys of `radio` that all radios share. Each radio adds its own in a subclass, in its own file."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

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
    shadowing: float = param(4.0, "Deviation of each pair's shadowing, in dB", low=0, high=40)
    sites: float = param(0.0, "Deviation of each node's own offset, in dB", low=0, high=30)
    terrain_weight: float = param(1.0, "The factor on the loss over topology.terrain", low=0, high=10)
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
    """What differs at one node, for a link budget or terrain."""

    power: float | None = _power("Transmit power, in dBm")
    gain: float | None = _gain("Antenna gain, in dBi")
    height: float | None = _height("Antenna height above the ground, in metres")


@attrs.frozen(kw_only=True)
class RadioSettings:
    """Who hears whom, and what befalls a frame on the way."""

    physical: ClassVar[bool] = False
    """Whether time is continuous, and a frame lasts its airtime."""

    title: ClassVar[str] = ""
    """What a report calls the radio, if not by its `model`."""

    model: str = param("slotted", "The ideal slotted radio, or a real one")
    range: float | None = param(None, "Nodes closer than this are neighbours, in metres", low=1e-9, high=1e9)
    loss: float = param(0.0, "Chance that a receiver loses a frame", low=0, high=1)
    control_loss: float | None = param(None, "Replaces `loss` for control frames", low=0, high=1)
    minislots: int = param(256, "Mini-slots in each step of a preamble", low=1, high=1_000_000)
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

    def __getattr__(self, name: str) -> Any:
        """A key of another radio reads as its default, so `radio.duty_cycle` can be asked of any."""
        kinds: list[type] = [RadioSettings]
        for kind in kinds:
            if field := attrs.fields_dict(kind).get(name):
                return field.default
            kinds += kind.__subclasses__()
        raise AttributeError(f"no radio has the key {name!r}")

    def problems(self) -> Iterator[tuple[str, str, str]]:
        """The radio's own keys that contradict each other, each with the cause and the fix."""
        return iter(())

    def loss_of(self, *, data: bool) -> float:
        """The chance that a receiver loses a data frame, or a control frame."""
        return self.loss if data or self.control_loss is None else self.control_loss
