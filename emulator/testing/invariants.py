"""Invariants of any run with every frame logged, whatever the protocol.

Each function yields a sentence for each violation. They read only the log, the result and the scenario.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any

import attrs

from emulator.radio.causes import AT_RECEIVER, AT_SENDER
from emulator.radio.models import phy_of
from emulator.runtime.result import Result
from emulator.scenario.build import build_world
from emulator.scenario.model import Scenario
from emulator.scenario.radio import radio_in_effect
from emulator.world.clocks import SECOND

Event = dict[str, Any]
_HOUR = 3600
_TOLERANCE = 1e-7  # seconds; the log's times are floats


def accounting_problems(scenario: Scenario, result: Result) -> Iterator[str]:
    """Check that the totals match the log, and that each linked node receives or drops each frame."""
    events = _by_name(result)
    yield from _total_problems(scenario, result, events)
    yield from _outcome_problems(scenario, events)
    yield from _energy_problems(scenario, result)


def timing_problems(scenario: Scenario, result: Result) -> Iterator[str]:
    """Check that nodes on a physical radio are half duplex, and respect airtime and their duty cycle."""
    if not scenario.radio.physical:
        return
    events = _by_name(result)
    sent, phy = _on_air(events), phy_of(radio_in_effect(scenario))
    airtime = phy.trains.frame_airtime if phy.trains else phy.airtime
    sizes = {(each["node"], each["time"]): each["size"] for each in events["sent"]}
    for node, spans in sent.items():
        for before, after in pairwise(spans):
            if after.start < before.end - _TOLERANCE:
                yield f"node {node} sent two frames at once, at {after.start} s"
        if (share := scenario.radio.duty_cycle) and _busiest_hour(spans) > share * _HOUR + _TOLERANCE:
            yield f"node {node} sent for {_busiest_hour(spans)} s of one hour, past its duty cycle"
    for each in events["received"]:
        if "peer" in each:  # the identical frame from that node has an event of its own
            continue
        node, start, end = each["node"], each["start"], each["time"]
        latest_start = end - airtime(sizes.get((each["by"], start), 0)) / SECOND
        if start > latest_start + _TOLERANCE:
            yield f"node {node} received a frame at {end} s, sooner than its airtime allows"
        if phy.trains:  # it heard only one of the repeats
            start = latest_start
        spans = sent.get(node, [])
        index = bisect_right(spans, end - _TOLERANCE, key=lambda span: span.start)
        if index and spans[index - 1].end > start + _TOLERANCE:
            yield f"node {node} received a frame at {end} s, during which it was sending"


@attrs.frozen
class _Span:
    """A frame's time on the air."""

    start: float
    end: float
    size: int


def _by_name(result: Result) -> dict[str, list[Event]]:
    """The events by name, with the frames that never left their sender under `unsent`."""
    events = defaultdict(list)
    for each in result.events:
        events["unsent" if each["event"] == "dropped" and each.get("unsent") else each["event"]].append(each)
    return events


def _on_air(events: dict[str, list[Event]]) -> dict[str, list[_Span]]:
    """When each node was sending, on a physical radio. A crash or a reboot cuts a frame short."""
    crashes, spans = defaultdict(list), defaultdict(list)
    for each in sorted([*events["crashed"], *events["restarted"]], key=lambda each: each["time"]):
        crashes[each["node"]].append(each["time"])
    for each in events["sent"]:
        start, later = each["time"], crashes[each["node"]]
        crash = later[index] if (index := bisect_right(later, start)) < len(later) else math.inf
        spans[each["node"]].append(
            _Span(start, min(start + each.get("lasts", each["airtime"]), crash), each["size"])
        )
    return spans


def _busiest_hour(spans: list[_Span]) -> float:
    """The most seconds on the air in any hour. It is enough to try the hours that end with a frame."""
    most = total = 0.0
    first = 0
    for span in spans:
        total += span.end - span.start
        while spans[first].end <= span.end - _HOUR:
            total -= spans[first].end - spans[first].start
            first += 1
        most = max(most, total - max(span.end - _HOUR - spans[first].start, 0))
    return most


