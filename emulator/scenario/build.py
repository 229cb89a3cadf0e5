"""Build a scenario's `World`: its links, movement, clocks and faults, for one seed."""

import functools
from collections.abc import Callable, Iterator, Mapping

import attrs
import numpy as np

from emulator.errors import InputError
from emulator.scenario.model import Scenario
from emulator.scenario.roles import role_words, seen_roles
from emulator.scenario.signal import build_propagation, build_signals, listed_links
from emulator.world.clocks import Clocks, nanoseconds
from emulator.world.faults import Change
from emulator.world.links import Links, MovingLinks, from_positions, from_ratios
from emulator.world.mobility import Movement, Tracks
from emulator.world.placement import place
from emulator.world.propagation import Propagation
from emulator.world.streams import Floats
from emulator.world.world import World

MAX_MOVES = 2e9  # mobility steps, summed over all nodes, before the last broadcast starts


def build_world(scenario: Scenario) -> World:
    """Place a scenario's nodes and find their links.

    Raises `InputError` for problems that depend on the seed, such as a placement that is never connected.
    """
    network, radio = scenario.network, scenario.radio
    ranks = {node: rank for rank, node in enumerate(network.ids)}
    propagation = build_propagation(scenario)
    try:
        links = _links(scenario, propagation)
        links(0)
        signals = build_signals(scenario, propagation, links)
    except InputError as error:  # add the line of the file, which the world does not know
        raise scenario.origin.error(error.where, error.cause, error.fix) from None
    exact = {ranks[node]: clock for node, clock in (scenario.clock.nodes or {}).items()}
    return World(
        seed=scenario.seed,
        ids=network.ids,
        ranks=ranks,
        roles=seen_roles(scenario),
        role_words=role_words(scenario),
        radio=radio,
        propagation=propagation,
        links=links,
        signals=signals,
        moves=network.tracks is not None or scenario.mobility is not None,
        clocks=Clocks(scenario.clock, exact, len(ranks), scenario.seed),
        changes=list(_scripted_faults(scenario, ranks)),
        churn=scenario.churn,
    )


def _links(scenario: Scenario, propagation: Propagation | None) -> Callable[[float], Links]:
    network, topology = scenario.network, scenario.topology
    positions = None if network.positions is None else np.array(network.positions, dtype=float)
    if propagation is None:
        fixed = from_ratios(listed_links(scenario), len(network.ids), positions)
        return lambda _: fixed
    movement: Movement
    if network.tracks is not None:
        movement = Tracks(network.tracks)
    else:
        pairs = None
        if positions is None:
            positions, pairs = place(
                len(network.ids), topology.area or (), topology.connected, propagation, scenario.seed
            )
        if scenario.mobility is None:
            fixed = from_positions(positions, propagation, pairs)
            return lambda _: fixed
        movement = _start_movement(scenario, positions)
    return functools.lru_cache(2)(MovingLinks(movement, propagation))


def _start_movement(scenario: Scenario, positions: Floats) -> Movement:
    """Start the mobility model, within `topology.area` or else the bounding box of the first positions."""
    model, area = scenario.mobility, scenario.topology.area
    assert model is not None
    corner = np.zeros(positions.shape[1])
    if area is None:
        corner = positions.min(axis=0)
        area = tuple((positions.max(axis=0) - corner).tolist())
        if not any(area):
            raise InputError(
                "topology.area", "it is missing, and the nodes span no area to move in", "add it"
            )
    elif len(area) != positions.shape[1] or (positions < 0).any() or (positions > area).any():
        fix = "give a side for each coordinate, from 0 to past the farthest node, or remove the key"
        raise InputError("topology.area", "it does not hold all the nodes", fix)
    seconds = max(each.at for each in scenario.broadcasts) + 100 * scenario.clock.slot
    try:
        if model.cost(len(positions), seconds, area) > MAX_MOVES:
            cause = f"moving the nodes until the last broadcast is past the limit of {MAX_MOVES:,.0f} steps"
            raise InputError("mobility", cause, "lower mobility.speed or mobility.warmup, or start sooner")
        movement = model.start(positions - corner, area, scenario.seed)
    except ValueError as error:
        raise InputError("mobility", str(error)) from None
    return _Shifted(movement, positions, positions - corner) if corner.any() else movement


@attrs.frozen
class _Shifted:
    """A movement that was computed with its area's corner at the origin, in the user's coordinates."""

    movement: Movement
    given: Floats
    shifted: Floats

    def positions(self, t: float) -> Floats:
        """The positions at `t` seconds. Only the displacement is added, so that rounding moves no node."""
        return self.given + (self.movement.positions(t) - self.shifted)


def _scripted_faults(scenario: Scenario, ranks: Mapping[str, int]) -> Iterator[Change]:
    for node, entry in scenario.network.entries.items():  # under topology.enter_late
        yield Change(0, "crash", ranks[node])
        yield Change(nanoseconds(entry), "restart", ranks[node])
    for fault in scenario.faults:
        time = nanoseconds(fault.at)
        if fault.crash is not None:
            yield Change(time, "crash", ranks[fault.crash])
        if fault.restart is not None:
            yield Change(time, "restart", ranks[fault.restart])
        if ends := fault.cut or fault.heal:
            for a, b in [ends] if fault.one_way else [ends, ends[::-1]]:
                yield Change(time, "cut" if fault.cut else "heal", ranks[a], ranks[b])
