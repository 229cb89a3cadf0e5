"""What `explain` answers, as documents. The text that it prints is each broadcast's `story`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from emulator.explain.causes import CAUSES, Cause
from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.misses import Miss
from emulator.explain.story import tell
from emulator.explain.wording import capitalised, in_slots, listed, named
from emulator.runs.events import FRAME_EVENTS, Query, read
from emulator.runs.stored import StoredRun
from emulator.text import counted, printable

FORMAT = 1
MOST_PLACES = 3  # told in full for each cause

Document = dict[str, Any]


def about_node(evidence: Evidence, node: int) -> Document:
    run = evidence.run
    evidence.settle(node)
    events = list(read(evidence.log, run.ranks, Query(nodes=[run.ids[node]], without=FRAME_EVENTS)))
    parts = []
    for history in evidence.histories:
        covered = node in history.holds
        route = history.route(node) if covered else []
        parts.append(
            {
                **_heading(run, history.index),
                "covered": covered,
                "route": [{"node": run.ids[each], "slot": slot} for each, slot in route],
                "transmitted": [slot for hold in history.holds.get(node, ()) for slot in hold.sent],
                "missed": None if covered else _miss(run, node, evidence.misses(history)[node]),
                "story": tell(evidence, history, node, events),
            }
        )
    return {"format": FORMAT, "node": run.ids[node], "broadcasts": parts, "notes": evidence.notes()}


def about_run(evidence: Evidence, *, details: bool = True) -> Document:
    """Without `details`, it leaves out the lists, which may have an entry for every node."""
    run, parts = evidence.run, []
    evidence.settle()
    for history in evidence.histories:
        part = {**_heading(run, history.index), "covered": len(history.holds)}
        if details:
            part["missed"] = [_miss(run, node, miss) for node, miss in evidence.misses(history).items()]
            part["redundant"] = [{"node": run.ids[node], "slot": slot} for slot, node in _redundant(history)]
        parts.append({**part, "story": list(overview(evidence, history))})
    return {"format": FORMAT, "node": None, "broadcasts": parts, "notes": evidence.notes()}


def from_summary(run: StoredRun, indices: range, node: int | None, why: str) -> Document:
    """The little that is known of a run with no log."""
    name, parts = None if node is None else run.ids[node], []
    for index in indices:
        result = run.summary["broadcasts"][index]
        story = [_totals(run, index)]
        if name is not None:
            sent = [
                result["start_slot"] + each["slot"] for each in result["transmitters"] if each["node"] == name
            ]
            deed = f"transmitted {in_slots(sent)}" if sent else "did not transmit"
            story.append(capitalised(f"{named(name)} {deed}."))
        parts.append({**_heading(run, index), "story": story})
    note = f"No more is known, because {why}. A run with --log decisions would settle it."
    return {"format": FORMAT, "node": name, "broadcasts": parts, "notes": [note]}


def overview(evidence: Evidence, history: History) -> Iterator[str]:
    """A line that starts with spaces belongs to the one before."""
    run, ids = evidence.run, evidence.run.ids
    yield _totals(run, history.index)
    if history.cut_short:
        yield f"limits.slots cut the run short, after slot {history.end}."
    by_cause: dict[str, dict[int, Miss]] = defaultdict(dict)
    for node, miss in evidence.misses(history).items():
        by_cause[miss.lead.cause][node] = miss
    if not by_cause:
        yield "Nobody was missed."
    for cause, misses in sorted(by_cause.items(), key=lambda each: -len(each[1])):
        names = listed(ids[node] for node in misses)
        yield f"Missed, {counted(len(misses), 'node')} ({names}): {CAUSES[cause]}."
        yield from (f"  {line}" for line in _places(run, misses))
    if redundant := _redundant(history):
        senders = listed(f"{ids[node]} (slot {slot})" for slot, node in redundant)
        yield f"{counted(len(redundant), 'transmission')} covered nobody new: {senders}."
    elif history.gains:
        yield "Every transmission covered somebody new."


def _totals(run: StoredRun, index: int) -> str:
    result = run.summary["broadcasts"][index]
    covered = f"{result['covered']:,} of {counted(len(run.ids), 'node')}"
    cost = counted(result["transmissions"], "transmission")
    return printable(
        f"From {named(result['source'])}, {run.summary['protocol']} covered {covered} with {cost}."
    )


def _places(run: StoredRun, misses: dict[int, Miss]) -> Iterator[str]:
    """Where the message stopped, the costliest places first."""
    places: dict[int | None, list[Miss]] = defaultdict(list)
    for miss in misses.values():
        places[miss.at].append(miss)
    ranked = sorted(places.items(), key=lambda each: -len(each[1]))
    for at, group in ranked[:MOST_PLACES]:
        text = min((miss.lead.text for miss in group), key=len)
        behind = f" (and {len(group) - 1:,} behind it)" if len(group) > 1 else ""
        yield text if at is None else f"At {named(run.ids[at])}{behind}: {text}"
    if len(ranked) > MOST_PLACES:
        yield f"And at {counted(len(ranked) - MOST_PLACES, 'more place')}."


def _redundant(history: History) -> list[tuple[int, int]]:
    return [(slot, node) for slot, node in history.transmissions() if (node, slot) not in history.gains]


def _heading(run: StoredRun, index: int) -> Document:
    result = run.summary["broadcasts"][index]
    return {"broadcast": index, "source": result["source"], "start_slot": result["start_slot"]}


def _miss(run: StoredRun, node: int, miss: Miss) -> Document:
    return {
        "node": run.ids[node],
        "at": None if miss.at is None else run.ids[miss.at],
        "hops": miss.hops,
        **_lead(run, miss.lead),
        "others": [_lead(run, lead) for lead in miss.others],
    }


def _lead(run: StoredRun, lead: Cause) -> Document:
    return {
        "cause": lead.cause,
        "peer": None if lead.peer is None else run.ids[lead.peer],
        "slot": lead.slot,
        "frame": lead.frame,
        "dropped": lead.dropped,
        "settled": lead.settled,
        "text": lead.text,
    }
