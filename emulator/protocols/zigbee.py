"""Zigbee's network broadcast: routers relay, and repeat until they have heard their neighbours do so too."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal, get_args

import attrs

from emulator.node import ADDRESS, HEADER, Data, Frame, Message, Node, RadioInfo, param
from emulator.protocols.hello import HelloParams, HelloProtocol

Role = Literal["router", "end_device"]

TABLE, TABLE_TIME = 9, 9.0  # entries, as in Z-Stack, and seconds


@attrs.frozen
class LinkStatus(Frame):
    """A router's periodic frame. It gives an address and a cost for each neighbouring router."""

    entries: int

    @property
    def size(self) -> int:
        return HEADER + 1 + (ADDRESS + 1) * self.entries


@attrs.frozen
class RadiusPacket(Data):
    """A copy of a message, with the hops that it may still travel, this one included."""

    radius: int

    @property
    def size(self) -> int:
        return super().size + 1


@attrs.define
class _Record:
    """What a router keeps about a message that it may yet send."""

    packet: RadiusPacket
    unheard: set[int]  # the neighbouring routers that it has not heard pass the message on
    sent: int = 0
    timer: object = None


class Zigbee(HelloProtocol[LinkStatus]):
    """Zigbee's broadcast: routers relay after a jitter, and again while a neighbouring router is unheard."""

    @attrs.frozen
    class Params(HelloParams):
        hello_interval: float = param(15.0, "Mean seconds between link status frames", low=1e-6, high=1e6)
        radius: int = param(30, "Hops that a message may travel", low=1, high=255)
        jitter: float = param(0.064, "A relay waits up to this many seconds", low=0, high=1e4)
        timeout: float = param(0.5, "Seconds before a router sends again", low=1e-6, high=1e4)
        retries: int = param(2, "How often a router may send again", low=0, high=5)
        role: Role = param("router", "The role of a node that the topology gives none")
        table: int = param(
            TABLE, "Recent broadcasts that a node remembers; more are dropped", low=1, high=10**6
        )
        table_time: float = param(TABLE_TIME, "Seconds for which it remembers each", low=0, high=1e6)

    slotted = False
    setup_intervals = 1
    roles = get_args(Role)
    role_meanings: ClassVar[Mapping[str, str]] = {"client": "router", "mute": "end_device"}
    mute_roles = ("end_device",)
    costly_relays = True
    hop_limit_param = "radius"

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.role = self.role_for(node.role_word, node.role, params)
        self._records: dict[Message, _Record] = {}
        self._room = getattr(params, "table", TABLE)  # free entries; a subclass's own Params may lack the key

    @classmethod
    def trials(cls, radio: RadioInfo) -> Sequence[Mapping[str, object]]:
        """Zigbee's own timers, which no operator can change. On a slow radio they are scaled to fit."""
        if not radio.slow:
            return [{}]
        jitters = [round(frames * radio.airtime(56), 3) for frames in (4, 16, 64)]
        return [{"jitter": each, "timeout": 8 * each, "hello_interval": 1800} for each in jitters]

    def hello(self) -> LinkStatus:
        return LinkStatus(self.node.address, None, len(self.neighbours()))

    def on_start(self) -> None:
        self.node.limit_new_messages(self._room)
        if self.role not in self.mute_roles:
            super().on_start()

    def on_broadcast(self, message: Message) -> None:
        node, packet = self.node, RadiusPacket(self.node.address, message, self.params.radius)
        if not self._room:
            node.discard(packet, "table")
            node.log("retired", message, reason="its table of recent broadcasts was full", cause="table")
            return
        self._remember()
        unheard = set() if self.role in self.mute_roles else set(self.neighbours())
        self._records[message] = _Record(packet, unheard)
        self._send(message, "it is the source")

    def on_message(self, frame: Data) -> None:
        assert isinstance(frame, RadiusPacket)
        node, message = self.node, frame.message
        self._remember()
        if self.role in self.mute_roles:
            node.ignore(message)
            node.log("retired", message, reason="an end device never relays", role=self.role)
        elif frame.radius == 1:
            node.ignore(message)
            reason = "its first copy had no hops left"
            node.log("retired", message, reason=reason, by=frame.sender, exhausted="radius")
        else:
            packet = RadiusPacket(node.address, message, frame.radius - 1)
            self._records[message] = _Record(packet, self.neighbours().keys() - {frame.sender})
            wait = node.random.random() * self.params.jitter
            node.log("scheduled", message, wait_seconds=wait, reason="every router relays")
            node.after_seconds(wait, self._send, message)

    def on_copy(self, frame: Data) -> None:
        if record := self._records.get(frame.message):
            record.unheard.discard(frame.sender)
            if record.sent and not record.unheard:
                self.node.cancel(record.timer)
                self._finish(frame.message)
                reason = "it heard every neighbouring router pass the message on"
                self.node.log("acknowledged", frame.message, reason=reason, by=frame.sender)

    def _remember(self) -> None:
        """Take an entry of the broadcast table for a new message, until its time is up."""
        self._change_room(-1)
        seconds = getattr(self.params, "table_time", TABLE_TIME)
        self.node.upkeep_seconds(seconds, lambda: self._change_room(1))

    def _change_room(self, entries: int) -> None:
        self._room += entries
        self.node.limit_new_messages(self._room)

    def _send(self, message: Message, reason: str = "every router relays", **reasons: object) -> None:
        node, record = self.node, self._records[message]
        record.sent += 1
        node.send(record.packet, reason=reason, radius=record.packet.radius, attempt=record.sent, **reasons)
        if record.unheard and record.sent <= self.params.retries:
            record.timer = node.after_seconds(self.params.timeout, self._retry, message)
        else:
            self._finish(message)

    def _retry(self, message: Message) -> None:
        reason = "it has not heard these routers pass the message on"
        self._send(message, reason, peers=sorted(self._records[message].unheard))

    def _finish(self, message: Message) -> None:
        del self._records[message]
        self.node.ignore(message)
