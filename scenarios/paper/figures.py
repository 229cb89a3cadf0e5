"""The paper's figures, from the `summary.csv` of each study."""

import csv
import json

from matplotlib.figure import Figure

from emulator.study.analysis.drawing import GREEDY, draw, legend, logarithmic, look, save, styled
from emulator.study.analysis.intervals import Estimate
from emulator.study.metrics import METRICS
from emulator.yardsticks.geometry import geometry

RANGE = 25
INNER = 175  # the side of the paper's inner square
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
    """A metric's mean and interval in one row."""
    mean, ci95 = (float(cell) if (cell := row[f"{metric}_{part}"]) else None for part in ("mean", "ci95"))
    return Estimate(mean, ci95, int(row[f"{metric}_missing"]))


def line(axes, rows, x, metric, **style):
    """Draw one series of a metric against the key `x`."""
    draw(
        axes,
        [float(row[x]) for row in rows],
        [estimate(row, metric) for row in rows],
        share=METRICS[metric].share,
        **style,
    )
    axes.set(xlabel=AXES[x], ylabel=METRICS[metric].title)


def schemes(axes, rows, x, metric, only=SCHEMES):
    """Draw a series for each scheme."""
    for name, own in by(rows, "protocol").items():
        if name in only:
            line(axes, own, x, metric, label=name, **look(SCHEMES.index(name)))


def densities(axes, rows, x, metric, suffix="", **style):
    """Draw a series for each count of nodes."""
    for index, (count, own) in enumerate(by(rows, NODES).items()):
        line(axes, own, x, metric, label=f"{count} nodes{suffix}", **look(index) | style)


def greedy(axes, rows, metric):
    """Draw the centralised greedy algorithm, on the networks that the schemes met."""
    line(axes, by(rows, "protocol")["tss"], NODES, metric, label="greedy (centralised)", **GREEDY)


