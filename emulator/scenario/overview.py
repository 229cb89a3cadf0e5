"""The network of a scenario at one time, as `tssemu topology` reports it."""

from typing import Any

import attrs
import networkx

from emulator.scenario.build import build_world
from emulator.scenario.checks import check
from emulator.scenario.model import Scenario


def overview(scenario: Scenario, at: float) -> dict[str, Any]:
    """The nodes, links and components at `at` seconds, as plain data."""
    # As if a broadcast started then, so that the limits on movement and churn apply to reaching that time.
    scenario = attrs.evolve(scenario, traffic=None, broadcasts=(attrs.evolve(scenario.broadcasts[0], at=at),))
    check(scenario)
    world = build_world(scenario)
    ids, links = world.ids, world.links(at)
    arcs = {(a, b) for a, hearers in enumerate(world.neighbours(at)) for b in hearers}
    pairs = sorted({(a, b) if a < b else (b, a) for a, b in arcs})
    groups = networkx.utils.UnionFind(range(len(ids)))
    for pair in pairs:
        groups.union(*pair)
    positions = [None] * len(ids) if links.positions is None else links.positions.tolist()
    return {
        "nodes": [{"id": node, "position": position} for node, position in zip(ids, positions, strict=True)],
        "links": [[ids[a], ids[b]] for a, b in pairs],
        "one_way": [[ids[a], ids[b]] for a, b in sorted(arc for arc in arcs if arc[::-1] not in arcs)],
        "ratios": [
            [ids[a], ids[b], ratio]
            for a, ratios in sorted(links.ratios.items())
            for b, ratio in sorted(ratios.items())
            if (a, b) in arcs
        ],
        "down": [ids[node] for node in sorted(world.outages(at).down)],
        "components": sorted(map(len, groups.to_sets()), reverse=True),
        "format": scenario.network.format,
        "notes": list(scenario.network.notes),
    }
