"""The network as the replay page draws it: positions over time, and links."""

from typing import Any

import numpy as np

from emulator.view.layout import link_strengths, pairs, places, spacing
from emulator.world.world import World

MAX_LINKS = 40_000  # past it, none is drawn
MAX_POINTS = 600_000  # positions of moving nodes; past it, they are interpolated
GRID = 100_000  # positions are whole numbers up to this


def map_data(world: World, stops: list[float], physical: bool, notes: list[str]) -> dict[str, Any]:
    """The map at the page's `stops`, which are seconds or slots. What it leaves out is added to `notes`."""
    times, most = stops[:1], max(MAX_POINTS // len(world.ids), 2)
    if world.moves:
        times = [stops[n] for n in np.linspace(0, len(stops) - 1, min(most, len(stops))).round().astype(int)]
    seconds = times if physical else [world.time(int(slot)) for slot in times]
    points = np.array([places(world, time) for time in seconds])
    points -= points.min(axis=(0, 1))
    scale = GRID / (float(points.max()) or 1.0)
    positions = world.positions(0)
    flat = positions is not None and positions.shape[1] < 3
    if positions is None:
        notes.append("The scenario gives no positions, so nodes are laid out by their distance in hops.")
    elif not flat:
        notes.append("The network has three dimensions, and is seen from above.")
    disk = world.signals.disk if flat else None
    links = pairs(world, seconds[0])
    if len(links) > MAX_LINKS:
        notes.append(f"Links are not drawn: there are {len(links):,}, past the limit of {MAX_LINKS:,}.")
    exact = len(times) == len(stops)
    if world.moves and not (disk and exact):
        notes.append(
            "Links are not drawn" + ("." if exact else f", and movement is sampled at {most:,} times.")
        )
    return {
        "times": times,
        "positions": (points * scale).round().astype(int).reshape(len(times), -1).tolist(),
        "size": (points.max(axis=(0, 1)) * scale).tolist(),
        "spacing": spacing(points[0]) * scale,
        "metre": None if positions is None else scale,
        "range": disk and disk * scale,
        "linksByRange": len(links) <= MAX_LINKS and world.moves and bool(disk and exact),
        **_fixed_links(world, links if len(links) <= MAX_LINKS and not world.moves else []),
    }


def _fixed_links(world: World, links: list[tuple[int, int]]) -> dict[str, Any]:
    hearers = world.links(0).hearers
    heard = {node: set(hearers[node]) for node in {node for pair in links for node in pair}}
    percents = (100 * link_strengths(world, 0, links)).round().astype(int).tolist()
    return {
        "links": [node for pair in links for node in pair],
        "strengths": percents if min(percents, default=100) < 100 else [],
        "oneWay": [arc for a, b in links for arc in ((a, b), (b, a)) if arc[0] not in heard[arc[1]]],
    }