def grid(rows, columns, sharey):
    """A figure, and its rows of panels."""
    width = min(4.0, 9.6 / columns)
    figure = Figure(figsize=(1.8 + width * columns, 0.6 + 3.2 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, sharey=sharey)


def single():
    """A figure, and its one panel."""
    figure = Figure(figsize=(7.5, 4.4), layout="constrained")
    return figure, figure.subplots()


def square(area):
    """The title for a value of `topology.area`."""
    return f"{json.loads(area)[0]} m square"


def chosen_u(rows):
    """At each density, the row of the smallest u that is near the best."""
    chosen = []
    for own in by(rows, NODES).values():
        best = min(float(row["transmissions_mean"]) for row in own)
        near = [row for row in own if float(row["transmissions_mean"]) <= NEAR * best]
        chosen.append(min(near, key=lambda row: int(row["protocol.u"])))
    return chosen


def at_chosen_u(axes, rows, metric, label, **style):
    """Draw a scheme against the nodes, at the u chosen for each density."""
    line(axes, chosen_u(rows), NODES, metric, label=f"{label}, smallest good u", **style)


def transmissions(tables):
    """Figure 6: every scheme, greedy and the geometric bounds."""
    figure, axes = single()
    rows = tables["density"]
    schemes(axes, rows, NODES, "transmissions")
    at_chosen_u(axes, tables["ntss"], "transmissions", "ntss", **look(1))
    greedy(axes, rows, "greedy")
    bounds = geometry(json.loads(rows[0][AREA]), RANGE)
    axes.axhline(bounds.upper, color="0.3", linestyle="-.", linewidth=1, label="upper bound")
    axes.axhline(bounds.lower, color="0.3", linestyle=":", linewidth=1.3, label="lower bound")
    axes.set_ylabel(METRICS["transmissions"].title)
    logarithmic(axes)
    return figure


def partial_coverage(tables):
    """Figure 7: transmissions until 80%, 90% and all of the nodes are covered."""
    figure, (panels,) = grid(1, 3, True)
    for axes, percent in zip(panels, (80, 90, 100), strict=True):
        suffix = f"_to_{percent}" if percent < 100 else ""
        schemes(axes, tables["density"], NODES, f"transmissions{suffix}", only=["tss", "tss2"])
        at_chosen_u(axes, tables["ntss"], f"transmissions{suffix}", "ntss", **look(1))
        greedy(axes, tables["density"], f"greedy{suffix}")
        axes.set(title=f"{percent}% coverage", ylabel=METRICS["transmissions"].title)
        axes.label_outer()
    logarithmic(panels[0])
    return figure


def delay(tables):
    """Figure 8: delay at the advised u, and at the smallest that is good."""
    figure, axes = single()
    schemes(axes, tables["density"], NODES, "delay_slots", only=["tss", "tss2"])
    at_chosen_u(axes, tables["u"], "delay_slots", "tss", **look(0) | {"linestyle": "--"})
    at_chosen_u(axes, tables["ntss"], "delay_slots", "ntss", **look(1))
    for row in chosen_u(tables["u"]) + chosen_u(tables["ntss"]):
        at = float(row[NODES]), float(row["delay_slots_mean"])
        axes.annotate(f"u={row['protocol.u']}", at, (7, -7), textcoords="offset points", fontsize="small")
    logarithmic(axes)
    axes.margins(0.15, 0.1)
    return figure


def choice_of_u(tables):
    """Figure 9: transmissions and delay against u."""
    figure, ((naive, full, slow),) = grid(1, 3, False)
    for axes, name, rows in (naive, "ntss", tables["ntss"]), (full, "tss", tables["u"]):
        densities(axes, rows, "protocol.u", "transmissions")
        points = [[float(row[key]) for row in chosen_u(rows)] for key in ("protocol.u", "transmissions_mean")]
        axes.plot(*points, "o", color="black", fillstyle="none", markersize=12, label="smallest good u")
        axes.set_title(name)
    densities(slow, tables["u"], "protocol.u", "delay_slots")
    slow.set_title("tss")
    return figure


def control(tables):
    """Figure 10: control frames."""
    figure, axes = single()
    schemes(axes, tables["density"], NODES, "control_frames", only=["tss", "tss2", "funke"])
    logarithmic(axes)
    return figure


def movement(groups):
    """Transmissions above coverage, against speed, with a column for each group of rows."""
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
    """Figures 11 and 12: independent movement."""
    groups = by(tables["gauss-markov"], "clock.slot", "broadcasts.0.at").items()
    return movement(
        {f"{1000 * float(slot):g} ms slots, start at {at} s": rows for (slot, at), rows in groups}
    )


def group(tables):
    """Figures 13 and 14: movement in groups."""
    groups = by(tables["group"], "mobility.radius").items()
    return movement({f"Groups of radius {radius} m": rows for radius, rows in groups})


def loss(tables):
    """Figures 15 to 17: TSS under loss."""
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


STATIC = {
    "06-transmissions": transmissions,
    "07-partial-coverage": partial_coverage,
    "08-delay": delay,
    "09-u": choice_of_u,
    "10-control": control,
}
OTHERS = {"11-12-gauss-markov": gauss_markov, "13-14-group": group, "15-17-loss": loss}


def read_tables(out):
    """The rows of each study's summary, by the study's name."""
    return {
        path.parent.name: list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        for path in out.glob("*/summary.csv")
    }


def draw_static(tables, out):
    """Write Figures 6 to 10 for each square. The files of all but the paper's inner one name their side."""
    for area in by(tables["density"], AREA):
        own = {study: by(tables[study], AREA)[area] for study in ("density", "u", "ntss")}
        side = json.loads(area)[0]
        for name, make in STATIC.items():
            figure = make(own)
            figure.suptitle(square(area), fontsize="medium")
            legend(figure)
            save(figure, out / (f"paper-{name}" if side == INNER else f"paper-{name}-{side}m"))


def draw_all(out):
    """Write every figure into the folder that holds the studies."""
    tables = read_tables(out)
    with styled():
        draw_static(tables, out)
        for name, make in OTHERS.items():
            figure = make(tables)
            legend(figure)
            save(figure, out / f"paper-{name}")
