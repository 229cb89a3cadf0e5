"""Warnings for scenarios that are valid, but whose results are easily misread."""

from collections.abc import Iterator

import attrs

from emulator.formats.text import GUESSED
from emulator.protocols.hello import TYPICAL_SIZE, HelloParams, usual_interval
from emulator.radio.models import radio_info
from emulator.scenario.link_notes import link_notes
from emulator.scenario.model import Scenario
from emulator.scenario.presets import preset_notes
from emulator.scenario.radio import radio_notes
from emulator.scenario.roles import role_notes

_ASSUMED_DEGREE = 20  # a guess at how many nodes share the channel, since the links are not known yet
_MAX_HELLO_SHARE = 0.2  # the share of the channel's time that HELLOs may take without a warning


def scenario_notes(scenario: Scenario) -> Iterator[str]:
    """Sentences for a command to print before it runs the scenario."""
    network, radio, params = scenario.network, scenario.radio, scenario.protocol.params
    if scenario.origin.encoding == GUESSED:
        yield f"the scenario is not UTF-8, and was read as {GUESSED}. If names look wrong, save it as UTF-8."
    yield from network.warnings
    yield from _unused_settings(scenario)
    yield from link_notes(scenario)
    yield from radio_notes(scenario)
    yield from preset_notes(scenario)
    if network.links is not None:
        if radio.range is not None:
            doubt = network.format == "edges" and scenario.topology.format is None
            advice = " If the file holds positions, set topology.format to positions." if doubt else ""
            yield f"the topology was read as a list of links, so radio.range plays no part.{advice}"
        ranks = {node: rank for rank, node in enumerate(network.ids)}
        for a, b in (fault.cut for fault in scenario.faults if fault.cut):
            if (ranks[a], ranks[b]) not in network.links and (ranks[b], ranks[a]) not in network.links:
                yield f"{a} and {b} are not linked, so cutting them does nothing."
    yield from role_notes(scenario)
    yield from _unused_params(scenario)
    if isinstance(params, HelloParams):
        yield from _hello_notes(scenario, params)


def _hello_notes(scenario: Scenario, params: HelloParams) -> Iterator[str]:
    """Warn of settings that would make a scheme with neighbour tables look worse than it is."""
    network, radio, interval = scenario.network, scenario.radio, params.hello_interval
    if radio.physical:
        info = radio_info(radio, scenario.clock.slot)
        airtime = info.airtime(TYPICAL_SIZE)
        if airtime / interval * min(len(network.ids), _ASSUMED_DEGREE) > _MAX_HELLO_SHARE:
            yield (
                f"a HELLO lasts about {airtime:.2g} s on this radio, so one every {interval:g} s from each "
                f"node can crowd out the messages. Try protocol.hello_interval: {usual_interval(info):g}."
            )
    hold = interval * params.hold_intervals
    lossy_links = any(ratio < 1 for ratio in (network.links or {}).values())
    lossy = radio.loss_of(data=False) or lossy_links or radio.burst
    # On a physical radio, set-up is long enough to allow for loss.
    unsettled = (lossy and not radio.physical) or scenario.mobility or network.tracks
    if unsettled and any(each.at < hold for each in scenario.broadcasts):
        start = f"traffic.start: {hold:g}" if scenario.measured_streams else f"broadcasts: [{{at: {hold:g}}}]"
        yield (
            f"under loss or movement, neighbour tables are not yet typical before {hold:g} s. "
            f"For a fair comparison of schemes with HELLOs, start then: {start}."
        )


def _unused_settings(scenario: Scenario) -> Iterator[str]:
    """Name the LoRa settings and hop limit that the topology file states, if the scenario has others."""
    sections = {"radio": scenario.radio, "protocol": scenario.protocol.params}
    unused = []
    for key, value in scenario.network.settings.items():
        section, name = key.split(".")
        ours = getattr(sections[section], name, None)
        if name == "preset" and getattr(scenario.radio, "spreading_factor", True) is None:
            ours = ours or "LongFast"
        if name not in ("model", "name") and ours != value and (ours is not None or section == "radio"):
            unused.append(f"{key}: {value if isinstance(value, str) else format(value, 'g')}")
    if unused:
        yield f"the file states {', '.join(unused)}, but the scenario's own settings are used."


def _unused_params(scenario: Scenario) -> Iterator[str]:
    scheme = scenario.protocol
    if scheme.cls is None or scenario.radio.physical:
        return
    for field in attrs.fields(scheme.cls.Params):
        if field.name in scheme.cls.physical_params and getattr(scheme.params, field.name) != field.default:
            yield f"protocol.{field.name} plays no part on the slotted radio. To use it, set radio.model."
