"""The part of a run's log that the replay page holds: decisions, lines of text, and the frames on air.

Nodes are ranks. A time is a slot on the slotted radio, and seconds on a physical one.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from emulator.errors import InputError
from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.radio.models import radio_info
from emulator.runs.events import FAULT_EVENTS, FRAME_EVENTS, Event, Query, read, read_slots
from emulator.runs.lines import describe
from emulator.runs.moments import Moment
from emulator.runs.stored import StoredRun
from emulator.text import counted, printable

MAX_DECISIONS = 500_000  # past it, broadcasts are left out; one alone is refused
MAX_LINES = 150_000  # of log; past it, frames are left out, and then the middle of each long log
MAX_FRAMES = 150_000  # on air, other than the messages shown; past it, they are left out
_PARSED_ONCE = 40_000_000  # bytes of log, up to which its events are held in memory
_LONG_CONTROL = 1024  # bytes, which hardly any control frame passes

DRAW_A_STILL = "draw a still picture, with --out tree.png"
COLLISIONS = "collision", "locked"  # the causes of a drop that mean another frame was in the way


def page_time(run: StoredRun, moment: Moment) -> float:
    """A moment in the page's unit of time: seconds on a physical radio, else slots."""
    return round(moment.time, 9) if run.physical else moment.slot


def last_moment(history: History) -> Moment:
    """The end of a broadcast's replay: its last event, or the crash of a node that was waiting to relay."""
    waiting = (holds[-1] for holds in history.holds.values() if not history.cut_short)
    crashes = (hold.lost for hold in waiting if hold.lost and hold.due and hold.lost.slot <= hold.due.slot)
    return max([history.end, *crashes])


class _Spans:
    """The times during which some broadcasts were under way."""

    def __init__(self, run: StoredRun, histories: Iterable[History]) -> None:
        self._starts: list[float] = []
        self._ends: list[float] = []
        for history in sorted(histories, key=lambda each: each.start):
            start, end = page_time(run, history.start), page_time(run, last_moment(history))
            if run.physical:  # its last frame may have outlasted its last event
                result = run.summary["broadcasts"][history.index]
                end += 2 * result["airtime"] / max(result["transmissions"], 1)
            self._starts.append(start)
            self._ends.append(max([end, *self._ends[-1:]]))

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return zip(self._starts, self._ends, strict=True)

    def overlaps(self, start: float, end: float) -> bool:
        """Whether any of the broadcasts was under way at some time from `start` to `end`."""
        begun = bisect_right(self._starts, end)
        return begun > 0 and self._ends[begun - 1] >= start


