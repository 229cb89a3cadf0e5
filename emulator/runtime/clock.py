"""The task that owns virtual time. It moves on when every woken node has finished, and jumps idle slots."""

from collections.abc import Callable, Collection
from itertools import chain, islice
from operator import attrgetter

import trio

from emulator.errors import ProtocolError
from emulator.node import Message
from emulator.radio.slotted import Mail
from emulator.radio.spread import HELD, LOST, Spread
from emulator.runtime.actor import Actor, Stage
from emulator.runtime.agenda import Timer
from emulator.scenario.model import Scenario
from emulator.scenario.schemes import own_traceback
from emulator.world.faults import Change
from emulator.world.links import hops

Progress = Callable[[int, Collection[Spread]], None]
_AT_ONCE = 128  # nodes woken together: few enough to be still in the cache when their tasks run
_EVENTS = {"crash": "crashed", "restart": "restarted", "cut": "cut", "heal": "healed"}


class Clock:
    def __init__(self, scenario: Scenario, stage: Stage, progress: Progress | None) -> None:
        self._stage, self._outages, self._progress = stage, stage.outages, progress
        # Neighbours wake together, so a large run is faster if they are neighbours in memory too.
        self._by_place = [Actor(address, stage) for address in stage.world.by_place()]
        self._actors = sorted(self._by_place, key=attrgetter("address"))
        self._broadcasts = scenario.broadcasts
        starts = [(scenario.clock.slots(each.at), index) for index, each in enumerate(scenario.broadcasts)]
        self._unstarted = sorted(starts, reverse=True)
        self._last_slot = self._unstarted[0][0] + scenario.limits.slots - 1
        self.cut_short: set[int] = set()  # the broadcasts still under way at the limit

    async def run(self, nursery: trio.Nursery) -> None:
        stage, agenda, channel = self._stage, self._stage.agenda, self._stage.channel
        for slot in -stage.scheme.setup_slots, *(slot for slot, _ in self._unstarted):
            agenda.book(slot * agenda.steps)
        self._book_fault()
        unborn = True
        mail: Mail = {}
        while self._unstarted or agenda.open_timers or channel.stirred or channel.data.queue:
            timers = agenda.advance()
            if agenda.slot > self._last_slot:
                self._note_cut_short(timers, mail)
                break
            if agenda.step == 0:
                self._open_slot(mail)
            self._hand_out(timers, mail)
            await (self._spawn(nursery, mail) if unborn else self._wake(mail))
            unborn = False
            if stage.failures:
                break
            stage.log.flush()
            mail = channel.carry()
            stage.log.flush()
            if mail or channel.stirred:
                agenda.book(agenda.tick + 1)
        self._finish()

    async def _spawn(self, nursery: trio.Nursery, mail: Mail) -> None:
        """A task that starts does one round of work, as if woken."""
        stage = self._stage
        for actor in self._by_place:
            actor.mail = mail.get(actor.address, ())
            nursery.start_soon(actor.live, name=f"node {stage.world.ids[actor.address]}")
        stage.working = stage.nodes
        await stage.clock.sleep()

    def _hand_out(self, timers: list[Timer], mail: Mail) -> None:
        actors = self._actors
        for timer in timers:
            actor = actors[timer[0]]
            if actor.life == timer[1]:
                actor.due.append(timer)
                if timer[0] not in mail:
                    mail[timer[0]] = []

    async def _wake(self, mail: Mail) -> None:
        stage, actors, waiting = self._stage, self._actors, iter(mail.items())
        if not mail:
            await trio.lowlevel.checkpoint()
        for left in range(len(mail), 0, -_AT_ONCE):
            for address, frames in islice(waiting, _AT_ONCE):
                actor = actors[address]
                actor.mail = frames
                actor.parking.wake()
            stage.working = min(left, _AT_ONCE)
            await stage.clock.sleep()

    def _open_slot(self, mail: Mail) -> None:
        """Faults come first, then the broadcasts that start."""
        stage, slot = self._stage, self._stage.agenda.slot
        if self._outages.next_slot == slot:
            for change in self._outages.advance(slot):
                self._suffer(change, mail)
            self._book_fault()
        while self._unstarted and self._unstarted[-1][0] == slot:
            self._start(self._unstarted.pop()[1], mail)
        if self._progress:
            self._progress(slot, stage.channel.spreads.values())

    def _book_fault(self) -> None:
        if (slot := self._outages.next_slot) is not None:
            self._stage.agenda.book(slot * self._stage.agenda.steps)

    def _suffer(self, change: Change, mail: Mail) -> None:
        stage, node = self._stage, change.node
        if stage.log.on:
            reasons = {"churn": change.churn} if change.peer is None else {"peer": change.peer}
            stage.log.record(node, _EVENTS[change.kind], None, reasons)
        if change.peer is None:
            self._actors[node].forget()
            for spread in stage.channel.spreads.values():
                spread.hold[node], spread.ignored[node] = min(spread.hold[node], LOST), False
            mail.pop(node, None)
            if change.kind == "restart":
                mail[node] = []

    def _start(self, index: int, mail: Mail) -> None:
        stage, outages, slot = self._stage, self._outages, self._stage.agenda.slot
        world, broadcast = stage.world, self._broadcasts[index]
        source = world.ranks[broadcast.source or ""]
        message = Message(index, source, self._actors[source].now, broadcast.size)
        hearers, up = world.links(world.time(slot)).hearers, source not in outages.down
        rings = hops(lambda node: outages.standing(node, hearers[node]), source) if up else []
        spread = stage.channel.spreads[index] = Spread(message, slot, stage.nodes, rings)
        if stage.log.on:
            stage.log.record(source, "started", message, {} if up else {"down": True})
        if up:
            spread.hold[source] = HELD
            self._actors[source].originate(message)
            mail.setdefault(source, [])

    def _note_cut_short(self, due: list[Timer], mail: Mail) -> None:
        timers = chain(due, *self._stage.agenda.timers.values())
        messages = [timer[3] for timer in timers if self._actors[timer[0]].life == timer[1]]
        messages += [frame.message for frames in mail.values() for frame in frames]
        self.cut_short = {message.id for message in messages if message is not None}

    def _finish(self) -> None:
        stage = self._stage
        stage.over = True
        stage.agenda.timers.clear()
        for actor in self._by_place:
            actor.parking.wake()
        if stage.failures:
            address = min(stage.failures)  # the same one, in whatever order trio ran them
            error = stage.failures[address]
            raise ProtocolError(stage.world.ids[address], stage.agenda.slot, own_traceback(error)) from error
