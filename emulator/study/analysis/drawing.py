"""What all plots share: their style, each scheme's colour, and the drawing of means with intervals."""

import contextlib
import io
import math
import textwrap
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emulator.study.analysis.intervals import Estimate
from emulator.study.store.folder import replacing
from emulator.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

FORMATS = "png", "svg"
# Okabe and Ito's palette, less its yellow, which is faint on white.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
MARKERS = "os^vDPX*"
DASHES = "-", "--", "-.", ":"
# A scheme keeps its colour and marker in every figure, so add a new one at the end.
SCHEME_COLOURS = {
    **dict(zip(("tss", "ntss", "tss2", "rbs", "funke", "liu", "bordercast"), COLOURS, strict=True)),
    "vote": "#882255",
    "atss": "#332288",
    "flooding": "#C49A6C",
    "gossip": "#999933",
    "counter": "#CC3311",
    "distance": "#117733",
    "trickle": "#AA4499",
    "sba": "#8C510A",
    "mpr": "#44AA99",
    "edge-forwarding": "#6699CC",
    "wan": "#661100",
    "meshtastic": "#5AAE31",
    "meshcore": "#7B52D3",
    "zigbee": "#EE3377",
    "thread": "#005F6B",
}
_OTHER_COLOURS = "#E7298A", "#1B9E9E", "#A6761D", "#5E3C99", "#B2182B", "#2F4F8F", "#6B8E23"
GREEDY: dict[str, Any] = {"color": "0.45", "marker": "_", "linestyle": "--", "zorder": 1.9}
UNDER_TARGET: dict[str, Any] = {
    "marker": "o",
    "markersize": 11,
    "markerfacecolor": "none",
    "markeredgecolor": "#C1121F",
    "markeredgewidth": 0.9,
    "linestyle": "none",
}
_STYLE: Any = {
    "text.parse_math": False,  # a user's `$` is text
    "svg.hashsalt": "tssemu",  # or its ids are random
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": "medium",
    "axes.formatter.useoffset": False,
    "grid.color": "0.92",
    "legend.frameon": False,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Make and save figures within this."""
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def render(figure: "Figure", suffix: str) -> bytes:
    """A figure as "png" or "svg". The same figure always gives the same bytes."""
    file = io.BytesIO()
    figure.savefig(file, format=suffix, dpi=140, metadata={"Date": None} if suffix == "svg" else None)
    figure.set_layout_engine(None)  # the layout is found now, and is half the cost of the next format
    return file.getvalue()


def save(figure: "Figure", stem: Path) -> None:
    """Write a figure in each format."""
    for suffix in FORMATS:
        with replacing(stem.with_name(f"{stem.name}.{suffix}"), "wb") as file:
            file.write(render(figure, suffix))


def look(index: int) -> dict[str, Any]:
    """The colour, marker and dashes of the n-th series, where the series are not schemes."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": DASHES[index // len(COLOURS) % len(DASHES)],
    }


def scheme_looks(names: Sequence[str]) -> list[dict[str, Any]]:
    """The look of each series, from its scheme's name. Further series of one colour get other markers."""
    looks, used = [], Counter[str]()
    for name in names:
        known = name in SCHEME_COLOURS
        index = list(SCHEME_COLOURS).index(name) if known else zlib.crc32(printable(name).encode())
        colour = SCHEME_COLOURS[name] if known else _OTHER_COLOURS[index % len(_OTHER_COLOURS)]
        turn = used[colour]
        used[colour] += 1
        marker = MARKERS[((index if known else 0) + turn) % len(MARKERS)]
        dashes = DASHES[(turn + turn // len(MARKERS)) % len(DASHES)]
        looks.append({"color": colour, "marker": marker, "linestyle": dashes})
    return looks


def error_bars(estimates: Sequence[Estimate], *, share: bool = False) -> list[list[float]]:
    """How far each interval reaches below its mean, and how far above, as matplotlib takes them."""
    below, above = [], []
    for each in estimates:
        mean, (low, high) = each.mean or 0, each.interval(share=share) or (math.nan, math.nan)
        below.append(abs(mean - low))
        above.append(abs(high - mean))
    return [below, above]


def draw(
    axes: "Axes", xs: Sequence[float], estimates: Sequence[Estimate], *, share: bool = False, **style: Any
) -> None:
    """Draw a series. A value that is lacking leaves a gap. A hollow marker is a mean of only some runs."""
    rows = sorted(zip(xs, estimates, strict=True), key=lambda row: row[0])
    means = [math.nan if each.mean is None else each.mean for _, each in rows]
    bars = error_bars([each for _, each in rows], share=share)
    axes.errorbar([x for x, _ in rows], means, bars, capsize=2.5, linewidth=1.3, markersize=5, **style)
    if partial := [(x, each.mean) for x, each in rows if each.missing and each.mean is not None]:
        hollow: Any = {**style, "label": None, "linestyle": "none", "markerfacecolor": "white", "zorder": 3}
        axes.plot([x for x, _ in partial], [y for _, y in partial], markersize=5, **hollow)


def logarithmic(axes: "Axes", which: str = "y") -> None:
    """Make an axis logarithmic, with plain numbers for labels."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set(**{f"{which}scale": "log"})
    axis: Axis = axes.yaxis if which == "y" else axes.xaxis
    low, high = axis.get_view_interval()
    subs = (1, 2, 3, 5) if high < 50 * low else (1, 2, 5) if high < 3000 * low else (1,)
    axis.set_major_locator(LogLocator(subs=subs))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def as_percent(axis: "Axis") -> None:
    """Label an axis of shares in percent."""
    axis.set_major_formatter(lambda value, _: f"{round(100 * value, 6):g}%")


def legend(figure: "Figure", last: str = "") -> None:
    """One legend for all of a figure's panels. The entry called `last` goes at its end."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if last in entries:
        entries[last] = entries.pop(last)
    if entries:
        figure.legend(entries.values(), entries, loc="outside right center", fontsize="small")


def fitted(text: str, width: int) -> str:
    """A user's text, wrapped. matplotlib would leave one that starts with an underscore out of a legend."""
    text = textwrap.fill(printable(text), width, max_lines=3, placeholder="…")
    return f" {text}" if text.startswith("_") else text
