"""What all MACs share: each node's queue, its duty cycle, and the steps of a slotted scheme.

Only the first frame of a queue contends for the channel. None of this wakes a node. Times are in nanoseconds.
"""

import heapq
import itertools
import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable
from random import Random
from typing import ClassVar

from emulator.node import Frame
from emulator.radio.air import Air
from emulator.radio.interface import Reasons, Watcher
from emulator.radio.mac.duty import HOUR, DutyCycle
from emulator.world.grid import Grid
from emulator.world.streams import key
from emulator.world.world import World

# What a frame waits for: to join the queue, a sensing, its start, to come first in the queue, or nothing
# more. Events of the same moment are handled in this order.
_QUEUEING, _SENSING, _STARTING, _ITS_TURN, _NOTHING = range(5)


class Outgoing:
    """A frame that a node has handed to its radio."""

    __slots__ = (
        "airtime",
        "awaits",
        "data",
        "deadline",
        "frame",
        "in_slot",
        "reasons",
        "sense",
        "tries",
        "watchers",
    )

    def __init__(
        self, frame: Frame, data: bool, airtime: int, sense: bool, in_slot: bool, reasons: Reasons
    ) -> None:
        self.frame, self.airtime, self.sense, self.reasons = frame, airtime, sense, reasons
        self.data = data  # whether it is a data frame, or else a control frame
        self.in_slot = in_slot  # whether it keeps to a preamble step or the broadcast field
        self.deadline: int | None = None  # the end of its step
        self.awaits = _QUEUEING
        self.tries = 0  # sensings that found the channel busy
        self.watchers: tuple[Watcher, ...] = ()


