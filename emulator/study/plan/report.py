"""A plan's maps, its tables as people read them, and its HTML report."""

import math
from collections.abc import Iterator, Mapping

import yaml

from emulator.scenario.model import Scenario
from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.wording import with_interval
from emulator.study.plan.result import Figures, Plan
from emulator.study.plan.verdict import by_new_role, chance, labels, points
from emulator.text import percent, quantity
from emulator.view import report
from emulator.view.network_map import map_picture
from emulator.world.world import World

Table = list[tuple[str, ...]]  # the header, and then the rows


def maps(plan: Plan, scenario: Scenario, planned: Scenario, world: World) -> dict[str, bytes]:
    """Each map as SVG, by the stem of its file."""
    worst = [world.ranks[each.node] for each in plan.failures[:3]]
    changed = [world.ranks[node] for node in plan.roles]
    chances = {
        "hears": ("Chance to hear a message", [each.hears for each in plan.nodes]),
        "heard": ("Chance to be heard", [each.heard for each in plan.nodes]),
    }
    pictures = {
        name: map_picture(
            scenario, world, values=values, value_label=label, value_range=(0, 1), command="plan"
        )
        for name, (label, values) in chances.items()
    }
    ringed = {"failures": (scenario, worst, "worst failures"), "roles": (planned, changed, "new role")}
    return pictures | {
        name: map_picture(shown, world, highlighted=nodes, highlight_label=label, command="plan")
        for name, (shown, nodes, label) in ringed.items()
    }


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


def _nodes_table(plan: Plan) -> Table:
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


def plan_report(plan: Plan, planned: Scenario, pictures: Mapping[str, bytes]) -> bytes:
    """One page that needs no other file."""

    def table(rows: Table) -> str:
        return report.table(rows[0], rows[1:])

    parts = [report.section("Verdict", *map(report.paragraph, plan.verdict), table(figures_table(plan)))]
    if plan.roles:
        roles = {str(node): role for node, role in (planned.topology.roles or {}).items()}
        parts.append(
            report.section(
                "New roles",
                report.bullets(f"To {role}: {', '.join(nodes)}" for role, nodes in by_new_role(plan).items()),
                report.figure(pictures["roles"], "The planned roles. The ringed nodes change."),
                report.paragraph("planned.yaml has them. Or paste this under the scenario's topology:"),
                report.code(yaml.safe_dump({"roles": roles}, sort_keys=False, allow_unicode=True)),
            )
        )
    parts.append(
        report.section(
            "Weak nodes",
            report.figure(
                pictures["hears"], "As it stands: the share of others' messages that each node hears."
            ),
            report.figure(
                pictures["heard"],
                "As it stands: the share of the others that a node's messages reach. A white one sent none.",
            ),
            table(_nodes_table(plan)),
        )
    )
    if plan.failures:
        parts.append(
            report.section(
                "Worst failures",
                table(failures_table(plan)),
                report.note(
                    "One node is down from time 0, with the present roles. Coverage is a share of all nodes, "
                    "so the loss includes that node and its own messages; the last column leaves both out. "
                    "These may be fewer or shorter runs than those above, so compare them with the first row."
                ),
                report.figure(pictures["failures"], "The three nodes whose failure costs most are ringed."),
            )
        )
    parts.append(report.section("How this was measured", *map(report.paragraph, plan.notes)))
    return report.report(f"A plan for {plan.protocol} on {len(plan.nodes):,} nodes", *parts, command="plan")
