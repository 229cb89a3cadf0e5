"""A map of a network, for `topology --out` and the reports: nodes by role, links by strength."""

import heapq
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from emulator.scenario.model import Scenario
from emulator.view.drawing import BLUE, GREY, INK, RED, as_file, lay_out, panels
from emulator.view.geo_export import Columns, geojson, kml
from emulator.view.output import EXPORTS, PICTURES, check_target, signature, write
from emulator.view.roles import nodes_by_role
from emulator.world.world import World

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
_RING: dict[str, Any] = {"marker": "o", "color": "none", "edgecolors": RED, "linewidths": 1.4}


class Panel(NamedTuple):
    """One side of `before_and_after`. The fields are as the arguments of `map_picture`."""

    scenario: Scenario
    world: World
    title: str = ""
    values: Sequence[float | None] | None = None
    highlighted: Sequence[int] = ()
    highlight_label: str = ""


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
    panel = Panel(scenario, world, title, values, highlighted, highlight_label)
    return _picture([panel], kind, at, value_label, value_range, command)


def before_and_after(
    before: Panel,
    after: Panel,
    kind: str = "svg",
    *,
    value_label: str = "",
    value_range: tuple[float, float] | None = None,
    command: str = "plan",
) -> bytes:
    """Two maps side by side, as `map_picture` draws one, with one view, one colour scale and one legend."""
    return _picture([before, after], kind, 0, value_label, value_range, command)


def save_map(
    out: Path,
    scenario: Scenario,
    world: World,
    *,
    force: bool = False,
    at: float = 0,
    columns: Columns | None = None,
    highlighted: Sequence[int] = (),
    **options: Any,
) -> None:
    """Write a picture or an export, as the name asks. Only `force` replaces a user's file.

    The `options` are those of `map_picture`, and `columns` are further properties of an export's nodes.
    """
    kind = check_target(out, force, "topology", PICTURES | EXPORTS)
    if export := {"geojson": geojson, "kml": kml}.get(kind):
        write(out, export(scenario, world, at=at, columns=columns, highlighted=highlighted))
    else:
        write(out, map_picture(scenario, world, kind, at=at, highlighted=highlighted, **options))


def _picture(
    shown: Sequence[Panel], kind: str, at: float, label: str, limits: tuple[float, float] | None, command: str
) -> bytes:
    values = [value for panel in shown if panel.values is not None for value in panel.values]
    groups = [nodes_by_role(panel.scenario) for panel in shown]
    spare = cycle(_OTHER_ROLES)
    roles = dict.fromkeys(role for each in groups for role in each)
    marks = {role: (_KNOWN_ROLES.get(role) or next(spare)) if role else _PLAIN for role in roles}
    with panels([(panel.scenario, panel.world) for panel in shown], at) as (figure, drawings):
        colours = _colour_scale(figure, values, label, limits) if values else {}
        for picture, panel, by_role in zip(drawings, shown, groups, strict=True):
            is_busy = panel.scenario.terrain is not None or panel.world.signals.observed is not None
            picture.links("#5f6f80" if is_busy else "#a9b4c0")
            for role, nodes in by_role.items():
                marker, scale, colour = marks[role]
                count = f" ({len(nodes):,})" if len(shown) == 1 else ""
                text = f"{role or 'no role'}{count}" if role or len(roles) > 1 else ""
                look: dict[str, Any] = {"color": colour, "edgecolors": "white"}
                if panel.values is not None:
                    look = {"c": np.array([panel.values[node] for node in nodes], dtype=float), **colours}
                    look |= {"edgecolors": INK, "plotnonfinite": True}
                picture.nodes(nodes, text, scale, marker=marker, linewidths=0.5, **look)
            picture.nodes(list(panel.highlighted), panel.highlight_label, 2, **_RING)
        lay_out(figure, drawings, [panel.title for panel in shown])
        for picture, panel in zip(drawings, shown, strict=True):
            lowest = _lowest(() if panel.values is None else panel.values)
            picture.label(panel.scenario.network.names, [*panel.highlighted, *lowest])
        return as_file(figure, kind, signature(command))


def _lowest(values: Sequence[float | None]) -> list[int]:
    known = [(value, node) for node, value in enumerate(values) if value is not None]
    return [node for _, node in heapq.nsmallest(_LOWEST_NAMED, known)]


def _colour_scale(
    figure: "Figure", values: Sequence[float | None], label: str, limits: tuple[float, float] | None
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
    figure.colorbar(scale, ax=list(figure.axes), label=label, format=ticks, shrink=0.7, aspect=30)
    return {"cmap": cmap, "norm": norm}