def _total_problems(scenario: Scenario, result: Result, events: dict[str, list[Event]]) -> Iterator[str]:
    control = [each["size"] for each in events["sent"] if not each["data"]]
    data = [each for each in events["sent"] if each["data"]]
    transmissions, frames = (
        Counter(each["broadcast"] for each in data),
        Counter(e["node"] for e in events["sent"]),
    )
    holders = defaultdict(set)
    for each in *events["covered"], *events["started"]:
        if not each.get("down"):
            holders[each["broadcast"]].add(each["node"])
    pairs: dict[str, tuple[object, object]] = {
        "control_frames": (result.control_frames, len(control)),
        "control_bytes": (result.control_bytes, sum(control)),
        "data_bytes": (result.data_bytes, sum(each["size"] for each in data)),
        "unsent": (dict(result.unsent), dict(Counter(each["cause"] for each in events["unsent"]))),
        "each node's frames": (result.per_node["frames"], [frames[node] for node in result.per_node["node"]]),
    }
    for index, broadcast in enumerate(result.broadcasts):
        pairs[f"transmissions of broadcast {index}"] = broadcast.transmissions, transmissions[index]
        pairs[f"covered by broadcast {index}"] = broadcast.covered + broadcast.late, len(holders[index])
    for name, (stated, logged) in pairs.items():
        if stated != logged:
            yield f"the result has {stated} for {name}, but the log has {logged}"
    if scenario.radio.physical:
        trains, seconds = phy_of(radio_in_effect(scenario)).trains, 0.0
        for span in chain.from_iterable(_on_air(events).values()):
            lasted = span.end - span.start
            seconds += trains.on_air(span.size, round(lasted * SECOND)) / SECOND if trains else lasted
        airtime = result.control_airtime + result.data_airtime
        if not math.isclose(airtime, seconds, rel_tol=1e-5, abs_tol=_TOLERANCE):
            yield f"the result has {airtime} s of airtime, but the log has {seconds} s"
    received = {(each["node"], each["broadcast"], each["by"]) for each in events["received"] if each["data"]}
    for each in events["covered"]:
        if (each["node"], each["broadcast"], each["by"]) not in received:
            yield f"node {each['node']} was covered by {each['by']} without receiving a frame from it"


def _energy_problems(scenario: Scenario, result: Result) -> Iterator[str]:
    """A radio is in one state at a time, so its joules in each, over that state's watts, fit in the run."""
    if result.total_energy is None:
        return
    if not math.isclose(result.total_energy, math.fsum(result.per_node["total_energy"])):
        yield "the result's total_energy is not the sum of the nodes'"
    watts = phy_of(scenario.radio).receive_watts
    parts = result.send_energy, result.receive_energy, result.idle_energy, result.sleep_energy
    if any(each is None or each < 0 for each in parts):
        yield f"the result's energy for sending, receiving, idling and sleep is {parts}"
    elif watts:
        listening = ((result.receive_energy or 0) + (result.idle_energy or 0)) / watts
        seconds = listening + math.fsum(result.per_node["airtime"])
        if seconds > result.nodes * result.duration * (1 - (result.asleep or 0)) + _TOLERANCE and not (
            scenario.faults or scenario.churn
        ):
            yield f"the radios were on for {seconds} s in all, which with their sleep is longer than the run"


def _outcome_problems(scenario: Scenario, events: dict[str, list[Event]]) -> Iterator[str]:
    world, physical = build_world(scenario), scenario.radio.physical

    def identity(event: Event, sender: str, start: str) -> tuple[object, ...]:
        when = event[start] if physical else (event["slot"], event["phase"], event.get("step"))
        return event[sender], event["frame"], event["broadcast"], when

    sent: Counter[tuple[object, ...]] = Counter()
    expected: Counter[tuple[tuple[object, ...], str]] = Counter()
    for each in events["sent"]:
        frame = identity(each, "node", "time")
        sent[frame] += 1
        if "to" in each:
            expected[frame, each["to"]] += 1
        elif not (physical and world.moves):  # there, only the radio knows when it last placed the nodes
            hearers = world.links(max(each["time"], 0)).hearers[world.ranks[each["node"]]]
            expected.update((frame, world.ids[node]) for node in hearers)
    lost = [each for each in events["dropped"] if each["cause"] != "table"]  # the radio did receive those
    logged = Counter((identity(each, "by", "start"), each["node"]) for each in events["received"] + lost)
    for frame, node in {**expected, **logged}:
        if not expected[frame, node] <= logged[frame, node] <= sent[frame]:
            sender, kind, _, when = frame
            yield (
                f"node {sender} sent {sent[frame]} {kind} at {when}, "
                f"but node {node} received or dropped {logged[frame, node]}"
            )
    for name, causes in ("dropped", AT_RECEIVER), ("unsent", AT_SENDER):
        for each in events[name]:
            if each["cause"] not in causes:
                yield f"node {each['node']} dropped a frame for the unknown cause {each['cause']!r}"
