"""OLSR's multipoint relays: each node chooses, ahead of time, neighbours that reach every two-hop node.

A link counts only once it is known to work both ways. So a node's first HELLO announces it, the second
lists whom it hears, the third its two-way neighbours, and the fourth its relays.

It is complete. Were a node missed, take the first sender two hops from it. One of that sender's relays is
the node's neighbour, and can have had no earlier copy, so it relays.
"""

from collections.abc import Mapping, Set

import attrs

from emulator.node import HEADER, Data, Frame, Message, Node
from emulator.protocols.hello import HelloParams, HelloProtocol, greedy_cover, list_size
from emulator.protocols.waits import JITTER, defer, window_param


@attrs.frozen
class MprHello(Frame):
    """A HELLO that gives the state of each link, and the sender's choice of relays."""

    one_way: frozenset[int]  # heard, but not known to hear the sender
    neighbours: frozenset[int]
    relays: frozenset[int]  # among `neighbours`

    @property
    def size(self) -> int:
        """Bytes on air: each address appears once, in one of three lists."""
        lists = self.one_way, self.neighbours - self.relays, self.relays
        return HEADER + sum(map(list_size, lists))

    def lists(self, address: int) -> bool:
        """Whether the sender hears that node."""
        return address in self.neighbours or address in self.one_way


class Mpr(HelloProtocol[MprHello]):
    """OLSR's multipoint relays: relay if the sender of the first copy chose this node in its HELLO."""

    @attrs.frozen
    class Params(HelloParams):
        window: int = window_param(JITTER)

    slotted = False
    setup_intervals = 4
    complete = True

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.undecided: set[Message] = set()  # heard, but not yet from a two-way neighbour

    def hello(self) -> MprHello:
        own, table = self.node.address, self.neighbours()
        reach = {address: hello.neighbours for address, hello in table.items() if hello.lists(own)}
        return MprHello(own, None, frozenset(table.keys() - reach), frozenset(reach), choose(own, reach))

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        if not self.consider(frame):
            self.undecided.add(frame.message)
            reason = (
                "its first copy came over a link that is not known to work both ways"
                if frame.sender in self.neighbours()
                else "it holds no HELLO from the sender of its first copy"
            )
            self.node.log("retired", frame.message, reason=reason, by=frame.sender)

    def on_copy(self, frame: Data) -> None:
        if frame.message in self.undecided and self.consider(frame):
            self.undecided.remove(frame.message)

    def consider(self, frame: Data) -> bool:
        """Decide by this copy if a two-way neighbour sent it (RFC 3626, 3.4.1). Returns whether one did."""
        node, message, by = self.node, frame.message, frame.sender
        hello = self.neighbours().get(by)
        if hello is None or not hello.lists(node.address):
            return False
        node.ignore(message)
        first = "first copy over a two-way link" if message in self.undecided else "first copy"
        if node.address in hello.relays:
            why = {"reason": f"the sender of its {first} chose it as a relay", "by": by}
            copy = Data(node.address, message)
            defer(node, message, self.params.window, lambda _: node.send(copy, **why), **why)
        else:
            node.log("retired", message, reason=f"the sender of its {first} did not choose it", by=by)
        return True


def choose(own: int, reach: Mapping[int, Set[int]]) -> frozenset[int]:
    """Choose the multipoint relays of node `own`, given the neighbours of each of its neighbours.

    First come those that are the only way to some node. The rest are chosen greedily, with ties going to the
    higher degree and then the lower address. As in OLSR, a degree leaves out `own` and its neighbours.
    """
    near = {own, *reach}
    beyond = {address: others - near for address, others in reach.items()}
    two_hops: set[int] = set()
    shared: set[int] = set()
    for others in beyond.values():
        shared |= two_hops & others
        two_hops |= others
    needed = [address for address, others in beyond.items() if not others <= shared]
    left = two_hops.difference(*(beyond[address] for address in needed))
    by_degree = sorted(beyond, key=lambda address: (-len(beyond[address]), address))
    return frozenset(needed).union(greedy_cover(left, beyond, by_degree))
