"""The network as the replay page draws it: positions over time, links and terrain."""

import base64
from typing import Any

import numpy as np

from emulator.scenario.model import Scenario
from emulator.view.layout import pairs, places, spacing
from emulator.view.map_links import MapLinks, map_links
from emulator.view.relief import Relief, relief
from emulator.world.streams import Floats
from emulator.world.world import World

MAX_LINKS = 40_000  # past it, none is drawn
MAX_POINTS = 600_000  # positions of moving nodes; past it, they are interpolated
GRID = 100_000  # positions are whole numbers up to this


def map_data(
    scenario: Scenario, world: World, stops: list[float], physical: bool, notes: list[str]
) -> dict[str, Any]:
    """The map at the page's `stops`, which are seconds or slots. What it leaves out is added to `notes`."""
    times, most = stops[:1], max(MAX_POINTS // len(world.ids), 2)
    if world.moves:
        times = [stops[n] for n in np.linspace(0, len(stops) - 1, min(most, len(stops))).round().astype(int)]
    seconds = times if physical else [world.time(int(slot)) for slot in times]
    points = np.array([places(world, time) for time in seconds])
    corner = points.min(axis=(0, 1))
    points -= corner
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
    fixed = links if len(links) <= MAX_LINKS and not world.moves else []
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
        **_fixed_links(map_links(scenario, world, seconds[0], fixed)),
        "terrain": scenario.terrain and _terrain(relief(scenario.terrain.ground), corner, scale),
    }


def _fixed_links(links: MapLinks) -> dict[str, Any]:
    percents = (100 * links.strengths).round().astype(int).tolist()
    return {
        "links": links.ends.ravel().tolist(),
        "strengths": percents if min(percents, default=100) < 100 else [],
        "oneWay": links.ends[links.one_way].tolist(),
        "origins": sorted(set(links.origins)),
        "uncertain": links.uncertain.astype(int).tolist() if links.uncertain.any() else [],
    }


def _terrain(shaded: Relief, corner: Floats, scale: float) -> dict[str, Any]:
    return {
        "picture": f"data:image/png;base64,{base64.b64encode(shaded.png()).decode()}",
        "extent": ((np.array(shaded.extent) - np.repeat(corner, 2)) * scale).tolist(),
        "key": shaded.key(),
    }
