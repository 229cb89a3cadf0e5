"""A plan's tables as text, for the terminal and the report."""

import math
from collections.abc import Iterator

from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.wording import with_interval
from emulator.study.plan.result import Figures, Plan
from emulator.study.plan.verdict import chance, labels, points
from emulator.text import percent, quantity

Table = list[tuple[str, ...]]  # the header, and then the rows


def figures_table(plan: Plan) -> Table:
    """The figures as they stand and, if new roles are advised, with those."""
    columns = {"now": plan.before, **({"planned": plan.after} if plan.roles else {})}
    cells = [dict(_figures(each)) for each in columns.values()]
    return [
        ("for one message", *columns),
        *((name, *(each.get(name, "") for each in cells)) for name in cells[0]),
    ]


def _figures(figures: Figures) -> Iterator[tuple[str, str]]:
    yield "coverage", percent(figures.coverage)
    low, high = Estimate(figures.coverage, figures.coverage_ci95, 0).interval(share=True) or (0, 1)
    yield "95% interval", f"{100 * low:.1f} to {100 * high:.1f}"
    yield "delay", "none" if figures.delay is None else quantity(figures.delay, "s")
    yield "transmissions", quantity(figures.transmissions, "")
    yield "airtime", quantity(figures.airtime, "s")
    if figures.energy is not None:
        yield "energy", quantity(figures.energy, "J")
    yield "nodes that may relay", f"{figures.relays:,}"


def failures_table(plan: Plan) -> Table:
    """The worst failures, below the coverage of the same runs with none."""
    shown = labels(plan)
    rows = [
        (
            shown[each.node],
            _share(each.coverage, each.coverage_ci95),
            points(each.loss, each.loss_ci95),
            "–" if each.loss_to_others is None else points(each.loss_to_others, None),
        )
        for each in plan.failures
    ]
    header = ("node that fails", "coverage", "loss", "loss to the others")
    return [header, ("(none)", percent(plan.baseline or 0), "", ""), *rows]


def nodes_table(plan: Plan) -> Table:
    shown = labels(plan)
    weakest = sorted(plan.nodes, key=lambda each: math.inf if each.hears is None else each.hears)
    columns = {
        "node": [shown[each.node] for each in weakest],
        "hears": [chance(each.hears) for each in weakest],
        "is heard": [chance(each.heard) for each in weakest],
    }
    if any(each.role for each in weakest):
        columns["role"] = [each.role or "" for each in weakest]
    if plan.roles:
        columns["new role"] = [plan.roles.get(each.node, "") for each in weakest]
        columns["then hears"] = [chance(each.hears_after) for each in weakest]
        columns["then is heard"] = [chance(each.heard_after) for each in weakest]
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _share(mean: float, ci95: float | None) -> str:
    return with_interval(Estimate(mean, ci95, 0), share=True)
