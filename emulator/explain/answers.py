"""The answers of `tssemu explain`, as JSON documents. Without `--json` it prints each broadcast's `story`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from emulator.explain.causes import Cause
from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.links import basis_notes, link_origin
from emulator.explain.misses import Miss
from emulator.explain.story import tell
from emulator.explain.totals import Totals, as_document
from emulator.explain.wording import Wording, capitalised, listed
from emulator.runs.events import FRAME_EVENTS, Query, read
from emulator.runs.moments import Moment
from emulator.runs.stored import StoredRun
from emulator.text import counted, printable

FORMAT = 1
MOST_PLACES = 3  # for each cause, the places where the message stopped that get a sentence

Document = dict[str, Any]


def about_node(evidence: Evidence, node: int) -> Document:
    """One node's story in each broadcast."""
    run, events, parts = evidence.run, defaultdict(list), []
    evidence.settle(node)
    for event in read(evidence.log, run.ranks, Query(nodes=[run.ids[node]], without=FRAME_EVENTS)):
        events[event["broadcast"]].append(event)
    for history in evidence.histories:
        covered = history.got_in_time(node)
        parts.append(
            {
                **_heading(run, history.index),
                "covered": covered,
                "route": _route(evidence, history.route(node)) if covered else [],
                "transmitted": [at.slot for hold in history.holds.get(node, ()) for at in hold.sent],
                "missed": None if covered else _miss(evidence, node, evidence.misses(history)[node]),
                "story": tell(evidence, history, node, events[history.index]),
            }
        )
    return _answer(evidence, node, parts)


def about_run(evidence: Evidence, *, details: bool = True) -> Document:
    """Who each broadcast missed, and why. `details` also lists each miss and each useless transmission."""
    run, parts = evidence.run, []
    evidence.settle()
    for history in evidence.histories:
        part = {**_heading(run, history.index), "covered": history.covered}
        if details:
            part["missed"] = [_miss(evidence, node, miss) for node, miss in evidence.misses(history).items()]
            part["redundant"] = [_node_and_time(run, node, at) for at, node in history.redundant()]
        parts.append({**part, "story": list(overview(evidence, history))})
    return _answer(evidence, None, parts)


def _answer(evidence: Evidence, node: int | None, parts: list[Document]) -> Document:
    run, totals = evidence.run, Totals(node)
    for history in evidence.histories:
        totals.add(history, {} if history.got_in_time(node) else evidence.misses(history))
    name, causes = None if node is None else run.ids[node], as_document(run, totals)
    return {"format": FORMAT, "node": name, "causes": causes, "broadcasts": parts, "notes": notes(evidence)}


def notes(evidence: Evidence) -> list[str]:
    """The caveats of an answer: what the network and its links rest on, and causes that are uncertain."""
    scenario = evidence.run.scenario
    return [*map(printable, scenario.network.warnings), *basis_notes(scenario), *evidence.notes()]


def from_summary(run: StoredRun, indices: Sequence[int], node: int | None, why: str) -> Document:
    """The answer for a run that has no log, from its summary alone. `why` says why it has none."""
    name, words, parts = None if node is None else run.ids[node], Wording(run), []
    for index in indices:
        result, start = run.summary["broadcasts"][index], run.start(index)
        story = [_totals(run, words, index)]
        if node is not None:
            sent = [
                Moment(start.slot + each["slot"], start.time + each.get("time", 0))
                for each in result["transmitters"]
                if each["node"] == name
            ]
            action = f"transmitted {words.at(*sent)}" if sent else "did not transmit"
            story.append(capitalised(f"{words.name(node)} {action}."))
        parts.append({**_heading(run, index), "story": story})
    note = f"No more is known, because {why}. A run with --log decisions would settle it."
    return {"format": FORMAT, "node": name, "broadcasts": parts, "notes": [note]}


