"""What a protocol may know about its radio."""

from collections.abc import Callable

import attrs


@attrs.frozen(kw_only=True)
class RadioInfo:
    """A radio's timings and behaviour.

    A protocol should ask what the radio does, and not test `model`, so that it also works on a new radio.
    Each radio states its own flags. Their defaults serve a unit test's stand-in that only names a `model`.
    """

    model: str
    """The radio's name in `radio.model`, such as `slotted`, `802.15.4` or `lora`."""

    floor: float
    """The SNR above which two nodes are linked, in dB."""

    symbol: float
    """The length of a symbol, in seconds; 0 on the slotted radio."""

    slot: float
    """`clock.slot` in seconds: the unit of an unslotted protocol's waits."""

    airtime: Callable[[int], float]
    """The seconds that a frame of a given `size` takes. On the slotted radio, that is one slot."""

    physical: bool = attrs.Factory(lambda self: self.model != "slotted", takes_self=True)
    """Whether time is continuous, frames take airtime and the channel can be busy."""

    soft_floor: bool = attrs.Factory(lambda self: self.model == "802.15.4", takes_self=True)
    """Whether loss rises gradually around `floor`, so that a short frame reaches farther than a long one."""

    slow: bool = attrs.Factory(lambda self: self.model == "lora", takes_self=True)
    """Whether frames last tens of milliseconds or more, too long for timers that were chosen for 802.15.4."""

    backs_off: bool = attrs.Factory(lambda self: self.model == "802.15.4", takes_self=True)
    """Whether the MAC adds a random wait to `Node.send` even when the channel is clear."""

    listen_interval: float | None = None
    """Under low-power listening, the seconds between wake-ups. `airtime` then covers all repeats."""
