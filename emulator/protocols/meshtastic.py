"""Meshtastic's managed flooding: routers go first, then the clients that heard the weakest signal.

These are the rules for what to relay. The timing of each frame is in `meshtastic_access`.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import ClassVar, Literal, get_args

import attrs

from emulator.node import Data, Message, Node, Protocol, RadioInfo, param
from emulator.protocols.meshtastic_access import Draw, SendQueue, SlotTimers, slot_time

Role = Literal["router", "router_late", "client", "mute"]

NARROWEST, WIDEST = 3, 8
ROUTER_SLOTS = 2 * WIDEST  # every other role waits at least this many slots
ATTEMPTS = 3  # with want_ack
SIGNATURE = 66  # bytes
LARGEST_PACKET = 255  # bytes
_DROP_REASONS = {"queue": "its queue was full", "duty": "its duty cycle was used up"}
_MIDDLE_SNR = -5.0  # assumed on the slotted radio's listed links, which have no SNR


@attrs.frozen
class Packet(Data):
    """A copy of a message, with the number of relays that it may still pass through."""

    hop_limit: int
    signed: bool = False

    @property
    def size(self) -> int:
        return super().size + 1 + SIGNATURE * self.signed


def contention(snr: float | None) -> int:
    """The size W of the contention window for a copy's SNR: 3 at -20 dB, rising to 8 at +10 dB.

    It is worked out in whole numbers, as the firmware does it.
    """
    whole = int(_MIDDLE_SNR if snr is None else snr)
    return min(max(NARROWEST + (whole + 20) * (WIDEST - NARROWEST) // 30, NARROWEST), WIDEST)


def own_contention(channel_use: float) -> int:
    """W for a node's own message: 3 on an idle channel, rising to 8 on a full one."""
    return NARROWEST + int(100 * channel_use) * (WIDEST - NARROWEST) // 100


