"""Connectivity of a network: its components, its cut nodes, and the key `topology.component`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from emulator.formats import Network
from emulator.scenario.build import build_world
from emulator.scenario.model import Scenario, Traffic

Value = TypeVar("Value")
_MAX_NAMED = 8  # how many of the nodes left out the warning names
_DENSE_DEGREE = 15  # the mean degree at which `joining_range` stops, even if a few far nodes are left


def both_ways(hearers: Sequence[Sequence[int]]) -> list[set[int]]:
    """Each node's neighbours in the undirected graph: those that it hears, and those that hear it."""
    neighbours = [set(each) for each in hearers]
    for node, others in enumerate(hearers):
        for other in others:
            neighbours[other].add(node)
    return neighbours


def components(neighbours: Sequence[set[int]]) -> list[list[int]]:
    """The connected components, largest first. Ties go to the one with the earliest node."""
    seen: set[int] = set()
    groups = []
    for first in range(len(neighbours)):
        if first not in seen:
            seen.add(first)
            groups.append(group := [first])
            for node in group:
                group += (new := neighbours[node] - seen)
                seen |= new
    return sorted(groups, key=len, reverse=True)


def cut_nodes(neighbours: Sequence[set[int]]) -> dict[int, int]:
    """Map each node whose failure splits its component to how many nodes the largest piece then lacks.

    The node that cuts off most comes first. This is Hopcroft and Tarjan's search, with subtree sizes.
    """
    depth: dict[int, int] = {}
    lowest: dict[int, int] = {}  # the least depth that a node's subtree has a link to
    size: dict[int, int] = {}
    losses = {}
    for root in range(len(neighbours)):
        if root in depth:
            continue
        pieces: dict[int, list[int]] = {}  # the sizes of the subtrees that are connected only through a node
        depth[root], lowest[root], size[root] = 0, 0, 1
        path = [(root, iter(neighbours[root]))]
        while path:
            node, others = path[-1]
            if (other := next(others, None)) is None:
                path.pop()
                if path:
                    parent = path[-1][0]
                    size[parent] += size[node]
                    lowest[parent] = min(lowest[parent], lowest[node])
                    if lowest[node] >= depth[parent]:
                        pieces.setdefault(parent, []).append(size[node])
            elif other in depth:
                lowest[node] = min(lowest[node], depth[other])
            else:
                depth[other], lowest[other], size[other] = len(path), len(path), 1
                path.append((other, iter(neighbours[other])))
        for node, sizes in pieces.items():
            rest = size[root] - 1
            losses[node] = rest - max(*sizes, rest - sum(sizes))
    return {node: losses[node] for node in sorted(losses, key=lambda n: (-losses[n], n)) if losses[node]}


def joining_range(scenario: Scenario) -> tuple[float, int]:
    """Suggest a radio range, and return it with the size of the largest component at that range.

    It is the smallest round number that connects all nodes or makes the network dense.
    """
    count = len(scenario.network.ids)
    for reach in (step * 10.0**power for power in range(9) for step in (1, 1.5, 2, 3, 5, 7)):
        links = build_world(attrs.evolve(scenario, radio=attrs.evolve(scenario.radio, range=reach))).links(0)
        hearers = [links.hearers[node] for node in range(count)]
        joined = len(components(both_ways(hearers))[0])
        if joined == count or sum(map(len, hearers)) > _DENSE_DEGREE * count:
            break
    return reach, joined


def with_largest_component(scenario: Scenario) -> Scenario:
    """The scenario with only the nodes of its largest component, if `topology.component` asks for that.

    It goes by the links that are more likely than not, so every seed keeps the same nodes.
    """
    topology, network = scenario.topology, scenario.network
    if topology.component is None or (topology.count is not None and topology.connected):
        return scenario
    if topology.count is not None:
        cause = "each seed places the nodes anew, and would keep different ones"
        raise scenario.origin.error(
            "topology.component", cause, "remove it, or set topology.connected to true"
        )
    own = len(network.ids) - len(topology.add or ())  # sites that are added are always kept, and join nothing
    groups = components(both_ways([[b for b in row if b < own] for row in _likely_hearers(scenario)[:own]]))
    if len(groups) == 1:
        return scenario
    ranks = [*sorted(groups[0]), *range(own, len(network.ids))]
    network = _subnetwork(network, ranks, len(groups))
    kept = set(network.ids)
    for key, node in _named_nodes(scenario):
        if node is not None and node not in kept:
            cause = f"node {node!r} is not in the largest component, which topology.component keeps"
            raise scenario.origin.error(key, cause, "name another node, or remove topology.component")
    return attrs.evolve(
        scenario,
        network=network,
        observed=scenario.observed and scenario.observed.among(ranks),
        terrain=scenario.terrain and scenario.terrain.among(ranks),
        topology=attrs.evolve(topology, roles=topology.roles and _restrict(kept, topology.roles)),
        protocol=attrs.evolve(
            scenario.protocol, nodes=_restrict(kept, scenario.protocol.nodes or {}) or None
        ),
        traffic=_without_other_sources(scenario, kept),
        clock=attrs.evolve(
            scenario.clock, nodes=scenario.clock.nodes and _restrict(kept, scenario.clock.nodes)
        ),
    )


