"""The paper's figures, from the `summary.csv` of each study."""

import csv
import json

from matplotlib.figure import Figure

from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.plots import GREEDY, draw, legend, logarithmic, look, save, styled
from emulator.study.metrics import METRICS
from emulator.yardsticks.geometry import geometry

RANGE = 25
NEAR = 1.05  # our reading of "close to optimal": within 5% of the best mean over all u
SCHEMES = ["tss", "ntss", "tss2", "rbs", "funke", "liu", "bordercast"]  # each keeps its look throughout
NODES, AREA, SPEED, LOSS = "topology.count", "topology.area", "mobility.speed", "radio.loss"
AXES = {NODES: "Nodes", SPEED: "Mean speed (m/s)", LOSS: "Chance of losing a frame", "protocol.u": "u"}


def by(rows, *keys):
    """The rows under each value of a key, or each tuple of values of several."""
    groups = {}
    for row in rows:
        values = tuple(row[key] for key in keys)
        groups.setdefault(values if len(keys) > 1 else values[0], []).append(row)
    return groups


def estimate(row, metric):
    mean, ci95 = (float(cell) if (cell := row[f"{metric}_{part}"]) else None for part in ("mean", "ci95"))
    return Estimate(mean, ci95, int(row[f"{metric}_missing"]))


def line(axes, rows, x, metric, **style):
    draw(axes, [float(row[x]) for row in rows], [estimate(row, metric) for row in rows], **style)
    axes.set(xlabel=AXES[x], ylabel=METRICS[metric].title)


def schemes(axes, rows, x, metric, only=SCHEMES):
    for name, own in by(rows, "protocol").items():
        if name in only:
            line(axes, own, x, metric, label=name, **look(SCHEMES.index(name)))


def densities(axes, rows, x, metric, suffix="", **style):
    for index, (count, own) in enumerate(by(rows, NODES).items()):
        line(axes, own, x, metric, label=f"{count} nodes{suffix}", **look(index) | style)


def greedy(axes, rows, metric):
    line(axes, by(rows, "protocol")["tss"], NODES, metric, label="greedy (centralised)", **GREEDY)


