"""The Scalable Broadcast Algorithm (Peng and Lu): keep silent once every neighbour is known to be covered."""

import attrs

from emulator.node import Data, Message, Node
from emulator.protocols.hello import HelloParams, HelloProtocol, ListHello
from emulator.protocols.waits import LISTENING, defer, window_param


@attrs.frozen
class Pending:
    """What a node knows of a message that it may yet relay."""

    uncovered: set[int]
    senders: list[int] = attrs.field(factory=list)


class Sba(HelloProtocol[ListHello]):
    """Scalable Broadcast Algorithm: wait, and relay if the senders heard leave a neighbour uncovered."""

    @attrs.frozen
    class Params(HelloParams):
        window: int = window_param(LISTENING)

    slotted = False
    setup_intervals = 2
    complete = True

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.pending: dict[Message, Pending] = {}

    def hello(self) -> ListHello:
        return ListHello(self.node.address, None, frozenset(self.neighbours()))

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        table, message = self.neighbours(), frame.message
        self.pending[message] = Pending(set(table))
        self.on_copy(frame)
        if message in self.pending:
            largest = max(len(hello.neighbours) for hello in table.values())
            window = -(-self.params.window * (1 + largest) // (1 + len(table)))
            defer(self.node, message, window, self.decide, reason="some neighbours may be uncovered")

    def on_copy(self, frame: Data) -> None:
        message = frame.message
        if pending := self.pending.get(message):
            pending.senders.append(frame.sender)
            pending.uncovered.discard(frame.sender)
            if hello := self.neighbours().get(frame.sender):
                pending.uncovered.difference_update(hello.neighbours)
            if not pending.uncovered:
                del self.pending[message]
                self.node.ignore(message)
                reason = "the senders that it heard cover every neighbour that it knows"
                self.node.log("retired", message, reason=reason, peers=pending.senders)

    def decide(self, message: Message) -> None:
        """Relay at the end of the wait, if some neighbour is still not known to be covered."""
        if pending := self.pending.pop(message, None):
            self.node.ignore(message)
            reason = "no sender that it heard covers these neighbours"
            self.node.send(Data(self.node.address, message), reason=reason, peers=sorted(pending.uncovered))
