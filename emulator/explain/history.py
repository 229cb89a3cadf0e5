"""The history of each broadcast, read from the log. A node is given by its rank: its place in node order."""

import heapq
import math
import sys
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import attrs

from emulator.explain.drops import Drop
from emulator.explain.faults import Faults
from emulator.runs.events import FAULT_EVENTS, WAITING, Event, Query, last_slots, read
from emulator.runs.folder import EVENTS, SUMMARY
from emulator.runs.lines import shown
from emulator.runs.moments import Moment
from emulator.runs.stored import StoredRun

UNSTATED = Moment(sys.maxsize, math.inf)
"""Stands for the time until which a node waits, when it logged that it waits but not for how long."""

_UNUSED = FAULT_EVENTS | {"sent", "received", "counted"}


class Decision(NamedTuple):
    """An event that a protocol logged."""

    at: Moment
    event: str
    reason: str | None
    exhausted: object  # the parameter of a hop limit that ran out, True for a fixed one, or None
    queue_full: bool  # whether it gave up because a queue of the protocol's own was full


@attrs.define
class Hold:
    """A period in which one node had the message. A restart ends it, and a later copy starts another."""

    at: Moment
    by: int | None  # None for the source
    lost: Moment | None  # when it crashed or restarted
    sent: tuple[Moment, ...] = ()
    last: Decision | None = None
    due: Moment | None = None  # the time that it last said it was waiting for

    @property
    def retired(self) -> bool:
        """Whether the node said that it was done with the message."""
        return self.last is not None and self.last.event == "retired"

    @property
    def decided(self) -> Moment:
        """When the node is last known to have considered the message."""
        return self.last.at if self.last else self.at


@attrs.define
class History:
    """One broadcast: who had the message and when, and what was dropped on the way to those who never did."""

    index: int
    source: int
    start: Moment
    end: Moment  # when the last thing happened to it
    cut_short: bool
    holds: dict[int, list[Hold]] = attrs.field(factory=dict)  # in the order in which nodes were first covered
    # By a transmission's sender and start: the nodes that it was the first to cover.
    first_covered: dict[tuple[int, Moment], list[int]] = attrs.field(factory=dict)
    # By missed node and then holder: the frames dropped between the two, in either direction.
    drops: dict[int, dict[int, list[Drop]]] = attrs.field(factory=dict)
    unsent: dict[int, list[Drop]] = attrs.field(factory=dict)  # by sender
    late: set[int] = attrs.field(factory=set)  # the holders that first got it after its deadline

    @property
    def covered(self) -> int:
        """How many nodes got the message by its deadline."""
        return len(self.holds) - len(self.late)

    def got_in_time(self, node: int | None) -> bool:
        """Whether a node got the message, and by its deadline if it has one."""
        return node in self.holds and node not in self.late

    def route(self, node: int) -> list[tuple[int, Moment]]:
        """Each node from the source on, and when it got the copy that it passed on."""
        hold = self.holds[node][0]
        hops = [(node, hold.at)]
        while hold.by is not None:
            node, hold = hold.by, self.holds_before(hold.by, hold.at)[-1]
            hops.append((node, hold.at))
        return hops[::-1]

    def holds_before(self, node: int, at: Moment) -> list[Hold]:
        """The node's holds that began before a moment, and so could have covered another node then."""
        return [
            each for each in self.holds.get(node, ()) if each.at < at or (each.by is None and each.at == at)
        ]

    def holding(self, node: int, at: Moment) -> Hold | None:
        """The node's latest hold, unless it had lost the message by then."""
        holds = self.holds.get(node)
        return holds[-1] if holds and (holds[-1].lost is None or at < holds[-1].lost) else None

    def transmissions(self) -> list[tuple[Moment, int]]:
        """Each data frame's start and sender, in order."""
        return sorted((at, node) for node, holds in self.holds.items() for hold in holds for at in hold.sent)

    def redundant(self) -> list[tuple[Moment, int]]:
        """The transmissions that covered nobody new."""
        return [(at, node) for at, node in self.transmissions() if (node, at) not in self.first_covered]


