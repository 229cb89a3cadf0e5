"""The base class and HELLO frame of the schemes that use their neighbours' positions."""

import attrs

from emulator.node import HEADER, Frame
from emulator.protocols.hello import HelloProtocol

COORDINATE = 4
"""Bytes in a coordinate."""

Point = tuple[float, ...]


@attrs.frozen
class PositionHello(Frame):
    """A HELLO that carries the sender's position."""

    position: Point

    @property
    def size(self) -> int:
        return HEADER + COORDINATE * len(self.position)


class LocatedProtocol(HelloProtocol[PositionHello]):
    """The base of the schemes whose HELLOs carry positions."""

    needs_position = True
    setup_intervals = 1

    def hello(self) -> PositionHello:
        return PositionHello(self.node.address, None, self.node.position)

    @property
    def reach(self) -> float:
        """The range, less a margin for rounding: nodes exactly one range apart are not neighbours."""
        return self.node.range * (1 - 1e-8)
