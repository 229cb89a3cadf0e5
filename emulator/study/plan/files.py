"""The files in a plan's folder."""

from pathlib import Path

import attrs
import yaml

from emulator.runs.folder import to_json
from emulator.scenario.bundle import SCENARIO, bundle
from emulator.scenario.load import from_origin
from emulator.scenario.model import Scenario
from emulator.study.analysis.tables import table
from emulator.study.plan.result import Failure, NodeChances, Plan
from emulator.study.plan.tables import failures_table, figures_table, nodes_table
from emulator.study.plan.verdict import by_new_role
from emulator.view.network_map import map_picture
from emulator.view.output import write
from emulator.view.plan import plan_report
from emulator.world.world import World

PLANNED, REPORT = "planned.yaml", "report.html"
_HEADING = b"# Written by tssemu plan: the scenario, with the roles that it advises.\n"


def write_plan(folder: Path, plan: Plan, scenario: Scenario, planned: Scenario, world: World) -> None:
    """Write the report, its maps and tables, `plan.json`, and `planned.yaml` with its inputs."""
    files = bundle(_with_positions_inline(planned), brief=True)
    files[PLANNED] = _HEADING + files.pop(SCENARIO)
    pictures = _maps(plan, scenario, planned, world)
    files |= {f"{name}.svg": picture for name, picture in pictures.items()}
    files |= {"plan.json": to_json(plan.summary()), REPORT: _report(plan, planned, pictures)}
    for name, data in files.items():
        write(folder / name, data)
    for name, kind, rows in ("nodes", NodeChances, plan.nodes), ("failures", Failure, plan.failures):
        with table(folder / f"{name}.csv", attrs.fields_dict(kind)) as add:
            for row in rows:
                add(attrs.astuple(row))


def _maps(plan: Plan, scenario: Scenario, planned: Scenario, world: World) -> dict[str, bytes]:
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


def _report(plan: Plan, planned: Scenario, pictures: dict[str, bytes]) -> bytes:
    roles = {str(node): role for node, role in (planned.topology.roles or {}).items()}
    tables = {"figures": figures_table(plan), "nodes": nodes_table(plan)}
    return plan_report(
        title=f"A plan for {plan.protocol} on {len(plan.nodes):,} nodes",
        verdict=plan.verdict,
        changes=[f"To {role}: {', '.join(nodes)}" for role, nodes in by_new_role(plan).items()],
        block=yaml.safe_dump({"roles": roles}, sort_keys=False, allow_unicode=True),
        tables=tables | ({"failures": failures_table(plan)} if plan.failures else {}),
        pictures=pictures,
        method=plan.notes,
    )


def _with_positions_inline(scenario: Scenario) -> Scenario:
    """A file that gives nothing but positions is written into the scenario, which then stands alone."""
    network, topology = scenario.network, scenario.topology
    bare = type(network)(ids=network.ids, positions=network.positions)
    if not topology.file or attrs.evolve(network, format=bare.format, notes=(), warnings=()) != bare:
        return scenario
    positions = dict(zip(network.ids, map(list, network.positions or ()), strict=True))
    keys = {"positions": positions, "area": topology.area, "roles": topology.roles}
    return from_origin(scenario.origin, {"topology": keys})
