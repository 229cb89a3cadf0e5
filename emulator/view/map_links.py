"""The links of a network as maps and exports show them: which way each goes, and where it comes from."""

from typing import NamedTuple

import numpy as np

from emulator.explain.links import link_origin
from emulator.scenario.link_basis import link_basis
from emulator.scenario.model import Scenario
from emulator.view.layout import link_strengths
from emulator.world.streams import Bools, Floats, Ints
from emulator.world.world import World

UNCERTAIN = "predicted", "guessed"
"""The origins of links that nobody has seen. Another seed would draw others."""


class MapLinks(NamedTuple):
    """Each array has a row for each pair of nodes of which at least one hears the other."""

    ends: Ints  # two ranks; of a one-way link, the sender first
    one_way: Bools
    strengths: Floats  # from 0 to 1
    origins: list[str]  # "observed", "predicted", "guessed", "listed" or "modelled"

    @property
    def uncertain(self) -> Bools:
        """Whether each link is one that nobody has seen."""
        return np.array([origin in UNCERTAIN for origin in self.origins], dtype=bool)


def map_links(scenario: Scenario, world: World, time: float, links: list[tuple[int, int]]) -> MapLinks:
    """Describe some of the `layout.pairs` of a time."""
    hearers = world.links(time).hearers
    heard = {node: set(hearers[node]) for node in {node for pair in links for node in pair}}
    ends = [(a, b) if b in heard[a] else (b, a) for a, b in links]
    if world.signals.observed is not None:
        origins = [str(link_origin(world, a, b)) for a, b in ends]
    else:
        kind = link_basis(scenario).kind
        origins = [kind if kind in ("listed", "guessed") else "modelled"] * len(ends)
    return MapLinks(
        np.array(ends, dtype=np.intp).reshape(-1, 2),
        np.array([a not in heard[b] for a, b in ends], dtype=bool),
        link_strengths(world, time, links),
        origins,
    )
