"""The files in a plan's folder."""

import re
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import yaml

from emulator.radio.phy import lora
from emulator.runs.folder import to_json
from emulator.scenario.build import build_world
from emulator.scenario.bundle import SCENARIO, bundle
from emulator.scenario.load import from_origin
from emulator.scenario.model import Scenario
from emulator.study.analysis.tables import table
from emulator.study.analysis.wording import listed
from emulator.study.plan import tables
from emulator.study.plan.failures import by_loss_to_others, harms_others
from emulator.study.plan.result import Failure, NodeChances, Plan, Site, Step
from emulator.study.plan.wording import by_new_role
from emulator.text import counted, percent
from emulator.view import geo_export
from emulator.view.network_map import Panel, before_and_after, map_picture
from emulator.view.output import write
from emulator.view.plan import plan_report
from emulator.world.radio import RadioSettings
from emulator.world.world import World

PLANNED, REPORT = "planned.yaml", "report.html"
MOST_RINGED = 12  # changed nodes; more rings would hide the map
_HEADING = b"# Written by tssemu plan: the scenario, with the changes that it advises.\n"
_HEARS = "Chance to hear a message"


def write_plan(
    folder: Path, plan: Plan, scenario: Scenario, planned: Scenario, world: World, time_limit: float | None
) -> None:
    """Write the report, its maps and tables, `plan.json`, and `planned.yaml` with its inputs."""
    files = bundle(_with_positions_inline(planned), brief=True)
    files[PLANNED] = _HEADING + files.pop(SCENARIO)
    planned_world = build_world(planned)
    pictures = _maps(plan, scenario, world, planned, planned_world)
    files |= {f"{name}.svg": picture for name, picture in pictures.items()}
    files |= _exports(plan, planned, planned_world)
    files["plan.json"] = to_json(plan.summary())
    files[REPORT] = plan_report(
        title=f"A plan for {plan.protocol} on {len(plan.nodes):,} nodes",
        subject=_subject(plan, scenario, time_limit),
        verdict=plan.verdict,
        roles=[
            f"To {role}: {', '.join(nodes)}" for role, nodes in by_new_role(plan).items() if plan.silencing
        ],
        blocks=_blocks(plan, planned),
        tables={
            "steps": tables.steps_table(plan),
            "figures": tables.figures_table(plan),
            "sites": tables.sites_table(plan),
            "nodes": tables.nodes_table(plan),
            "failures": tables.failures_table(plan),
        },
        pictures=pictures,
        method=plan.notes,
        exported="plan.kml" in files,
    )
    for name, data in files.items():
        write(folder / name, data)
    lists: dict[str, tuple[type[Any], Any]] = {
        "steps": (Step, plan.steps),
        "ranked-sites": (Site, plan.sites),
        "nodes": (NodeChances, plan.nodes),
        "failures": (Failure, plan.failures),
    }
    for name, (kind, rows) in lists.items():
        with table(folder / f"{name}.csv", attrs.fields_dict(kind)) as add:
            for row in rows:
                add(attrs.astuple(row))


def _subject(plan: Plan, scenario: Scenario, time_limit: float | None) -> str:
    """What was planned: the files, the radio and any time limit."""
    topology, radio, origin = scenario.topology, scenario.radio, scenario.origin
    own = re.sub(r":\d+$", "", origin.tree.where)  # less its line
    names = [] if origin.data_file or own == "scenario" else [own]
    names += filter(None, (topology.file, topology.observed, topology.terrain, topology.sites))
    files = list(dict.fromkeys(Path(name).name for name in names))
    text = counted(len(plan.nodes), "node") + (f" from {listed(files)}" if files else "")
    text += f", on {radio.title or radio.model}{_modulation(radio)}."
    if time_limit:
        cut = "cut the search short" if plan.timed_out else "was not reached"
        text += f" The time limit of {time_limit:g} s {cut}."
    return text


def _modulation(radio: RadioSettings) -> str:
    if not isinstance(radio, lora.Settings):
        return ""
    modem = radio.modem
    preset = f"{radio.preset}, " if radio.preset else ""
    return f" ({preset}SF {modem.spreading_factor} at {modem.bandwidth / 1000:g} kHz)"


