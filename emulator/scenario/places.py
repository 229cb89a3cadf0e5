"""Where a scenario's nodes are: as its file gives them, placed by the seed, or moving."""

import attrs
import numpy as np

from emulator.errors import InputError
from emulator.scenario.model import Scenario
from emulator.world.mobility import Movement, Tracks
from emulator.world.placement import place
from emulator.world.signal.propagation import Propagation
from emulator.world.streams import Floats, Ints

MAX_MOVES = 2e9  # mobility steps, summed over all nodes, before the last broadcast starts


def given_positions(scenario: Scenario) -> Floats | None:
    """The positions that the scenario or its file states, with a row for each node."""
    positions = scenario.network.positions
    return None if positions is None else np.array(positions, dtype=float)


def build_places(scenario: Scenario, propagation: Propagation) -> tuple[Floats | Movement, Ints | None]:
    """The nodes' positions or their movement; and the linked pairs, if placing the nodes found them."""
    network, topology = scenario.network, scenario.topology
    if network.tracks is not None:
        return Tracks(network.tracks), None
    positions, pairs = given_positions(scenario), None
    if positions is None:
        area = topology.area or ()
        positions, pairs = place(len(network.ids), area, topology.connected, propagation, scenario.seed)
    return (positions, pairs) if scenario.mobility is None else (_start_movement(scenario, positions), None)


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
    seconds = scenario.last_start + 100 * scenario.clock.slot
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
