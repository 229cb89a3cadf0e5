"""Glossy (Ferrari, Zimmerling, Thiele and Saukh): a flood in which the relays of each step send together.

Nobody senses the channel or backs off. A node relays a fixed time after the end of a frame, so all that heard
one step send the same bits at the same moment, and on 802.15.4 those do not destroy each other.
"""

from typing import ClassVar

import attrs

from emulator.node import Data, Message, Node, Protocol, RadioInfo, param
from emulator.protocols.waits import Trials

GAP = 215e-6  # seconds from a frame's end to its relay: a turnaround of 192 µs, and 23 µs of software
LISTEN_STEPS = 32  # the default `listen`, in steps of the longest frame
FULL_FRAME = 120  # bytes, the most in one 802.15.4 frame

_SECOND = 10**9


@attrs.frozen
class Flood(Data):
    """A copy of the message. Its relay counter takes the place of the sender's address."""

    anonymous: ClassVar[bool] = True

    relays: int

    @property
    def size(self) -> int:
        return super().size


@attrs.define
class _Progress:
    """A node's part in one flood."""

    sent: int = 0
    busy: bool = False  # whether a frame of its own is due or on the air
    retry: object = None  # the source's timer, until it has heard a relay


class Glossy(Protocol):
    """Glossy: relay each copy at once and without sensing, so that the relays of a step send together."""

    @attrs.frozen
    class Params:
        transmissions: int = param(3, "How often each node sends a message", low=1, high=100)
        period: float | None = param(
            None,
            "Floods start at multiples of this, in seconds, and radios sleep between",
            low=1e-3,
            high=1e6,
        )
        listen: float | None = param(
            None, "Seconds for which a node listens in each period; 32 steps unless set", above=0, high=1e6
        )

        def __attrs_post_init__(self) -> None:
            if self.listen is not None and self.period is None:
                raise ValueError("listen needs a period; without one, a node listens all the time")
            if self.listen is not None and self.period is not None and self.listen > self.period:
                raise ValueError("listen is longer than the period")

    slotted = False
    complete = True
    sleeps_itself = True

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self._floods: dict[Message, _Progress] = {}
        self._period = round((params.period or 0) * _SECOND)
        step = max(node.radio.slot, node.radio.airtime(FULL_FRAME)) + GAP
        self._listen = round((params.listen or LISTEN_STEPS * step) * _SECOND)
        self._last_start: int | None = None  # of its own floods, by the local clock

    @classmethod
    def trials(cls, radio: RadioInfo) -> Trials:
        """Where other schemes sleep, it sleeps too, by its period."""
        if radio.listen_interval is None:
            return [{"transmissions": count} for count in (1, 2, 3)]
        return [
            {"transmissions": count, "period": period, "listen": listen}
            for count in (1, 2)
            for period, listen in ((1, 0.07), (4, 0.07), (16, 0.07), (4, 0.28))
        ]

    def on_start(self) -> None:
        if self._period:
            self._begin_period(self.node.now % self._period)

    def on_broadcast(self, message: Message) -> None:
        node, wait = self.node, 0
        if self._period:  # one message a period, in order
            start = node.now + -node.now % self._period
            if self._last_start is not None:
                start = max(start, self._last_start + self._period)
            self._last_start, wait = start, start - node.now
        if wait:
            node.log("scheduled", message, wait_seconds=wait / _SECOND, reason="floods start with a period")
        self._floods[message] = _Progress(busy=True)
        node.after_seconds(
            wait / _SECOND, lambda _: self._send(message, 0, "it is the source", retry=True), message
        )

    def on_message(self, frame: Data) -> None:
        self._floods[frame.message] = _Progress()
        self.on_copy(frame)

    def on_copy(self, frame: Data) -> None:
        assert isinstance(frame, Flood)
        node, message, progress = self.node, frame.message, self._floods.get(frame.message)
        if progress is None or progress.busy:
            return
        if progress.retry is not None:
            node.cancel(progress.retry)
        progress.busy, progress.retry = True, None
        node.after_seconds(
            GAP if node.radio.physical else 0,
            lambda _: self._send(message, frame.relays + 1, "it relays each copy that it receives"),
            message,
        )

    def _send(self, message: Message, relays: int, reason: str, *, retry: bool = False) -> None:
        """With `retry`, the frame is sent again unless a relay is heard."""
        frame, progress = Flood(self.node.address, message, relays), self._floods[message]
        progress.busy = True
        self.node.send_now(frame, reason=reason, relays=relays)
        self.node.when_done(frame, lambda _: self._sent(frame, progress, retry))

    def _sent(self, frame: Flood, progress: _Progress, retry: bool) -> None:
        node, message = self.node, frame.message
        progress.busy, progress.sent = False, progress.sent + 1
        if progress.sent == self.params.transmissions:
            del self._floods[message]
            node.ignore(message)
            if self._period:
                node.radio_off()
        elif retry:
            # It repeats at the moment, and with the counter, of the relay that it would otherwise have sent.
            wait = node.radio.airtime(frame.size) + (2 * GAP if node.radio.physical else 0)
            reason = "it is the source, and has heard no relay"
            progress.retry = node.after_seconds(
                wait, lambda _: self._send(message, frame.relays + 2, reason, retry=True), message
            )

    def _begin_period(self, elapsed: int) -> None:
        """Listen for the first part of a period, which began that many nanoseconds ago by the local clock."""
        node = self.node
        if elapsed >= self._listen:
            node.radio_off()
        else:
            node.radio_on()
            if self._listen < self._period:
                node.upkeep_seconds((self._listen - elapsed) / _SECOND, node.radio_off)
        node.upkeep_seconds((self._period - elapsed) / _SECOND, self._next_period)

    def _next_period(self) -> None:
        """The local clock may be a little off the multiple, after rounding or a resynchronisation."""
        half = self._period // 2
        self._begin_period((self.node.now + half) % self._period - half)
