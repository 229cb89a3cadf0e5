"""A comparison's plots: each scheme as a named point."""

from typing import TYPE_CHECKING, Any

import numpy as np

from emulator.study.analysis import drawing
from emulator.study.analysis.plots import LOG_SPAN
from emulator.study.compare.result import Comparison
from emulator.text import percent
from emulator.view.labels import Label, place_labels, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLES = {
    "airtime": "Airtime for a message, control included (s)",
    "delay": "Delay until the last node (s)",
    "coverage": "Coverage (share of nodes)",
}
_FONT, _MARK = 9, 8  # points


def scatter(comparison: Comparison, x: str, y: str, *, slotted: bool) -> "Figure":
    """Plot one figure against another. A scheme under the target is hollow."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5.4), layout="constrained")
    axes = figure.add_subplot()
    shown = [each for each in comparison.schemes if None not in (getattr(each, x), getattr(each, y))]
    colours = [drawing.scheme_looks([each.name])[0]["color"] for each in shown]
    for each, colour in zip(shown, colours, strict=True):
        spot = getattr(each, x), getattr(each, y)
        if each.runs == len(comparison.seeds):  # an interval from fewer runs would cross the whole plot
            across, up = (
                drawing.error_bars([each.estimate(name)], share=name == "coverage") for name in (x, y)
            )
            axes.errorbar(*spot, up, across, color=colour, linewidth=0.9, alpha=0.45)
        fill = colour if each.meets else "white"
        axes.plot(
            *spot, "o", color=colour, markerfacecolor=fill, markersize=_MARK, markeredgewidth=1.5, zorder=3
        )
    for which, name in ("x", x), ("y", y):
        _scale(axes, which, name, [getattr(each, name) for each in shown], comparison.target)
    axes.set(xlabel=_TITLES[x], ylabel=_TITLES[y])
    if slotted and x == "delay":
        axes.set_xlabel("Delay until the last node (s), as if every scheme's slot were equally long")
    target = percent(comparison.target)
    key: dict[str, Any] = {"color": "0.3", "markersize": _MARK, "markeredgewidth": 1.5}
    axes.plot([], [], "o", label=f"covers at least {target}", **key)
    axes.plot([], [], "o", markerfacecolor="white", label=f"falls short of {target}", **key)
    figure.legend(loc="outside upper right", ncols=2, fontsize=_FONT)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    texts = [
        shortened(each.name)
        + ("" if each.meets or y == "coverage" else f" ({percent(_whole(each.coverage))})")
        for each in shown
    ]
    if shown:
        _label(axes, texts, np.array([(getattr(each, x), getattr(each, y)) for each in shown]), colours)
    return figure


def _whole(share: float) -> float:
    return int(round(1000 * share, 6)) / 1000


def _scale(axes: "Axes", which: str, name: str, values: list[float], target: float) -> None:
    low, high = min(values, default=0), max(values, default=1)
    if name == "coverage":
        low = min(low, target - 0.01)
        axes.set_ylim(low - 0.08 * (1 - low), 1 + 0.12 * (1 - low))
        axes.set_yticks(
            [tick for tick in axes.get_yticks() if max(0, axes.get_ylim()[0]) <= tick <= 1 + 1e-9]
        )
        axes.axhline(target, color="0.5", linestyle=":", linewidth=1)
        drawing.as_percent(axes.yaxis)
    elif 0 < LOG_SPAN / 3 * low < high:
        room = (high / low) ** 0.1
        axes.set(**{f"{which}lim": (low / room, high * room)})
        drawing.logarithmic(axes, which)
    else:
        axes.set(**{f"{which}lim": (0, 1.2 * high or 1)})


def _label(axes: "Axes", texts: list[str], points: Any, colours: list[str]) -> None:
    """Names that find no room beside their points are listed in a corner."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font, scale = FontProperties(size=_FONT), 72 / axes.figure.dpi
    widths = [text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] for text in texts]
    labels = [Label(index, width + 2, 1.2 * _FONT, True) for index, width in enumerate(widths)]
    spots = (axes.transData.transform(points) - axes.bbox.p0) * scale
    size = axes.bbox.width * scale, axes.bbox.height * scale
    placed = place_labels(labels, spots, np.full(len(texts), _MARK / 2 + 1), size, 1)
    for index, dx, dy, line in placed:
        arrow = {"arrowstyle": "-", "color": colours[index], "linewidth": 0.6, "shrinkA": 0, "shrinkB": 5}
        axes.annotate(
            texts[index],
            tuple(points[index]),
            (dx, dy),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_FONT,
            bbox={"boxstyle": "square,pad=0.05", "color": "white", "alpha": 0.7, "linewidth": 0},
            arrowprops=arrow if line else None,
        )
    if crowded := sorted(set(range(len(texts))) - {each.node for each in placed}):
        marks = [axes.plot([], [], "o", color=colours[index])[0] for index in crowded]
        axes.legend(marks, [drawing.fitted(texts[index], 40) for index in crowded], fontsize=_FONT - 1)
