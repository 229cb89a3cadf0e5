"""The data of the replay page. Nodes are ranks. A time is a slot, or on a physical radio seconds."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

from emulator.errors import InputError
from emulator.explain.answers import overview
from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.links import basis_notes
from emulator.explain.story import tell
from emulator.explain.totals import is_many
from emulator.explain.wording import title
from emulator.runs.events import FAULT_EVENTS, WAITING, Event
from emulator.runs.stored import StoredRun
from emulator.text import assignments, printable
from emulator.view.excerpt import DRAW_A_STILL, Excerpt, last_moment, page_time
from emulator.view.figures import broadcast_figures, delay, whole_run
from emulator.view.page_map import map_data
from emulator.view.roles import nodes_by_role

MAX_NODES = 20_000
MAX_STORIES = 40_000  # nodes × broadcasts; past it, broadcasts are left out
MAX_CHARACTERS = 12_000_000  # in all the stories; likewise
MOST_OF_MANY = 200  # broadcasts kept where not all fit; more would only make the page too large to mail


def choose_broadcasts(run: StoredRun, index: int | None) -> Sequence[int]:
    """The broadcasts for the page: the one that the user named, all if they fit, or else the worst.

    Of many, the worst come first: those that covered the fewest nodes, and among equals the slowest.
    """
    if len(run.ids) > MAX_NODES:
        cause = f"it has {len(run.ids):,} nodes, past the page's limit of {MAX_NODES:,}"
        raise InputError(str(run.folder), cause, DRAW_A_STILL)
    indices: Sequence[int] = run.broadcasts(index)
    if is_many(run):
        results = run.summary["broadcasts"]
        indices = sorted(indices, key=lambda n: (results[n]["covered"], -(delay(run, results[n]) or 0)))
    room = MAX_STORIES // len(run.ids)
    return indices if len(indices) <= room else indices[: min(room, MOST_OF_MANY)]


def page_data(evidence: Evidence, order: Sequence[int], *, chosen: bool) -> dict[str, Any]:
    """All that the page's scripts read, for as many of the evidence's broadcasts, in `order`, as fit.

    With `chosen`, the user named the broadcast, and the page opens on it.
    """
    run, notes = evidence.run, list[str]()
    excerpt = Excerpt(evidence, order, notes)
    evidence.settle()
    stories = _stories(evidence, excerpt)
    frames, logs = excerpt.frames(), excerpt.logs()
    faults = [event for event in excerpt.decisions[None] if event["event"] in FAULT_EVENTS]
    times: dict[int, set[float]] = defaultdict(set)
    for start, end, _, index, control, *_ in frames:
        if not control:
            times[index].update((start, end))
    parts = [
        {
            **_timeline(evidence, excerpt, history, times[history.index], faults),
            **_outcome(evidence, history),
            "stories": stories[history.index],
            "logs": logs[history.index],
        }
        for history in excerpt.histories
    ]
    total, worst_first = len(run.broadcasts(None)), is_many(run) and not chosen
    if len(parts) < total:
        which = f"{'the worst ' if worst_first else ''}{len(parts):,} of the {total:,} broadcasts"
        notes.insert(0, f"This page has {which}; --broadcast N draws any one.")
    caveats = *basis_notes(run.scenario), *run.scenario.network.warnings, *run.summary.get("notes", ())
    parameters = assignments(run.parameters)
    stops = sorted({time for part in parts for time in part["stops"]})
    return {
        "title": title(run),
        "parameters": f"All parameters: {parameters}." if parameters else "",
        **_nodes(run),
        "physical": run.physical,
        "slotSeconds": run.slot_seconds,
        "u": _sequence_size(run),
        "map": map_data(run.scenario, evidence.world, stops, run.physical, notes),
        "faults": [[excerpt.time(event), event["event"], *_fault_nodes(run, event)] for event in faults],
        "frames": frames,
        "collisions": _collisions_logged(evidence),
        "broadcasts": parts,
        "logs": logs[None],
        "run": {**whole_run(evidence, excerpt.histories), "worstFirst": worst_first, "chosen": chosen},
        "notes": notes + evidence.notes(),
        "runNotes": list(dict.fromkeys(map(printable, caveats))),
    }


def _nodes(run: StoredRun) -> dict[str, Any]:
    """Their ids, and by rank the names, the other words that a search may find, and the roles."""
    network, aliases = run.scenario.network, defaultdict(list)
    for word, node in *network.aliases.items(), *((name, node) for node, name in network.names.items()):
        if word != run.label(node):
            aliases[run.ranks[node]].append(printable(word))
    return {
        "ids": list(map(printable, run.ids)),
        "names": {run.ranks[node]: printable(run.label(node)) for node in network.names},
        "aliases": aliases,
        "roles": [[printable(role), nodes] for role, nodes in nodes_by_role(run.scenario).items()],
    }


def _sequence_size(run: StoredRun) -> int | None:
    """The u of a scheme that follows a time sequence."""
    u = run.parameters.get("u")
    return u if run.declared.poll_frames and type(u) is int else None


def _fault_nodes(run: StoredRun, fault: Event) -> list[int]:
    ends = (fault["node"], fault["peer"]) if fault["event"] in ("cut", "healed") else (fault["node"],)
    return [run.ranks[node] for node in ends]


def _collisions_logged(evidence: Evidence) -> str | None:
    """Where the log records collisions, in words that follow "3 collided"; None if it records none."""
    run = evidence.run
    if not run.physical and not run.scenario.radio.collisions:
        return None
    if run.level == "frames":
        return ""
    return " at a node that lacked the message" if evidence.has_drops else None


def _stories(evidence: Evidence, excerpt: Excerpt) -> dict[int, list[list[str]]]:
    """By broadcast, each node's story. Broadcasts whose stories do not fit are taken out of the excerpt."""
    run, stories, sizes, size = evidence.run, {}, {}, 0
    moves = evidence.world.moves  # then they are told in order of time, as movement is costly to rewind
    for history in sorted(excerpt.histories, key=lambda each: each.start) if moves else excerpt.histories:
        events = defaultdict(list)
        for event in excerpt.decisions[history.index]:
            events[run.ranks[event["node"]]].append(event)
        in_time = dict.fromkeys([*history.holds, *evidence.misses(history)])
        told = {node: tell(evidence, history, node, events[node]) for node in in_time}
        stories[history.index] = [told[node] for node in sorted(told)]
        sizes[history.index] = sum(map(len, chain(*told.values())))
        size += sizes[history.index]
        if not moves and size > MAX_CHARACTERS:
            break
    totals = list(accumulate(sizes[history.index] for history in excerpt.histories[: len(sizes)]))
    excerpt.keep(max(bisect_right(totals, MAX_CHARACTERS), 1))
    return stories


