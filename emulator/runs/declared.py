"""What a protocol declares about itself. It is stored, so that opening a run imports no protocol."""

import attrs

from emulator.node import Protocol


@attrs.frozen(kw_only=True)
class Declared:
    """The declarations of a `Protocol` class that `logs`, `explain` and `view` need, as plain values."""

    poll_frames: list[str]  # the request's class, and then the replies'
    relays_on_request: bool
    slotted: bool  # whether its messages keep to slots on a physical radio
    sets_up: bool  # whether it starts before time 0, as a scheme with HELLOs does

    @classmethod
    def of(cls, protocol: type[Protocol]) -> "Declared":
        """Read the declarations of a protocol's class."""
        return cls(
            poll_frames=[getattr(frame, "__name__", str(frame)) for frame in protocol.poll_frames],
            relays_on_request=bool(protocol.relays_on_request),
            slotted=protocol.slotted is True,
            sets_up=protocol.setup_slots > 0,
        )
