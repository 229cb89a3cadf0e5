"""A sweep's plots, one for each metric."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from emulator.study.analysis import drawing
from emulator.study.analysis.drawing import fitted
from emulator.study.analysis.tables import Summary, has_many
from emulator.study.analysis.verdict import meets
from emulator.study.analysis.wording import key_in_words
from emulator.study.metrics import METRICS, RECORDED, metric_of
from emulator.study.points import Point, Study, is_scheme
from emulator.text import counted, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS, MOST_SERIES, MOST_CATEGORIES = 24, 28, 60
MOST_RECORDED = 12  # names from `node.record` that get a plot
LOG_SPAN = 12  # an axis is logarithmic if its values span more than this factor
YARDSTICKS = {
    "transmissions": "greedy",
    "transmissions_to_80": "greedy_to_80",
    "transmissions_to_90": "greedy_to_90",
}


class Layout(NamedTuple):
    """The varied keys, by index, and how each is shown in the plots."""

    x: int | None
    numeric: bool
    series: list[int]
    panels: list[int]


def layout(study: Study) -> Layout:
    """Decide how each varied key is shown. The x axis gets a numeric key, preferably of the network."""
    values = [{point.values[index] for point in study.points} for index in range(len(study.keys))]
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
    """Delete the plots that an earlier sweep left in a folder."""
    for name, metric in METRICS.items():
        for suffix in drawing.FORMATS if metric.plotted else ():
            (folder / f"{name}.{suffix}").unlink(missing_ok=True)
    for suffix in drawing.FORMATS:
        for path in folder.glob(f"recorded-*.{suffix}"):
            path.unlink()


def write_plots(folder: Path, study: Study, summaries: Sequence[Summary]) -> str | None:
    """Draw the plots into a folder, or return the reason why there can be none."""
    parts = layout(study)
    crowds = [(parts.panels, MOST_PANELS, "panels"), (parts.series, MOST_SERIES, "series")]
    if parts.x is not None and not parts.numeric:
        crowds.append(([parts.x], MOST_CATEGORIES, "names along an axis"))
    for indices, most, what in crowds:
        if len({tuple(point.values[index] for index in indices) for point in study.points}) > most:
            return f"they would need more than {most} {what}"
    with drawing.styled():
        for name, metric in METRICS.items():
            known = any(each.estimates[name].mean is not None for each in summaries)
            if metric.plotted and (known or not metric.physical) and (has_many(summaries) or not metric.many):
                drawing.save(_figure(name, study, summaries, parts), folder / name)
        recorded = [key for key in summaries[0].estimates if key.startswith(RECORDED)][:MOST_RECORDED]
        stems: set[str] = set()
        for key in recorded:
            stem = re.sub(r"[^a-z0-9_]+", "-", key.lower())[:60]
            while stem in stems:
                stem += "_"
            stems.add(stem)
            drawing.save(_figure(key, study, summaries, parts), folder / stem)
    return None


def _figure(metric: str, study: Study, summaries: Sequence[Summary], parts: Layout) -> "Figure":
    from matplotlib.figure import Figure

    def name(summary: Summary, indices: list[int]) -> str:
        return ", ".join(_value_in_words(study, summary.point, index) for index in indices)

    panels: dict[str, dict[str, list[Summary]]] = {}
    for each in summaries:
        panels.setdefault(name(each, parts.panels), {}).setdefault(name(each, parts.series), []).append(each)
    columns = len(panels) if len(panels) < 4 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    height = max(1 + 3.2 * rows, 0.9 + 0.24 * len(next(iter(panels.values()))))
    figure = Figure(figsize=(3.6 + 3.6 * columns, height), layout="constrained")
    first = None
    for index, (title, panel) in enumerate(panels.items()):
        axes = figure.add_subplot(rows, columns, index + 1, sharey=first)
        first = first or axes
        _panel(axes, metric, study, panel, parts)
        axes.set_title(fitted(title, 44))
        if index % columns == 0:
            axes.set_ylabel(fitted(metric_of(metric).title, 50))
    assert first is not None
    shown = [each.estimates[name] for each in summaries for name in (metric, YARDSTICKS.get(metric, metric))]
    _scale_y(first, metric, [each.mean for each in shown if each.mean is not None])
    drawing.legend(figure, _under(study))
    note = f"Means of {counted(study.runs, 'run')}" + (", with 95% intervals" if study.runs > 1 else "")
    if any(each.estimates[metric].missing for each in summaries):
        note += ". Hollow or absent: some runs had no value"
    figure.suptitle(note, fontsize="small", color="0.35")
    return figure


def _scale_y(axes: "Axes", metric: str, means: Sequence[float]) -> None:
    low, high = axes.get_ylim()
    if metric == "coverage":
        axes.set_ylim(max(min(low, 0.9), -0.02), 1.005 if min(means, default=0) > 0.8 else 1.03)
    elif metric_of(metric).share:
        top = min(1.04 * high, 1.03) if any(means) else 1.03
        axes.set_ylim(-0.02 * top, top)
    elif means and 0 < LOG_SPAN * min(means) < max(means):
        drawing.logarithmic(axes)
    elif min(means, default=0) >= 0:  # a recorded value may be negative
        axes.set_ylim(0, 1.04 * high if any(means) else 1)
    if metric_of(metric).share:
        drawing.as_percent(axes.yaxis)


def _panel(axes: "Axes", metric: str, study: Study, panel: dict[str, list[Summary]], parts: Layout) -> None:
    key = "" if parts.x is None else study.keys[parts.x]

    def tick(summary: Summary) -> str:
        if parts.x is None:
            return summary.point.label or study.file.stem
        named = key in ("protocol", "protocol.name")
        return study.scheme_value(summary.point, parts.x) if named else summary.point.values[parts.x]

    ticks = list(dict.fromkeys(tick(each) for members in panel.values() for each in members))
    place = {name: float(name) if parts.numeric else index for index, name in enumerate(ticks)}
    unjoined = {} if parts.numeric else {"linestyle": "none"}
    one_network = all(is_scheme(study.keys[index]) for index in parts.series)
    compared, share = metric_of(metric).compared, metric_of(metric).share
    # The yardstick is the same under every scheme, but a failed run has none.
    fullest = [min(column, key=lambda each: each.failed) for column in zip(*panel.values(), strict=True)]
    if one_network and not compared:
        panel = {"": fullest}
    looks = drawing.scheme_looks([members[0].point.scheme for members in panel.values()])
    under: list[tuple[float, float]] = []
    for index, (series, members) in enumerate(panel.items()):
        shift = 0 if parts.numeric else 0.6 * ((index + 0.5) / len(panel) - 0.5)
        xs = [place[tick(each)] + shift for each in members]
        estimates = [each.estimates[metric] for each in members]
        look = drawing.look(index) if not one_network else looks[index] if compared else drawing.GREEDY
        if one_network and compared and len({each.point.scheme for each in members}) > 1:
            _draw_schemes_along_x(axes, xs, members, metric, drawing.look(index)["marker"], series)
        else:
            drawing.draw(axes, xs, estimates, share=share, **look | unjoined, label=fitted(series, 34))
        for x, each, estimate in zip(xs, members, estimates, strict=True):
            if estimate.mean is not None and not meets(each.estimates["coverage"].mean, study.target):
                under.append((x, estimate.mean))
    if under and compared:
        axes.plot(*zip(*under, strict=True), **drawing.UNDER_TARGET, label=_under(study))
    if metric == "coverage":
        axes.axhline(study.target, color="0.5", linestyle=":", linewidth=1, label="target")
    if metric in YARDSTICKS and one_network:
        estimates = [each.estimates[YARDSTICKS[metric]] for each in fullest]
        style = {**drawing.GREEDY, **({} if is_scheme(key) else unjoined), "label": "greedy (centralised)"}
        drawing.draw(axes, [place[tick(each)] for each in fullest], estimates, **style)
    _scale_x(axes, place, parts.numeric)
    axes.set_xlabel(fitted(_axis_title(study, key), 50))


def _draw_schemes_along_x(
    axes: "Axes", xs: Sequence[float], members: Sequence[Summary], metric: str, marker: str, series: str
) -> None:
    """Each point has its scheme's colour, so only the marker tells the series."""
    style: dict[str, Any] = {"marker": marker, "linestyle": "none"}
    for x, each in zip(xs, members, strict=True):
        colour = drawing.scheme_looks([each.point.scheme])[0]["color"]
        drawing.draw(
            axes, [x], [each.estimates[metric]], share=metric_of(metric).share, color=colour, **style
        )
    axes.plot([], [], color="0.3", label=fitted(series, 34), **style)


