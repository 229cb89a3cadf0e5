"""Edge Forwarding (Cai, Hua and Phillips): only the nodes near the edge of the sender's disk relay.

Every node cuts its disk into six sectors of 60°, numbered anticlockwise from the x axis. A receiver that lies
in sector i of the sender cuts that sector into six *parts* with its own sector lines. Parts i - 1, i and
i + 1 face away from the sender. Any two points of a sector are in range of each other, so the receiver knows
every node in the parts, and a node in a part reaches the receiver's whole sector of that number.
"""

from cmath import phase
from collections.abc import Mapping
from math import tau

import attrs

from emulator.node import Data, Message
from emulator.protocols.hello import HelloParams
from emulator.protocols.located import LocatedProtocol
from emulator.protocols.waits import JITTER, defer, window_param

SECTORS = 6


class EdgeForwarding(LocatedProtocol):
    """Edge Forwarding: relay unless nodes nearer the sender's edge reach all that this one would."""

    @attrs.frozen
    class Params(HelloParams):
        window: int = window_param(JITTER)

    slotted = False
    max_dimensions = 2
    complete = True

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        node, message, by = self.node, frame.message, frame.sender
        node.ignore(message)
        places = {address: complex(*hello.position) for address, hello in self.neighbours().items()}
        reason: str | None = "it holds no HELLO from the sender of its first copy"
        if by in places:
            reason = reason_to_relay(complex(*node.position), by, places, self.reach)
        if reason is None:
            reason = "nodes nearer the edge of the sender's disk reach all of its neighbours"
            node.log("retired", message, reason=reason, by=by)
        else:
            copy, why = Data(node.address, message), {"reason": reason, "by": by}
            defer(node, message, self.params.window, lambda _: node.send(copy, **why), **why)


def sector(centre: complex, point: complex) -> int:
    """The sector of the disk about `centre` in which a point lies."""
    return int(phase(point - centre) // (tau / SECTORS)) % SECTORS


def reason_to_relay(here: complex, sender: int, places: Mapping[int, complex], reach: float) -> str | None:
    """Why a node must relay the sender's copy, given its neighbours' positions; None if it need not."""
    origin = places[sender]
    own = sector(origin, here)
    # Both are indexed by the turn from sector `own`, so that -1 is the one before it.
    parts: list[list[complex]] = [[] for _ in range(SECTORS)]
    unreached: list[list[complex]] = [[] for _ in range(SECTORS)]
    for at in places.values():
        if at in (here, origin):  # on the sector lines' crossing, and so in no part
            continue
        turn = (sector(here, at) - own) % SECTORS
        if abs(at - origin) >= reach:
            unreached[turn].append(at)
        elif sector(origin, at) == own:
            parts[turn].append(at)

    if not (parts[-1] and parts[0] and parts[1]):
        return "a part of the sender's sector beyond it holds no node"
    for side in -1, 1:
        others = parts[side] + parts[2 * side]
        if any(all(abs(at - other) >= reach for other in others) for at in unreached[2 * side]):
            return "neither the sender nor the nodes on that side reach a neighbour to its side"
    return None