def _likely_hearers(scenario: Scenario) -> list[list[int]]:
    """For each node, those that are more likely than not to hear it, at time 0 and before any fault."""
    path_loss, nodes = scenario.radio.path_loss, np.arange(len(scenario.network.ids))
    median = attrs.evolve(
        scenario.radio, path_loss=path_loss and attrs.evolve(path_loss, shadowing=0, sites=0)
    )
    signals = build_world(attrs.evolve(scenario, radio=median, mobility=None)).signals
    if scenario.observed is None:
        return [signals.links(0).hearers[node] for node in nodes.tolist()]
    return [nodes[signals.chances(np.full_like(nodes, node), nodes) > 0.5].tolist() for node in nodes]


def _named_nodes(scenario: Scenario) -> Iterator[tuple[str, str | None]]:
    """Yield the key and the node for each source and each fault."""
    if not scenario.measured_streams:
        yield from ((f"broadcasts.{i}.source", each.source) for i, each in enumerate(scenario.broadcasts))
    for key, stream in scenario.keyed_streams():
        if stream.measured:
            yield from ((f"{key}.sources", node) for node in stream.sources or ())
    for index, fault in enumerate(scenario.faults):
        for node in fault.crash, fault.restart, *(fault.cut or fault.heal or ()):
            yield f"faults.{index}", node


def _without_other_sources(scenario: Scenario, kept: set[str]) -> Traffic | tuple[Traffic, ...] | None:
    """`traffic` without the background of the nodes that are left out."""
    streams = [
        attrs.evolve(each, sources=each.sources and tuple(node for node in each.sources if node in kept))
        for each in scenario.streams
    ]
    streams = [each for each in streams if each.sources != ()]
    return streams[0] if streams and isinstance(scenario.traffic, Traffic) else tuple(streams) or None


def _restrict(nodes: set[str], values: Mapping[Any, Value]) -> dict[Any, Value]:
    return {node: value for node, value in values.items() if node in nodes}


def _subnetwork(network: Network, ranks: list[int], pieces: int) -> Network:
    """Keep only the nodes at `ranks`, and add a warning that names the others."""
    new = {old: rank for rank, old in enumerate(ranks)}
    kept = {network.ids[rank] for rank in ranks}
    left = [repr(network.names.get(node, node)) for node in network.ids if node not in kept]
    warning = (
        f"nodes left out, being outside the largest of {pieces:,} components: {len(left):,} of "
        f"{len(network.ids):,}: {', '.join(left[:_MAX_NAMED])}{', ...' if len(left) > _MAX_NAMED else ''}"
    )

    def among(pairs: Mapping[tuple[int, int], float]) -> dict[tuple[int, int], float]:
        return {(new[a], new[b]): value for (a, b), value in pairs.items() if a in new and b in new}

    by_id: dict[str, Any] = {
        name: _restrict(kept, getattr(network, name))
        for name in ("roles", "role_words", "names", "radios", "entries")
    }
    return attrs.evolve(
        network,
        ids=[network.ids[rank] for rank in ranks],
        positions=network.positions and [network.positions[rank] for rank in ranks],
        tracks=network.tracks and [network.tracks[rank] for rank in ranks],
        links=None if network.links is None else among(network.links),
        snrs=among(network.snrs),
        aliases={other: node for other, node in network.aliases.items() if node in kept},
        notes=(*network.notes, warning),
        warnings=(*network.warnings, warning),
        **by_id,
    )
