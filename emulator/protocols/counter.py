"""The counter-based scheme (Ni, Tseng, Chen and Sheu): a node that has heard many copies would add little."""

import attrs

from emulator.node import Data, Message, Node, Protocol, RadioInfo, param
from emulator.protocols.waits import LISTENING, Trials, defer, window_param


class Counter(Protocol):
    """Wait a random time, and relay unless enough copies were heard meanwhile."""

    @attrs.frozen
    class Params:
        threshold: int = param(3, "Copies that cancel the relay, the first included", low=2)
        window: int = window_param(LISTENING)

    slotted = False

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.heard: dict[Message, list[int]] = {}  # the senders of each message that it may yet relay

    @classmethod
    def trials(cls, radio: RadioInfo) -> Trials:
        thresholds, windows = (2, 3, 4), (8, 32) if radio.slow else (16, LISTENING)
        usual = [{"threshold": each, "window": window} for each in thresholds for window in windows]
        return [*usual, {"threshold": 6, "window": windows[0]}]  # the last is for a sparse or lossy network

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        self.heard[frame.message] = [frame.sender]
        defer(self.node, frame.message, self.params.window, self.decide, reason="it waits, and counts copies")

    def on_copy(self, frame: Data) -> None:
        message = frame.message
        if senders := self.heard.get(message):
            senders.append(frame.sender)
            if len(senders) == self.params.threshold:
                del self.heard[message]
                self.node.ignore(message)
                self.node.log("retired", message, reason="it heard enough copies", peers=senders)

    def decide(self, message: Message) -> None:
        """Relay at the end of the wait, unless the copies heard have cancelled it."""
        if senders := self.heard.pop(message, None):
            self.node.ignore(message)
            self.node.send(
                Data(self.node.address, message), reason="it heard too few copies to cancel", peers=senders
            )
