"""The data of the replay page. Nodes are ranks, and slots count from time 0."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from operator import itemgetter
from typing import Any

import numpy as np

from emulator.errors import InputError
from emulator.explain.answers import overview
from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.story import tell
from emulator.explain.wording import title
from emulator.runs.events import FAULT_EVENTS, FRAME_EVENTS, WAITING, Event, Query, read
from emulator.runs.lines import describe
from emulator.runs.stored import StoredRun
from emulator.text import counted, printable
from emulator.view.layout import pairs, places
from emulator.world.world import World

MAX_NODES = 20_000
MAX_DECISIONS = 500_000
MAX_STORIES = 40_000  # nodes × broadcasts; past it, later broadcasts are left out
MAX_LINES = 150_000  # of log; past it, frames are left out, and then the middle of each long log
MAX_LINKS = 40_000  # past it, none is drawn
MAX_POINTS = 600_000  # positions of moving nodes; past it, they are interpolated
GRID = 10_000  # positions are whole numbers up to this

_STILL = "draw a still picture, with --out tree.png"


def choose_broadcasts(run: StoredRun, index: int | None) -> range:
    """The broadcasts that go on the page: the one that the user named, or as many as it can hold."""
    if len(run.ids) > MAX_NODES:
        cause = f"it has {len(run.ids):,} nodes, past the page's limit of {MAX_NODES:,}"
        raise InputError(str(run.folder), cause, _STILL)
    return run.broadcasts(index)[: MAX_STORIES // len(run.ids)]


def page_data(evidence: Evidence) -> dict[str, Any]:
    """All that the page's scripts read. Faults are stored once, however many broadcasts they bear on."""
    run, notes = evidence.run, list[str]()
    events = _decisions(evidence)
    evidence.settle()
    by_node, by_broadcast = defaultdict(list), defaultdict(list)
    for event in events:
        by_node[run.ranks[event["node"]], event["broadcast"]].append(event)
        by_broadcast[event["broadcast"]].append(event)
    faults = [each for each in by_broadcast[None] if each["event"] in FAULT_EVENTS]
    parts = []
    for history in evidence.histories:
        order = [*history.holds, *evidence.misses(history)]  # movement is cheapest to follow forwards
        stories = {
            node: tell(
                evidence, history, node, by_node[node, history.index] + _during(history, by_node[node, None])
            )
            for node in order
        }
        part = _timeline(run, history, by_broadcast[history.index], _during(history, faults))
        part["overview"] = list(overview(evidence, history))
        part["stories"] = [stories[node] for node in sorted(stories)]
        parts.append(part)
    if len(parts) < (total := len(run.broadcasts(None))):
        notes.append(
            f"This page has {len(parts):,} of the {total:,} broadcasts; --broadcast N draws any one."
        )
    return {
        "title": title(run),
        "ids": list(map(printable, run.ids)),
        "seconds": run.scenario.clock.slot,
        "u": run.parameters.get("u") if run.declared.poll_frames else None,
        "map": _map(evidence.world, sorted({slot for part in parts for slot in part["stops"]}), notes),
        "faults": [[e["slot"], e["event"], run.ranks[e["node"]], _peer(run, e)] for e in faults],
        "broadcasts": parts,
        "logs": _logs(evidence, events, notes),
        "notes": notes + evidence.notes(),
    }


def _during(history: History, events: list[Event]) -> list[Event]:
    """Of events in the order of the log, those from a broadcast's start to the slot after its end."""
    slot = itemgetter("slot")
    return events[
        bisect_left(events, history.start.slot, key=slot) : bisect_right(
            events, history.end.slot + 1, key=slot
        )
    ]


def _peer(run: StoredRun, fault: Event) -> int | None:
    return run.ranks[fault["peer"]] if fault["event"] in ("cut", "healed") else None


def _read(evidence: Evidence, without: frozenset[str], most: int) -> list[Event] | None:
    """The events of the broadcasts shown, and of none, unless there are more than `most`."""
    wanted, events = {None, *(history.index for history in evidence.histories)}, []
    for event in read(evidence.log, evidence.run.ranks, Query(without=without)):
        if event["broadcast"] in wanted:
            events.append(event)
            if len(events) > most:
                return None
    return events


