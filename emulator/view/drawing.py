"""What every picture of a network shares: the figure, the links, the labels and the file's bytes."""

import contextlib
import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from emulator.text import printable
from emulator.view.labels import Label, line_start, place_labels, shortened
from emulator.view.layout import link_strengths, pairs, places, spacing
from emulator.world.streams import Floats
from emulator.world.world import World

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, GREY, BLUE, RED = "#15202b", "#566575", "#14467a", "#c8102e"

FEW = 70  # nodes, up to which labels are packed as closely as they fit
MOST_LABELLED = 1_000  # nodes, past which only the important ones are named
MOST_LINKS = 20_000  # past it, none is drawn
MOST_VECTORS = 5_000  # nodes or links, past which an SVG holds them as a bitmap

_LABEL_SIZE = 8
_SETTINGS: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "tssemu", "font.size": 9}
_HALO = {"boxstyle": "square,pad=0.05", "facecolor": "white", "linewidth": 0, "alpha": 0.75}
_LINE = {"arrowstyle": "-", "color": INK, "linewidth": 0.7, "shrinkA": 0}


class Drawing:
    """A network's nodes and links at one time, on a figure. Get one from `drawing`."""

    def __init__(self, figure: "Figure", world: World, time: float) -> None:
        self.figure, self.axes = figure, figure.subplots()
        self.world, self.points = world, places(world, time)
        self._time = time
        self._radii = np.zeros(len(self.points))  # of the largest mark on each node, in points
        self._legend: list[Any] = []
        self.diameter = _diameter(self.points)
        """The diameter of a plain node's mark, in points."""

    def links(self, colour: str) -> None:
        """Draw the links, weaker ones fainter, unless there are too many to see."""
        from matplotlib.collections import LineCollection
        from matplotlib.lines import Line2D

        links = pairs(self.world, self._time) if len(self.points) <= MOST_LINKS else []
        if not 0 < len(links) <= MOST_LINKS:
            return
        strengths = link_strengths(self.world, self._time, links)
        width = min(max(14 / math.sqrt(len(links)), 0.25), 1.1)
        lines = LineCollection(
            list(self.points[np.array(links)]),
            colors=colour,
            linewidths=width,
            rasterized=len(links) > MOST_VECTORS,
            zorder=1,
        )
        lines.set_alpha(list(0.3 + 0.7 * strengths))
        self.axes.add_collection(lines)
        if np.ptp(strengths) > 0.2:
            for label, alpha in ("strong link", 1), ("weak link", 0.3):
                self._legend.append(Line2D([], [], color=colour, alpha=alpha, label=label))

    def nodes(self, nodes: Sequence[int], label: str, scale: float = 1, **look: Any) -> Any:
        """Mark some nodes, and add the mark to the legend unless `label` is empty.

        `scale` is relative to a plain node, and `look` is passed to matplotlib's `scatter`.
        """
        if not nodes:
            return None
        side = scale * (max(self.diameter, 5) if len(nodes) <= FEW else self.diameter)  # a few must stand out
        self._radii[nodes] = np.maximum(self._radii[nodes], side / 2 + 0.5)
        if label:
            plain = {key: value for key, value in look.items() if key not in ("c", "cmap", "norm")}
            key = self.axes.scatter([], [], 40 * min(scale, 1.6) ** 2, **{"color": GREY, **plain})
            key.set_label(shortened(label) if len(label) > 50 else printable(label))
            self._legend.append(key)
        look["linewidths"] = look.get("linewidths", 0) * min(side / 5, 1)
        x, y = self.points[nodes].T
        return self.axes.scatter(x, y, side**2, rasterized=len(self.points) > MOST_VECTORS, zorder=3, **look)

    def finish(self, title: str, names: Mapping[str, str], important: Sequence[int]) -> None:
        """Add the title, the axes, the legend and then, once nothing can move any more, the labels."""
        axes, figure = self.axes, self.figure
        lines = [part for line in title.split("\n") for part in textwrap.wrap(printable(line), 80)]
        axes.set_title("\n".join(lines), loc="left")
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.07)
        if self.world.positions(0) is None:
            axes.set_axis_off()
        else:
            axes.set(xlabel="x (m)", ylabel="y (m)")
            axes.spines[["top", "right"]].set_visible(False)
        if self._legend:
            rows = math.ceil(len(self._legend) / 5)
            columns = math.ceil(len(self._legend) / rows)
            figure.legend(handles=self._legend, loc="outside lower center", ncols=columns, frameon=False)
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        self._label(names, important)

    def _label(self, names: Mapping[str, str], important: Sequence[int]) -> None:
        from matplotlib.font_manager import FontProperties
        from matplotlib.textpath import text_to_path

        ids, axes, font = self.world.ids, self.axes, FontProperties(size=_LABEL_SIZE)
        first = dict.fromkeys(important[:FEW])
        most = MOST_LABELLED if names or not all(map(str.isdecimal, ids)) else FEW  # bare numbers say little
        order = first | dict.fromkeys(range(len(ids)) if len(ids) <= most else ())
        texts = {node: shortened(names.get(ids[node], ids[node])) for node in order}
        labels = []
        for node, text in texts.items():
            width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
            labels.append(Label(node, 1.02 * width + 1, 1.3 * _LABEL_SIZE, node in first))
        to_points = 72 / self.figure.dpi
        spots = (axes.transData.transform(self.points) - axes.bbox.p0) * to_points
        size = axes.bbox.width * to_points, axes.bbox.height * to_points
        for node, dx, dy, line in place_labels(labels, spots, self._radii, size, 1 if len(ids) <= FEW else 8):
            arrow = {**_LINE, "relpos": line_start(dx, dy), "shrinkB": self._radii[node]}
            axes.annotate(
                texts[node],
                tuple(self.points[node]),
                (dx, dy),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=_LABEL_SIZE,
                color=INK,
                zorder=2.5,
                bbox=_HALO,
                arrowprops=arrow if line else None,
            )

    def save(self, kind: str, signature: str) -> bytes:
        """The picture as "png" or "svg", the same bytes every time."""
        picture = io.BytesIO()
        metadata = {"Software": signature} if kind == "png" else {"Creator": signature, "Date": None}
        self.figure.savefig(picture, format=kind, metadata=metadata)
        return picture.getvalue()


@contextlib.contextmanager
def drawing(world: World, time: float) -> Iterator[Drawing]:
    """An empty figure in the network's shape. Within the block, no text is read as mathematics."""
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure = Figure(layout="constrained", dpi=170)
        result = Drawing(figure, world, time)
        width, height = np.ptp(result.points, axis=0)
        figure.set_size_inches(8, 1.6 + 6.4 * min(max(height / (width or 1), 0.25), 1))
        yield result


def _diameter(points: Floats) -> float:
    """The diameter of a node's mark, in points. It is smaller where nodes are many or stand in clusters."""
    uniform = min(max(110 / math.sqrt(len(points)), 0.8), 10)
    extent = float(np.ptp(points, axis=0).max())
    return min(uniform, max(400 * spacing(points) / extent, 5)) if extent else uniform