def _timeline(
    evidence: Evidence, excerpt: Excerpt, history: History, frame_times: set[float], faults: list[Event]
) -> dict[str, Any]:
    """How a broadcast went: the faults at its start, each change of a state, and the times to stop at."""
    run, changes = evidence.run, list[list[Any]]()
    start = page_time(run, history.start)
    times = {start, page_time(run, last_moment(history)), *frame_times}
    for event in excerpt.decisions[history.index]:
        times.add(time := excerpt.time(event))
        if state := _state(event):
            by = [run.ranks[event["by"]]] if event["event"] == "covered" else []
            changes.append([time, run.ranks[event["node"]], state, *by])
    for drop in chain(*history.unsent.values()):
        if drop.data and drop.cause not in ("withdrawn", "crashed"):
            times.add(time := page_time(run, drop.at))
            changes.append([time, drop.sender, "unsent"])
    end = max(times)
    first, last = bisect_left(faults, start, key=excerpt.time), bisect_right(faults, end, key=excerpt.time)
    times.update(map(excerpt.time, faults[first:last]))
    out = [what for what in evidence.faults.changes if evidence.faults.since(history.start, *what)]
    return {
        "start": start,
        "startSlot": history.start.slot,
        "end": end,
        "stops": sorted(time for time in times if time >= start),
        "changes": changes,
        "down": [what[0] for what in out if len(what) == 1],
        "cut": [what for what in out if len(what) == 2],
    }


def _outcome(evidence: Evidence, history: History) -> dict[str, Any]:
    run, result = evidence.run, evidence.run.summary["broadcasts"][history.index]
    return {
        "index": history.index,
        "source": history.source,
        "cutShort": history.cut_short,
        "covered": result["covered"],
        "late": sorted(history.late),
        "transmissions": result["transmissions"],
        "delay": delay(run, result),
        "figures": broadcast_figures(run, result),
        "overview": list(overview(evidence, history)),
    }


def _state(event: Event) -> str | None:
    """The state, of those in `assets/marks.js`, that an event puts its node in."""
    name = event["event"]
    if name in WAITING:
        return "covered" if name == "yielded" and "for_slot" not in event else "scheduled"
    if name == "started":
        return None if event.get("down") else "covered"
    return name if name in ("covered", "transmitted", "retired") else None