def overview(evidence: Evidence, history: History) -> Iterator[str]:
    """One broadcast in a few lines. A line that starts with spaces belongs to the one before."""
    words = evidence.words
    yield _totals(evidence.run, words, history.index)
    if history.cut_short:
        yield f"limits.slots cut the run short, after {words.time(history.end)}."
    by_cause: dict[str, dict[int, Miss]] = defaultdict(dict)
    for node, miss in evidence.misses(history).items():
        by_cause[miss.cause.heading][node] = miss
    if not by_cause:
        yield "Nobody was missed."
    for heading, misses in sorted(by_cause.items(), key=lambda each: -len(each[1])):
        yield f"Missed, {counted(len(misses), 'node')} ({listed(map(words.label, misses))}): {heading}."
        yield from (f"  {line}" for line in _stopping_places(words, misses))
    if redundant := history.redundant():
        senders = listed(f"{words.label(node)} ({words.time(at)})" for at, node in redundant)
        yield f"{counted(len(redundant), 'transmission')} covered nobody new: {senders}."
    elif history.first_covered:
        yield "Every transmission covered somebody new."


def _totals(run: StoredRun, words: Wording, index: int) -> str:
    result = run.summary["broadcasts"][index]
    source = words.name(run.ranks[result["source"]])
    covered = f"{result['covered']:,} of {counted(len(run.ids), 'node')}"
    cost = counted(result["transmissions"], "transmission")
    return printable(f"From {source}, {run.summary['protocol']} covered {covered} with {cost}.")


def _stopping_places(words: Wording, misses: dict[int, Miss]) -> Iterator[str]:
    """A sentence for each node at which the message stopped, those that cut off the most nodes first."""
    places: dict[int | None, list[Miss]] = defaultdict(list)
    for miss in misses.values():
        places[miss.stopped_at].append(miss)
    ranked = sorted(places.items(), key=lambda each: -len(each[1]))
    for at, group in ranked[:MOST_PLACES]:
        text = min((miss.cause.text for miss in group), key=len)
        behind = f" (and {len(group) - 1:,} behind it)" if len(group) > 1 else ""
        yield text if at is None else f"At {words.name(at)}{behind}: {text}"
    if len(ranked) > MOST_PLACES:
        yield f"And at {counted(len(ranked) - MOST_PLACES, 'more place')}."


def _heading(run: StoredRun, index: int) -> Document:
    source, start = run.summary["broadcasts"][index]["source"], run.start(index)
    return {"broadcast": index, "source": source, "start_slot": start.slot, "start": start.time}


def _node_and_time(run: StoredRun, node: int, at: Moment) -> Document:
    return {"node": run.ids[node], "slot": at.slot, "time": at.time}


def _route(evidence: Evidence, hops: Sequence[tuple[int, Moment]]) -> list[Document]:
    links = [None, *(link_origin(evidence.world, a, b) for (a, _), (b, _) in pairwise(hops))]
    return [
        {**_node_and_time(evidence.run, *hop), **_link(link)} for hop, link in zip(hops, links, strict=True)
    ]


def _link(origin: str | None) -> Document:
    return {"link": origin} if origin else {}


def _miss(evidence: Evidence, node: int, miss: Miss) -> Document:
    run, peer, at = evidence.run, miss.cause.peer, miss.stopped_at
    return {
        "node": run.ids[node],
        "at": None if miss.stopped_at is None else run.ids[miss.stopped_at],
        "hops": miss.hops,
        **_cause(run, miss.cause),
        **_link(None if peer is None or at is None else link_origin(evidence.world, peer, at)),
        "others": [_cause(run, cause) for cause in miss.others],
    }


def _cause(run: StoredRun, cause: Cause) -> Document:
    return {
        "cause": cause.kind,
        "peer": None if cause.peer is None else run.ids[cause.peer],
        "slot": cause.at and cause.at.slot,
        "time": cause.at and cause.at.time,
        "frame": cause.frame,
        "dropped": cause.dropped,
        "settled": cause.settled,
        "text": cause.text,
    }