class Excerpt:
    """Reads the log for the evidence's broadcasts. If not all fit, the last in `order` are left out."""

    def __init__(self, evidence: Evidence, order: Sequence[int], notes: list[str]) -> None:
        self._evidence, self._run, self._notes = evidence, evidence.run, notes
        by_index = {history.index: history for history in evidence.histories}
        self.histories = [by_index[index] for index in order]
        self._spans = _Spans(self._run, self.histories)
        self._parsed = None
        if evidence.log.stat().st_size <= _PARSED_ONCE:
            self._parsed = list(read(evidence.log, self._run.ranks, Query(broadcasts=set(order))))
        self.decisions = self._read_decisions()
        """The events other than frames, by broadcast. The key None has faults and upkeep."""

    def keep(self, count: int) -> None:
        """Leave out all but the first broadcasts."""
        while len(self.histories) > count:
            del self.decisions[self.histories.pop().index]
        self._spans = _Spans(self._run, self.histories)

    def time(self, event: Event) -> float:
        """When an event happened, in the page's unit of time."""
        return page_time(self._run, self._run.moment(event))

    def _events(self, query: Query) -> Iterator[Event]:
        if self._parsed is None:
            return read(self._evidence.log, self._run.ranks, query)
        return filter(query.wants, self._parsed)

    def _slots_on_air(self) -> list[tuple[int, int]]:
        """The stretches of slots in which a frame may start, if it is to overlap one of the broadcasts."""
        run, scenario = self._run, self._run.scenario
        if not run.physical:
            return [(int(start), int(end)) for start, end in self._spans]
        slot = run.slot_seconds
        size = _LONG_CONTROL + max(each.size for each in scenario.messages)
        longest = radio_info(scenario.radio, slot).airtime(size)
        return [(int((start - longest) // slot) - 1, int(end // slot) + 1) for start, end in self._spans]

    def _read(self, without: Collection[str]) -> Iterator[Event]:
        """The events of the broadcasts shown and of none; but faults and frames only during a broadcast."""
        wanted = {history.index for history in self.histories}
        for event in self._events(Query(without=without, broadcasts=wanted)):
            if not _is_fault_or_upkeep(event) or self._spans.overlaps(time := self.time(event), time):
                yield event

    def _read_decisions(self) -> dict[int | None, list[Event]]:
        found: dict[int | None, list[Event]] = {None: [], **{each.index: [] for each in self.histories}}
        room = MAX_DECISIONS
        for event in self._read(without=FRAME_EVENTS):
            if event["broadcast"] not in found:
                continue
            found[event["broadcast"]].append(event)
            room -= 1
            while room < 0:
                if len(self.histories) == 1:
                    cause = f"its log is past the page's limit of {MAX_DECISIONS:,} decisions"
                    raise InputError(str(self._run.folder), cause, DRAW_A_STILL)
                room += len(found.pop(self.histories.pop().index))
        return found

    def logs(self) -> dict[int | None, dict[int, list[list[Any]]]]:
        """By broadcast and node, the time and text of each line, and a 1 for a fault or a frame of upkeep."""
        found, room, logs = self._with_frames() or self.decisions, MAX_LINES, {}
        first, *rest = (history.index for history in self.histories)
        for index in first, None, *rest:
            by_node = defaultdict(list)
            for event in found[index]:
                by_node[self._run.ranks[event["node"]]].append(event)
            kept = len(found[index])
            if kept > room:  # the nodes share what room is left, half for each end of a log
                kept = max(room, 0) // max(len(by_node), 1) // 2
            logs[index] = {node: self._lines(events, kept) for node, events in by_node.items()}
            room -= sum(map(len, logs[index].values()))
        return logs

    def _with_frames(self) -> dict[int | None, list[Event]] | None:
        """The decisions with the log's frames among them, if those fit."""
        found: dict[int | None, list[Event]] = {index: [] for index in self.decisions}
        if sum(map(len, self.decisions.values())) <= MAX_LINES:
            for count, event in enumerate(self._read(without=())):
                if count == MAX_LINES:
                    break
                found[event["broadcast"]].append(event)
            else:
                return found
        self._notes.append(
            "The nodes' logs here leave out frames, which are too many; `tssemu logs` has them."
        )
        return None

    def _lines(self, events: list[Event], kept: int) -> list[list[Any]]:
        """The first and last `kept` lines of a log, with a line between that counts those left out."""

        def line(event: Event) -> list[Any]:
            flag = [1] if _is_fault_or_upkeep(event) else []
            return [self.time(event), describe(event, self._run), *flag]

        if (more := len(events) - 2 * kept) < 2:
            return list(map(line, events))
        gap = [self.time(events[kept]), f"… {counted(more, 'line')}, which `tssemu logs` has"]
        return [*map(line, events[:kept]), gap, *map(line, events[kept + more :])]

    def frames(self) -> list[list[Any]]:
        """What was on air during the broadcasts: start, end, sender, broadcast, and a control frame's kind.

        If a frame of a broadcast shown collided, it also has the nodes at which it did and the other senders.
        """
        run, frames = self._run, []
        shown, room = {history.index for history in self.histories}, MAX_FRAMES
        names = ["transmitted", "sent"] if run.physical else ["transmitted"]  # a preamble takes no time
        collided = self._collisions(shown)
        for event in read_slots(
            self._evidence.whole_log, run.ranks, Query(events=names), self._slots_on_air()
        ):
            start, control = self.time(event), event["event"] == "sent"
            end = (
                round(start + _number(event, "lasts" if "lasts" in event else "airtime", run), 9)
                if run.physical
                else start
            )
            if (control and event.get("data")) or not self._spans.overlaps(start, end):
                continue
            if control or event["broadcast"] not in shown:
                room -= 1
                if room < 0:
                    continue
            sender, kind = run.ranks[event["node"]], printable(event["frame"]) if control else ""
            collision = collided.get((sender, start, event["broadcast"]), ())
            frames.append([start, end, sender, event["broadcast"], kind, *map(list, collision)])
        if room < 0:
            self._notes.append(
                f"The timeline has only the first {MAX_FRAMES:,} frames of control or other broadcasts."
            )
        return frames

    def _collisions(self, shown: set[int]) -> dict[tuple[int, float, int], tuple[dict[int, None], ...]]:
        """By a frame's sender, start and broadcast: where it collided, and the other senders."""
        run = self._run
        found: dict[tuple[int, float, int], tuple[dict[int, None], ...]] = defaultdict(lambda: ({}, {}))
        for event in self._events(Query(events=["dropped"], broadcasts=shown)):
            if (
                event["cause"] in COLLISIONS
                and event["broadcast"] in shown
                and (run.physical or event.get("data"))
            ):
                start = round(_number(event, "start", run), 9) if run.physical else event["slot"]
                receivers, peers = found[run.ranks[event["by"]], start, event["broadcast"]]
                receivers[run.ranks[event["node"]]] = None
                peers.update(dict.fromkeys(run.ranks[peer] for peer in event.get("peers", ())))
        return found


def _is_fault_or_upkeep(event: Event) -> bool:
    """Whether an event is a fault or a frame of upkeep, which matters only to broadcasts under way."""
    return event["broadcast"] is None and (event["event"] in FAULT_EVENTS or event["event"] in FRAME_EVENTS)


def _number(event: Event, field: str, run: StoredRun) -> float:
    if type(value := event.get(field)) is not float:
        raise run.inconsistency(f"an event `{printable(event['event'])}` in the log has no {field}")
    return value
