"""Meshtastic's managed flooding: routers go first, then the clients that heard the weakest signal."""

from typing import Literal, get_args

import attrs

from emulator.node import Data, Message, Node, Protocol, param

Role = Literal["router", "client", "mute"]

NARROWEST, WIDEST = 3, 8
_MIDDLE_SNR = -5.0  # stands in on listed links, which have none


@attrs.frozen
class Packet(Data):
    """A copy of a message, with the number of relays that it may still pass through."""

    hop_limit: int

    @property
    def size(self) -> int:
        return super().size + 1


def contention(snr: float | None) -> int:
    """The size W of the contention window for a copy's SNR: 3 at -20 dB, rising to 8 at +10 dB.

    It is worked out in whole numbers, as the firmware does it.
    """
    whole = int(_MIDDLE_SNR if snr is None else snr)
    return min(max(NARROWEST + (whole + 20) * (WIDEST - NARROWEST) // 30, NARROWEST), WIDEST)


class Meshtastic(Protocol):
    """Meshtastic's managed flooding: a hop limit, waits by signal strength, and clients that cancel."""

    @attrs.frozen
    class Params:
        hop_limit: int = param(3, "Relays that a message may pass through in a row", low=0, high=7)
        role: Role = param(
            "client", "router, client or mute: the role of a node that the topology gives none"
        )

    roles = get_args(Role)

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.role = params.role if node.role is None else node.role
        self.queued: dict[Message, Packet] = {}

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Packet(self.node.address, message, self.params.hop_limit), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        assert isinstance(frame, Packet)
        node, message = self.node, frame.message
        if self.role == "mute":
            self.retire(message, reason="it is muted")
        elif not frame.hop_limit:
            self.retire(message, reason="its first copy had no hops left", by=frame.sender)
        else:
            w = contention(node.snr(frame))
            if self.role == "router":
                node.ignore(message)
                wait, reason = node.random.randrange(2 * w), "a router goes early, and never cancels"
            else:
                wait = 2 * WIDEST + node.random.randrange(2**w)
                reason = "a client lets routers and weaker signals go first"
            self.queued[message] = Packet(node.address, message, frame.hop_limit - 1)
            node.log("scheduled", message, wait=wait, reason=reason, w=w)
            node.after(wait, self.relay, message)

    def on_copy(self, frame: Data) -> None:
        if self.role == "client" and frame.message in self.queued:
            del self.queued[frame.message]
            self.retire(frame.message, reason="a client cancels on a duplicate", by=frame.sender)

    def relay(self, message: Message) -> None:
        """Send the queued copy when its wait ends, unless it was cancelled."""
        if packet := self.queued.pop(message, None):
            self.node.ignore(message)
            reason = "a router always relays" if self.role == "router" else "it heard no duplicate"
            self.node.send(packet, reason=reason, hop_limit=packet.hop_limit)

    def retire(self, message: Message, **reasons: object) -> None:
        """Log why this node will not relay the message, and stop listening for it."""
        self.node.ignore(message)
        self.node.log("retired", message, **reasons)
