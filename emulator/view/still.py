"""A still picture of one broadcast's tree: who first covered whom, and when."""

import io
import math
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.wording import title
from emulator.text import counted, printable
from emulator.view.layout import pairs, places
from emulator.view.output import signature
from emulator.world.streams import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LABELS = 60
FEW = 50  # nodes of a kind, which are then drawn large enough to find
MOST_LINKS = 5_000
MOST_VECTORS = 5_000  # nodes, past which an SVG holds the map as a bitmap

_SETTINGS: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "tssemu", "font.size": 9}
_HALO = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
_MARKS: dict[str, tuple[float, dict[str, Any]]] = {  # the size, relative to a plain node's, and the look
    "only received": (0.6, {"marker": "o", "color": "#8496a9", "linewidths": 0}),
    "transmitted": (1.1, {"marker": "s", "color": "#14467a", "edgecolors": "white", "linewidths": 0.5}),
    "missed": (1.0, {"marker": "o", "color": "white", "edgecolors": "#c8102e", "linewidths": 1.3}),
    "down at the end": (1.0, {"marker": "x", "color": "#15202b", "linewidths": 1.4}),
    "source": (2.2, {"marker": "*", "color": "#d5500a", "edgecolors": "white", "linewidths": 0.5}),
}


def still(evidence: Evidence, kind: str) -> bytes:
    """Draw the first broadcast of the evidence, as "png" or "svg"."""
    from matplotlib import style
    from matplotlib.figure import Figure

    history, world, picture = evidence.histories[0], evidence.world, io.BytesIO()
    points = places(world, history.start.slot)
    width, height = np.ptp(points, axis=0)
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # an id in a script that the font lacks
        figure = Figure((8, 1.6 + 6.4 * min(max(height / (width or 1), 0.25), 1)), layout="constrained")
        axes = figure.subplots()
        _draw_links(axes, evidence, history, points)
        _draw_nodes(axes, evidence, history, points)
        _frame(axes, evidence, history)
        figure.legend(loc="outside lower center", ncols=len(_MARKS), frameon=False)
        handles: list[Any] = figure.legends[0].legend_handles
        for handle in handles:
            handle.set(
                sizes=[40 * _MARKS[handle.get_label()][0] ** 2],
                linewidth=_MARKS[handle.get_label()][1]["linewidths"],
            )
        words = signature("view")
        metadata = {"Software": words} if kind == "png" else {"Creator": words, "Date": None}
        figure.savefig(picture, format=kind, dpi=170, metadata=metadata, bbox_inches="tight")
    return picture.getvalue()


def _draw_links(axes: "Axes", evidence: Evidence, history: History, points: Floats) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap
    from matplotlib.ticker import MaxNLocator

    count = len(points)
    if count <= MOST_LINKS and 0 < len(links := pairs(evidence.world, history.start.slot)) <= MOST_LINKS:
        segments = list(points[np.array(links)])
        axes.add_collection(
            LineCollection(segments, colors="#dfe4ea", linewidths=0.8 if count < 100 else 0.3)
        )
    tree = np.array([(by, node, at.slot) for (by, at), nodes in history.gains.items() for node in nodes])
    if not len(tree):
        return
    lines = LineCollection(
        list(points[tree[:, :2]]),
        array=tree[:, 2],
        cmap=ListedColormap(colormaps["viridis"](np.linspace(0, 0.85, 256))),  # its yellow is too pale
        linewidths=min(max(20 / math.sqrt(count), 0.2), 1.8),
        rasterized=count > MOST_VECTORS,
    )
    lines.set_clim(history.start.slot, max(tree[:, 2].max(), history.start.slot + 1))
    axes.add_collection(lines)
    ticks = MaxNLocator(integer=True)
    axes.figure.colorbar(lines, label="slot in which a node was covered", ticks=ticks, shrink=0.7, aspect=30)


def _draw_nodes(axes: "Axes", evidence: Evidence, history: History, points: Floats) -> None:
    ids, groups = evidence.run.ids, {name: list[int]() for name in _MARKS}
    for node in range(len(ids)):
        holds = history.holds.get(node, ())
        sent = any(hold.sent for hold in holds)
        state = "transmitted" if sent else "only received" if holds else "missed"
        groups["source" if node == history.source else state].append(node)
        if evidence.faults.since(history.end, node) is not None:
            groups["down at the end"].append(node)
    plain = min(max(110 / math.sqrt(len(ids)), 0.8), 10)  # in points
    for name, nodes in groups.items():
        if nodes:
            size, look = _MARKS[name]
            side = max(plain, 5) if len(nodes) <= FEW else plain
            area = (size * side) ** 2
            look = {**look, "linewidths": look["linewidths"] * min(side / 5, 1), "label": name, "zorder": 3}
            axes.scatter(points[nodes, 0], points[nodes, 1], area, rasterized=len(ids) > MOST_VECTORS, **look)
    for node, name in enumerate(map(printable, ids) if len(ids) <= MOST_LABELS else ()):
        label = name if len(name) <= 20 else f"{name[:19]}…"
        axes.annotate(label, tuple(points[node]), (7, 6), textcoords="offset points", zorder=2.5, bbox=_HALO)


def _frame(axes: "Axes", evidence: Evidence, history: History) -> None:
    run, world = evidence.run, evidence.world
    cost = counted(len(history.transmissions()), "transmission")
    facts = [f"{len(history.holds):,} covered with {cost}"]
    facts += [f"broadcast {history.index}"] * (len(run.broadcasts(None)) > 1)
    facts += [f"positions as in slot {history.start.slot}"] * world.moves
    axes.set_title(f"{title(run)}\n{'; '.join(facts)}", loc="left")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.05)
    if world.positions(0) is None:
        axes.set_axis_off()
    else:
        axes.set(xlabel="x (m)", ylabel="y (m)")
        axes.spines[["top", "right"]].set_visible(False)
