"""What a log says of each broadcast, in a record for each node. Nodes are ranks; slots count from time 0."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import attrs

from emulator.runs.events import FAULT_EVENTS, FRAME_EVENTS, WAITING, Event, Query, read
from emulator.runs.folder import EVENTS, SUMMARY
from emulator.runs.lines import shown
from emulator.runs.stored import StoredRun


class Decision(NamedTuple):
    slot: int
    event: str
    reason: str | None


@attrs.define
class Hold:
    """One node's spell with the message. A restart ends it, and a later copy starts another."""

    slot: int
    by: int | None  # None for the source
    sent: tuple[int, ...] = ()
    last: Decision | None = None
    due: float = -math.inf  # the slot that it last said it was waiting for; inf if it named none
    lost: int | None = None  # the slot in which it crashed or restarted

    @property
    def retired(self) -> bool:
        return self.last is not None and self.last.event == "retired"

    @property
    def decided(self) -> int:
        """The last slot in which the node is known to have considered the message."""
        return self.last.slot if self.last else self.slot


@attrs.define
class History:
    index: int
    source: int
    start: int
    end: int  # the last slot in which anything happened to this broadcast
    cut_short: bool
    holds: dict[int, list[Hold]] = attrs.field(factory=dict)  # in the order in which nodes were first covered
    gains: dict[tuple[int, int], list[int]] = attrs.field(factory=dict)  # sender, slot: whom it covered first

    def route(self, node: int) -> list[tuple[int, int]]:
        """Each node from the source on, and the slot in which it got the copy that it passed on."""
        hold = self.holds[node][0]
        hops = [(node, hold.slot)]
        while hold.by is not None:
            node, hold = hold.by, self.passing_on(hold.by, hold.slot)[-1]
            hops.append((node, hold.slot))
        return hops[::-1]

    def passing_on(self, node: int, slot: int) -> list[Hold]:
        """The node's holds that began early enough for it to transmit in a slot."""
        return [each for each in self.holds.get(node, ()) if each.slot < slot + (each.by is None)]

    def transmissions(self) -> list[tuple[int, int]]:
        """Slot and sender."""
        return sorted(
            (slot, node) for node, holds in self.holds.items() for hold in holds for slot in hold.sent
        )


class Faults:
    """When each node was down, and each link cut. A fault takes effect as its slot opens."""

    def __init__(self) -> None:
        self.changes: dict[tuple[int, ...], list[tuple[int, bool]]] = defaultdict(list)

    def since(self, slot: int, *what: int) -> int | None:
        """If a node, or the link from one node to another, is out in a slot: since which slot."""
        changes = self.changes.get(what, ())
        at = bisect_right(changes, slot, key=itemgetter(0))
        return changes[at - 1][0] if at and changes[at - 1][1] else None

    def throughout(self, history: History, *what: int) -> bool:
        since = self.since(history.end, *what)
        return since is not None and since <= history.start


def read_histories(run: StoredRun, log: Path, indices: range) -> tuple[list[History], Faults]:
    histories, faults = {history.index: history for history in _blank(run, indices)}, Faults()
    only = indices[0] if len(indices) == 1 else None
    for event in read(log, run.ranks, Query(without={*FRAME_EVENTS, "counted"}, broadcast=only)):
        name, slot, node = event["event"], event["slot"], run.ranks[event["node"]]
        if name in ("cut", "healed"):
            faults.changes[node, run.ranks[event["peer"]]].append((slot, name == "cut"))
        elif name in FAULT_EVENTS:
            faults.changes[node,].append((slot, name == "crashed"))
            for each in histories.values():
                if node in each.holds and each.holds[node][-1].lost is None:
                    each.holds[node][-1].lost = slot
        elif history := histories.get(event["broadcast"]):
            history.end = max(history.end, slot)
            _note(run, history, node, event)
    for history in histories.values():
        result = run.summary["broadcasts"][history.index]
        sent = [(history.start + each["slot"], run.ranks[each["node"]]) for each in result["transmitters"]]
        if len(history.holds) != result["covered"] or history.transmissions() != sent:
            raise run.misfit(f"{EVENTS} and {SUMMARY} disagree on broadcast {history.index}")
    return list(histories.values()), faults


def _blank(run: StoredRun, indices: range) -> Iterator[History]:
    results = run.summary["broadcasts"]
    last_slot = max(each["start_slot"] for each in results) + run.scenario.limits.slots - 1
    for index in indices:
        result = results[index]
        start, cut_short = result["start_slot"], result["ended"] == "limit"
        yield History(index, run.ranks[result["source"]], start, last_slot if cut_short else start, cut_short)


def _note(run: StoredRun, history: History, node: int, event: Event) -> None:
    name, slot = event["event"], event["slot"]
    if name == "started":
        if not event.get("down"):
            history.holds.setdefault(node, [Hold(slot, None)])
    elif name == "covered":
        by = run.ranks[event["by"]]
        if not history.passing_on(by, slot):
            raise run.misfit(f"{EVENTS} has {event['by']} pass on a message that it never had")
        if node not in history.holds:
            history.gains.setdefault((by, slot), []).append(node)
        history.holds.setdefault(node, []).append(Hold(slot, by))
    elif node in history.holds and (hold := history.holds[node][-1]).lost is None:
        if name == "transmitted":
            hold.sent += (slot,)
            if hold.due == math.inf:
                hold.due = slot
            return
        if name == "retired":
            hold.due = -math.inf
        elif name in WAITING and type(event.get("for_slot")) is int:
            hold.due = event["for_slot"]
        elif name in ("scheduled", "rescheduled"):
            hold.due = math.inf
        if name in WAITING or name == "retired" or not hold.retired:
            reason = event.get("reason")
            hold.last = Decision(slot, name, None if reason is None else shown(reason))