def _changed(plan: Plan) -> dict[str, str]:
    """Each node or site that the plan changes, and how."""
    return {each.node: each.change for each in plan.steps} | dict(plan.roles)


def _maps(plan: Plan, scenario: Scenario, world: World, planned: Scenario, after: World) -> dict[str, bytes]:
    """Each map as SVG, by the stem of its file."""
    worst = [world.ranks[each.node] for each in by_loss_to_others(plan.failures) if harms_others(each)][:3]
    changed = [after.ranks[node] for node in _changed(plan)]
    hears = [each.hears for each in plan.nodes]
    chances = {"hears": (_HEARS, hears), "heard": ("Chance to be heard", [each.heard for each in plan.nodes])}
    pictures = {
        name: map_picture(
            scenario, world, values=values, value_label=label, value_range=(0, 1), command="plan"
        )
        for name, (label, values) in chances.items()
    }
    pictures["failures"] = map_picture(
        scenario, world, highlighted=worst, highlight_label="worst failures", command="plan"
    )
    ringed = changed if len(changed) <= MOST_RINGED else []
    pictures["roles"] = map_picture(
        planned, after, highlighted=ringed, highlight_label="changed", command="plan"
    )
    hears_after = [each.hears_after for each in plan.nodes] + [None] * (len(after.ids) - len(world.ids))
    pictures["before-after"] = before_and_after(
        Panel(scenario, world, f"Before: {percent(plan.before.coverage)}", hears),
        Panel(planned, after, f"After: {percent(plan.after.coverage)}", hears_after, ringed, "changed"),
        "svg",
        value_label=_HEARS,
        value_range=(0, 1),
        command="plan",
    )
    return pictures


def _exports(plan: Plan, planned: Scenario, world: World) -> dict[str, bytes]:
    """The planned network as GeoJSON and KML, if its nodes are in degrees."""
    if not geo_export.has_degrees(planned):
        return {}
    nodes, changed = {each.node: each for each in plan.nodes}, _changed(plan)
    known: dict[str, Mapping[str, object]] = {
        "step": {each.node: number for number, each in enumerate(plan.steps, 1)},
        "change": changed,
        "role_before": {node: each.role for node, each in nodes.items()},
        **{
            name: {node: getattr(each, name) for node, each in nodes.items()}
            for name in ("hears", "hears_after", "heard", "heard_after")
        },
        "loss_to_others": {each.node: each.loss_to_others for each in plan.failures},
    }
    options: dict[str, Any] = {
        "columns": {name: [values.get(node) for node in world.ids] for name, values in known.items()},
        "highlighted": [world.ranks[node] for node in changed],
        "command": "plan",
    }
    return {
        "plan.geojson": geo_export.geojson(planned, world, **options),
        "plan.kml": geo_export.kml(planned, world, **options),
    }


def _blocks(plan: Plan, planned: Scenario) -> tuple[str, str] | None:
    """The changes as YAML to paste: indented to go under `topology`, and with dotted keys to go anywhere."""
    topology, keys = planned.topology, dict[str, object]()
    if not _changed(plan):
        return None
    if "add" in _changed(plan).values():
        keys |= {"sites": topology.sites, "add": list(map(str, topology.add or ()))}
    if topology.roles:
        keys["roles"] = {str(node): role for node, role in topology.roles.items()}
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True}
    dotted = {f"topology.{key}": value for key, value in keys.items()}
    return (
        textwrap.indent(yaml.safe_dump(keys, **options), "  "),
        yaml.safe_dump(dotted, default_flow_style=None, **options),
    )


def _with_positions_inline(scenario: Scenario) -> Scenario:
    """A file that gives nothing but positions is written into the scenario, which then stands alone."""
    network, topology = scenario.network, scenario.topology
    bare = type(network)(ids=network.ids, positions=network.positions)
    if not topology.file or topology.observed or topology.sites or topology.terrain:
        return scenario
    if attrs.evolve(network, format=bare.format, notes=(), warnings=()) != bare:
        return scenario
    positions = dict(zip(network.ids, map(list, network.positions or ()), strict=True))
    keys = {"positions": positions, "area": topology.area, "roles": topology.roles}
    return from_origin(scenario.origin, {"topology": keys})
