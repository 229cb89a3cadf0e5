"""The base class of the schemes that build a backbone of relays before the first broadcast."""

import attrs

from emulator.node import Data, Message, Protocol, RadioInfo
from emulator.protocols.link_quality import SAFE_MARGIN, margin_param
from emulator.protocols.waits import AT_ONCE, Trials, defer, relay_windows, window_param

LEADER = 0
"""The address of the node that starts building the backbone."""

MAX_NODES = 1_000_000
"""The largest network allowed, which bounds the slots that building can take."""


class BackboneProtocol(Protocol):
    """The base of the schemes in which a fixed set of nodes relays every message."""

    @attrs.frozen
    class Params:
        window: int = window_param(AT_ONCE)
        link_margin: float = margin_param()

    slotted = "setup"
    complete = True

    @classmethod
    def trials(cls, radio: RadioInfo) -> Trials:
        margins = (0.0, SAFE_MARGIN) if radio.soft_floor else (0.0,)
        return [
            {"window": each, "link_margin": margin} for each in relay_windows(radio) for margin in margins
        ]

    def membership(self) -> tuple[bool, str]:
        """Whether the node is on the backbone, and the reason for the log."""
        raise NotImplementedError

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        node, message = self.node, frame.message
        node.ignore(message)
        member, reason = self.membership()
        if member:
            copy = Data(node.address, message)
            defer(node, message, self.params.window, lambda _: node.send(copy, reason=reason), reason=reason)
        else:
            node.log("retired", message, reason=reason)
