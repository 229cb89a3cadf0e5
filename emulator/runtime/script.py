"""What is done to the nodes from outside: the faults and the broadcasts, each at its time."""

from collections.abc import Iterable, Sequence

from emulator.node import Message
from emulator.radio.interface import Mail
from emulator.runtime.actor import Actor
from emulator.runtime.context import Context
from emulator.scenario.model import Broadcast, Scenario
from emulator.scenario.radio import longest_run
from emulator.world.clocks import nanoseconds
from emulator.world.faults import Change
from emulator.world.signal.links import hops

_EVENTS = {"crash": "crashed", "restart": "restarted", "cut": "cut", "heal": "healed"}


class Script:
    """Applies a scenario's faults and starts its broadcasts. It books their ticks in the agenda."""

    def __init__(self, scenario: Scenario, context: Context, actors: Sequence[Actor]) -> None:
        self._context, self._outages, self._actors = context, context.outages, actors
        self._grid = grid = context.agenda.grid
        self._broadcasts = list(scenario.messages)
        starts = [(self.tick_at(nanoseconds(each.at)), n) for n, each in enumerate(self._broadcasts)]
        self.unstarted = sorted(starts, reverse=True)  # the tick and number of each; the next one is last
        self._longest = grid.tick(longest_run(scenario, grid.slot_nanoseconds))
        self.limit = max(starts, default=(0, 0))[0] + self._longest  # the tick at which a run is cut short
        self.due: set[int] = set()  # the ticks for which `play` must be called
        self._next_fault: int | None = None
        self._joining: dict[int, int] = {}  # nodes that have restarted, and the tick at which each begins
        self._reach: dict[int, tuple[int, int]] = {}  # from each source, while the network stays as it is
        for tick, _ in starts:
            self._book(tick)
        self._book_fault()

    def tick_at(self, time: int) -> int:
        """The tick for a fault or a broadcast at that time. On the slotted radio, the next slot's first."""
        if self._context.world.radio.physical:
            return time
        return self._grid.tick(-(-time // self._grid.slot_nanoseconds))

    def add_changes(self, changes: Iterable[Change]) -> None:
        """Add a fault to a paused run."""
        self._outages.add(changes)
        self._book_fault()

    def add_broadcast(self, broadcast: Broadcast) -> None:
        """Add a broadcast to a paused run."""
        tick, index = self.tick_at(nanoseconds(broadcast.at)), len(self._broadcasts)
        self._broadcasts.append(broadcast)
        self.unstarted.append((tick, index))
        self.unstarted.sort(reverse=True)
        self.limit = max(self.limit, tick + self._longest)
        self._context.max_frames += self._context.max_frames // index
        self._book(tick)

    def play(self, tick: int, mail: Mail) -> None:
        """Apply the faults that are due at this tick, and then start the broadcasts that are due."""
        self.due.remove(tick)
        if self._next_fault == tick:
            self._reach.clear()
            for change in self._outages.advance(self._grid.nanoseconds(tick)):
                self._apply(change, mail)
            self._book_fault()
        if self._joining:
            self._join(tick, mail)
        while self.unstarted and self.unstarted[-1][0] == tick:
            self._start(self.unstarted.pop()[1], mail)

    def _book(self, tick: int) -> None:
        self._context.agenda.book(tick)
        self.due.add(tick)

    def _book_fault(self) -> None:
        time = self._outages.next_time
        self._next_fault = None if time is None else self.tick_at(time)
        if self._next_fault is not None:
            self._book(self._next_fault)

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
                    self._book(first)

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
