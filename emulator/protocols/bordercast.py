"""ZRP's bordercast with a zone radius of 2, adapted from routing a query to broadcasting a message.

A sender lists enough neighbours to reach the nodes two hops away that it does not know to be covered.
"Covered" includes nodes that an earlier sender has already arranged to reach.
"""

import attrs

from emulator.node import Data, Message, Node
from emulator.protocols.hello import HelloParams, HelloProtocol, ListHello, greedy_cover
from emulator.protocols.listed import Listed
from emulator.protocols.waits import LISTENING, defer, window_param


class Bordercast(HelloProtocol[ListHello]):
    """ZRP's bordercast: the sender lists neighbours that reach the uncovered nodes two hops away."""

    @attrs.frozen
    class Params(HelloParams):
        window: int = window_param(LISTENING)

    slotted = False
    setup_intervals = 2

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.heard: dict[Message, list[int]] = {}  # the senders of each message that it will relay

    def hello(self) -> ListHello:
        return ListHello(self.node.address, None, frozenset(self.neighbours()))

    def on_broadcast(self, message: Message) -> None:
        self.transmit(message, [], reason="it is the source")

    def on_message(self, frame: Data) -> None:
        assert isinstance(frame, Listed)
        node, message, by = self.node, frame.message, frame.sender
        if node.address in frame.relays:
            self.heard[message] = [by]
            defer(node, message, self.params.window, self.relay, reason="its first copy listed it", by=by)
        else:
            node.ignore(message)
            node.log("retired", message, reason="its first copy did not list it", by=by)

    def on_copy(self, frame: Data) -> None:
        if frame.message in self.heard:
            self.heard[frame.message].append(frame.sender)

    def relay(self, message: Message) -> None:
        """Transmit, now that the wait is over."""
        senders = self.heard.pop(message)
        self.transmit(message, senders, reason="its first copy listed it", by=senders[0])

    def transmit(self, message: Message, senders: list[int], **reasons: object) -> None:
        """Send a copy that lists enough neighbours to reach the border nodes that `senders` left out."""
        node = self.node
        node.ignore(message)
        reach = {address: hello.neighbours for address, hello in self.neighbours().items()}
        covered = set(senders).union(*(reach.get(sender, ()) for sender in senders))
        covered.update(*[reach[common] for common in covered & reach.keys()])
        border = set[int]().union(*reach.values()).difference(reach, covered, [node.address])
        relays = greedy_cover(border, reach, sorted(reach))
        node.send(Listed(node.address, message, frozenset(relays)), **reasons, peers=sorted(relays))
