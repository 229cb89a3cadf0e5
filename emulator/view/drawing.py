"""What every picture of a network shares: the terrain, the links, the labels and the file's bytes."""

import contextlib
import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from emulator.scenario.model import Scenario
from emulator.text import printable
from emulator.view.labels import Label, line_start, place_labels, shortened
from emulator.view.layout import pairs, places, spacing
from emulator.view.map_links import MapLinks, map_links
from emulator.view.relief import relief
from emulator.world.signal.terrain import Ground
from emulator.world.streams import Floats
from emulator.world.world import World

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, GREY, BLUE, RED = "#15202b", "#566575", "#14467a", "#c8102e"
PREDICTED = "#d98324"  # a link that nobody has seen

FEW = 70  # nodes, up to which labels are packed as closely as they fit
MOST_LABELLED = 1_000  # nodes, past which only the important ones are named
MOST_LINKS = 20_000  # past it, none is drawn
MOST_VECTORS = 5_000  # nodes or links, past which an SVG holds them as a bitmap

_LABEL_SIZE = 8
_SETTINGS: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "tssemu", "font.size": 9}
_HALO = {"boxstyle": "square,pad=0.05", "facecolor": "white", "linewidth": 0, "alpha": 0.75}
_LINE = {"arrowstyle": "-", "color": INK, "linewidth": 0.7, "shrinkA": 0}


class Drawing:
    """A network at one time, on one panel of a figure. Get one from `panels`."""

    def __init__(self, axes: "Axes", scenario: Scenario, world: World, time: float) -> None:
        self.axes, self.scenario, self.world, self.points = axes, scenario, world, places(world, time)
        self.legend: dict[str, Any] = {}  # each entry's handle, by its text
        self.diameter = _diameter(self.points)
        """The diameter of a plain node's mark, in points."""
        self._time = time
        self._radii = np.zeros(len(self.points))  # of the largest mark on each node, in points
        self._scale_bar: Any = None

    def links(self, colour: str) -> None:
        """Draw the links, unless there are too many to see. Weak ones are faint, and unseen ones dashed."""
        from matplotlib.collections import LineCollection

        found = pairs(self.world, self._time) if len(self.points) <= MOST_LINKS else []
        if not 0 < len(found) <= MOST_LINKS:
            return
        links = map_links(self.scenario, self.world, self._time, found)
        width = min(max(14 / math.sqrt(len(found)), 0.25), 1.1)
        uncertain, origins = links.uncertain, np.array(links.origins)
        for chosen, look in (
            (~uncertain, {"color": colour, "linestyle": "-", "zorder": 1.2}),
            (uncertain, {"color": PREDICTED, "linestyle": (0, (3 / width, 2 / width)), "zorder": 1}),
        ):
            if not chosen.any():
                continue
            lines = LineCollection(
                list(self.points[links.ends[chosen]]), linewidths=width, rasterized=len(found) > MOST_VECTORS
            )
            lines.set(**look, alpha=list(0.3 + 0.7 * links.strengths[chosen]))
            self.axes.add_collection(lines)
            if (origin := origins[chosen][0]) not in ("listed", "modelled"):
                text = "observed link" if origin == "observed" else f"{origin} link, one draw"
                self._key_line(text, color=look["color"], linestyle="-" if origin == "observed" else "--")
        if np.ptp(links.strengths) > 0.2:
            if origins[0] in ("listed", "modelled"):
                self._key_line("strong link", color=colour)
            self._key_line("weak link", color=PREDICTED if uncertain.all() else colour, alpha=0.3)
        if links.one_way.any():
            self._arrowheads(links, width)

    def _arrowheads(self, links: MapLinks, width: float) -> None:
        """An arrowhead on each one-way link, pointing to the node that hears."""
        senders, receivers = self.points[links.ends[links.one_way].T]
        along = receivers - senders
        along /= np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        length = (3.5 + 3.5 * width) / 72  # inches
        self.axes.quiver(
            *(0.4 * senders + 0.6 * receivers).T,
            *along.T,
            angles="xy",
            pivot="mid",
            units="inches",
            scale_units="inches",
            scale=1 / length,
            width=length / 5,
            color=GREY,
            rasterized=len(along) > MOST_VECTORS,
            zorder=1.5,
        )
        self._key_line("one-way link", color=GREY, marker=">", markersize=5, linewidth=0.8)

    def _key_line(self, text: str, **look: Any) -> None:
        from matplotlib.lines import Line2D

        self.legend[text] = Line2D([], [], **look)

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
            self.legend[shortened(label) if len(label) > 50 else printable(label)] = key
        look["linewidths"] = look.get("linewidths", 0) * min(side / 5, 1)
        x, y = self.points[nodes].T
        return self.axes.scatter(x, y, side**2, rasterized=len(self.points) > MOST_VECTORS, zorder=3, **look)

    def set_view(self, corners: Floats) -> None:
        """Add the terrain or the axes, and set the view to hold two opposite `corners`."""
        axes, terrain = self.axes, self.scenario.terrain
        if terrain is None:
            axes.update_datalim(corners)
            axes.set_aspect("equal", adjustable="datalim")
            axes.margins(0.07)
        else:
            self._shade(terrain.ground, corners)
        if self.world.positions(0) is None or self.scenario.network.centre is not None:
            axes.set_axis_off()  # hops, or metres from a centre that means nothing to the reader
        else:
            axes.set(xlabel="x (m)", ylabel="y (m)")
            axes.spines[["top", "right"]].set_visible(False)

    def _shade(self, ground: Ground, corners: Floats) -> None:
        from matplotlib.patches import Patch

        shaded = relief(ground)
        self.axes.imshow(shaded.pixels, extent=shaded.extent, zorder=0)
        margin = 0.08 * np.ptp(corners, axis=0).max() or 100
        (west, south), (east, north) = corners + np.array([[-margin], [margin]])
        self.axes.set(xlim=(west, east), ylim=(south, north))
        self.legend |= {text: Patch(facecolor=colour, edgecolor="0.7") for colour, text in shaded.key()}

    def scale_bar(self) -> None:
        """Add a bar of a round length, where the nodes have positions. Call it once the view is fixed."""
        from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

        if self.world.positions(0) is None or not np.ptp(self.points, axis=0).any():
            return
        most = float(np.ptp(self.axes.get_xlim())) / 5
        power = 10.0 ** math.floor(math.log10(most))
        metres = power * max((each for each in (2, 5) if each * power <= most), default=1)
        text = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:,g} km"
        text += "" if self.scenario.network.centre is None else ", north is up"
        self._scale_bar = AnchoredSizeBar(
            self.axes.transData, metres, text, "lower left", sep=3, size_vertical=most / 70, frameon=False
        )
        self.axes.add_artist(self._scale_bar)

    def label(self, names: Mapping[str, str], important: Sequence[int]) -> None:
        """Name as many nodes as there is room for, the `important` first. Call it last of all."""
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
        to_points = 72 / axes.figure.dpi
        spots = (axes.transData.transform(self.points) - axes.bbox.p0) * to_points
        size = axes.bbox.width * to_points, axes.bbox.height * to_points
        taken = []
        if self._scale_bar:
            box = self._scale_bar.get_window_extent().translated(*-axes.bbox.p0)
            taken.append(box.get_points() * to_points)
        clearance = 1 if len(ids) <= FEW else 8
        for node, dx, dy, line in place_labels(labels, spots, self._radii, size, clearance, taken):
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


