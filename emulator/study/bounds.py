"""The yardsticks, applied to a scenario's first broadcast."""

from typing import Any

import attrs

from emulator.scenario.build import build_world
from emulator.scenario.model import Scenario
from emulator.yardsticks import exact
from emulator.yardsticks.geometry import geometry, why_not_applicable
from emulator.yardsticks.greedy import greedy
from emulator.yardsticks.problem import reachable

NO_SOLVER = "the exact optimum needs a solver: pip install 'tss-emulator[exact]'"


def bounds_of(scenario: Scenario, any_source: bool, seconds: float) -> dict[str, Any]:
    """What `tssemu bounds --json` prints. The solver has `seconds` to seek the optimum."""
    world, broadcast = build_world(scenario), scenario.broadcasts[0]
    ids, at = world.ids, world.time(scenario.clock.slots(broadcast.at))
    source = 0 if broadcast.source is None else world.ranks[broadcast.source]
    if source in world.outages(at).down:
        cause = f"its source, {ids[source]!r}, is down at {at:g} s, so there is no broadcast to bound"
        raise scenario.origin.error("broadcasts.0", cause, "choose another source or time")
    neighbours = world.neighbours(at)
    reached, order = len(reachable(neighbours, source)), greedy(neighbours, source)

    notes = []
    if reached < len(ids):
        notes.append(f"the source reaches {reached:,} of {len(ids):,} nodes; only those need be covered")
    if len(scenario.broadcasts) > 1:
        notes.append(f"these figures are for the first of {len(scenario.broadcasts):,} broadcasts listed")
    if world.moves or scenario.faults or scenario.churn:
        notes.append(f"the network is held as it stands at {at:g} s; if it changes, fewer may do")
    square = None
    if reason := _no_geometry(scenario):
        notes.append(f"no geometric bounds: {reason}")
    else:
        square = geometry(scenario.topology.area or (), scenario.radio.range or 0)
        notes.append("the geometric bounds are asymptotic, for covering a whole square; fewer may do here")
    optimum = None
    if exact.available():
        best = exact.optimum(neighbours, source, any_source=any_source, seconds=seconds)
        optimum = {
            "size": len(best.nodes),
            "lower": best.lower,
            "proved": best.proved,
            "nodes": [ids[node] for node in best.nodes],
            "any_source": any_source,
            "stopped": best.stopped,
        }
    else:
        notes.append(NO_SOLVER)
    return {
        "source": ids[source],
        "at": at,
        "nodes": len(ids),
        "reachable": reached,
        "greedy": len(order),
        "greedy_nodes": [ids[node] for node in order],
        "optimum": optimum,
        "geometry": square and {**attrs.asdict(square), "asymptotic": True},
        "notes": notes,
    }


def _no_geometry(scenario: Scenario) -> str | None:
    area, radio = scenario.topology.area, scenario.radio
    if scenario.network.links is not None or radio.range is None or radio.path_loss is not None:
        return "links do not come from a disk radio"
    if area is None:
        return "topology.area is not given"
    if scenario.network.tracks is not None or not all(
        len(position) == len(area) and all(0 <= x <= side for x, side in zip(position, area, strict=True))
        for position in scenario.network.positions or ()
    ):
        return "the nodes are not confined to topology.area"
    return why_not_applicable(area, radio.range)