def _decisions(evidence: Evidence) -> list[Event]:
    events = _read(evidence, FRAME_EVENTS, MAX_DECISIONS)
    if events is None:
        cause = f"its log is past the page's limit of {MAX_DECISIONS:,} decisions"
        fix = "choose one broadcast with --broadcast, or " * (len(evidence.histories) > 1) + _STILL
        raise InputError(str(evidence.run.folder), cause, fix)
    return events


def _timeline(run: StoredRun, history: History, events: list[Event], faults: list[Event]) -> dict[str, Any]:
    """Each change of a node's state, and the slots worth stopping at. The last stop shows the outcome."""
    changes = []
    for event in events:
        if state := _state(event):
            by = [run.ranks[event["by"]]] if event["event"] == "covered" else []
            changes.append([event["slot"], run.ranks[event["node"]], state, *by])
    slots = {
        each["slot"] for each in faults + events if history.start.slot <= each["slot"] <= history.end.slot
    }
    return {
        "index": history.index,
        "source": history.source,
        "start": history.start.slot,
        "stops": sorted({history.start.slot, *slots, history.end.slot + 1}),
        "changes": changes,
        "cutShort": history.cut_short,
    }


def _state(event: Event) -> str | None:
    name = event["event"]
    if name in WAITING:
        return "covered" if name == "yielded" and "for_slot" not in event else "scheduled"
    if name == "started":
        return None if event.get("down") else "covered"
    return name if name in ("covered", "transmitted", "retired") else None


def _map(world: World, stops: list[int], notes: list[str]) -> dict[str, Any]:
    most = max(MAX_POINTS // len(world.ids), 2)
    slots = stops[:1]
    if world.moves:
        slots = [stops[n] for n in np.linspace(0, len(stops) - 1, min(most, len(stops))).round().astype(int)]
    frames = np.array([places(world, slot) for slot in slots])
    frames -= frames.min(axis=(0, 1))
    scale = GRID / (float(frames.max()) or 1.0)
    positions = world.positions(0)
    flat = positions is not None and positions.shape[1] < 3
    if positions is None:
        notes.append("The scenario gives no positions, so nodes are laid out by their distance in hops.")
    elif not flat:
        notes.append("The network has three dimensions, and is seen from above.")
    disk = world.propagation.nominal if flat and world.propagation and not world.radio.path_loss else None
    links = pairs(world, slots[0])
    if len(links) > MAX_LINKS:
        notes.append(f"Links are not drawn: there are {len(links):,}, past the limit of {MAX_LINKS:,}.")
    exact = len(slots) == len(stops)
    if world.moves and not (disk and exact):
        notes.append(
            "Links are not drawn" + ("." if exact else f", and movement is sampled at {most:,} slots.")
        )
    drawn = len(links) <= MAX_LINKS and (not world.moves or bool(disk and exact))
    hearers = world.links(0).hearers
    listed = links if drawn and not world.moves else []
    return {
        "slots": slots,
        "frames": (frames * scale).round().astype(int).reshape(len(slots), -1).tolist(),
        "size": (frames.max(axis=(0, 1)) * scale).tolist(),
        "metre": None if positions is None else scale,
        "range": disk and disk * scale,
        "linksByRange": drawn and world.moves,
        "links": [node for pair in listed for node in pair],
        "oneWay": [
            arc
            for a, b in (listed if world.propagation is None else ())
            for arc in ((a, b), (b, a))
            if arc[0] not in hearers[arc[1]]
        ],
    }


def _logs(evidence: Evidence, decisions: list[Event], notes: list[str]) -> list[list[tuple[Any, ...]]]:
    """For each node: slot, broadcast and text. Lines left out are one line with no slot."""
    run, events = evidence.run, decisions
    if run.level == "frames":
        events = _read(evidence, frozenset(), MAX_LINES) or decisions
        if events is decisions:
            notes.append("The nodes' logs here leave out frames, which are too many; `tssemu logs` has them.")
    logs: list[list[tuple[Any, ...]]] = [[] for _ in run.ids]
    for event in events:
        logs[run.ranks[event["node"]]].append((event["slot"], event["broadcast"], describe(event, run)))
    half = MAX_LINES // len(logs) // 2
    for log in logs if len(events) > MAX_LINES else ():
        if (more := len(log) - 2 * half) > 1:
            log[half : len(log) - half] = [
                (None, None, f"{counted(more, 'more line')}, which `tssemu logs` has")
            ]
    return logs