@contextlib.contextmanager
def panels(
    networks: Sequence[tuple[Scenario, World]], time: float
) -> Iterator[tuple["Figure", list[Drawing]]]:
    """A figure with an empty panel for each network. Within the block, no text is read as mathematics."""
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure = Figure(layout="constrained", dpi=170)
        every_axes = figure.subplots(1, len(networks), squeeze=False)[0]
        drawings = [Drawing(axes, *each, time) for axes, each in zip(every_axes, networks, strict=True)]
        width, height = np.ptp(_corners(drawings), axis=0)
        shape = min(max(height / (width or 1), 0.25), 1)
        figure.set_size_inches((8, 1.6 + 6.4 * shape) if len(networks) == 1 else (11, 1.8 + 4.8 * shape))
        yield figure, drawings


def lay_out(figure: "Figure", drawings: Sequence[Drawing], titles: Sequence[str]) -> None:
    """Give all panels one view and one legend, and fix their places so that labels can be added."""
    legend: dict[str, Any] = {}
    for picture, title in zip(drawings, titles, strict=True):
        picture.set_view(_corners(drawings))
        if len(drawings) > 1:
            picture.axes.set_title(_wrapped(title, 55))
        elif title:  # over the whole figure, as a map with terrain may be narrow
            figure.suptitle(_wrapped(title, 85), x=0.01, ha="left")
        legend |= picture.legend
    if legend:
        columns = math.ceil(len(legend) / math.ceil(len(legend) / (4 if len(drawings) == 1 else 6)))
        figure.legend(legend.values(), legend, loc="outside lower center", ncols=columns, frameon=False)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for picture in drawings:
        picture.scale_bar()


def as_file(figure: "Figure", kind: str, signature: str) -> bytes:
    """The figure as "png" or "svg", the same bytes every time."""
    for axes in figure.axes:
        for image in axes.images:  # an SVG holds the terrain at its own size, which is far smaller
            image.set_interpolation("bilinear" if kind == "png" else "none")
    file = io.BytesIO()
    metadata = {"Software": signature} if kind == "png" else {"Creator": signature, "Date": None}
    figure.savefig(file, format=kind, metadata=metadata)
    return file.getvalue()


def _wrapped(title: str, width: int) -> str:
    return "\n".join(part for line in title.split("\n") for part in textwrap.wrap(printable(line), width))


def _corners(drawings: Sequence[Drawing]) -> Floats:
    points = np.concatenate([each.points for each in drawings])
    return np.array([points.min(axis=0), points.max(axis=0)])


def _diameter(points: Floats) -> float:
    """The diameter of a node's mark, in points. It is smaller where nodes are many or stand in clusters."""
    uniform = min(max(110 / math.sqrt(len(points)), 0.8), 10)
    extent = float(np.ptp(points, axis=0).max())
    return min(uniform, max(400 * spacing(points) / extent, 5)) if extent else uniform
