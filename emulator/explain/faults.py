"""When each node was down and each link cut, as the log records it."""

from bisect import bisect_right
from collections import defaultdict
from operator import itemgetter
from pathlib import Path

from emulator.runs.events import FAULT_EVENTS, Query, read
from emulator.runs.moments import Moment
from emulator.runs.stored import StoredRun

_WHEN = itemgetter(0)


class Faults:
    """The faults of a run. One takes effect before anything else that happens at its moment."""

    def __init__(self, run: StoredRun, log: Path) -> None:
        # For a node, or a link from one node to another: each change, and whether it began an outage.
        self.changes: dict[tuple[int, ...], list[tuple[Moment, bool]]] = defaultdict(list)
        self._entries = {run.ranks[node]: time for node, time in run.scenario.network.entries.items()}
        if not (run.scenario.faults or run.scenario.churn or self._entries):
            return
        for event in read(log, run.ranks, Query(events=FAULT_EVENTS)):
            name = event["event"]
            ends = (event["node"], event["peer"]) if name in ("cut", "healed") else (event["node"],)
            what = tuple(run.ranks[each] for each in ends)
            self.changes[what].append((run.moment(event), name in ("crashed", "cut")))

    def since(self, at: Moment, *what: int) -> Moment | None:
        """Since when a node has been down, or the link from one node to another cut. None if it is not."""
        changes = self.changes.get(what, ())
        place = bisect_right(changes, at, key=_WHEN)
        return changes[place - 1][0] if place and changes[place - 1][1] else None

    def entering(self, at: Moment, node: int) -> float | None:
        """When a node enters the movement trace, if that is still ahead. Until then the log has it down."""
        entry = self._entries.get(node)
        return entry if entry is not None and at.time < entry else None

    def next_reset(self, after: Moment, node: int) -> Moment | None:
        """When a node next crashed or restarted, and so lost its state."""
        changes = self.changes.get((node,), ())
        place = bisect_right(changes, after, key=_WHEN)
        return changes[place][0] if place < len(changes) else None

    def blocking(self, start: Moment, end: Moment, sender: int, receiver: int) -> str | None:
        """A fault that blocked a link from start to end: "down" for its receiver, "cut", or None."""
        if self.changes:
            for fault, what in ("down", (receiver,)), ("cut", (sender, receiver)):
                if (since := self.since(end, *what)) is not None and since <= start:
                    return fault
        return None
