"""`emulator.start`: a run that a test pauses, looks at and interferes with.

It uses the same engine as any run, and pauses it between ticks. What a test does becomes an ordinary timed
fault or broadcast, at the first moment that the engine has not yet reached. That is why the run repeats.
"""

import contextlib
import math
import os
from collections.abc import AsyncIterator, Callable, Mapping
from pathlib import Path
from typing import Any

import attrs
import orjson
import trio

from emulator.errors import InputError
from emulator.formats import NodeFinder
from emulator.formats.tree import from_python
from emulator.limits import SECONDS
from emulator.runs.repeat import Repeat
from emulator.runtime.accounts import result_of
from emulator.runtime.clock import Clock
from emulator.runtime.context import Context
from emulator.runtime.engine import running, tuned
from emulator.runtime.log import Level, checked_level
from emulator.runtime.result import Result
from emulator.scenario.build import build_world, fault_changes
from emulator.scenario.load import load
from emulator.scenario.model import Broadcast, Fault, NodeId, Scenario
from emulator.scenario.structure import structure
from emulator.world.clocks import SECOND, nanoseconds

Event = dict[str, Any]
_NODE_FIELDS = "node", "by", "to", "peer"


@contextlib.asynccontextmanager
async def start(
    scenario: Scenario | Mapping[str, object] | str | os.PathLike[str], *, log: Level = "decisions"
) -> AsyncIterator["DrivenRun"]:
    """Start a run inside trio, and give a handle on it. Time passes only while the handle is awaited.

        async with emulator.start(scenario) as net:
            await net.until(event="scheduled", node="k")
            net.crash("k")
            result = await net.finish()

    The scenario is anything that `load` takes. An error that leaves the block gains a note with the YAML that
    repeats the run.
    """
    try:
        trio.lowlevel.current_task()
    except RuntimeError:
        raise RuntimeError("emulator.start needs trio: use it under trio.run, or in pytest-trio") from None
    scenario, level, net = load(scenario), checked_level(log), None
    world = build_world(scenario)
    events = _Events()
    try:
        async with running(ready := tuned(scenario, world), world, level, events.add) as (clock, context):
            try:
                yield (net := DrivenRun(scenario, ready, clock, context, events))
            finally:
                if net is not None:
                    net._closed = "its `async with` block has been left"
    except Exception as error:
        if net is not None:
            error.add_note(net._repeat().note())
        raise


class _Events:
    """The log so far, and a search through it that goes on as events come."""

    def __init__(self) -> None:
        self.all: list[Event] = []
        self.next = 0  # the first that has not been searched
        self.on_add: Callable[[], None] | None = None

    def add(self, lines: bytes) -> None:
        self.all += map(orjson.loads, lines.splitlines())
        if self.on_add:
            self.on_add()

    def find(self, matches: Callable[[Event], object]) -> Event | None:
        while self.next < len(self.all):
            self.next += 1
            if matches(event := self.all[self.next - 1]):
                return event
        return None


