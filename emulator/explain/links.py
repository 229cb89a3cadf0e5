"""Whether a link was observed on the real network or predicted for it, for a scenario with observed links."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from emulator.explain.wording import Wording, listed
from emulator.scenario.link_basis import link_basis
from emulator.scenario.model import Scenario
from emulator.world.world import World


def link_origin(world: World, a: int, b: int) -> str | None:
    """Whether a link is "observed" or "predicted". None without `topology.observed`, or without a link."""
    seen = world.signals.observed
    if seen is None:
        return None
    if (a, b) in seen or (b, a) in seen:
        return "observed"
    hearers = world.links(0).hearers
    return "predicted" if b in hearers[a] or a in hearers[b] else None


def about_link(world: World, words: Wording, a: int, b: int) -> str:
    """A sentence on the link between two nodes, or "" if there is nothing to tell."""
    if (origin := link_origin(world, a, b)) is None:
        return ""
    link = f"The link from {words.name(a)} to {words.name(b)}"
    if origin == "predicted":
        return f"{link} is predicted, with a chance of {_chance(world, a, b)}."
    return f"{link} was observed."


def about_route(world: World, words: Wording, route: Sequence[int]) -> str:
    """A sentence on the links along a route, or "" if there is nothing to tell."""
    if world.signals.observed is None:
        return ""
    origins = {hop: link_origin(world, *hop) for hop in pairwise(route)}
    if len(origins) == 1:
        return about_link(world, words, *route)
    if predicted := [hop for hop, origin in origins.items() if origin == "predicted"]:
        hops = (f"{words.label(a)} -> {words.label(b)} (chance {_chance(world, a, b)})" for a, b in predicted)
        count = (
            "One link on that route is"
            if len(predicted) == 1
            else f"{len(predicted)} links on that route are"
        )
        return f"{count} predicted, not observed: {listed(hops, 4)}."
    return "Every link on that route was observed." if set(origins.values()) == {"observed"} else ""


def basis_notes(scenario: Scenario) -> list[str]:
    """What the links rest on, if they stand for a real mesh's and some were not seen."""
    basis = link_basis(scenario)
    is_uncertain = basis.kind == "guessed" or (basis.real_mesh and basis.kind != "listed")
    return [basis.sentence] if is_uncertain else []


def _chance(world: World, a: int, b: int) -> str:
    percent = round(100 * float(world.signals.chances(np.array([a]), np.array([b]))[0]))
    return "under 1%" if percent < 1 else "over 99%" if percent > 99 else f"{percent}%"