def grid(rows, columns, sharey):
    width = min(4.0, 9.6 / columns)
    figure = Figure(figsize=(1.8 + width * columns, 0.6 + 3.2 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, sharey=sharey)


def square(area):
    return f"{json.loads(area)[0]} m square"


def chosen_u(rows):
    """At each density, the row of the smallest u that is near the best."""
    chosen = []
    for own in by(rows, NODES).values():
        best = min(float(row["transmissions_mean"]) for row in own)
        near = [row for row in own if float(row["transmissions_mean"]) <= NEAR * best]
        chosen.append(min(near, key=lambda row: int(row["protocol.u"])))
    return chosen


def transmissions(tables):
    figure, (panels,) = grid(1, 2, True)
    for axes, (area, rows) in zip(panels, by(tables["density"], AREA).items(), strict=True):
        schemes(axes, rows, NODES, "transmissions")
        greedy(axes, rows, "greedy")
        bounds = geometry(json.loads(area), RANGE)
        axes.axhline(bounds.upper, color="0.3", linestyle="-.", linewidth=1, label="upper bound")
        axes.axhline(bounds.lower, color="0.3", linestyle=":", linewidth=1.3, label="lower bound")
        axes.set(title=square(area), ylabel=METRICS["transmissions"].title)
    logarithmic(panels[0])
    return figure


def partial_coverage(tables):
    figure, panels = grid(2, 2, "row")
    for pair, (area, rows) in zip(panels, by(tables["density"], AREA).items(), strict=True):
        for axes, percent in zip(pair, (80, 90), strict=True):
            schemes(axes, rows, NODES, f"transmissions_to_{percent}", only=SCHEMES[:3])
            greedy(axes, rows, f"greedy_to_{percent}")
            axes.set(
                title=f"{square(area)}, until {percent}% are covered", ylabel=METRICS["transmissions"].title
            )
        logarithmic(pair[0])
    return figure


def delay(tables):
    figure, (panels,) = grid(1, 2, True)
    for axes, (area, rows) in zip(panels, by(tables["density"], AREA).items(), strict=True):
        schemes(axes, rows, NODES, "delay_slots", only=SCHEMES[:3])
        chosen = chosen_u(by(tables["u"], AREA, "protocol")[area, "tss"])
        line(
            axes, chosen, NODES, "delay_slots", label="tss, smallest good u", **look(6) | {"linestyle": "--"}
        )
        for row in chosen:
            at = float(row[NODES]), float(row["delay_slots_mean"])
            axes.annotate(f"u={row['protocol.u']}", at, (7, -7), textcoords="offset points", fontsize="small")
        axes.set_title(square(area))
    panels[0].set_ylim(0)
    return figure


def choice_of_u(tables):
    figure, panels = grid(2, 3, "col")
    for (naive, full, slow), (area, rows) in zip(panels, by(tables["u"], AREA).items(), strict=True):
        for axes, name, metric in (
            (naive, "ntss", "transmissions"),
            (full, "tss", "transmissions"),
            (slow, "tss", "delay_slots"),
        ):
            densities(axes, by(rows, "protocol")[name], "protocol.u", metric)
            axes.set_title(f"{name}, {square(area)}")
        for axes, name in (naive, "ntss"), (full, "tss"):
            chosen = chosen_u(by(rows, "protocol")[name])
            points = [[float(row[key]) for row in chosen] for key in ("protocol.u", "transmissions_mean")]
            axes.plot(*points, "o", color="black", fillstyle="none", markersize=12, label="smallest good u")
    return figure


def control(tables):
    figure, (panels,) = grid(1, 2, True)
    for axes, (area, rows) in zip(panels, by(tables["density"], AREA).items(), strict=True):
        schemes(axes, rows, NODES, "control_frames", only=["tss", "tss2", "funke"])
        axes.set_title(square(area))
    logarithmic(panels[0])
    return figure


def movement(groups):
    figure, panels = grid(2, len(groups), "row")
    for (top, bottom), (title, rows) in zip(panels.T, groups.items(), strict=True):
        schemes(top, rows, SPEED, "transmissions")
        schemes(bottom, rows, SPEED, "coverage")
        top.set_title(title)
    panels[0, 0].set_ylim(0)
    panels[1, 0].set_ylim(0, 1.03)
    for axes in panels.flat:
        axes.label_outer()
    return figure


def gauss_markov(tables):
    groups = by(tables["gauss-markov"], "clock.slot", "broadcasts.0.at").items()
    return movement(
        {f"{1000 * float(slot):g} ms slots, start at {at} s": rows for (slot, at), rows in groups}
    )


def group(tables):
    groups = by(tables["group"], "mobility.radius").items()
    return movement({f"Groups of radius {radius} m": rows for radius, rows in groups})


def loss(tables):
    figure, panels = grid(2, 3, "col")
    for three, (area, rows) in zip(panels, by(tables["loss"], AREA).items(), strict=True):
        polls = by(rows, "radio.control_loss")
        for axes, metric in zip(three, ("transmissions", "delay_slots", "coverage"), strict=True):
            densities(axes, polls["null"], LOSS, metric)
            densities(axes, polls["0"], LOSS, metric, ",\nonly data lost", linestyle=":", alpha=0.6)
            axes.set_title(square(area))
    for axes in panels[0, :2]:
        axes.set_ylim(0)
    return figure


FIGURES = {
    "06-transmissions": transmissions,
    "07-partial-coverage": partial_coverage,
    "08-delay": delay,
    "09-u": choice_of_u,
    "10-control": control,
    "11-12-gauss-markov": gauss_markov,
    "13-14-group": group,
    "15-17-loss": loss,
}


def draw_all(out):
    tables = {
        path.parent.name: list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        for path in out.glob("*/summary.csv")
    }
    with styled():
        for name, make in FIGURES.items():
            figure = make(tables)
            legend(figure)
            save(figure, out / f"paper-{name}")
