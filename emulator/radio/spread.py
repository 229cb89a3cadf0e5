"""How far one broadcast has got."""

from emulator.node import Message

# A node's hold on the message.
NEVER, LOST, ARRIVED, HELD = range(4)


class Spread:
    __slots__ = ("depth", "gains", "hold", "ignored", "message", "reachable", "start", "transmitters")

    def __init__(self, message: Message, start: int, nodes: int, rings: list[set[int]]) -> None:
        self.message, self.start = message, start
        self.reachable, self.depth = sum(map(len, rings)), max(len(rings) - 1, 0)
        self.hold = bytearray(nodes)  # LOST after a crash; ARRIVED until the protocol is told
        self.ignored = bytearray(nodes)
        self.transmitters: list[tuple[int, int]] = []  # slot, node
        self.gains: dict[int, int] = {}  # slot: how many nodes first received in it

    @property
    def covered(self) -> int:
        """The source counts, unless it was down."""
        return bool(self.reachable) + sum(self.gains.values())
