"""Meshtastic's channel access: the firmware's queue and sensing, or plain timers on the slotted radio.

Both classes have the same methods. They take waits in Meshtastic's slots, and call `on_turn(message)` when a
frame may go.
"""

from collections.abc import Callable

import attrs

from emulator.node import Data, Message, Node, RadioInfo

QUEUE = 16
"""Frames that a node's queue holds."""

Draw = Callable[[], int]
Call = Callable[[Message], None]


def slot_time(radio: RadioInfo) -> float:
    """The firmware's slot in seconds: the time to sense a frame and turn round, in whole milliseconds."""
    return int(2500 * radio.symbol + 7.6) / 1000


class SlotTimers:
    """Access to the slotted radio: each message has its own wait, and the channel is never busy."""

    def __init__(self, node: Node, on_turn: Call) -> None:
        self._node, self._on_turn = node, on_turn
        self._timers: dict[Message, object] = {}

    def add(self, message: Message, draw: Draw, **reasons: object) -> bool:
        """Start a message's wait. There is always room."""
        self._wait("scheduled", message, draw(), reasons)
        return True

    def postpone(self, message: Message, slots: int, **reasons: object) -> None:
        """Move a message's turn to that many slots from now."""
        self.remove(message)
        self._wait("rescheduled", message, slots, reasons)

    def remove(self, message: Message) -> bool:
        """Cancel a message's wait. This always succeeds."""
        if timer := self._timers.pop(message, None):
            self._node.cancel(timer)
        return True

    def send(self, frame: Data, **reasons: object) -> None:
        """Send the frame whose turn it is."""
        self._node.ignore(frame.message)
        self._node.send(frame, **reasons)

    def handed_over(self, message: Message) -> Data | None:
        """None, since no frame waits in this radio."""
        return None

    def frame_received(self) -> None:
        """Do nothing, since the messages wait independently."""

    def _wait(self, event: str, message: Message, slots: int, reasons: dict[str, object]) -> None:
        self._node.log(event, message, wait=slots, **reasons)
        self._timers[message] = self._node.after(slots, self._end_wait, message)

    def _end_wait(self, message: Message) -> None:
        del self._timers[message]
        self._on_turn(message)


@attrs.define
class _Entry:
    draw: Draw
    reasons: dict[str, object]  # for the log, when it comes to the head
    late_until: int | None = None  # local time in nanoseconds, once it is postponed
    longest_wait: int = 0  # in nanoseconds, once it is postponed


class SendQueue:
    """Access to a physical radio: one queue, of which only the head waits and then senses the channel.

    Frames go in the order in which they came, except that postponed ones go behind all others. The
    head's wait starts again after every frame that the node receives or sends.
    """

    def __init__(self, node: Node, on_turn: Call) -> None:
        self._node, self._on_turn = node, on_turn
        self._slot = slot_time(node.radio)
        self._entries: dict[Message, _Entry] = {}
        self._head: Message | None = None  # whose wait is running
        self._timer: object = None
        self._wait_began = 0  # local time in nanoseconds
        self._sending: Data | None = None

    def add(self, message: Message, draw: Draw, **reasons: object) -> bool:
        """Queue a message, whose every wait comes from `draw`. Returns False if the queue is full."""
        ahead = len(self._entries)
        if ahead >= QUEUE:
            return False
        self._entries[message] = _Entry(draw, reasons)
        self._advance()
        if self._head is not message:
            self._node.log("scheduled", message, reason="it is queued behind other frames", queued=ahead + 1)
        return True

    def postpone(self, message: Message, slots: int, **reasons: object) -> None:
        """Move a message behind the others, and to no sooner than that many slots from now."""
        if entry := self._entries.pop(message, None):
            entry.longest_wait = round(slots * self._slot * 1e9)
            entry.late_until = self._node.now + entry.longest_wait
            self._entries[message] = entry
            self._node.log("rescheduled", message, wait_seconds=round(slots * self._slot, 3), **reasons)
            if self._head is message:
                self._stop_wait()
            self._advance()

    def remove(self, message: Message) -> bool:
        """Take a message out of the queue, or back from the radio. Returns False if it is on the air."""
        if frame := self.handed_over(message):
            if not self._node.withdraw(frame):
                return False
            self._sending = None
        self._entries.pop(message, None)
        self._advance()
        return True

    def send(self, frame: Data, **reasons: object) -> None:
        """Send the frame whose turn it is. The next wait starts when it has ended."""
        self._sending = frame
        node = self._node
        (node.send_now if node.radio.backs_off else node.send)(frame, **reasons)  # the MAC must add no wait
        node.when_done(frame, lambda _: self._sent(frame))

    def handed_over(self, message: Message) -> Data | None:
        """The message's frame, if the radio has it already."""
        return self._sending if self._sending and self._sending.message is message else None

    def frame_received(self) -> None:
        """Start the head's wait again, unless the frame that has just arrived began that wait."""
        if (head := self._head) is not None and self._wait_began != self._node.now:
            self._stop_wait()
            self._draw_wait(head, "rescheduled", reason="each frame received starts the wait again")

    def _sent(self, frame: Data) -> None:
        if self._sending is frame:
            self._sending = None
        self._advance(after_sending=True)

    def _advance(self, *, after_sending: bool = False) -> None:
        """Start the wait of the queue's head, unless it is running or the radio has a frame."""
        entries, head = self._entries, None
        if entries and not self._sending:
            head = min(entries, key=lambda message: entries[message].late_until is not None)
        if head is not self._head:
            self._stop_wait()
            if head is not None:
                self._start_wait(head, after_sending)

    def _stop_wait(self) -> None:
        if self._head is not None:
            self._node.cancel(self._timer)
            self._head = None

    def _start_wait(self, message: Message, after_sending: bool) -> None:
        entry = self._entries[message]
        if entry.late_until is None:
            self._draw_wait(message, "scheduled", **entry.reasons)
        elif after_sending:
            self._draw_wait(message, "rescheduled", reason="each frame sent starts the wait again")
        elif (left := (entry.late_until - self._node.now) / 1e9) > 0:
            self._set_timer(message, left)
        else:
            self._draw_wait(message, "rescheduled", reason="its time passed behind other frames")

    def _draw_wait(self, message: Message, event: str, **reasons: object) -> None:
        """Start a new wait. A postponed frame adds it to what it has left, up to twice the longest wait."""
        entry, now = self._entries[message], self._node.now
        wait = round(entry.draw() * self._slot, 3)
        if entry.late_until is not None:
            left = min(max(entry.late_until - now, 0) + round(wait * 1e9), 2 * entry.longest_wait)
            entry.late_until, wait = now + left, left / 1e9
        self._node.log(event, message, wait_seconds=wait, **reasons)
        self._set_timer(message, wait)

    def _set_timer(self, message: Message, seconds: float) -> None:
        node = self._node
        self._head, self._wait_began = message, node.now
        self._timer = node.after_seconds(seconds, self._end_wait, message)

    def _end_wait(self, message: Message) -> None:
        if self._node.busy():
            self._draw_wait(message, "rescheduled", reason="the channel was busy")
        else:
            self._head = None
            del self._entries[message]
            self._on_turn(message)
            self._advance()