class Mac(ABC):
    """Decides when each frame starts. `drop` is told of those that never will, with the cause."""

    queue_length: ClassVar[int] = 16
    """How many frames a node may have waiting."""

    longest_first_wait: ClassVar[int] = 0
    """The most that `backoff` gives for a frame's first try."""

    def __init__(
        self,
        world: World,
        air: Air,
        turnaround: int,
        preamble: Grid | None,
        drop: Callable[[Outgoing, str], None],
    ) -> None:
        self._air, self._turnaround, self._preamble, self._drop = air, turnaround, preamble, drop
        self._radio, self._random = world.radio, Random(key(world.seed, "back-off"))
        self._draw_moment = Random(key(world.seed, "minislot")).random
        share = world.radio.duty_cycle
        self._allowance = allowance = None if share is None else int(share * HOUR)
        self._duty: dict[int, DutyCycle] = defaultdict(lambda: DutyCycle(allowance or 0))
        self._held: dict[int, list[Outgoing]] = defaultdict(list)  # waiting for their time in a slot
        self._queues: dict[int, list[Outgoing]] = defaultdict(list)
        self._latest: dict[int, Outgoing] = {}
        self._sending: set[int] = set()
        self._ready: dict[int, int] = {}  # when a node can sense again after its last frame
        self._unplanned: list[Outgoing] = []  # the held frames of this tick, whose time is not yet drawn
        self._changed: set[int] = set()  # nodes whose queue may have a new first frame
        self._events: list[tuple[int, int, int, int, Outgoing]] = []  # time, what is awaited, node, order
        self._order = itertools.count()

    @abstractmethod
    def backoff(self, tries: int, airtime: int) -> int | None:
        """The time until a node has next sensed the channel, after `tries` busy ones; None to give up."""

    def sensing_time(self, outgoing: Outgoing) -> int:
        """How long a radio that sleeps was on, to sense the channel for a frame that starts now."""
        return self._turnaround

    def is_sending(self, node: int) -> bool:
        """Whether a node is on the air, or has found the channel clear and is turning round to send."""
        queue = self._queues.get(node)
        return node in self._sending or bool(queue and queue[0].awaits == _STARTING and queue[0].sense)

    @property
    def next_time(self) -> int | None:
        """When a frame is next queued, sensed for or started."""
        return self._events[0][0] if self._events else None

    def submit(self, outgoing: Outgoing) -> None:
        """Take a frame from its node. Random draws are left for `advance`, since nodes run in any order."""
        self._latest[outgoing.frame.sender] = outgoing
        if self._allowance is not None and outgoing.airtime > self._allowance:
            self._discard(outgoing, "duty")
        elif outgoing.in_slot:
            self._held[outgoing.frame.sender].append(outgoing)
            self._unplanned.append(outgoing)
        else:
            self._enqueue(outgoing)

    def waiting(self, node: int) -> list[Outgoing]:
        """A node's frames that are not on the air, the oldest first."""
        return self._queues.get(node, []) + self._held.get(node, [])

    def find(self, frame: Frame) -> Outgoing | None:
        """The last equal frame that its sender submitted, if that is still waiting."""
        latest = self._latest.get(frame.sender)
        if latest is not None and (latest.frame is frame or latest.frame == frame):
            return None if latest.awaits == _NOTHING else latest
        return next((each for each in reversed(self.waiting(frame.sender)) if each.frame == frame), None)

    def airtime_left(self, node: int, now: int) -> float:
        """How long a node may send from now, before its duty cycle would hold a frame back."""
        return math.inf if self._allowance is None else self._duty[node].left(now)

    def senders(self) -> list[int]:
        """The nodes that may have frames waiting."""
        return sorted(self._queues.keys() | self._held.keys())

    def withdraw(self, outgoing: Outgoing) -> bool:
        """Take back a frame, unless the radio has found the channel clear and is turning round to send it."""
        if outgoing.awaits == _STARTING and outgoing.sense:
            return False
        self.remove(outgoing, "withdrawn")
        return True

    def remove(self, outgoing: Outgoing, cause: str) -> None:
        """Drop a frame that is waiting."""
        node = outgoing.frame.sender
        (self._held if outgoing.awaits == _QUEUEING else self._queues)[node].remove(outgoing)
        self._changed.add(node)
        self._discard(outgoing, cause)

    def ended(self, node: int, now: int) -> None:
        """A node's frame has left the air."""
        self._sending.remove(node)
        self._ready[node] = now + self._turnaround
        if self._queues[node]:
            self._changed.add(node)

    def advance(self, now: int) -> list[Outgoing]:
        """Do all that is due now. Returns the frames that start, in the order of their senders."""
        if self._unplanned:
            for outgoing in sorted(self._unplanned, key=lambda each: each.frame.sender):
                if outgoing.awaits == _QUEUEING:
                    self._plan(outgoing, now)
            self._unplanned.clear()
        events, starting = self._events, []
        while self._changed or (events and events[0][0] == now):
            if self._changed:
                for node in sorted(self._changed):
                    self._contend(node, now)
                self._changed.clear()
                continue
            _, awaited, node, _, outgoing = heapq.heappop(events)
            if outgoing.awaits != awaited:  # it was dropped meanwhile
                continue
            if awaited == _SENSING:
                self._sense(node, outgoing, now)
            elif awaited == _STARTING:
                self._start(node, outgoing, now)
                starting.append(outgoing)
            else:
                self._held[node].remove(outgoing)
                self._enqueue(outgoing)
        return starting

    def _plan(self, outgoing: Outgoing, now: int) -> None:
        """Data joins the queue as the field starts, and a control frame at a random moment of its step."""
        grid = self._preamble
        assert grid is not None
        if outgoing.data:
            outgoing.sense, time = False, grid.next_start(now, grid.field)
        else:
            slot, step = grid.locate(now)
            outgoing.deadline = grid.tick(slot, step + 1)
            room = outgoing.deadline - now - outgoing.airtime - self.longest_first_wait - self._turnaround
            time = now + int(self._draw_moment() * max(room, 0))
        self._await(outgoing, _QUEUEING, time)

    def _enqueue(self, outgoing: Outgoing) -> None:
        node = outgoing.frame.sender
        if len(self._queues[node]) == self.queue_length:
            self._discard(outgoing, "queue")
        else:
            outgoing.awaits = _ITS_TURN
            self._queues[node].append(outgoing)
            self._changed.add(node)

    def _contend(self, node: int, now: int) -> None:
        """Let the first frame of a node's queue contend for the channel, unless it already does."""
        queue = self._queues[node]
        while queue and queue[0].awaits == _ITS_TURN and node not in self._sending:
            head = queue[0]
            time = now if self._allowance is None else self._duty[node].earliest(now, head.airtime)
            if time > now and self._preamble and head.in_slot and head.deadline is None:
                time = self._preamble.next_start(time, self._preamble.field)
            if head.sense:
                self._back_off(head, max(time, self._ready.get(node, time)))
            elif head.deadline is not None and time + head.airtime > head.deadline:
                self.remove(head, "late")
            else:
                self._await(head, _STARTING, time)

    def _back_off(self, outgoing: Outgoing, time: int) -> None:
        wait, deadline = self.backoff(outgoing.tries, outgoing.airtime), outgoing.deadline
        if wait is None:
            self.remove(outgoing, "access")
        elif deadline is not None and time + wait + self._turnaround + outgoing.airtime > deadline:
            self.remove(outgoing, "late")
        else:
            self._await(outgoing, _SENSING, time + wait)

    def _sense(self, node: int, outgoing: Outgoing, now: int) -> None:
        if self._air.busy(node, now):
            outgoing.tries += 1
            self._back_off(outgoing, now)
        else:
            self._air.deafen(node, now, "sending")
            self._await(outgoing, _STARTING, now + self._turnaround)

    def _start(self, node: int, outgoing: Outgoing, now: int) -> None:
        if not outgoing.sense:
            self._air.deafen(node, now, "sending")
        del self._queues[node][0]
        outgoing.awaits = _NOTHING
        self._sending.add(node)
        if self._allowance is not None:
            self._duty[node].spend(now, outgoing.airtime)

    def _await(self, outgoing: Outgoing, what: int, time: int) -> None:
        outgoing.awaits = what
        heapq.heappush(self._events, (time, what, outgoing.frame.sender, next(self._order), outgoing))

    def _discard(self, outgoing: Outgoing, cause: str) -> None:
        outgoing.awaits = _NOTHING
        self._drop(outgoing, cause)
