"""The scheme of Liu, Wan, Jia, Liu and Yao: the sender names the neighbours on the outline of its area.

That area is the union of its own disk and its neighbours'. The disks on the outline cover all of it, so
the scheme is complete. Rounding only ever adds a relay: each hidden arc is taken a little short.
"""

from cmath import polar
from collections.abc import Iterable, Mapping
from math import acos, pi, tau

import attrs

from emulator.node import Data, Message
from emulator.protocols.hello import HelloParams
from emulator.protocols.listed import Listed
from emulator.protocols.located import LocatedProtocol, Point
from emulator.protocols.waits import JITTER, defer, window_param

_MARGIN = 1e-9  # radians


class Liu(LocatedProtocol):
    """Liu's scheme: the sender lists the neighbours whose disks form the outline of its neighbourhood."""

    @attrs.frozen
    class Params(HelloParams):
        window: int = window_param(JITTER)

    slotted = False
    max_dimensions = 2
    complete = True

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.transmit(message, reason="it is the source")

    def on_message(self, frame: Data) -> None:
        assert isinstance(frame, Listed)
        node, message = self.node, frame.message
        node.ignore(message)
        if node.address in frame.relays:
            why = {"reason": "its first copy listed it", "by": frame.sender}
            defer(node, message, self.params.window, lambda _: self.transmit(message, **why), **why)
        else:
            node.log("retired", message, reason="its first copy did not list it", by=frame.sender)

    def transmit(self, message: Message, **reasons: object) -> None:
        """Send a copy that lists the neighbours on the outline."""
        places = {address: hello.position for address, hello in self.neighbours().items()}
        relays = outline(self.node.position, places, self.reach)
        self.node.send(Listed(self.node.address, message, frozenset(relays)), **reasons, peers=relays)


def outline(own: Point, neighbours: Mapping[int, Point], radius: float) -> list[int]:
    """The neighbours whose circles supply an arc of the outline of all the disks.

    Of nodes at one place only the lowest address is listed, and none if the sender is there too.
    """
    here = complex(*own)
    owners = {complex(*neighbours[address]): address for address in sorted(neighbours, reverse=True)}
    owners.pop(here, None)
    centres = sorted(owners, key=lambda centre: -abs(centre - here))  # far disks hide most, so try them first
    return sorted(owners[centre] for centre in centres if _is_on_outline(centre, [here, *centres], radius))


def _is_on_outline(centre: complex, others: Iterable[complex], radius: float) -> bool:
    """Whether some of the circle about `centre` lies outside all the other disks."""
    arcs = [(-pi, pi)]
    for other in others:
        distance, bearing = polar(other - centre)
        if not 0 < distance < 2 * radius:
            continue
        half = acos(distance / (2 * radius)) - _MARGIN
        arcs = _subtract_arc(arcs, bearing - half, bearing + half)
        if abs(bearing) + half > pi:  # the hidden arc wraps round
            bearing -= tau if bearing > 0 else -tau
            arcs = _subtract_arc(arcs, bearing - half, bearing + half)
        if not arcs:
            return False
    return True


def _subtract_arc(arcs: list[tuple[float, float]], low: float, high: float) -> list[tuple[float, float]]:
    """What is left of the arcs once the angles from `low` to `high` are removed."""
    rest = []
    for start, end in arcs:
        if start < low:
            rest.append((start, end if end < low else low))
        if end > high:
            rest.append((start if start > high else high, end))
    return rest
