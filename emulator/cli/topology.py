"""`tssemu topology`: show the network as it was understood."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from emulator.cli.console import say, say_json, say_table
from emulator.cli.options import Json, ScenarioFile, Sets, load_scenario
from emulator.errors import InputError
from emulator.text import counted, printable

if TYPE_CHECKING:
    from emulator.scenario.model import Scenario

MOST_SHOWN = 8


def topology(
    file: ScenarioFile,
    at: Annotated[float, typer.Option(metavar="T", help="Seconds, for movement and faults.")] = 0,
    sets: Sets = None,
    json: Json = False,
) -> None:
    """Show the network as it was understood."""
    from emulator.limits import SECONDS
    from emulator.scenario.overview import overview

    if not 0 <= at <= SECONDS:
        raise InputError("--at", f"{at} is not a time from 0 to {SECONDS:,.0f} seconds", "try --at 0")
    scenario = load_scenario(file, sets)
    network = overview(scenario, at)
    if json:
        say_json(network)
    else:
        _summarise(scenario, network, at)


def _some(values: list[Any]) -> str:
    return ", ".join(map(str, values[:MOST_SHOWN])) + (", ..." if len(values) > MOST_SHOWN else "")


def _summarise(scenario: "Scenario", network: dict[str, Any], at: float) -> None:
    nodes, links, components = network["nodes"], network["links"], network["components"]
    say(printable(f"{scenario.topology.file or 'The network'} at {at:g} s"))
    basis = "as listed" if scenario.network.links is not None else f"by range {scenario.radio.range:g} m"
    rows = [
        ("format", network["format"]),
        ("nodes", f"{len(nodes):,}: {_some([node['id'] for node in nodes])}"),
        ("links", f"{len(links):,}, {basis}; mean degree {2 * len(links) / len(nodes):.1f}"),
        ("components", f"{len(components):,}, of {_some(components)} nodes"),
    ]
    if nodes[0]["position"] is not None:
        axes = zip(*(node["position"] for node in nodes), strict=True)
        rows.append(("extent", " by ".join(f"{max(axis) - min(axis):,.1f}" for axis in axes) + " m"))
    if network["one_way"]:
        rows.append(("one way", counted(len(network["one_way"]), "link")))
    if network["ratios"]:
        lossy = {frozenset(each[:2]) for each in network["ratios"]}
        rows.append(("lossy", f"{counted(len(lossy), 'link')} with a delivery ratio below 1"))
    if network["down"]:
        rows.append(("down", _some(network["down"])))
    say_table([*rows, *(("note", note) for note in network["notes"])])
