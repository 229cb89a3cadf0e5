"""How far each broadcast has got: who holds its message, who has sent it, and when."""

from collections import defaultdict
from typing import TYPE_CHECKING

from emulator.node import Data, Frame, Message

if TYPE_CHECKING:
    from emulator.radio.interface import Mail, Reasons, Recorder

# A node's hold on a message: LOST after a crash, and ARRIVED until its protocol is told.
NEVER, LOST, ARRIVED, HELD = range(4)


class Spread:
    """The progress of one broadcast. Times are ticks."""

    __slots__ = (
        "airtime",
        "depth",
        "gains",
        "hold",
        "ignored",
        "message",
        "reachable",
        "start",
        "transmitters",
    )

    def __init__(self, message: Message, start: int, nodes: int, reachable: int, depth: int) -> None:
        self.message, self.start, self.reachable, self.depth = message, start, reachable, depth
        self.hold = bytearray(nodes)
        self.ignored = bytearray(nodes)
        self.transmitters: list[tuple[int, int]] = []  # when a data frame started, and its sender
        self.airtime = 0.0  # of those frames, in seconds
        self.gains: dict[int, int] = {}  # when a frame ended: how many nodes first received then

    @property
    def covered(self) -> int:
        """How many nodes have ever held the message. The source counts, unless it was down."""
        return bool(self.reachable) + sum(self.gains.values())


class Spreads(dict[int, Spread]):
    """The broadcasts that have started, by the id of their message."""

    def __init__(self, nodes: int, log: "Recorder") -> None:
        self._log = log
        self.nobody = bytearray(nodes)
        # What each node would lose in a crash, so that a crash need not visit every broadcast.
        self._known: dict[int, list[Spread]] | None = None

    def transmit(self, frame: Data, tick: int, reasons: "Reasons") -> Spread:
        """Count and record a data frame that goes on the air."""
        spread = self[frame.message.id]
        spread.transmitters.append((tick, frame.sender))
        if self._log.on:
            self._log.record(frame.sender, "transmitted", frame.message, reasons)
        return spread

    def cover(self, frame: Data, receivers: list[int], end: int, mail: "Mail") -> None:
        """Give a data frame to the receivers that lack its message or listen for copies."""
        spread, log = self[frame.message.id], self._log
        hold, ignored, gain = spread.hold, spread.ignored, 0
        for node in receivers:
            if hold[node] < ARRIVED:
                gain += hold[node] == NEVER
                if log.on:
                    again = {} if hold[node] == NEVER else {"again": True}
                    log.record(node, "covered", frame.message, {"by": frame.sender, **again})
                hold[node] = ARRIVED
                self.remember(node, spread)
                mail[node].append(frame)
            elif not ignored[node]:
                mail[node].append(frame)
        if gain:
            spread.gains[end] = spread.gains.get(end, 0) + gain

    def on_frontier(self, frame: Frame, receiver: int) -> bool:
        """Whether a frame passes between a node that holds its message and one that lacks it.

        The loss of such a frame can explain a miss, so the default log records it.
        """
        if frame.message is None:
            return False
        hold = self[frame.message.id].hold
        return (isinstance(frame, Data) or hold[frame.sender] >= ARRIVED) != (hold[receiver] >= ARRIVED)

    def remember(self, node: int, spread: Spread) -> None:
        """Note that a node now holds or ignores a message."""
        if self._known is not None:
            self._known[node].append(spread)

    def forget(self, node: int) -> None:
        """A node loses every message that it held, and stops ignoring any."""
        if self._known is None:  # a run without crashes never pays for the index
            self._known = defaultdict(list)
            for spread in self.values():
                for each, (hold, ignored) in enumerate(zip(spread.hold, spread.ignored, strict=True)):
                    if hold or ignored:
                        self._known[each].append(spread)
        for spread in self._known.pop(node, ()):
            spread.hold[node], spread.ignored[node] = min(spread.hold[node], LOST), False
