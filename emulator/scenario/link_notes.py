"""Notes on how a scenario's links come about: settings that play no part, and links that are doubtful."""

from collections.abc import Iterator

import numpy as np

from emulator.formats.reading import quote, some
from emulator.scenario.antennas import HEIGHT, antenna_column
from emulator.scenario.link_basis import is_guess, link_basis
from emulator.scenario.model import Scenario
from emulator.scenario.signal import measured_on, reported_snrs, survey_of
from emulator.text import counted
from emulator.world.radio import PathLoss
from emulator.world.signal.listed import TOLERANCE

_TALL = 10.0  # metres; the suburban formula was fitted to receivers lower than this
_FITTED = "each node's offset is fitted instead, and heights need topology.terrain"


def link_notes(scenario: Scenario) -> Iterator[str]:
    """Sentences for a command to print before it runs the scenario."""
    network, radio = scenario.network, scenario.radio
    yield from _weak_notes(scenario)
    if scenario.observed is not None:
        yield from _observed_notes(scenario)
    elif radio.power is not None:
        yield from _budget_notes(scenario)
    if is_guess(scenario):
        yield f"t{link_basis(scenario).sentence[1:]}"
    figures = {figure for own in network.radios.values() for figure in own}
    if scenario.terrain is None:
        if figures and (radio.power is None or scenario.observed is not None):
            needs = "they need radio.power and a physical radio" if scenario.observed is None else _FITTED
            yield f"the file's powers, gains and heights are unused: {needs}."
    elif network.links is not None:
        yield "the topology was read as a list of links, so topology.terrain only shades the maps."
    else:
        if figures - {"height"} and (radio.power is None or scenario.observed is not None):
            yield "the file's powers and gains are unused: only its heights apply, over the terrain."
        if radio.height is None and (low := _without_height(scenario)):
            yield f"radio.height is not set, so {counted(low, 'antenna')} will be {HEIGHT:g} m high."


def _without_height(scenario: Scenario) -> int:
    own = {node for node, each in (scenario.radio.nodes or {}).items() if each.height is not None}
    own |= {node for node, figures in scenario.network.radios.items() if "height" in figures}
    return len(set(scenario.network.ids) - own)


def _weak_notes(scenario: Scenario) -> Iterator[str]:
    if scenario.topology.edition is not None or not (snrs := reported_snrs(scenario)):
        return
    floor, ids = measured_on(scenario).floor, scenario.network.ids
    for low, high, fate in (
        (
            floor - TOLERANCE,
            floor,
            f"up to {TOLERANCE:g} dB below the floor of {floor:g} dB, kept just above it",
        ),
        (-np.inf, np.nextafter(floor - TOLERANCE, -np.inf), f"below {floor - TOLERANCE:g} dB, left out"),
    ):
        if pairs := sorted({(min(pair), max(pair)) for pair, snr in snrs.items() if low <= snr <= high}):
            named = [f"{quote(ids[a])} and {quote(ids[b])}" for a, b in pairs]
            yield f"weak links, with an SNR {fate}: {len(pairs):,} ({some(named, 3)})"


def _observed_notes(scenario: Scenario) -> Iterator[str]:
    radio, fit = scenario.radio, survey_of(scenario).fit
    if isinstance(fit, str):
        yield f"the observed links cannot support a fit: {fit}. They are kept, and none is predicted."
    path_loss, default = radio.path_loss or PathLoss(), PathLoss()
    unused = [f"radio.{name}" for name in ("range", "power") if getattr(radio, name) is not None]
    for name in "model", "shadowing", "sites", "terrain_weight":
        if getattr(path_loss, name) != getattr(default, name):
            unused.append(f"radio.path_loss.{name}")
    if unused:
        yield f"the links come from topology.observed, so these play no part: {', '.join(unused)}."


def _budget_notes(scenario: Scenario) -> Iterator[str]:
    radio, network = scenario.radio, scenario.network
    if network.links is not None:
        yield "the topology was read as a list of links, so radio.power plays no part."
        return
    if radio.path_loss is None or radio.path_loss.model != "suburban":
        stated = radio.height is not None or _without_height(scenario) < len(network.ids)
        if stated and scenario.terrain is None:
            yield (
                "antenna heights play no part in log-distance loss, only in radio.path_loss.model: suburban, "
                "or with topology.terrain."
            )
        return
    heights = antenna_column(network, radio, "height")
    if heights.max() > _TALL:
        yield (
            f"the suburban formula is meant for low receivers. At {heights.max():g} m it credits a node with "
            "hearing far more than a real one would, so check its links against measurements."
        )
    if np.ptp(heights):
        yield (
            f"antenna heights differ, from {heights.min():g} to {heights.max():g} m, and the suburban "
            "formula then makes one-way links between radios of equal power, which no real path does."
        )
