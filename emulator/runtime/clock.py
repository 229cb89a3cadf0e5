"""Virtual time. It moves on when every woken node has finished, and jumps over idle time.

The clock's loop is a generator, which yields while it waits for nodes. The last of those nodes to finish
resumes it. That saves a switch to the clock's task and back at each tick, which is much of a run's cost.
"""

import contextlib
from collections.abc import Callable, Collection, Iterator
from itertools import chain, islice
from operator import attrgetter

import trio

from emulator.errors import ProtocolError
from emulator.radio.interface import Mail
from emulator.runtime.agenda import Timer
from emulator.runtime.context import Context
from emulator.runtime.ledger import BroadcastRecord
from emulator.runtime.parking import Parking
from emulator.runtime.script import Script
from emulator.runtime.slotted import SlottedActor
from emulator.runtime.unslotted import UnslottedActor
from emulator.scenario.model import Scenario
from emulator.scenario.schemes import own_traceback

Progress = Callable[[int, Collection[BroadcastRecord]], None]
_AT_ONCE = 128  # nodes woken together: few enough to be still in the cache when their tasks run
_TICKS_IN_A_ROW = 64  # ticks after which the clock's task gets a turn, so that a run can be cancelled


class TooManyFrames(Exception):
    """A run has passed the number of frames that its caller would wait for."""


def _stopped() -> None:
    """Stands in for `Clock._resume` while the nodes of an abandoned run are cancelled."""


class Clock:
    """Advances time, and wakes the nodes that have something to do."""

    def __init__(
        self,
        scenario: Scenario,
        context: Context,
        nursery: trio.Nursery,
        progress: Progress | None,
        most_frames: int | None,
    ) -> None:
        self._context, self._progress = context, progress
        # Neighbours wake together, so a large run is faster if they are neighbours in memory too.
        kind = SlottedActor if context.slotted else UnslottedActor
        self._by_place = [kind(address, context) for address in context.world.by_place()]
        self._actors = sorted(self._by_place, key=attrgetter("address"))
        self.script = Script(scenario, context, self._actors)
        self._most_frames = most_frames
        self._nursery: trio.Nursery | None = nursery  # None once the nodes' tasks have been started in it
        self._parking: Parking  # of the task that calls `run`
        self._loop: Iterator[bool] = iter(())
        self._stop = 0  # the first tick at which the loop does not run
        self._running = False
        self.cut_short: set[int] = set()  # the broadcasts still under way at the limit
        context.resume_clock, context.cancel_scope = self._resume, nursery.cancel_scope
        context.agenda.book((context.preamble or context.agenda.grid).tick(-context.scheme.setup_slots))

    async def run(self, end: int | None = None) -> None:
        """The clock's task. It returns when every broadcast has started and is quiet, or at the limit.

        It also returns after `pause`, or before the time `end` in nanoseconds, and can then be called again.
        """
        limit = self.script.limit
        self._stop = limit if end is None else min(limit, self.script.tick_at(end))
        self._loop, self._running = self._ticks(), True
        self._parking = Parking()
        with contextlib.closing(self._parking):
            while self._running:
                await trio.lowlevel.checkpoint()
                if next(self._loop, False):
                    await self._parking
        self.raise_failure()
        self._check_frames()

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
        return (agenda.slot + 1) * agenda.grid.slot_nanoseconds

    def _resume(self) -> None:
        """Go on with the loop, in the task of the last node to finish."""
        if not next(self._loop, False):
            self._parking.wake()

    def _ticks(self) -> Iterator[bool]:
        """The loop. It yields True to wait for the nodes that it has woken, and False to give trio a turn."""
        context, actors, script, in_a_row = self._context, self._actors, self.script, 0
        agenda, radio, log = context.agenda, context.radio, context.log
        while agenda.open_timers or script.unstarted or radio.pending:
            if (tick := agenda.advance(radio.next_tick, self._stop)) is None:
                break
            mail = radio.arrive(tick)
            if log.on:
                log.flush()
            if (timers := agenda.take()) is not None:
                if tick in script.due:
                    script.play(tick, mail)
                if self._progress:
                    self._progress(agenda.slot, context.ledger.records.values())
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
            if not (in_a_row := (in_a_row + 1) % _TICKS_IN_A_ROW):
                self._check_frames()
                yield False
        self._running = False

    def _check_frames(self) -> None:
        if self._most_frames is not None and self._context.radio.usage.offered > self._most_frames:
            raise TooManyFrames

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
            context.upkeep_cut_short |= actor.upkeep_has_data()
            actor.cancel_tasks()
        self.raise_failure()
        for tick in context.radio.drain():
            context.log.flush()
            context.agenda.move_to(tick)
            context.radio.arrive(tick)
        context.log.flush()
        if context.slotted:  # the last slot counts whole
            context.agenda.move_to(context.agenda.grid.next_start(max(context.agenda.tick, 1)))
        context.radio.close(context.agenda.tick)
        context.over = True
        for actor in () if self._nursery else self._by_place:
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
