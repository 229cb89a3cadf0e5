"""The network of a scenario at one time, as `tssemu topology` reports it."""

from typing import Any

import attrs

from emulator.scenario.build import build_world
from emulator.scenario.checks import check
from emulator.scenario.components import both_ways, components, cut_nodes
from emulator.scenario.link_trust import trust
from emulator.scenario.model import Scenario
from emulator.scenario.roles import role_words
from emulator.world.world import World


def world_until(scenario: Scenario, at: float) -> World:
    """Build the world, after checking that movement and churn up to `at` seconds are within the limits."""
    scenario = attrs.evolve(scenario, traffic=None, broadcasts=(attrs.evolve(scenario.broadcasts[0], at=at),))
    check(scenario)
    return build_world(scenario)


def overview(scenario: Scenario, world: World, at: float) -> dict[str, Any]:
    """The nodes, links, components and cut nodes at `at` seconds, as plain data."""
    ids, links, network = world.ids, world.links(at), scenario.network
    hearers = world.neighbours(at)
    arcs = {(a, b) for a, others in enumerate(hearers) for b in others}
    neighbours = both_ways(hearers)
    positions = [None] * len(ids) if links.positions is None else links.positions.tolist()
    roles = {**scenario.roles, **role_words(scenario)}

    def describe(node: str, position: list[float] | None) -> dict[str, Any]:
        known = {"name": network.names.get(node), "role": roles.get(node)}
        given = {key: value for key, value in known.items() if value}
        return {"id": node, "position": position, **given, **network.radios.get(node, {})}

    pairs = [[ids[a], ids[b]] for a, others in enumerate(neighbours) for b in sorted(others) if a < b]
    snrs = network.snrs if scenario.observed is None else scenario.observed.snrs
    return {
        "nodes": list(map(describe, ids, positions)),
        "links": pairs,
        "one_way": [[ids[a], ids[b]] for a, b in sorted(arc for arc in arcs if arc[::-1] not in arcs)],
        "ratios": [
            [ids[a], ids[b], ratio]
            for a, ratios in sorted(links.ratios.items())
            for b, ratio in sorted(ratios.items())
            if (a, b) in arcs
        ],
        "snrs": [[ids[a], ids[b], snr] for (a, b), snr in sorted(snrs.items()) if (a, b) in arcs],
        "range": world.signals.range,
        "down": [ids[node] for node in sorted(world.outages(at).down)],
        "components": list(map(len, components(neighbours))),
        "cut_nodes": [{"id": ids[node], "cuts_off": count} for node, count in cut_nodes(neighbours).items()],
        "format": network.format,
        "notes": list(network.notes),
        **trust(scenario, world, pairs),
    }
