"""Gossip (Haas, Halpern and Li): flood near the source, and relay with a fixed probability farther out."""

import attrs

from emulator.node import Data, Message, Protocol, RadioInfo, param
from emulator.protocols.waits import AT_ONCE, JITTER, Trials, defer, window_param

MAX_HOPS = 255  # the count is one byte, and stops there


@attrs.frozen
class Rumour(Data):
    """A copy of the message that carries its hop count."""

    hops: int  # from the source to this copy's receivers

    @property
    def size(self) -> int:
        return super().size + 1


class Gossip(Protocol):
    """Relay always within k hops of the source, and beyond that with probability p."""

    @attrs.frozen
    class Params:
        p: float = param(0.65, "Chance that a node beyond k hops relays", low=0, high=1)
        k: int = param(4, "Nodes up to this many hops from the source always relay", low=0, high=MAX_HOPS - 1)
        window: int = window_param(AT_ONCE)

    slotted = False

    @classmethod
    def trials(cls, radio: RadioInfo) -> Trials:
        windows = (4, 32) if radio.physical else (AT_ONCE, JITTER)
        chances = [(0.25, 1), (0.4, 1), (0.65, 1), (0.65, 4)]
        return [{"p": p, "k": k, "window": window} for p, k in chances for window in windows]

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Rumour(self.node.address, message, 1), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        assert isinstance(frame, Rumour)
        node, params, message, hops = self.node, self.params, frame.message, frame.hops
        node.ignore(message)
        if hops <= params.k:
            reason = "it is within k hops of the source"
        elif node.random.random() < params.p:
            reason = "it is beyond k hops and won the toss"
        else:
            node.log("retired", message, reason="it is beyond k hops and lost the toss", hops=hops)
            return
        copy = Rumour(node.address, message, min(hops + 1, MAX_HOPS))
        defer(
            node, message, params.window, lambda _: node.send(copy, reason=reason, hops=hops), reason=reason
        )
