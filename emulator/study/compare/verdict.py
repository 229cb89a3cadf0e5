"""A comparison's answer, in a few plain sentences."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from emulator.radio.models import phy_of, physical_models
from emulator.scenario.build import build_world
from emulator.scenario.model import Scenario
from emulator.scenario.overview import overview
from emulator.study.analysis.intervals import estimate
from emulator.study.analysis.verdict import meets
from emulator.study.analysis.wording import listed, with_interval
from emulator.study.compare.candidates import Candidate
from emulator.study.compare.tuning import NEAR, leaders
from emulator.text import counted, percent, quantity

MOST_NAMED = 5
_UNITS = {"airtime": "s", "delay": "s", "energy": "J"}


def verdict(scenario: Scenario, measured: Sequence[Candidate], target: float) -> Iterator[str]:
    """Which scheme is best for what, how surely, or why none will do."""
    if not measured:
        yield "No scheme could be measured."
        return
    meeting = [each for each in measured if meets(each.mean("coverage"), target)]
    if not meeting:
        yield from _none_meets(scenario, measured, target)
        return
    best = {figure: leader for figure, leader in leaders(measured, target).items() if leader}
    among, enough = f"of {counted(len(measured), 'scheme')}", f"{percent(target)} of the nodes on average"
    if len(meeting) == 1:
        costs = [f"{quantity(meeting[0].mean(figure), _UNITS[figure])} of {figure}" for figure in best]
        yield f"Only {meeting[0].name}, {among}, reaches {enough}. It takes {listed(costs)} for a message."
    else:
        yield f"{len(meeting)} {among} reach {enough}."
        yield from (_contest(figure, leader, meeting) for figure, leader in best.items())
    for leader in dict.fromkeys(best.values()):
        if not _surely_meets(leader, target):
            sure = [each for each in meeting if _surely_meets(each, target)]
            safe = min(sure, key=lambda each: each.mean("airtime"), default=None)
            yield (
                f"{leader.name} meets the target only within the noise: its coverage is "
                f"{with_interval(leader.estimate('coverage'), share=True)}."
                + (f" Of those that surely meet it, {safe.name} takes the least airtime." if safe else "")
            )
    cheaper = [each for each in measured if each.mean("airtime") < best["airtime"].mean("airtime")]
    if close := [each for each in cheaper if _may_meet(each, target)]:
        miss = max(close, key=lambda each: each.mean("coverage"))
        yield (
            f"{miss.name} would take less airtime, {quantity(miss.mean('airtime'), 's')}, but just misses "
            f"the target, with {with_interval(miss.estimate('coverage'), share=True)}."
        )
    data = {each: each.mean("airtime") - each.mean("control_airtime") for each in meeting}
    if sharers := [each for each in meeting if each.upkeep and data[each] < 0.9 * data[best["airtime"]]]:
        leanest = min(sharers, key=data.__getitem__)
        yield (
            f"With more messages to share its set-up and HELLOs, {leanest.name} might take the least "
            f"airtime: its data frames alone take {quantity(data[leanest], 's')}."
            + ("" if scenario.traffic else " To find out, give your own load as `traffic`.")
        )
    if not scenario.radio.physical:
        yield (
            "On the slotted radio, delays are not comparable in seconds: every scheme gets the same slot, "
            "however long its preamble would take. For real seconds and energy, set radio.model to "
            f"{physical_models()}."
        )


def _contest(figure: str, leader: Candidate, meeting: Sequence[Candidate]) -> str:
    others = sorted((each for each in meeting if each is not leader), key=lambda each: each.mean(figure))
    others = [each for each in others if each.mean(figure) < math.inf]
    lowest = quantity(leader.mean(figure), _UNITS[figure])
    sentence = f"Least {figure}: {leader.name}, with {lowest} for a message."
    if tied := [each.name for each in others if not _differ(figure, each, leader)]:
        names = (
            tied
            if len(tied) <= MOST_NAMED
            else [*tied[: MOST_NAMED - 1], f"{len(tied) - MOST_NAMED + 1} more"]
        )
        return f"{sentence} It cannot be told apart from {listed(names)}."
    if others:
        return (
            f"{sentence} Next is {others[0].name}, with {quantity(others[0].mean(figure), _UNITS[figure])}."
        )
    return sentence


def _differ(figure: str, one: Candidate, leader: Candidate) -> bool:
    """Whether a scheme trails the leader, on the same messages, by more than the 95% interval of the gap."""
    pairs = zip(one.values(figure), leader.values(figure), strict=False)
    gaps = [a - b for a, b in pairs if a is not None and b is not None]
    if one.far_behind:  # it had too few runs for an interval that means much
        return bool(gaps) and min(gaps) > 0
    mean, ci95, _ = estimate(gaps)
    return mean is not None and ci95 is not None and mean > ci95 + 1e-9 * leader.mean(figure)


def _surely_meets(candidate: Candidate, target: float) -> bool:
    ends = candidate.estimate("coverage").interval(share=True)
    return ends is not None and meets(ends[0], target)


def _may_meet(candidate: Candidate, target: float) -> bool:
    ends = candidate.estimate("coverage").interval(share=True)
    return ends is not None and meets(ends[1], target) and candidate.mean("coverage") >= target - NEAR


def _none_meets(scenario: Scenario, measured: Sequence[Candidate], target: float) -> Iterator[str]:
    closest = max(measured, key=lambda each: each.mean("coverage"))
    coverage, nodes = closest.mean("coverage"), len(scenario.network.ids)
    yield (
        f"No scheme reaches {percent(target)} of the nodes on average. The closest is {closest.name}, with "
        f"{with_interval(closest.estimate('coverage'), share=True)}."
    )
    messages = sum(each.values["messages"] or 0 for each in closest.outcomes)
    reached = sum(
        (each.values["reachable"] or 0) * (each.values["messages"] or 0) for each in closest.outcomes
    )
    if meets(reachable := reached / messages / nodes, target):
        yield f"The network is connected well enough. {_why_lost(scenario)}"
    else:
        sound = attrs.evolve(scenario, faults=(), churn=None)  # or a crashed node would count as a piece
        network = overview(sound, build_world(sound), 0)
        cause = _why_unreachable(scenario, network)
        yield f"{cause}, so a source has a path to only {percent(reachable)} of the nodes."
        if len(network["components"]) > 1:
            yield "Join them with nodes or range, or take the largest: --set topology.component=largest."
        if coverage < reachable - 0.01:
            yield f"Nodes that have a path are missed too. {_why_lost(scenario)}"
    near = [each for each in measured if each.mean("coverage") >= coverage - NEAR]
    if len(near) > 1:
        lowest = [f"{each.name} has the least {figure}" for figure, each in leaders(near, 0).items() if each]
        yield f"Of the {len(near)} schemes within a point of that coverage, {listed(lowest)}."
    if (lower := math.floor(round(100 * (coverage - NEAR), 6)) / 100) > 0:
        yield f"For a full verdict at a target within reach, use --coverage {lower:g}."


def _why_unreachable(scenario: Scenario, network: Mapping[str, Any]) -> str:
    if len(sizes := network["components"]) > 1:
        shown = [f"{size:,}" for size in sizes[:MOST_NAMED]] + ["fewer"] * (len(sizes) > MOST_NAMED)
        return f"The network is in {len(sizes):,} pieces, of {listed(shown)} nodes"
    causes = {
        "some links are one-way": network["one_way"],
        "nodes or links fail": scenario.faults or scenario.churn,
        "nodes move apart": scenario.mobility or scenario.network.tracks,
    }
    found = listed([cause for cause, applies in causes.items() if applies])
    return found.capitalize() or "With other seeds the network is in pieces"


def _why_lost(scenario: Scenario) -> str:
    radio, network = scenario.radio, scenario.network
    causes = {
        "collisions under this traffic" if scenario.traffic else "collisions": radio.physical
        or radio.collisions,
        "radio.loss": radio.loss,
        "bursts of loss": radio.burst,
        "weak links": (radio.physical and phy_of(radio).soft_floor)
        or any(ratio < 1 for ratio in (network.links or {}).values()),
        "the duty cycle": radio.duty_cycle,
        "movement": scenario.mobility or network.tracks,
        "faults": scenario.faults or scenario.churn,
    }
    found = [cause for cause, applies in causes.items() if applies]
    advice = "`tssemu run` and then `tssemu explain` give the cause of each miss."
    return f"Frames can be lost here through {listed(found)}; {advice}" if found else advice
