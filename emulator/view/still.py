"""A still picture of one broadcast's tree: who first covered whom, and when."""

import math
from typing import Any

import numpy as np

from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.wording import title
from emulator.text import counted
from emulator.view.drawing import BLUE, INK, MOST_VECTORS, RED, Drawing, as_file, lay_out, panels
from emulator.view.figures import broadcast_figures
from emulator.view.output import signature

FEW_MISSED = 6  # nodes, which are then named before any other

_MARKS: dict[str, tuple[float, dict[str, Any]]] = {  # the size, relative to a plain node's, and the look
    "only received": (0.7, {"marker": "o", "color": "#66788c"}),
    "transmitted": (1.1, {"marker": "s", "color": BLUE, "edgecolors": "white", "linewidths": 0.5}),
    "missed": (1.0, {"marker": "o", "color": "white", "edgecolors": RED, "linewidths": 1.3}),
    "got it too late": (1.0, {"marker": "v", "color": "white", "edgecolors": RED, "linewidths": 1.3}),
    "down at the end": (1.0, {"marker": "x", "color": INK, "linewidths": 1.4}),
    "source": (2.2, {"marker": "*", "color": "#d5500a", "edgecolors": "white", "linewidths": 0.5}),
}


def still(evidence: Evidence, kind: str) -> bytes:
    """Draw the first broadcast of the evidence, as "png" or "svg"."""
    history, run = evidence.histories[0], evidence.run
    with panels([(run.scenario, evidence.world)], history.start.time) as (figure, [picture]):
        picture.links("#c6ced8" if run.scenario.terrain is None else "#9aa6b4")
        _draw_tree(picture, history, run.physical)
        groups = _groups(evidence, history)
        for name, nodes in groups.items():
            scale, look = _MARKS[name]
            picture.nodes(nodes, name, scale, **look)
        names = {node: run.label(node) for node in run.scenario.network.names}
        important = [history.source, *(groups["missed"] if len(groups["missed"]) <= FEW_MISSED else ())]
        lay_out(figure, [picture], [f"{title(run)}\n{_facts(evidence, history)}"])
        picture.label(names, important)
        return as_file(figure, kind, signature("view"))


def _draw_tree(picture: Drawing, history: History, physical: bool) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap
    from matplotlib.ticker import MaxNLocator

    firsts = {node: holds[0] for node, holds in history.holds.items() if holds[0].by is not None}
    if not firsts:
        return
    if physical:
        times = np.array([hold.at.time - history.start.time for hold in firsts.values()])
        unit, factor = ("ms", 1000) if times.max() < 1 else ("s", 1)
        times, label = times * factor, f"time from the start until a node was covered ({unit})"
        limits = 0, times.max()
    else:
        times, label = (
            np.array([hold.at.slot for hold in firsts.values()]),
            "slot in which a node was covered",
        )
        limits = history.start.slot, max(times.max(), history.start.slot + 1)
    count = len(picture.points)
    lines = LineCollection(
        list(picture.points[np.array([(hold.by, node) for node, hold in firsts.items()])]),
        array=times,
        clim=limits,
        cmap=ListedColormap(colormaps["viridis"](np.linspace(0, 0.85, 256))),  # its yellow is too pale
        linewidths=min(max(20 / math.sqrt(count), 0.2), picture.diameter / 5),
        rasterized=count > MOST_VECTORS,
    )
    picture.axes.add_collection(lines)
    ticks = MaxNLocator(integer=not physical, steps=[1, 2, 5, 10])
    picture.axes.figure.colorbar(lines, label=label, ticks=ticks, shrink=0.7, aspect=30)


def _groups(evidence: Evidence, history: History) -> dict[str, list[int]]:
    """The nodes that get each mark."""
    groups = {name: list[int]() for name in _MARKS}
    for node in range(len(evidence.run.ids)):
        holds = history.holds.get(node, ())
        sent = any(hold.sent for hold in holds)
        state = "transmitted" if sent else "only received" if holds else "missed"
        state = "got it too late" if node in history.late else state
        groups["source" if node == history.source else state].append(node)
        if evidence.faults.since(history.end, node) is not None:
            groups["down at the end"].append(node)
    return groups


def _facts(evidence: Evidence, history: History) -> str:
    run = evidence.run
    facts = [f"{history.covered:,} covered with {counted(len(history.transmissions()), 'transmission')}"]
    if run.physical:
        figures = broadcast_figures(run, run.summary["broadcasts"][history.index])
        facts += [f"{label.lower()} {value}" for label, value in figures[:2]]
    if len(run.broadcasts(None)) > 1:
        facts.append(f"broadcast {history.index}")
    if evidence.world.moves:
        facts.append(f"positions as {evidence.words.at(history.start)}")
    return "; ".join(facts)