def read_histories(run: StoredRun, log: Path, faults: Faults, indices: Sequence[int]) -> Iterator[History]:
    """Yield each broadcast's history once the log is past its end, so that few are in memory at once."""
    wanted, ends = set(indices), last_slots(log) if len(indices) > 1 else {}
    only = frozenset(indices) if len(indices) < len(run.broadcasts(None)) else ()
    under_way: dict[int, History] = {}
    endings: list[tuple[float, int]] = []
    for event in read(log, run.ranks, Query(without=_UNUSED, broadcasts=only)):
        while endings and endings[0][0] < event["slot"]:
            yield _checked(run, under_way.pop(heapq.heappop(endings)[1]))
        index = event["broadcast"]
        if index in wanted:
            wanted.remove(index)
            under_way[index] = _empty_history(run, index)
            heapq.heappush(endings, (ends.get(index, math.inf), index))
        if history := under_way.get(index):
            _record(run, faults, history, event)
    for history in *under_way.values(), *(_empty_history(run, index) for index in sorted(wanted)):
        yield _checked(run, history)


def _empty_history(run: StoredRun, index: int) -> History:
    result, start = run.summary["broadcasts"][index], run.start(index)
    cut_short = result["ended"] == "limit"
    return History(index, run.ranks[result["source"]], start, run.limit if cut_short else start, cut_short)


def _checked(run: StoredRun, history: History) -> History:
    result = run.summary["broadcasts"][history.index]
    stated = [(history.start.slot + each["slot"], run.ranks[each["node"]]) for each in result["transmitters"]]
    logged = [(at.slot, node) for at, node in history.transmissions()]
    if len(history.holds) != result["covered"] + result.get("late", 0) or sorted(logged) != sorted(stated):
        raise run.inconsistency(f"{EVENTS} and {SUMMARY} disagree on broadcast {history.index}")
    history.late = set(islice(history.holds, result["covered"], None))
    return history


def _record(run: StoredRun, faults: Faults, history: History, event: Event) -> None:
    name, node, at = event["event"], run.ranks[event["node"]], run.moment(event)
    if name == "dropped":
        _record_drop(run, history, event, at)
        return
    history.end = max(history.end, at)
    if name == "started":
        if not event.get("down"):
            history.holds.setdefault(node, [Hold(at, None, faults.next_reset(at, node))])
    elif name == "covered":
        by = run.ranks[event["by"]]
        passing = history.holds_before(by, at)
        earlier = [sent for hold in passing for sent in hold.sent if sent < at] if run.physical else [at]
        if not passing or not earlier:
            raise run.inconsistency(f"{EVENTS} has {event['by']} pass on a message that it never had")
        if node not in history.holds:
            history.first_covered.setdefault((by, earlier[-1]), []).append(node)
            history.drops.pop(node, None)
        history.holds.setdefault(node, []).append(Hold(at, by, faults.next_reset(at, node)))
    elif hold := history.holding(node, at):
        if name == "transmitted":
            hold.sent += (at,)
            if hold.due and (hold.due == UNSTATED or hold.due <= at):
                hold.due = None
        else:
            _record_decision(run, hold, event, at)


def _record_drop(run: StoredRun, history: History, event: Event, at: Moment) -> None:
    """Keep only the drops that the default log has, so that a log of frames gives the same answers."""
    sender, receiver = run.ranks[event["by"]], run.ranks[event["node"]]
    if event.get("unsent"):
        history.unsent.setdefault(sender, []).append(Drop.of(run, event))
    else:
        holder, node = (sender, receiver) if sender in history.holds else (receiver, sender)
        if node in history.holds or not (event.get("data") or history.holding(holder, at)):
            return
        history.drops.setdefault(node, {}).setdefault(holder, []).append(Drop.of(run, event))
    history.end = max(history.end, at)


def _record_decision(run: StoredRun, hold: Hold, event: Event, at: Moment) -> None:
    name = event["event"]
    if name == "retired":
        hold.due = None
    elif name in WAITING and (due := run.due(event)):
        hold.due = due
    elif name in ("scheduled", "rescheduled"):
        hold.due = UNSTATED
    if name in WAITING or name == "retired" or not hold.retired:
        reason = None if event.get("reason") is None else shown(event["reason"])
        hold.last = Decision(at, name, reason, event.get("exhausted"), event.get("cause") == "queue")