def _scale_x(axes: "Axes", place: dict[str, float], numeric: bool) -> None:
    if not numeric:
        ticks = [fitted(name, 22) for name in place]
        slant: Any = {"rotation": 40, "ha": "right"} if len(ticks) * max(map(len, ticks)) > 48 else {}
        axes.set_xticks(range(len(ticks)), ticks, **slant)
        axes.set_xlim(-0.5, len(ticks) - 0.5)
    elif 0 < 2 * LOG_SPAN * min(place.values()) < max(place.values()):
        drawing.logarithmic(axes, "x")
    elif all(x.is_integer() for x in place.values()):
        axes.locator_params(axis="x", integer=True)


def _under(study: Study) -> str:
    return f"under {percent(study.target)} coverage"


def _axis_title(study: Study, key: str) -> str:
    if key in study.docs:  # a parameter's own description has its unit
        name, doc = key.removeprefix("protocol."), study.docs[key].partition(";")[0]
        return f"{doc} ({name})" if doc else name
    words, unit = key_in_words(key) if key else ("", "")
    return f"{words} ({unit})" if unit else words


def _value_in_words(study: Study, point: Point, index: int) -> str:
    if is_scheme(study.keys[index]):
        return study.scheme_value(point, index)
    words, unit = key_in_words(study.keys[index])
    return f"{words}: {point.values[index]} {unit}".rstrip()


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
