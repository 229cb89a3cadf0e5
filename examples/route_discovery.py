"""Route discovery on top of any built-in broadcast scheme.

Each broadcast is a request for a route to one node, the target. Every node remembers who it first heard the
request from. The target's reply goes back along those nodes, and each hop is retried until it is
acknowledged. The source records:

    found    whether the reply came in time
    latency  the seconds from the request to the reply
    hops     the length of the route
    stretch  hops ÷ the fewest that could span the straight line to the target at the radio's range

A node does not know the shortest route, so the stretch is against that lower bound. Compare two schemes:

    tssemu sweep examples/route-discovery.yaml --out results/routes
"""

import math

import attrs

from emulator.node import ADDRESS, HEADER, Addressed, Protocol, param
from emulator.protocols.flooding import Flooding
from emulator.protocols.tss import Tss


@attrs.frozen
class Reply(Addressed):
    hops: int  # so far, this one included
    position: tuple[float, ...]  # the target's
    size = HEADER + ADDRESS + 1 + 12


@attrs.frozen
class Ack(Addressed):
    size = HEADER + ADDRESS


class Discovery(Protocol):
    """The part that is the same over every scheme. It passes each hook on to the scheme."""

    needs_position = True

    def on_start(self):
        self.upstream = {}  # for each request whose reply has not passed yet: who it first came from
        super().on_start()

    async def on_broadcast(self, request):
        node, began = self.node, self.node.now
        super().on_broadcast(request)
        if node.address == self.params.target:
            return
        with node.move_on_after(self.params.patience * node.radio.slot) as wait:
            reply = await node.receive(Reply, request)
            fewest = math.ceil(math.dist(node.position, reply.position) / node.range) or 1
            node.record("latency", (node.now - began) / 1e9)
            node.record("hops", reply.hops)
            node.record("stretch", reply.hops / fewest)
        node.record("found", not wait.cancelled_caught)

    def on_message(self, frame):
        super().on_message(frame)
        self.upstream[frame.message] = frame.sender
        if self.node.address == self.params.target:
            self.node.start_soon(self.pass_back, frame.message, 1, self.node.position)

    def on_control(self, frames):
        node = self.node
        for frame in frames:
            if isinstance(frame, Reply):  # a repeat is acknowledged too, since the first Ack may be lost
                node.send(Ack(node.address, frame.message, frame.sender))
                node.start_soon(self.pass_back, frame.message, frame.hops + 1, frame.position)
        if others := [frame for frame in frames if not isinstance(frame, Reply | Ack)]:
            super().on_control(others)

    async def pass_back(self, request, hops, position):
        """Send the reply one hop towards the source, unless this node has done so already."""
        node, to = self.node, self.upstream.pop(request, None)
        if to is None:
            return
        for attempt in range(self.params.attempts):
            node.send(Reply(node.address, request, to, hops, position))
            with node.move_on_after(node.random.uniform(2, 4) * 2**attempt * node.radio.slot):
                await node.receive(Ack, request)
                return
        node.log("gave up", request, to=to, reason="its reply was never acknowledged")


def discovery_over(scheme):
    """A protocol that spreads its requests with `scheme`, and has that scheme's parameters too.

    Any built-in scheme will do but `glossy`, whose frames do not say who sent them.
    """

    class Combined(Discovery, scheme):
        @attrs.frozen
        class Params(scheme.Params):
            target: int = param(1, "The address of the node that is sought: its rank in node order", low=0)
            attempts: int = param(5, "How often a reply is sent over one hop", low=1, high=16)
            patience: int = param(2000, "Slots for which the source waits", low=1)

    return Combined


OverTss = discovery_over(Tss)
OverFlooding = discovery_over(Flooding)
