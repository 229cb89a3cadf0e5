"""A comparison's plots: each scheme as a named point."""

import itertools
import math
from typing import TYPE_CHECKING, Any, Literal

import attrs
import numpy as np

from emulator.study.analysis import drawing
from emulator.study.analysis.plots import LOG_SPAN
from emulator.study.compare.finals import FEW_RUNS
from emulator.study.compare.result import Comparison, SchemeResult
from emulator.text import percent
from emulator.view.labels import Label, line_start, place_labels, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLES = {
    "airtime": "Airtime for a message, control included (s)",
    "delay": "Delay until the last node (s)",
    "coverage": "Coverage (share of nodes)",
}
BREAK = 8  # an axis is broken at a gap of this factor
_FONT, _MARK = 9, 8  # points
_LINE = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 5}  # from a name to its point
_DOT: dict[str, Any] = {
    "marker": "o",
    "linestyle": "",
    "markersize": _MARK,
    "markeredgewidth": 1.5,
    "zorder": 3,
}
_SQUARE = {"marker": "s"}


def scatter(comparison: Comparison, x: str, y: str, *, slotted: bool) -> "Figure":
    """Plot one figure against another. A scheme under the target is hollow."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5.4), layout="constrained")
    # Each point carries its label as its name, so that the untuned setting is told from the tuned one.
    named = [
        attrs.evolve(each, protocol={"name": label}, meets=each.meets and each.kept_up)
        for label, each in comparison.rows()
    ]
    shown = [each for each in named if None not in (getattr(each, x), getattr(each, y))]
    groups = _split(shown, x)
    panels = figure.subplots(1, len(groups), sharey=True, squeeze=False, width_ratios=[7, 3][: len(groups)])[
        0
    ]
    for axes, group in zip(panels, groups, strict=True):
        for each in group:
            _point(axes, each, x, y, bars=each.runs > FEW_RUNS)
        _scale(axes, "x", x, [getattr(each, x) for each in group], comparison.target)
        _scale(axes, "y", y, [getattr(each, y) for each in shown], comparison.target)
    panels[0].set_ylabel(_TITLES[y])
    remark = ", as if all slots were equally long" if slotted and x == "delay" else ""
    remark += "; the axis is broken" if len(groups) > 1 else ""
    figure.supxlabel(_TITLES[x] + remark, fontsize="medium")
    target = percent(comparison.target)
    panels[0].plot([], [], color="0.3", label=f"covers at least {target}", **_DOT)
    panels[0].plot([], [], color="0.3", markerfacecolor="white", label=f"falls short of {target}", **_DOT)
    if any(each.installable for each in shown):
        panels[0].plot([], [], color="0.3", label="firmware for this radio", **(_DOT | _SQUARE))
    figure.legend(loc="outside upper right", ncols=3, fontsize=_FONT)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for axes, group in zip(panels, groups, strict=True):
        if group:
            points = np.array([(getattr(each, x), getattr(each, y)) for each in group])
            _label(axes, group, points, y)
    return figure


def _split(schemes: list[SchemeResult], x: str) -> list[list[SchemeResult]]:
    """Group the schemes into panels. Those far beyond the rest get their own, so the rest are not crowded."""
    values = sorted(getattr(each, x) for each in schemes)
    gaps = [(high / low, low) for low, high in itertools.pairwise(values) if low > 0]
    ratio, edge = max(gaps[len(gaps) // 2 :], default=(1, 0))
    if ratio < BREAK:
        return [schemes]
    return [[each for each in schemes if (getattr(each, x) > edge) == far] for far in (False, True)]


def _point(axes: "Axes", scheme: SchemeResult, x: str, y: str, *, bars: bool) -> None:
    """Draw a scheme. The intervals of one with few runs would cross the whole plot, so it has no `bars`."""
    spot, colour = (getattr(scheme, x), getattr(scheme, y)), _colour(scheme)
    if bars:
        across, up = (
            drawing.error_bars([scheme.estimate(name)], share=name == "coverage") for name in (x, y)
        )
        axes.errorbar(*spot, up, across, color=colour, linewidth=0.9, alpha=0.45)
    axes.plot(*spot, **_look(scheme))


def _look(scheme: SchemeResult) -> dict[str, Any]:
    face = _colour(scheme) if scheme.meets else "white"
    return {
        "color": _colour(scheme),
        "markerfacecolor": face,
        **_DOT,
        **(_SQUARE if scheme.installable else {}),
    }


def _colour(scheme: SchemeResult) -> str:
    return str(drawing.scheme_looks([scheme.name.removesuffix(", untuned")])[0]["color"])


def _name(scheme: SchemeResult, y: str) -> str:
    """A point's label. One that cannot win also gives the reason: its coverage, or that it was swamped."""
    if not scheme.kept_up:
        return f"{shortened(scheme.name)} (swamped)"
    if scheme.meets or y == "coverage":
        return shortened(scheme.name)
    return f"{shortened(scheme.name)} ({math.floor(round(1000 * scheme.coverage, 6)) / 10:g}%)"


