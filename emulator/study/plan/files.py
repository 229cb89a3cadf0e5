"""The files in a plan's folder."""

from pathlib import Path

import attrs

from emulator.runs.folder import to_json
from emulator.scenario.bundle import SCENARIO, bundle
from emulator.scenario.load import from_origin
from emulator.scenario.model import Scenario
from emulator.study.analysis.tables import table
from emulator.study.plan.report import maps, plan_report
from emulator.study.plan.result import Failure, NodeChances, Plan
from emulator.view.output import write
from emulator.world.world import World

PLANNED, REPORT = "planned.yaml", "report.html"
_HEADING = b"# Written by tssemu plan: the scenario, with the roles that it advises.\n"


def write_plan(folder: Path, plan: Plan, scenario: Scenario, planned: Scenario, world: World) -> None:
    """Write the report, its maps and tables, `plan.json`, and `planned.yaml` with its inputs."""
    files = bundle(_with_positions_inline(planned), brief=True)
    files[PLANNED] = _HEADING + files.pop(SCENARIO)
    pictures = maps(plan, scenario, planned, world)
    files |= {f"{name}.svg": picture for name, picture in pictures.items()}
    files |= {"plan.json": to_json(plan.summary()), REPORT: plan_report(plan, planned, pictures)}
    for name, data in files.items():
        write(folder / name, data)
    for name, kind, rows in ("nodes", NodeChances, plan.nodes), ("failures", Failure, plan.failures):
        with table(folder / f"{name}.csv", attrs.fields_dict(kind)) as add:
            for row in rows:
                add(attrs.astuple(row))


def _with_positions_inline(scenario: Scenario) -> Scenario:
    """A file that gives nothing but positions is written into the scenario, which then stands alone."""
    network, topology = scenario.network, scenario.topology
    bare = type(network)(ids=network.ids, positions=network.positions)
    if not topology.file or attrs.evolve(network, format=bare.format, notes=(), warnings=()) != bare:
        return scenario
    positions = dict(zip(network.ids, map(list, network.positions or ()), strict=True))
    keys = {"positions": positions, "area": topology.area, "roles": topology.roles}
    return from_origin(scenario.origin, {"topology": keys})
