"""A plan's tables as text, for the terminal and the report."""

import math
from collections.abc import Iterator, Mapping

from emulator.study.analysis.intervals import Estimate
from emulator.study.plan.failures import by_loss_to_others
from emulator.study.plan.result import Figures, Plan, Site
from emulator.study.plan.wording import action, chance, in_points, labels
from emulator.text import percent, quantity

Table = list[tuple[str, ...]]  # the header, and then the rows


def figures_table(plan: Plan) -> Table:
    """The figures as they stand and, if changes are advised, with those."""
    columns = {"now": plan.before, **({"planned": plan.after} if plan.roles or plan.steps else {})}
    cells = [dict(_figures(each)) for each in columns.values()]
    return [
        ("for one message", *columns),
        *((name, *(each.get(name, "") for each in cells)) for name in cells[0]),
    ]


def _figures(figures: Figures) -> Iterator[tuple[str, str]]:
    yield "coverage", percent(figures.coverage)
    low, high = Estimate(figures.coverage, figures.coverage_ci95, 0).interval(share=True) or (0, 1)
    yield "95% interval", f"{100 * low:.1f} to {100 * high:.1f}"
    yield "delay", _seconds(figures.delay)
    yield "transmissions", quantity(figures.transmissions, "")
    yield "airtime", quantity(figures.airtime, "s")
    if figures.energy is not None:
        yield "energy", quantity(figures.energy, "J")
    yield "nodes that may relay", f"{figures.relays:,}"


def steps_table(plan: Plan) -> Table:
    """The figures as they stand, after each step, and after any further changes."""
    shown, before, after = labels(plan), plan.before, plan.after
    rows = [("as it stands", percent(before.coverage), "", _seconds(before.airtime), _seconds(before.delay))]
    for number, each in enumerate(plan.steps, 1):
        figures = (
            percent(each.coverage),
            in_points(each.gain, each.gain_ci95),
            _seconds(each.airtime),
            _seconds(each.delay),
        )
        rows.append((f"{number}. {action(shown[each.node], each.change, each.reason)}", *figures))
    if more := len(plan.roles.keys() - {each.node for each in plan.steps}):
        rise = in_points(after.coverage - (plan.steps[-1] if plan.steps else before).coverage, None)
        rows.append(
            (
                f"silence {more:,} more",
                percent(after.coverage),
                rise,
                _seconds(after.airtime),
                _seconds(after.delay),
            )
        )
    return [("step", "coverage", "gain, points", "airtime", "delay"), *rows] if rows[1:] else []


def sites_table(plan: Plan) -> Table:
    """Each site alone, the best first."""
    shown = labels(plan)
    rows = [
        (
            shown[each.node],
            f"{each.links:.1f}",
            in_points(each.gain, each.gain_ci95),
            _seconds(each.added_airtime),
            _softened(each, shown),
        )
        for each in plan.sites
    ]
    return [("site", "links", "gain, points", "more airtime", "failure softened"), *rows] if rows else []


def _softened(site: Site, shown: Mapping[str, str]) -> str:
    before, after = (f"{loss or 0:.1%}" for loss in (site.failure_loss, site.failure_loss_after))
    return f"{shown[site.failure]}: {before} to {after}" if site.failure else "none"


def failures_table(plan: Plan) -> Table:
    """The worst failures for the other nodes, below the coverage of the same runs with none."""
    shown = labels(plan)
    rows = [
        (
            shown[each.node],
            "–" if each.loss_to_others is None else in_points(each.loss_to_others, each.loss_to_others_ci95),
            in_points(each.loss, each.loss_ci95),
            percent(each.coverage),
        )
        for each in by_loss_to_others(plan.failures)
    ]
    header = ("node that fails", "others lose, points", "all lose, points", "coverage")
    return [header, ("(none)", "", "", percent(plan.baseline or 0)), *rows] if rows else []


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
    if plan.roles or plan.steps:
        columns["then hears"] = [chance(each.hears_after) for each in weakest]
        columns["then is heard"] = [chance(each.heard_after) for each in weakest]
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _seconds(value: float | None) -> str:
    return "none" if value is None else quantity(value, "s")
