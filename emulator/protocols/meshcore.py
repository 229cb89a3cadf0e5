"""MeshCore's flood routing: every repeater relays each message once, and adds itself to the frame's path."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal, get_args

import attrs

from emulator.node import Data, Message, Node, Protocol, RadioInfo, param

Role = Literal["repeater", "companion"]

RETRY = 0.12  # seconds; a node that finds the channel busy waits one to three of these
LONGEST_BUSY = 4 * 10**9  # nanoseconds, after which it sends regardless
QUEUE = 32  # frames


@attrs.frozen
class PathPacket(Data):
    """A copy of a message, with a byte for each repeater that it has passed through."""

    hops: int

    @property
    def size(self) -> int:
        return super().size + self.hops


class MeshCore(Protocol):
    """MeshCore's flood: each repeater relays once after a random wait, and companions never do."""

    @attrs.frozen
    class Params:
        max_hops: int = param(64, "Repeaters that a message may pass through in a row", low=0, high=64)
        airtimes: float = param(2.5, "A relay waits up to this many airtimes of its frame", low=0, high=1000)
        role: Role = param("repeater", "The role of a node that the topology gives none")

    slotted = False
    roles = get_args(Role)
    role_meanings: ClassVar[Mapping[str, str]] = {
        "router": "repeater",
        "client": "repeater",
        "mute": "companion",
        "sensor": "companion",  # MeshCore's own sensors and room servers do not relay
        "room_server": "companion",
    }
    mute_roles = ("companion",)
    costly_relays = True
    hop_limit_param = "max_hops"

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.role = self.role_for(node.role_word, node.role, params)
        self._waiting: dict[Message, PathPacket] = {}
        self._due: deque[PathPacket] = deque()  # whose waits are over; the first is being sent
        self._busy_since: int | None = None

    @classmethod
    def trials(cls, radio: RadioInfo) -> Sequence[Mapping[str, object]]:
        return [{"airtimes": airtimes} for airtimes in (2.5, 5.0, 10.0)]

    @classmethod
    def lora_preamble(cls, spreading_factor: int) -> int | None:
        return 32 if spreading_factor <= 8 else None

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        if self._has_room(packet := PathPacket(self.node.address, message, 0)):
            self._queue(packet)

    def on_message(self, frame: Data) -> None:
        assert isinstance(frame, PathPacket)
        node, message = self.node, frame.message
        node.ignore(message)
        if self.role in self.mute_roles:
            node.log("retired", message, reason="only repeaters relay", role=self.role)
        elif frame.hops >= self.params.max_hops:
            reason = "its first copy had no hops left"
            node.log("retired", message, reason=reason, by=frame.sender, exhausted="max_hops")
        elif self._has_room(packet := PathPacket(node.address, message, frame.hops + 1)):
            self._waiting[message] = packet
            wait = node.random.random() * self.params.airtimes * node.radio.airtime(packet.size)
            node.log("scheduled", message, wait_seconds=wait, reason="every repeater relays once")
            node.after_seconds(wait, self._end_wait, message)

    def _has_room(self, packet: PathPacket) -> bool:
        """Whether the queue can take a frame. If not, the frame is reported as dropped."""
        if not self.node.radio.physical or len(self._waiting) + len(self._due) < QUEUE:
            return True
        self.node.discard(packet, "queue")
        self.node.log("retired", packet.message, reason="its queue was full", cause="queue")
        return False

    def _end_wait(self, message: Message) -> None:
        self._queue(self._waiting.pop(message))

    def _queue(self, packet: PathPacket) -> None:
        if not self.node.radio.physical:  # the slotted radio is never busy, and takes any number of frames
            self._send(packet)
            return
        self._due.append(packet)
        if len(self._due) == 1:
            self._sense(packet.message)

    def _sense(self, message: Message) -> None:
        """Send the first frame that is due, or try again later if the channel is busy."""
        node = self.node
        if node.busy():
            if self._busy_since is None:
                self._busy_since = node.now
            if node.now - self._busy_since <= LONGEST_BUSY:
                wait = RETRY * node.random.randint(1, 3)
                node.log("rescheduled", message, wait_seconds=wait, reason="the channel was busy")
                node.after_seconds(wait, self._sense, message)
                return
            self._send(self._due[0], forced=True)
        else:
            self._send(self._due[0])
        self._busy_since = None
        node.when_done(self._due[0], self._next)

    def _send(self, packet: PathPacket, **reasons: object) -> None:
        reason = "every repeater relays once" if packet.hops else "it is the source"
        # The MAC should sense again if the duty cycle holds the frame, but must add no wait of its own.
        senses = not self.node.radio.backs_off and "forced" not in reasons
        (self.node.send if senses else self.node.send_now)(packet, reason=reason, hops=packet.hops, **reasons)

    def _next(self, _sent: bool) -> None:
        self._due.popleft()
        if self._due:
            self._sense(self._due[0].message)