class DrivenRun:
    """A paused run. Get one from `emulator.start`. Nodes are given by their ids, and times in seconds."""

    def __init__(
        self, scenario: Scenario, ready: Scenario, clock: Clock, context: Context, events: _Events
    ) -> None:
        self._given, self._ready = scenario, ready  # as loaded, and with its parameters tuned
        self._clock, self._context, self._events = clock, context, events
        self._finder = NodeFinder(scenario.network)
        self._faults, self._broadcasts = list(scenario.faults), list(scenario.broadcasts)
        self._now = 0  # in nanoseconds
        self._closed: str | None = None  # why it can be driven no further
        self._result: Result | None = None

    # Looking.

    @property
    def now(self) -> float:
        """The emulated time. It is 0 during set-up. On the slotted radio a preamble takes none."""
        return self._now / SECOND

    @property
    def events(self) -> list[Event]:
        """The log so far."""
        return self._events.all.copy()

    def covered(self, broadcast: int = 0) -> set[str]:
        """The nodes that have received a broadcast's message so far, with its source."""
        if broadcast not in range(len(self._broadcasts)):
            fix = f"use a number from 0 to {len(self._broadcasts) - 1}"
            raise InputError("covered", f"there is no broadcast {broadcast!r}", fix)
        if (record := self._context.ledger.records.get(broadcast)) is None:
            return set()
        ids, late = self._context.world.ids, set(record.late)
        return {ids[node] for node, held in enumerate(record.possession) if held and node not in late}

    # Letting time pass.

    async def until(
        self, where: Callable[[Event], object] | None = None, /, **fields: object
    ) -> Event | None:
        """Run until the next event that has these fields, and for which `where` is true. Returns that event.

        It returns None if the run goes quiet first. The run pauses once the event's moment is complete, and
        the next call looks at that moment's remaining events first.
        """
        if not self._context.log.on:
            raise InputError("until", "the log is off, so no event would come", 'start with log="decisions"')
        if where is not None and not callable(where):
            raise TypeError(f"until takes fields by name, as in until(event={where!r})")
        wanted = {
            name: self._node(value, name) if name in _NODE_FIELDS else value for name, value in fields.items()
        }
        found: Event | None = None

        def matches(event: Event) -> object:
            return all(event.get(name) == value for name, value in wanted.items()) and (
                where is None or where(event)
            )

        def search() -> None:
            nonlocal found
            if found is None and (found := self._events.find(matches)):
                self._clock.pause()

        self._check_open()
        search()
        if found is None:
            await self._run(None, search)
        else:
            await trio.lowlevel.checkpoint()
        return found

    async def advance(self, seconds: float) -> None:
        """Let time pass. All that is due before the new `now` happens, and `until` skips its events."""
        if not isinstance(seconds, int | float) or not 0 <= seconds <= SECONDS - self.now:
            raise InputError("advance", f"cannot advance by {seconds!r}", f"give 0 to {SECONDS:g} seconds")
        end = self._now + nanoseconds(seconds)
        await self._run(end)
        self._now, self._events.next = end, len(self._events.all)

    async def finish(self) -> Result:
        """Run to the end, and return the result, with the whole log in its `events`."""
        if self._result is None:
            await self._run(None)
            self._closed = "it has finished"
            self._clock.finish()
            ran = attrs.evolve(self._ready, faults=tuple(self._faults), broadcasts=tuple(self._broadcasts))
            result = result_of(ran, self._context, self._clock.cut_short)
            self._result = attrs.evolve(result, events=self._events.all)
        return self._result

    async def _run(self, end: int | None, on_events: Callable[[], None] | None = None) -> None:
        self._check_open()
        # This reason stays if the await fails or is cancelled, which may be in the middle of a tick.
        self._closed, self._events.on_add = "another await on it is under way, or did not return", on_events
        await self._clock.run(end)
        self._closed, self._events.on_add = None, None
        agenda = self._context.agenda
        self._now = max(self._now, agenda.grid.nanoseconds(agenda.tick))

    # Interfering. Each takes effect at once or, on the slotted radio, with the next slot that has not begun.

    def crash(self, node: object) -> None:
        """Stop a node. It loses its state."""
        self._add_fault(crash=self._node(node, "crash"))

    def restart(self, node: object) -> None:
        """Start a node again, with no state."""
        self._add_fault(restart=self._node(node, "restart"))

    def cut(self, a: object, b: object, *, one_way: bool = False) -> None:
        """Stop two nodes from hearing each other or, with `one_way`, `b` from hearing `a`."""
        self._add_fault(cut=(self._node(a, "cut"), self._node(b, "cut")), one_way=bool(one_way))

    def heal(self, a: object, b: object, *, one_way: bool = False) -> None:
        """Undo a cut."""
        self._add_fault(heal=(self._node(a, "heal"), self._node(b, "heal")), one_way=bool(one_way))

    def broadcast(self, source: object, *, size: int | None = None) -> int:
        """Start a message, by default as large as the scenario's first. Returns the broadcast's number."""
        self._check_open()
        scenario = self._given
        if scenario.traffic:
            fix = "list the other messages under `broadcasts` instead"
            raise InputError("broadcast", "a message cannot be added to a scenario's `traffic`", fix)
        size = scenario.broadcasts[0].size if size is None else size
        size = structure(from_python({"size": size}, "broadcast"), Broadcast, "", {}).size
        if scenario.radio.physical and size > (largest := max(each.size for each in scenario.broadcasts)):
            cause = f"the run's slots were made for messages of at most {largest:,} bytes"
            raise InputError("broadcast", cause, "list a message of this size in the scenario")
        broadcast = Broadcast(source=self._node(source, "broadcast"), at=self._next_moment(), size=size)
        self._broadcasts.append(broadcast)
        self._clock.script.add_broadcast(broadcast)
        return len(self._broadcasts) - 1

    def _add_fault(self, **keys: Any) -> None:
        self._check_open()
        fault = Fault(at=self._next_moment(), **keys)
        if (ends := fault.cut or fault.heal) and ends[0] == ends[1]:
            raise InputError("cut" if fault.cut else "heal", "a link joins two nodes", "name two")
        self._faults.append(fault)
        self._clock.script.add_changes(fault_changes(fault, self._context.world.ranks))

    def _next_moment(self) -> float:
        """The earliest time, from `now` on, that the engine has not reached and that a scenario can state."""
        time = max(self._now, self._clock.first_unreached)
        seconds = time / SECOND
        return seconds if nanoseconds(seconds) >= time else math.ceil(time / 1000) / 1e6

    def _node(self, node: object, call: str) -> NodeId:
        return NodeId(self._finder.find(str(node), call, parts=False))

    def _check_open(self) -> None:
        if self._closed:
            raise RuntimeError(f"the run cannot be driven now: {self._closed}")

    # Repeating.

    def scenario(self) -> dict[str, Any]:
        """The keys of a scenario that repeats this run, with all that was done to it so far.

        Its paths are absolute. A networkx graph, or a class that has no name to be found by, stays an object.
        """
        return self._repeat().mapping()

    def save(self, file: str | os.PathLike[str]) -> None:
        """Write `scenario()` as YAML, for `tssemu run` and then `explain`. It replaces an existing file."""
        self._repeat().save(Path(file))

    def _repeat(self) -> Repeat:
        return Repeat(self._given, self._faults, self._broadcasts)
