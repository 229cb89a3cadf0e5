"""The Responsibility-Based Scheme (Khabbazian and Bhargava): the nearest covered node relays to each node.

It is complete. Take the closest pair of a covered and an uncovered node. The first would keep silent only
for a covered node nearer still to the second, and there is none. The proof assumes that, despite rounding,
a node believed covered is covered, and every node gets the same distance for a pair.
"""

from math import dist

import attrs

from emulator.node import Data, Message, Node
from emulator.protocols.hello import HelloParams
from emulator.protocols.located import LocatedProtocol
from emulator.protocols.waits import LISTENING, defer, window_param


class Rbs(LocatedProtocol):
    """Responsibility-Based Scheme: relay for an uncovered neighbour to which no covered one is nearer."""

    @attrs.frozen
    class Params(HelloParams):
        window: int = window_param(LISTENING)

    slotted = False
    complete = True

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.heard: dict[Message, list[int]] = {}  # the senders of each message that it may yet relay

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        self.heard[frame.message] = [frame.sender]
        reason = "it waits, and notes who transmits"
        defer(self.node, frame.message, self.params.window, self.decide, reason=reason)

    def on_copy(self, frame: Data) -> None:
        if frame.message in self.heard:
            self.heard[frame.message].append(frame.sender)

    def decide(self, message: Message) -> None:
        """Relay at the end of the wait, if the node is responsible for some uncovered neighbour."""
        node, senders, reach = self.node, self.heard.pop(message), self.reach
        node.ignore(message)
        places = {address: hello.position for address, hello in self.neighbours().items()}
        uncovered = places
        for origin in (places[sender] for sender in senders if sender in places):
            uncovered = {address: at for address, at in uncovered.items() if dist(at, origin) >= reach}
        if not uncovered:
            reason = "the senders that it heard cover every neighbour that it knows"
            node.log("retired", message, reason=reason, peers=senders)
            return
        here, covered = node.position, [at for address, at in places.items() if address not in uncovered]
        responsible_for = []
        for address, at in sorted(uncovered.items()):
            own = dist(here, at)
            if all(dist(other, at) >= own for other in covered):
                responsible_for.append(address)
        if responsible_for:
            reason = "no covered neighbour is nearer to these uncovered ones"
            node.send(Data(node.address, message), reason=reason, peers=responsible_for)
        else:
            reason = "a covered neighbour is nearer to each of its uncovered ones"
            node.log("retired", message, reason=reason, peers=sorted(uncovered))
