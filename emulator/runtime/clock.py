"""Virtual time. It moves on when every woken node has finished, and jumps over idle time.

The clock's loop is a generator, which yields while it waits for nodes. The last of those nodes to finish
resumes it. That saves a switch to the clock's task and back at each tick, which is much of a run's cost.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice
from operator import attrgetter

import trio

from emulator.errors import ProtocolError
from emulator.node import Message
from emulator.radio.interface import Mail
from emulator.runtime.actor import Actor
from emulator.runtime.agenda import Timer
from emulator.runtime.context import Context
from emulator.runtime.ledger import BroadcastRecord
from emulator.runtime.parking import Parking
from emulator.runtime.unslotted import UnslottedActor
from emulator.scenario.model import Broadcast, Scenario
from emulator.scenario.radio import longest_run
from emulator.scenario.schemes import own_traceback
from emulator.world.clocks import nanoseconds
from emulator.world.faults import Change
from emulator.world.signal.links import hops

Progress = Callable[[int, Collection[BroadcastRecord]], None]
_AT_ONCE = 128  # nodes woken together: few enough to be still in the cache when their tasks run
_TICKS_IN_A_ROW = 256  # ticks after which the clock's task gets a turn, so that a run can be cancelled
_EVENTS = {"crash": "crashed", "restart": "restarted", "cut": "cut", "heal": "healed"}


class TooManyFrames(Exception):
    """A run has passed the number of frames that its caller would wait for."""


def _stopped() -> None:
    """Stands in for `Clock._resume` while the nodes of an abandoned run are cancelled."""


class Clock:
    """Advances time, applies faults, starts broadcasts, and wakes the nodes that have something to do."""

    def __init__(
        self,
        scenario: Scenario,
        context: Context,
        nursery: trio.Nursery,
        progress: Progress | None,
        most_frames: int | None,
    ) -> None:
        self._context, self._outages, self._progress = context, context.outages, progress
        self._grid = grid = context.agenda.grid
        # Neighbours wake together, so a large run is faster if they are neighbours in memory too.
        kind = Actor if context.slotted else UnslottedActor
        self._by_place = [kind(address, context) for address in context.world.by_place()]
        self._actors = sorted(self._by_place, key=attrgetter("address"))
        self._broadcasts = list(scenario.messages)
        starts = [(self._tick_at(nanoseconds(each.at)), n) for n, each in enumerate(self._broadcasts)]
        self._unstarted = sorted(starts, reverse=True)
        self._longest = grid.tick(longest_run(scenario, grid.slot_nanoseconds))  # ticks after the last start
        self._limit = self._unstarted[0][0] + self._longest
        self._next_fault: int | None = None
        self._joining: dict[int, int] = {}  # nodes that have restarted, and the tick at which each begins
        self._reach: dict[int, tuple[int, int]] = {}  # from each source, while the network stays as it is
        self._most_frames = most_frames
        self._nursery: trio.Nursery | None = nursery  # None once the nodes' tasks have been started in it
        self._parking = Parking()
        self._loop: Iterator[bool] = iter(())
        self._stop = 0  # the first tick at which the loop does not run
        self._running = False
        self.cut_short: set[int] = set()  # the broadcasts still under way at the limit
        context.resume_clock, context.cancel_scope = self._resume, nursery.cancel_scope
        first = (context.preamble or grid).tick(-context.scheme.setup_slots)
        for tick in first, *(tick for tick, _ in self._unstarted):
            context.agenda.book(tick)
        self._book_fault()

    async def run(self, end: int | None = None) -> None:
        """The clock's task. It returns when every broadcast has started and is quiet, or at the limit.

        It also returns after `pause`, or before the time `end` in nanoseconds, and can then be called again.
        """
        self._stop = self._limit if end is None else min(self._limit, self._tick_at(end))
        self._loop, self._running = self._ticks(), True
        while self._running:
            await trio.lowlevel.checkpoint()
            if next(self._loop, False):
                await self._parking.sleep()
        self.raise_failure()

    def pause(self) -> None:
        """Have `run` return once the present tick is complete."""
        self._stop = self._context.agenda.tick

    @property
    def first_unreached(self) -> int:
        """The earliest time, in nanoseconds, for which a fault or a broadcast can still be added."""
        agenda = self._context.agenda
        if self._nursery:
            return 0
        if self._context.world.radio.physical:
            return agenda.tick + 1
        return (agenda.slot + 1) * self._grid.slot_nanoseconds

    def add_changes(self, changes: Iterable[Change]) -> None:
        """Add a fault to a paused run."""
        self._outages.add(changes)
        self._book_fault()

    def add_broadcast(self, broadcast: Broadcast) -> None:
        """Add a broadcast to a paused run."""
        context, tick, index = self._context, self._tick_at(nanoseconds(broadcast.at)), len(self._broadcasts)
        self._broadcasts.append(broadcast)
        self._unstarted = sorted([*self._unstarted, (tick, index)], reverse=True)
        self._limit = max(self._limit, tick + self._longest)
        context.max_frames += context.max_frames // index
        context.agenda.book(tick)

    def _resume(self) -> None:
        """Go on with the loop, in the task of the last node to finish."""
        if not next(self._loop, False):
            self._parking.wake()

    def _ticks(self) -> Iterator[bool]:
        """The loop. It yields True to wait for the nodes that it has woken, and False to give trio a turn."""
        context, actors, in_a_row = self._context, self._actors, 0
        agenda, radio, log = context.agenda, context.radio, context.log
        while agenda.open_timers or self._unstarted or radio.pending:
            tick = agenda.upcoming(radio.next_tick)
            if tick >= self._stop:
                break
            agenda.move_to(tick)
            mail = radio.arrive(tick)
            if log.on:
                log.flush()
            if (timers := agenda.take()) is not None:
                self._open_tick(tick, mail)
                if tick in radio.overrun:
                    agenda.book(radio.overrun.stop)[:0] = timers
                else:
                    self._hand_out(timers, mail)
            if self._nursery or len(mail) > _AT_ONCE:
                yield from self._wake_many(mail)
            elif mail:
                context.working = len(mail)
                for address, frames in mail.items():
                    actor = actors[address]
                    actor.mail = frames
                    actor.parking.wake()
                yield True
            if context.failures:
                break
            if log.on:
                log.flush()
            radio.depart()
            if log.on:
                log.flush()
            if self._most_frames is not None and radio.usage.offered > self._most_frames:
                raise TooManyFrames
            if not (in_a_row := (in_a_row + 1) % _TICKS_IN_A_ROW):
                yield False
        self._running = False

    def _tick_at(self, time: int) -> int:
        """The tick for a fault or a broadcast at that time. On the slotted radio, the next slot's first."""
        if self._context.world.radio.physical:
            return time
        return self._grid.tick(-(-time // self._grid.slot_nanoseconds))

    def _wake_many(self, mail: Mail) -> Iterator[bool]:
        """Wake nodes a batch at a time. At the first tick, start every node's task instead."""
        context, actors, waiting = self._context, self._actors, iter(mail.items())
        if nursery := self._nursery:
            self._nursery, context.working = None, context.nodes
            for actor in self._by_place:
                actor.mail = mail.get(actor.address, ())
                nursery.start_soon(actor.run, name=f"node {context.world.ids[actor.address]}")
            yield True
            return
        for left in range(len(mail), 0, -_AT_ONCE):
            context.working = min(left, _AT_ONCE)
            for address, frames in islice(waiting, _AT_ONCE):
                actor = actors[address]
                actor.mail = frames
                actor.parking.wake()
            yield True

    def _hand_out(self, timers: list[Timer], mail: Mail) -> None:
        """Give each due timer to its node, and add that node to those to be woken."""
        actors = self._actors
        for timer in timers:
            actor = actors[timer[0]]
            if actor.life == timer[1]:
                actor.due.append(timer)
                if timer[0] not in mail:
                    mail[timer[0]] = []

    def _open_tick(self, tick: int, mail: Mail) -> None:
        """Apply the faults that are due at this tick, and then start the broadcasts that are due."""
        if self._next_fault == tick:
            self._reach.clear()
            for change in self._outages.advance(self._grid.nanoseconds(tick)):
                self._apply(change, mail)
            self._book_fault()
        if self._joining:
            self._join(tick, mail)
        while self._unstarted and self._unstarted[-1][0] == tick:
            self._start(self._unstarted.pop()[1], mail)
        if self._progress:
            self._progress(self._context.agenda.slot, self._context.ledger.records.values())

    def _book_fault(self) -> None:
        time = self._outages.next_time
        self._next_fault = None if time is None else self._tick_at(time)
        if self._next_fault is not None:
            self._context.agenda.book(self._next_fault)

    def _apply(self, change: Change, mail: Mail) -> None:
        context, node = self._context, change.node
        if context.log.on:
            reasons = {"churn": change.churn} if change.peer is None else {"peer": change.peer}
            context.log.record(node, _EVENTS[change.kind], None, reasons)
        if change.peer is None:
            self._actors[node].forget()
            context.radio.switch_off(node)
            context.ledger.forget(node)
            mail.pop(node, None)
            self._joining.pop(node, None)
            if change.kind == "restart":
                self._joining[node] = first = self._earliest_start()
                if first > context.agenda.tick:
                    context.agenda.book(first)

    def _earliest_start(self) -> int:
        """When a node can begin something new: now or, if it is slotted, when a slot next starts."""
        tick = self._context.agenda.tick
        return self._grid.next_start(tick) if self._context.slotted else tick

    def _join(self, tick: int, mail: Mail) -> None:
        """Switch on the restarted nodes whose time has come."""
        for node in [node for node, due in self._joining.items() if due == tick]:
            del self._joining[node]
            self._context.radio.switch_on(node)
            mail[node] = []

    def _start(self, index: int, mail: Mail) -> None:
        context, broadcast = self._context, self._broadcasts[index]
        source = context.world.ranks[broadcast.source or ""]
        first = self._earliest_start()
        time = self._grid.nanoseconds(first)
        message = Message(index, source, time + context.world.clocks.error(source, time), broadcast.size)
        up = source not in self._outages.down
        reachable, depth = self._reach_from(source) if up else (0, 0)
        if not context.ledger.records:
            context.radio.begin_load(context.agenda.tick)
        deadline = None
        if broadcast.deadline is not None:
            deadline = self._grid.last_tick(
                self._grid.nanoseconds(context.agenda.tick) + nanoseconds(broadcast.deadline)
            )
        context.ledger.start(message, context.agenda.tick, reachable, depth, deadline)
        if context.log.on:
            context.log.record(source, "started", message, {} if up else {"down": True})
        if up:
            if first == context.agenda.tick:
                mail.setdefault(source, [])
            self._actors[source].originate(message, None if first == context.agenda.tick else first)

    def _reach_from(self, source: int) -> tuple[int, int]:
        """How many nodes a source can reach now, and the hops to the farthest."""
        world, outages = self._context.world, self._outages
        if world.moves or source not in self._reach:
            hearers = world.links(self._grid.seconds(self._context.agenda.tick)).hearers
            rings = hops(lambda node: outages.live_receivers(node, hearers[node]), source)
            self._reach[source] = sum(map(len, rings)), len(rings) - 1
        return self._reach[source]

    def _note_cut_short(self) -> None:
        """Note the broadcasts that still have a timer or a frame waiting when the time limit is reached."""
        timers = chain(*self._context.agenda.timers.values())
        messages = {timer[3] for timer in timers if self._actors[timer[0]].life == timer[1]}
        messages |= {frame.message for frame in self._context.radio.pending_frames()}
        self.cut_short = {message.id for message in messages if message is not None}

    def finish(self) -> None:
        """End the run: let the frames on the air end, and have the nodes' tasks return."""
        context = self._context
        if context.agenda.open_timers or context.radio.pending:
            self._note_cut_short()
        for actor in self._actors:
            actor.cancel_tasks()
        self.raise_failure()
        for tick in context.radio.drain():
            context.log.flush()
            context.agenda.move_to(tick)
            context.radio.arrive(tick)
        context.log.flush()
        if context.slotted:  # the last slot counts whole
            context.agenda.move_to(self._grid.next_start(max(context.agenda.tick, 1)))
        context.radio.close(context.agenda.tick)
        context.over = True
        for actor in self._by_place:
            actor.parking.wake()

    def raise_failure(self) -> None:
        """Raise the error of a protocol that has failed, if any has."""
        context = self._context
        if context.failures:
            address = min(context.failures)  # the same one, in whatever order trio ran them
            error = context.failures[address]
            raise ProtocolError(
                context.world.ids[address], context.agenda.slot, own_traceback(error)
            ) from error

    def release(self) -> None:
        """Break the cycles of references, so that the run's memory is freed at once."""
        self._context.resume_clock, self._loop = _stopped, iter(())
        self._context.agenda.timers.clear()
