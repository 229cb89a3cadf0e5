"""Flooding: every node relays its first copy, once."""

import attrs

from emulator.node import Data, Message, Protocol, RadioInfo
from emulator.protocols.waits import AT_ONCE, Trials, defer, relay_windows, window_param


class Flooding(Protocol):
    """Every node relays its first copy."""

    @attrs.frozen
    class Params:
        window: int = window_param(AT_ONCE)

    slotted = False
    complete = True

    @classmethod
    def trials(cls, radio: RadioInfo) -> Trials:
        return [{"window": window} for window in relay_windows(radio)]

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        self.node.ignore(frame.message)
        defer(self.node, frame.message, self.params.window, self.relay, reason="every node relays once")

    def relay(self, message: Message) -> None:
        """Transmit, now that the wait is over."""
        self.node.send(Data(self.node.address, message), reason="every node relays once")
