"""A map of a network, for `topology --out` and the reports: nodes by role, links by strength."""

import heapq
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from emulator.scenario.model import Scenario
from emulator.view.drawing import BLUE, GREY, INK, RED, Drawing, drawing
from emulator.view.output import PICTURES, check_target, signature, write
from emulator.view.roles import nodes_by_role
from emulator.world.world import World

_LOWEST_NAMED = 3

# A mark's shape, its size relative to a plain node's, and its colour where the nodes have no values.
_PLAIN = "o", 0.85, "#3d9bd6"
_MUTE = "X", 0.95, GREY
_KNOWN_ROLES = {"client": _PLAIN, "router": ("^", 1.3, BLUE), "mute": _MUTE, "client_mute": _MUTE}
_OTHER_ROLES = (
    ("s", 0.95, "#7b3fa0"),
    ("D", 0.9, "#d5500a"),
    ("v", 1.3, "#1b7f5c"),
    ("P", 1.2, "#8a6d00"),
    ("p", 1.15, "#b5367a"),
    ("<", 1.3, "#0d7d8f"),
    (">", 1.3, "#6b4a2b"),
    ("*", 1.6, INK),
)


def map_picture(
    scenario: Scenario,
    world: World,
    kind: str = "svg",
    *,
    at: float = 0,
    title: str = "",
    values: Sequence[float | None] | None = None,
    value_label: str = "",
    value_range: tuple[float, float] | None = None,
    highlighted: Sequence[int] = (),
    highlight_label: str = "",
    command: str = "topology",
) -> bytes:
    """Draw the network at a time, as "png" or "svg". Names and roles come from the scenario.

    `values`, in node order, colour the nodes, and a node with None is left white. If `value_range` is (0, 1),
    they are shown as percentages. The `highlighted` nodes (ranks) get a ring. They, and the nodes with
    the lowest values, are labelled first.
    """
    with drawing(world, at) as picture:
        picture.links("#a9b4c0")
        colours = {} if values is None else _colour_scale(picture, values, value_label, value_range)
        groups = nodes_by_role(scenario)
        spare = cycle(_OTHER_ROLES)
        for role, nodes in groups.items():
            marker, scale, colour = (_KNOWN_ROLES.get(role) or next(spare)) if role else _PLAIN
            label = f"{role or 'no role'} ({len(nodes):,})" if role or len(groups) > 1 else ""
            look: dict[str, Any] = {"color": colour, "edgecolors": "white"}
            if values is not None:
                look = {"c": np.array([values[node] for node in nodes], dtype=float), **colours}
                look |= {"edgecolors": INK, "plotnonfinite": True}
            picture.nodes(nodes, label, scale, marker=marker, linewidths=0.5, **look)
        ring = {"marker": "o", "color": "none", "edgecolors": RED, "linewidths": 1.4}
        picture.nodes(list(highlighted), highlight_label, 2, **ring)
        picture.finish(
            title, scenario.network.names, [*highlighted, *_lowest(() if values is None else values)]
        )
        return picture.save(kind, signature(command))


def save_map(out: Path, scenario: Scenario, world: World, *, force: bool = False, **options: Any) -> None:
    """Write `map_picture`, with those options, to a .png or .svg. Only `force` replaces a user's file."""
    kind = check_target(out, force, options.get("command", "topology"), PICTURES)
    write(out, map_picture(scenario, world, kind, **options))


def _lowest(values: Sequence[float | None]) -> list[int]:
    known = [(value, node) for node, value in enumerate(values) if value is not None]
    return [node for _, node in heapq.nsmallest(_LOWEST_NAMED, known)]


def _colour_scale(
    picture: Drawing, values: Sequence[float | None], label: str, limits: tuple[float, float] | None
) -> dict[str, Any]:
    """Add a colour bar, and return the arguments that colour a mark by it."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize
    from matplotlib.ticker import PercentFormatter

    known = [value for value in values if value is not None] or [0]
    norm = Normalize(*(limits or (min(known), max(known))))
    cmap = colormaps["viridis"].with_extremes(bad="white")
    ticks = PercentFormatter(1) if limits == (0, 1) else None
    scale = ScalarMappable(norm, cmap)
    picture.figure.colorbar(scale, ax=picture.axes, label=label, format=ticks, shrink=0.7, aspect=30)
    return {"cmap": cmap, "norm": norm}