class Meshtastic(Protocol):
    """Meshtastic's managed flooding: a hop limit, waits by signal strength, and clients that cancel."""

    @attrs.frozen
    class Params:
        hop_limit: int = param(3, "Relays that a message may pass through in a row", low=0, high=7)
        role: Role = param("client", "The role of a node that the topology gives none")
        want_ack: bool = param(False, "On a physical radio, send up to three times until a relay is heard")
        signed: bool = param(
            False, "Sign each message that leaves room for it, as from version 2.8: 66 bytes"
        )

    slotted = False
    roles = get_args(Role)
    # The firmware has deprecated REPEATER and ROUTER_CLIENT, and runs them as CLIENT.
    role_meanings: ClassVar[Mapping[str, str]] = {"repeater": "client", "router_client": "client"}
    hop_limit_param = "hop_limit"
    physical_params = ("want_ack",)

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.role = self.role_for(node.role_word, node.role, params) or "client"
        self.queued: dict[Message, Packet] = {}
        self._physical = node.radio.physical
        self._want_ack = self._physical and getattr(params, "want_ack", False)  # a subclass may lack it
        self._access = (SendQueue if self._physical else SlotTimers)(node, self.relay)
        self._late_waits: dict[Message, int] = {}  # slots, for the relays that a duplicate may yet move
        self._attempts: dict[Message, int] = {}  # its own messages, until it hears one relayed
        self._ack_timers: dict[Message, object] = {}

    @classmethod
    def trials(cls, radio: RadioInfo) -> Sequence[Mapping[str, object]]:
        return [{"hop_limit": hops, "role": role} for role in ("client", "router") for hops in (3, 5, 7)]

    def on_broadcast(self, message: Message) -> None:
        if self._physical:
            self._attempts[message] = 0
            self._queue_own(message)
        else:
            self.node.ignore(message)
            self.node.send(self._own_packet(message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        assert isinstance(frame, Packet)
        if self.role == "mute":
            self.retire(frame.message, reason="it is muted", role=self.role)
        elif not frame.hop_limit:
            reason = "its first copy had no hops left"
            self.retire(frame.message, reason=reason, by=frame.sender, exhausted="hop_limit")
        elif self.role == "router":
            self._queue_relay(frame, "a router goes early, and never cancels")
        else:
            self._queue_relay(frame, "it lets routers and weaker signals go first")
        self._access.frame_received()

    def on_copy(self, frame: Data) -> None:
        assert isinstance(frame, Packet)
        message, by = frame.message, frame.sender
        packet = self.queued.get(message) or self._access.handed_over(message)
        repeat = self._want_ack and by == message.source and frame.hop_limit > 0
        if message in self._attempts:
            self._acknowledge(frame)
        elif not isinstance(packet, Packet):
            if repeat and self.role != "mute":
                self._queue_relay(frame, "the source repeated it")
        elif frame.hop_limit > packet.hop_limit + 1:
            if self._unqueue(message):
                self._queue_relay(frame, "a copy with more hops left replaced the one queued")
        elif repeat:
            pass  # the source's own repeat does not show that anyone has relayed
        elif self.role == "client":
            if self._unqueue(message):
                self.retire(message, reason="a client cancels on a duplicate", by=by)
        elif slots := self._late_waits.pop(message, None):
            self._access.postpone(message, slots, reason="a late router goes last after a duplicate", by=by)
        self._access.frame_received()

    def relay(self, message: Message) -> None:
        """Send the queued copy when its wait ends, unless it was cancelled."""
        self._late_waits.pop(message, None)
        if not (packet := self.queued.pop(message, None)):
            return
        if self._past_duty_cycle(packet):  # the frames ahead of it have used up what was left
            self._drop(packet, "duty")
            return
        if message in self._attempts:
            reason = "it heard no relay of its message" if self._attempts[message] else "it is the source"
            self._await_relay(packet)
        else:
            reason = "it heard no duplicate" if self.role == "client" else "a router always relays"
        self._access.send(packet, reason=reason, hop_limit=packet.hop_limit)

    def retire(self, message: Message, **reasons: object) -> None:
        """Log why this node will not relay the message."""
        if not self._physical:  # on a physical radio, a copy of any message restarts the queue's wait
            self.node.ignore(message)
        self.node.log("retired", message, **reasons)

    def _queue_relay(self, frame: Packet, reason: str) -> None:
        node, message = self.node, frame.message
        w = contention(node.snr(frame))
        first, end = (0, 2 * w) if self.role == "router" else (ROUTER_SLOTS, ROUTER_SLOTS + 2**w)
        packet = Packet(node.address, message, frame.hop_limit - 1, frame.signed)
        queued = self._queue(packet, partial(node.random.randrange, first, end), reason=reason, w=w)
        if queued and self.role == "router_late":
            self._late_waits[message] = end

    def _queue(self, packet: Packet, draw: Draw, **reasons: object) -> bool:
        """Queue a frame, or drop it for a used-up duty cycle or a full queue. Returns whether queued."""
        if self._past_duty_cycle(packet):
            self._drop(packet, "duty")
        elif not self._access.add(packet.message, draw, **reasons):
            self._drop(packet, "queue")
        else:
            self.queued[packet.message] = packet
        return packet.message in self.queued

    def _past_duty_cycle(self, packet: Packet) -> bool:
        return self.node.airtime_left() < self.node.radio.airtime(packet.size)

    def _drop(self, packet: Packet, cause: str) -> None:
        self._attempts.pop(packet.message, None)
        self.node.discard(packet, cause)
        self.retire(packet.message, reason=_DROP_REASONS[cause], cause=cause)

    def _unqueue(self, message: Message) -> bool:
        """Remove a queued frame. Returns False if it is on the air already."""
        self.queued.pop(message, None)
        self._late_waits.pop(message, None)
        return self._access.remove(message)

    def _queue_own(self, message: Message) -> None:
        node = self.node

        def draw() -> int:
            return node.random.randrange(2 ** own_contention(node.channel_use()))

        self._queue(self._own_packet(message), draw, reason="its own message waits by the channel's use")

    def _own_packet(self, message: Message) -> Packet:
        packet = Packet(self.node.address, message, self.params.hop_limit)
        signs = getattr(self.params, "signed", False)  # a subclass's own Params may lack it
        return attrs.evolve(packet, signed=signs and packet.size + SIGNATURE <= LARGEST_PACKET)

    def _await_relay(self, packet: Packet) -> None:
        """Count an attempt at its own message, and plan the next if one is allowed."""
        node, message = self.node, packet.message
        self._attempts[message] += 1
        if self._want_ack and self._attempts[message] < ATTEMPTS:
            slots = 2 ** own_contention(node.channel_use()) + 48
            wait = 2 * node.radio.airtime(packet.size) + slots * slot_time(node.radio) + 4.5
            self._ack_timers[message] = node.after_seconds(wait, self._repeat, message)
        else:
            del self._attempts[message]

    def _repeat(self, message: Message) -> None:
        del self._ack_timers[message]
        self._queue_own(message)

    def _acknowledge(self, frame: Packet) -> None:
        message = frame.message
        if timer := self._ack_timers.pop(message, None):
            self.node.cancel(timer)
        del self._attempts[message]
        self._unqueue(message)
        self.node.log("acknowledged", message, reason="it heard its message relayed", by=frame.sender)
