"""`tssemu topology`: show the network as it was understood."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from emulator.cli.console import say, say_json, say_table, warn
from emulator.cli.options import Json, ScenarioFile, Sets, load_scenario
from emulator.errors import InputError
from emulator.text import counted, printable

if TYPE_CHECKING:
    from emulator.scenario.model import Scenario

MOST_SHOWN = 8


def topology(
    file: ScenarioFile,
    at: Annotated[float, typer.Option(metavar="T", help="Seconds, for movement and faults.")] = 0,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw it as .png or .svg, or export it as .geojson or .kml."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a file that this command did not write.")
    ] = False,
    sets: Sets = None,
    json: Json = False,
) -> None:
    """Show the network as it was understood, and the nodes whose loss would split it."""
    from emulator.limits import SECONDS
    from emulator.scenario.overview import overview, world_until

    if not 0 <= at <= SECONDS:
        raise InputError("--at", f"{at} is not a time from 0 to {SECONDS:,.0f} seconds", "try --at 0")
    scenario = load_scenario(file, sets, file_notes=json)  # the table has them all
    world = world_until(scenario, at)
    network = overview(scenario, world, at)
    title = printable(f"{scenario.topology.file or 'The network'} at {at:g} s")
    if out is not None:
        from emulator.scenario.link_basis import link_basis
        from emulator.view.network_map import save_map

        cuts = {world.ranks[node["id"]]: node["cuts_off"] for node in network["cut_nodes"]}
        whole = "this draw of the links" if link_basis(scenario).drawn else "the network"
        save_map(
            out,
            scenario,
            world,
            force=force,
            at=at,
            title=title,
            highlighted=list(cuts),
            highlight_label=f"its loss would split {whole}",
            columns={"cuts_off": [cuts.get(rank) for rank in range(len(world.ids))]},
        )
    if json:
        say_json(network)
    else:
        say(title)
        say_table([*_rows(scenario, network), *(("note", note) for note in network["notes"])])
    if out is not None:
        (warn if json else say)(f"Wrote {printable(out)}.")


def _some(values: list[Any], separator: str = ", ") -> str:
    return separator.join([*map(str, values[:MOST_SHOWN]), *(["..."] if len(values) > MOST_SHOWN else [])])


def _rows(scenario: "Scenario", network: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from emulator.scenario.link_basis import is_guess
    from emulator.scenario.link_trust import trust_rows

    nodes, links, components = network["nodes"], network["links"], network["components"]
    names = scenario.network.names

    def label(node: str) -> str:
        short = node if len(node) <= 24 else f"{node[:12]}..."  # any unique part of an id serves
        return f"{names[node]} ({short})" if node in names else node

    yield "format", network["format"]
    yield "nodes", f"{len(nodes):,}: {_some([label(node['id']) for node in nodes[: MOST_SHOWN + 1]])}"
    roles = Counter(node.get("role", "with none") for node in nodes)
    if roles.keys() != {"with none"}:
        yield "roles", _some([f"{count:,} {role}" for role, count in roles.most_common()])
    if scenario.network.links is not None:
        basis = "as listed"
    elif scenario.observed is not None:
        observed = len(network["observed"])
        basis = f"of which {observed:,} observed and {len(links) - observed:,} predicted"
    elif scenario.radio.range is not None:
        basis = f"{'guessed from' if is_guess(scenario) else 'by'} range {network['range']:g} m"
    else:
        basis = "by link budget"
        own = "; nodes with their own power, gain or height differ"
        differ = scenario.radio.nodes or scenario.network.radios
        yield "range", f"{network['range']:,.0f} m at {scenario.radio.power:g} dBm{own if differ else ''}"
    yield (
        "links",
        f"{len(links):,}, {basis}; mean degree {2 * len(links) / len(nodes):.1f}",
    )
    yield from trust_rows(scenario, network)
    if scenario.terrain is not None:
        ground = scenario.terrain.ground.at(scenario.terrain.antennas)
        yield "terrain", f"the nodes stand from {ground.min():,.0f} to {ground.max():,.0f} m above the sea"
    yield "components", f"{len(components):,}, of {_some(components)} nodes"
    cuts = [f"{label(node['id'])} cuts off {node['cuts_off']:,}" for node in network["cut_nodes"]]
    if cuts:
        yield "cut nodes", f"{len(cuts):,} whose loss would split the network: {_some(cuts, '; ')}"
    elif links:
        yield "cut nodes", "none: no one node's loss would split a component"
    if nodes[0]["position"] is not None:
        axes = zip(*(node["position"] for node in nodes), strict=True)
        yield "extent", " by ".join(f"{max(axis) - min(axis):,.1f}" for axis in axes) + " m"
    if network["one_way"]:
        yield "one way", counted(len(network["one_way"]), "link")
    if network["ratios"]:
        lossy = {frozenset(each[:2]) for each in network["ratios"]}
        yield "lossy", f"{counted(len(lossy), 'link')} with a delivery ratio below 1"
    if snrs := [snr for *_, snr in network["snrs"]]:
        yield "SNR", f"from {min(snrs):g} to {max(snrs):g} dB"
    if radios := scenario.network.radios:
        figures = Counter(figure for own in radios.values() for figure in own)
        yield "radios", ", ".join(f"{name} for {counted(n, 'node')}" for name, n in sorted(figures.items()))
    if network["down"]:
        yield "down", _some(list(map(label, network["down"])))