def _scale(axes: "Axes", which: Literal["x", "y"], name: str, values: list[float], target: float) -> None:
    """Set an axis's limits and ticks. It is logarithmic if the values span a wide range."""
    from matplotlib.ticker import LogLocator

    low, high = min(values, default=0), max(values, default=1)
    narrow = which == "x" and axes.get_position().width < 0.4
    if name == "coverage":
        low = min(low, target - 0.01)
        axes.set_ylim(low - 0.08 * (1 - low), 1 + 0.12 * (1 - low))
        axes.set_yticks(
            [tick for tick in axes.get_yticks() if max(0, axes.get_ylim()[0]) <= tick <= 1 + 1e-9]
        )
        axes.axhline(target, color="0.5", linestyle=":", linewidth=1)
        drawing.as_percent(axes.yaxis)
    elif 0 < (10 if narrow else LOG_SPAN / 3) * low < high:
        room = (high / low) ** 0.1
        axes.set(**{f"{which}lim": (low / room, high * room)})
        drawing.logarithmic(axes, which)
        if narrow:
            axes.xaxis.set_major_locator(LogLocator())
    else:
        axes.set(**{f"{which}lim": (0.7 * low if narrow else 0, 1.2 * high or 1)})
        getattr(axes, f"{which}axis").set_major_formatter("{x:,.10g}")
        axes.locator_params(which, nbins=3 if narrow else 8)


def _label(axes: "Axes", schemes: list[SchemeResult], points: Any, y: str) -> None:
    """Name the points. If room is short, the names lose their coverage, and then the rest go in a key."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font, scale = FontProperties(size=_FONT), 72 / axes.figure.dpi
    spots = (axes.transData.transform(points) - axes.bbox.p0) * scale
    size = axes.bbox.width * scale, axes.bbox.height * scale
    colours = [_colour(each) for each in schemes]
    # Points in a crowd have the fewest places for a name, so they choose first.
    crowding = (np.linalg.norm(spots[:, None] - spots, axis=2) < 2.5 * _MARK).sum(axis=1)
    order = np.argsort(-crowding, kind="stable").tolist()
    for texts in [_name(each, y) for each in schemes], [shortened(each.name) for each in schemes]:
        widths = [text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] for text in texts]
        labels = [Label(index, widths[index] + 2, 1.2 * _FONT, True) for index in order]
        placed = place_labels(labels, spots, np.full(len(texts), _MARK / 2 + 1), size, 1)
        if len(placed) == len(schemes):
            break
    for index, dx, dy, line in placed:
        arrow = {**_LINE, "color": colours[index], "relpos": line_start(dx, dy)}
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
        marks = [axes.plot([], [], **_look(schemes[index]))[0] for index in crowded]
        names = [drawing.fitted(texts[index], 40) for index in crowded]
        axes.legend(marks, names, title="Key to the rest", frameon=True, fontsize=_FONT, title_fontsize=_FONT)
