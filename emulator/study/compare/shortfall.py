"""The part of a comparison's verdict that says why no scheme meets the target."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from emulator.radio.models import phy_of
from emulator.scenario.build import build_world
from emulator.scenario.model import Scenario
from emulator.scenario.overview import overview
from emulator.study.analysis.verdict import meets
from emulator.study.analysis.wording import listed, with_interval
from emulator.study.compare.candidates import Candidate
from emulator.study.compare.contests import NEAR, leaders
from emulator.text import percent

MOST_NAMED = 5  # schemes, nodes or pieces in one sentence


def shortfall(scenario: Scenario, measured: Sequence[Candidate], target: float) -> Iterator[str]:
    """Sentences on the scheme that comes closest, what stands in its way, and a target that is in reach."""
    closest = max(measured, key=lambda each: each.mean("coverage"))
    coverage, nodes = closest.mean("coverage"), len(scenario.network.ids)
    yield (
        f"No scheme reaches {percent(target)} of the nodes on average. The closest is {closest.name}, with "
        f"{with_interval(closest.estimate('coverage'), share=True)}."
    )
    if meets(reachable := closest.mean("reachable") / nodes, target):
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
    """The start of a sentence on why a source has no path to some nodes."""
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
    """A sentence that lists the ways in which this scenario can lose a frame."""
    radio, network = scenario.radio, scenario.network
    causes = {
        "collisions under this traffic" if scenario.traffic else "collisions": radio.physical
        or radio.collisions,
        "radio.loss": radio.loss,
        "bursts of loss": radio.burst,
        "weak links": (radio.physical and phy_of(radio).soft_floor)
        or any(ratio < 1 for ratio in (network.links or {}).values()),
        "fading": radio.physical and radio.fading,
        "the duty cycle": radio.duty_cycle,
        "movement": scenario.mobility or network.tracks,
        "faults": scenario.faults or scenario.churn,
    }
    found = [cause for cause, applies in causes.items() if applies]
    advice = "`tssemu run` and then `tssemu explain` give the cause of each miss."
    return f"Frames can be lost here through {listed(found)}; {advice}" if found else advice
