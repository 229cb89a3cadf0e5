"""Notes on how a scenario's links come about: settings that play no part, and links that are doubtful."""

from collections.abc import Iterable, Iterator

import numpy as np

from emulator.formats.reading import quote, some
from emulator.radio.phy import lora
from emulator.radio.phy.base import PhysicalSettings
from emulator.scenario.antennas import HEIGHT, antenna_column
from emulator.scenario.link_basis import GUESS, GUESS_OVER_TERRAIN, is_guess, link_basis, path_loss_text
from emulator.scenario.model import Scenario
from emulator.scenario.signal import measured_on, reported_snrs, survey_of
from emulator.text import counted
from emulator.world.radio import PathLoss
from emulator.world.signal.listed import LISTED_MARGIN, TOLERANCE

_TALL = 10.0  # metres; the suburban formula was fitted to receivers lower than this
_NEEDS = "they need radio.power and a physical radio, though heights also count over topology.terrain"
_FITTED = "each node's offset is fitted instead, and heights need topology.terrain"


def link_notes(scenario: Scenario) -> Iterator[str]:
    """Sentences for a command to print before it runs the scenario."""
    network, radio = scenario.network, scenario.radio
    yield from _weak_notes(scenario)
    yield from _fading_notes(scenario)
    if scenario.observed is not None:
        yield from _observed_notes(scenario)
    elif radio.power is not None:
        yield from _budget_notes(scenario)
    if is_guess(scenario):
        yield f"t{link_basis(scenario).sentence[1:]}"
        yield from _exponent_notes(scenario)
    figures = {figure for own in network.radios.values() for figure in own}
    if scenario.terrain is None:
        if figures and (radio.power is None or scenario.observed is not None):
            needs = _NEEDS if scenario.observed is None else _FITTED
            yield f"the file's powers, gains and heights are unused: {needs}."
    elif network.links is not None:
        yield "the topology was read as a list of links, so topology.terrain only shades the maps."
    else:
        if figures - {"height"} and (radio.power is None or scenario.observed is not None):
            yield "the file's powers and gains are unused: only its heights apply, over the terrain."
        if radio.height is None and (low := _without_height(scenario)):
            yield f"radio.height is not set, so {counted(low, 'antenna')} will be {HEIGHT:g} m high."


def _exponent_notes(scenario: Scenario) -> Iterator[str]:
    """The guess's figures were fitted at the default exponent, and hold at another only if scaled with it."""
    path_loss, usual = scenario.radio.path_loss or PathLoss(), PathLoss().exponent
    for _, fitted in GUESS, GUESS_OVER_TERRAIN:
        if path_loss.exponent != usual and all(getattr(path_loss, key) == fitted[key] for key in fitted):
            scaled = {key: value * path_loss.exponent / usual for key, value in fitted.items()}
            yield (
                f"the guess was fitted at a path-loss exponent of {usual:g}. Another exponent alone makes it "
                "a denser or sparser mesh, and misleads about presets. Scale the other figures with it: "
                f"radio.path_loss: {path_loss_text({'exponent': path_loss.exponent, **scaled})}"
            )


def _without_height(scenario: Scenario) -> int:
    own = {node for node, each in (scenario.radio.nodes or {}).items() if each.height is not None}
    own |= {node for node, figures in scenario.network.radios.items() if "height" in figures}
    return len(set(scenario.network.ids) - own)


def _weak_notes(scenario: Scenario) -> Iterator[str]:
    if scenario.topology.edition is not None or not (snrs := reported_snrs(scenario)):
        return
    floor, ids = measured_on(scenario).floor, scenario.network.ids
    least, radio = floor - TOLERANCE, scenario.radio

    def links(directed: Iterable[tuple[int, int]]) -> str:
        pairs = sorted({(min(pair), max(pair)) for pair in directed})
        named = [f"{quote(ids[a])} and {quote(ids[b])}" for a, b in pairs]
        return f"{len(named):,} ({some(named, 3)})"

    if kept := [pair for pair, snr in snrs.items() if least <= snr <= floor]:
        yield (
            f"weak links, with an SNR up to {TOLERANCE:g} dB below the floor of {floor:g} dB, kept just "
            f"above it: {links(kept)}"
        )
    if lost := [pair for pair, snr in snrs.items() if snr < least]:
        note = f"weak links, with an SNR below {least:g} dB, left out: {links(lost)}"
        if isinstance(radio, lora.Settings) and radio.measured_on is None:
            note += ". If they were heard on another preset, name that one in radio.measured_on."
        yield note


def _fading_notes(scenario: Scenario) -> Iterator[str]:
    """What fading costs a link depends on its margin, which a list of links seldom states."""
    links, radio = scenario.network.links, scenario.radio
    if not links or not isinstance(radio, PhysicalSettings) or not radio.fading:
        return
    if links.keys() - reported_snrs(scenario).keys():
        yield (
            f"links without an SNR are taken to be {LISTED_MARGIN:g} dB above the floor, and that default "
            "decides how many frames they lose to radio.fading."
        )
    if min(links.values()) < 1:
        yield "radio.fading loses frames on top of the links' delivery ratios, which may include it already."


def no_fit_note(scenario: Scenario) -> str | None:
    """A warning if nothing can be predicted from the scenario's observed links."""
    survey = survey_of(scenario)
    if not isinstance(survey.fit, str):
        return None
    note = f"the observed links cannot support a fit: {survey.fit}. They are kept, and none is predicted."
    if unknown := survey.unsettled_count:
        note += (
            f" The {counted(unknown, 'unknown pair')} will have no link, so coverage may be far too low. "
            "Collect more links, or leave out topology.observed."
        )
    return note


def _observed_notes(scenario: Scenario) -> Iterator[str]:
    radio = scenario.radio
    if note := no_fit_note(scenario):
        yield note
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
