"""Channel access on a physical radio: each node's queue, its back-offs, and its duty cycle.

Only the head of a queue contends. None of this wakes a node. Times are in nanoseconds.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Callable
from random import Random

from emulator.node import Frame
from emulator.radio.interface import Reasons, Watcher
from emulator.radio.mac.duty import HOUR, DutyCycle
from emulator.radio.phy.air import Air
from emulator.radio.phy.base import Phy
from emulator.world.grid import Grid
from emulator.world.streams import key
from emulator.world.world import World

# What a frame waits for. At one moment, they are dealt with in this order.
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


class Mac:
    """Decides when each frame starts. `drop` is told of those that never will, with the cause."""

    def __init__(
        self, world: World, phy: Phy, air: Air, preamble: Grid | None, drop: Callable[[Outgoing, str], None]
    ) -> None:
        self._phy, self._air, self._preamble, self._drop = phy, air, preamble, drop
        self._moment = Random(key(world.seed, "minislot")).random
        share = world.radio.duty_cycle
        self._allowance = allowance = None if share is None else int(share * HOUR)
        self._duty: dict[int, DutyCycle] = defaultdict(lambda: DutyCycle(allowance or 0))
        self._early: dict[int, list[Outgoing]] = defaultdict(list)  # not yet queued: they wait for a moment
        self._queues: dict[int, list[Outgoing]] = defaultdict(list)
        self._latest: dict[int, Outgoing] = {}
        self._sending: set[int] = set()
        self._ready: dict[int, int] = {}  # when a node can sense again after its last frame
        self._unplanned: list[Outgoing] = []  # the early frames of this tick
        self._stirred: set[int] = set()  # nodes whose queue may have a new head
        self._events: list[tuple[int, int, int, int, Outgoing]] = []  # time, what is awaited, node, order
        self._order = itertools.count()

    @property
    def next_time(self) -> int | None:
        """When a frame next moves on."""
        return self._events[0][0] if self._events else None

    def submit(self, outgoing: Outgoing) -> None:
        """Take a frame from its node. Chance is left for `advance`, since nodes run in any order."""
        self._latest[outgoing.frame.sender] = outgoing
        if self._allowance is not None and outgoing.airtime > self._allowance:
            self._discard(outgoing, "duty")
        elif outgoing.in_slot:
            self._early[outgoing.frame.sender].append(outgoing)
            self._unplanned.append(outgoing)
        else:
            self._enqueue(outgoing)

    def waiting(self, node: int) -> list[Outgoing]:
        """A node's frames that are not on the air, the oldest first."""
        return self._queues.get(node, []) + self._early.get(node, [])

    def find(self, frame: Frame) -> Outgoing | None:
        """The last equal frame that its sender submitted, if that is still waiting."""
        latest = self._latest.get(frame.sender)
        if latest is not None and (latest.frame is frame or latest.frame == frame):
            return None if latest.awaits == _NOTHING else latest
        return next((each for each in reversed(self.waiting(frame.sender)) if each.frame == frame), None)

    def senders(self) -> list[int]:
        """The nodes that may have frames waiting."""
        return sorted(self._queues.keys() | self._early.keys())

    def withdraw(self, outgoing: Outgoing) -> bool:
        """Take back a frame, unless the radio has found the channel clear and is turning round to send it."""
        if outgoing.awaits == _STARTING and outgoing.sense:
            return False
        self.remove(outgoing, "withdrawn")
        return True

    def remove(self, outgoing: Outgoing, cause: str) -> None:
        """Drop a frame that is waiting."""
        node = outgoing.frame.sender
        (self._early if outgoing.awaits == _QUEUEING else self._queues)[node].remove(outgoing)
        self._stirred.add(node)
        self._discard(outgoing, cause)

    def ended(self, node: int, now: int) -> None:
        """A node's frame has left the air."""
        self._sending.remove(node)
        self._ready[node] = now + self._phy.turnaround
        if self._queues[node]:
            self._stirred.add(node)

    def advance(self, now: int) -> list[Outgoing]:
        """Do all that is due now. Returns the frames that start, in the order of their senders."""
        if self._unplanned:
            for outgoing in sorted(self._unplanned, key=lambda each: each.frame.sender):
                if outgoing.awaits == _QUEUEING:
                    self._plan(outgoing, now)
            self._unplanned.clear()
        events, starting = self._events, []
        while self._stirred or (events and events[0][0] == now):
            if self._stirred:
                for node in sorted(self._stirred):
                    self._contend(node, now)
                self._stirred.clear()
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
                self._early[node].remove(outgoing)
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
            room = outgoing.deadline - now - outgoing.airtime - self._phy.clear_wait
            time = now + int(self._moment() * max(room, 0))
        self._await(outgoing, _QUEUEING, time)

    def _enqueue(self, outgoing: Outgoing) -> None:
        node = outgoing.frame.sender
        if len(self._queues[node]) == self._phy.queue:
            self._discard(outgoing, "queue")
        else:
            outgoing.awaits = _ITS_TURN
            self._queues[node].append(outgoing)
            self._stirred.add(node)

    def _contend(self, node: int, now: int) -> None:
        """Set the head of a node's queue going, if it is not already."""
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
        wait, deadline = self._air.backoff(outgoing.tries, outgoing.airtime), outgoing.deadline
        if wait is None:
            self.remove(outgoing, "access")
        elif deadline is not None and time + wait + self._phy.turnaround + outgoing.airtime > deadline:
            self.remove(outgoing, "late")
        else:
            self._await(outgoing, _SENSING, time + wait)

    def _sense(self, node: int, outgoing: Outgoing, now: int) -> None:
        if self._air.busy(node, now):
            outgoing.tries += 1
            self._back_off(outgoing, now)
        else:
            self._air.deafen(node, now, "sending")
            self._await(outgoing, _STARTING, now + self._phy.turnaround)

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
