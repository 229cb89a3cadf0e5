"""A plot for each metric. A series is told by its marker as well as by its colour."""

import contextlib
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.tables import Summary
from emulator.study.metrics import METRICS
from emulator.study.points import Study, is_scheme, name_value
from emulator.study.store.folder import replacing
from emulator.text import counted, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = "png", "svg"
MOST_PANELS, MOST_SERIES, MOST_CATEGORIES = 24, 28, 60
# Okabe and Ito's palette, less its yellow, which is faint on white.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
MARKERS = "os^vDPX*"
DASHES = "-", "--", "-.", ":"
YARDSTICKS = {
    "transmissions": "greedy",
    "transmissions_to_80": "greedy_to_80",
    "transmissions_to_90": "greedy_to_90",
}
_UNITS = {
    "nodes": "topology.count limits.nodes",
    "m": "radio.range topology.area mobility.radius",
    "m/s": "mobility.speed mobility.deviation",
    "s": "clock.slot clock.guard clock.offset clock.resync mobility.step mobility.pause mobility.warmup"
    " mobility.member_pause radio.burst.good radio.burst.bad broadcasts.at faults.at",
    "ppm": "clock.drift_ppm",
    "probability": "radio.loss radio.control_loss radio.burst.loss",
    "bit/s": "radio.bitrate",
    "bytes": "broadcasts.size",
    "dB": "radio.path_loss.shadowing radio.path_loss.floor",
    "slots": "limits.slots",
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


class Layout(NamedTuple):
    """The varied keys, by index, and the part that each plays."""

    x: int | None
    numeric: bool
    series: list[int]
    panels: list[int]


def layout(study: Study) -> Layout:
    """Along x goes a number if there is one, and a key of the network before one of the protocol."""
    values = [{point.labels[index] for point in study.points} for index in range(len(study.keys))]
    changing = [index for index, each in enumerate(values) if len(each) > 1] or list(range(len(values)))
    if not changing:
        return Layout(None, False, [], [])
    numeric = [
        all(map(_is_number, each)) and not key.endswith((".source", ".crash", ".restart"))  # those are ids
        for key, each in zip(study.keys, values, strict=True)
    ]
    x = min(changing, key=lambda index: (not numeric[index], is_scheme(study.keys[index])))
    rest = [index for index in changing if index != x]
    series = [index for index in rest if is_scheme(study.keys[index])] or rest[:1]
    return Layout(x, numeric[x], series, [index for index in rest if index not in series])


def remove_plots(folder: Path) -> None:
    for name, metric in METRICS.items():
        for suffix in FORMATS if metric.plotted else ():
            (folder / f"{name}.{suffix}").unlink(missing_ok=True)


def write_plots(folder: Path, study: Study, summaries: Sequence[Summary]) -> str | None:
    """Returns the reason if there can be none."""
    parts = layout(study)
    crowds = [(parts.panels, MOST_PANELS, "panels"), (parts.series, MOST_SERIES, "series")]
    if parts.x is not None and not parts.numeric:
        crowds.append(([parts.x], MOST_CATEGORIES, "names along an axis"))
    for indices, most, what in crowds:
        if len({tuple(point.labels[index] for index in indices) for point in study.points}) > most:
            return f"they would need more than {most} {what}"
    with styled():
        for name, metric in METRICS.items():
            if metric.plotted:
                save(_figure(name, study, summaries, parts), folder / name)
    return None


@contextlib.contextmanager
def styled() -> Iterator[None]:
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save(figure: "Figure", stem: Path) -> None:
    for suffix in FORMATS:
        with replacing(stem.with_name(f"{stem.name}.{suffix}"), "wb") as file:
            figure.savefig(file, format=suffix, dpi=140, metadata={"Date": None} if suffix == "svg" else None)
        figure.set_layout_engine(None)  # the layout is found already, and is half the cost


def look(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": DASHES[index // len(COLOURS) % len(DASHES)],
    }


GREEDY: dict[str, Any] = {"color": "0.45", "marker": "_", "linestyle": "--", "zorder": 1.9}


def draw(axes: "Axes", xs: Sequence[float], estimates: Sequence[Estimate], **style: Any) -> None:
    """A value that is lacking leaves a gap. A hollow marker is a mean of only some of the runs."""
    rows = sorted(zip(xs, estimates, strict=True), key=lambda row: row[0])
    means = [math.nan if each.mean is None else each.mean for _, each in rows]
    bars = [math.nan if each.ci95 is None else each.ci95 for _, each in rows]
    axes.errorbar([x for x, _ in rows], means, bars, capsize=2.5, linewidth=1.3, markersize=5, **style)
    if partial := [(x, each.mean) for x, each in rows if each.missing and each.mean is not None]:
        hollow: Any = {**style, "label": None, "linestyle": "none", "markerfacecolor": "white", "zorder": 3}
        axes.plot([x for x, _ in partial], [y for _, y in partial], markersize=5, **hollow)


def logarithmic(axes: "Axes") -> None:
    """With plain numbers for labels."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set_yscale("log")
    low, high = axes.get_ylim()
    subs = (1, 2, 3, 5) if high < 50 * low else (1, 2, 5) if high < 3000 * low else (1,)
    axes.yaxis.set_major_locator(LogLocator(subs=subs))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def legend(figure: "Figure") -> None:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        figure.legend(entries.values(), entries, loc="outside right center", fontsize="small")


def _figure(metric: str, study: Study, summaries: Sequence[Summary], parts: Layout) -> "Figure":
    from matplotlib.figure import Figure

    def name(summary: Summary, indices: list[int]) -> str:
        return ", ".join(name_value(study.keys[index], summary.point.labels[index]) for index in indices)

    panels: dict[str, dict[str, list[Summary]]] = {}
    for each in summaries:
        panels.setdefault(name(each, parts.panels), {}).setdefault(name(each, parts.series), []).append(each)
    columns = len(panels) if len(panels) < 4 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    height = max(1 + 3.2 * rows, 0.6 + 0.24 * len(next(iter(panels.values()))))
    figure = Figure(figsize=(3.6 + 3.6 * columns, height), layout="constrained")
    first = None
    for index, (title, panel) in enumerate(panels.items()):
        axes = figure.add_subplot(rows, columns, index + 1, sharey=first)
        first = first or axes
        _panel(axes, metric, study, panel, parts)
        axes.set_title(_fitted(title, 44))
        if index % columns == 0:
            axes.set_ylabel(METRICS[metric].title)
    assert first is not None
    shown = [each.estimates[name] for each in summaries for name in (metric, YARDSTICKS.get(metric, metric))]
    means = [each.mean for each in shown if each.mean is not None]
    if means and 0 < 12 * min(means) < max(means) and metric != "coverage":
        logarithmic(first)
    elif metric == "coverage":
        first.set_ylim(
            max(min(first.get_ylim()[0], 0.9), -0.02), 1.005 if min(means, default=0) > 0.8 else 1.02
        )
    else:
        first.set_ylim(0, 1.04 * first.get_ylim()[1] if any(means) else 1)
    legend(figure)
    note = f"Means of {counted(study.runs, 'run')}" + (", with 95% intervals" if study.runs > 1 else "")
    if any(each.estimates[metric].missing for each in summaries):
        note += ". Hollow or absent: some runs had no value"
    figure.suptitle(note, fontsize="small", color="0.35")
    return figure


def _panel(axes: "Axes", metric: str, study: Study, panel: dict[str, list[Summary]], parts: Layout) -> None:
    def label(summary: Summary) -> str:
        return printable(study.file.stem) if parts.x is None else summary.point.labels[parts.x]

    key = "" if parts.x is None else study.keys[parts.x]
    names = list(dict.fromkeys(label(each) for each in next(iter(panel.values()))))
    place = {name: float(name) if parts.numeric else index for index, name in enumerate(names)}
    unjoined = {} if parts.numeric else {"linestyle": "none"}
    one_network = all(is_scheme(study.keys[index]) for index in parts.series)
    # The yardstick is the same under every scheme, but a failed run has none.
    fullest = [min(column, key=lambda each: each.failed) for column in zip(*panel.values(), strict=True)]
    if one_network and not METRICS[metric].compared:
        panel = {"": fullest}
    for index, (series, members) in enumerate(panel.items()):
        shift = 0 if parts.numeric else 0.6 * ((index + 0.5) / len(panel) - 0.5)
        xs = [place[label(each)] + shift for each in members]
        style = {**look(index), **unjoined, "label": _fitted(series, 34)}
        draw(axes, xs, [each.estimates[metric] for each in members], **style)
    if metric in YARDSTICKS and one_network:
        estimates = [each.estimates[YARDSTICKS[metric]] for each in fullest]
        style = {**GREEDY, **({} if is_scheme(key) else unjoined), "label": "greedy (centralised)"}
        draw(axes, [place[label(each)] for each in fullest], estimates, **style)
    if not parts.numeric:
        ticks = [_fitted(name_value(key, name) if key == "protocol" else name, 22) for name in names]
        slant: Any = {"rotation": 40, "ha": "right"} if len(ticks) * max(map(len, ticks)) > 48 else {}
        axes.set_xticks(range(len(names)), ticks, **slant)
        axes.set_xlim(-0.5, len(names) - 0.5)
    elif all(float(x).is_integer() for x in place.values()):
        axes.locator_params(axis="x", integer=True)
    bare = ".".join(part for part in key.split(".") if not part.isdecimal())
    unit = next((f" ({unit})" for unit, keys in _UNITS.items() if bare in keys.split()), "")
    axes.set_xlabel(_fitted(key + unit, 50))


def _fitted(text: str, width: int) -> str:
    """matplotlib leaves a name that starts with an underscore out of the legend."""
    text = textwrap.fill(printable(text), width, max_lines=3, placeholder="…")
    return f" {text}" if text.startswith("_") else text


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
