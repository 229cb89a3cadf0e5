"""Legal scenarios whose results are easily misread."""

from collections.abc import Iterator

from emulator.formats.text import GUESSED
from emulator.protocols.hello import HelloParams
from emulator.scenario.model import Scenario
from emulator.scenario.protocol_checks import HOOKS, uncalled_hooks
from emulator.scenario.radio import radio_notes


def scenario_notes(scenario: Scenario) -> Iterator[str]:
    """Sentences for a command to print before it runs the scenario."""
    network, radio, params = scenario.network, scenario.radio, scenario.protocol.params
    if scenario.origin.encoding == GUESSED:
        yield f"the scenario is not UTF-8, and was read as {GUESSED}. If names look wrong, save it as UTF-8."
    yield from network.warnings
    yield from radio_notes(scenario)
    if network.links is not None:
        if radio.range is not None:
            doubt = network.format == "edges" and scenario.topology.format is None
            advice = " If the file holds positions, set topology.format to positions." * doubt
            yield f"the topology was read as a list of links, so radio.range plays no part.{advice}"
        ranks = {node: rank for rank, node in enumerate(network.ids)}
        for a, b in (fault.cut for fault in scenario.faults if fault.cut):
            if (ranks[a], ranks[b]) not in network.links and (ranks[b], ranks[a]) not in network.links:
                yield f"{a} and {b} are not linked, so cutting them does nothing."
    for name in uncalled_hooks(scenario.protocol.cls) if scenario.protocol.cls else ():
        yield f"{scenario.protocol.name} has {name}, which is never called. The hooks are {', '.join(HOOKS)}."
    if isinstance(params, HelloParams):
        hold = params.hello_interval * params.hold_intervals
        lossy = radio.loss_of(data=False)
        lossy_links = any(ratio < 1 for ratio in (network.links or {}).values())
        unsettled = lossy or lossy_links or radio.burst or scenario.mobility or network.tracks
        if unsettled and min(each.at for each in scenario.broadcasts) < hold:
            start = f"traffic.start: {hold:g}" if scenario.traffic else f"broadcasts: [{{at: {hold:g}}}]"
            yield (
                f"under loss or movement, neighbour tables are not yet typical before {hold:g} s. "
                f"For a fair comparison of schemes with HELLOs, start then: {start}."
            )
