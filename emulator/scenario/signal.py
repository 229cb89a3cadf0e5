"""Chooses the source of a scenario's signals, and gives it its settings. `world/signal/` does the rest."""

from typing import NamedTuple

import numpy as np

from emulator.radio.models import phy_of
from emulator.radio.phy import lora
from emulator.scenario.antennas import antenna_column, frequency_of, usual_value
from emulator.scenario.model import Scenario
from emulator.scenario.places import build_places, given_positions
from emulator.world.radio import PathLoss
from emulator.world.signal.budget import Antennas, Budget
from emulator.world.signal.by_range import ByRange
from emulator.world.signal.fitted import FittedSignals, Survey
from emulator.world.signal.listed import LISTED_MARGIN, ByPair, ListedSignals, lift_weak
from emulator.world.signal.offsets import Offsets
from emulator.world.signal.placed import PlacedSignals
from emulator.world.signal.signals import Signals

_DISK = PathLoss(shadowing=0)


class Measured(NamedTuple):
    """The radio on which the range and any listed or observed links hold."""

    floor: float
    gain: float  # the dB by which the scenario's radio hears better than it


def build_signals(scenario: Scenario) -> Signals:
    """The signals of one run: as listed, from observed links, or from a range or a link budget."""
    network, radio = scenario.network, scenario.radio
    depth = phy_of(radio).margin if radio.physical else 0
    if network.links is not None:
        return _listed(scenario, network.links)
    if scenario.observed is not None:
        return _observed(scenario, depth)
    propagation = _budget(scenario) if radio.range is None else _by_range(scenario, radio.range)
    places, pairs = build_places(scenario, propagation)
    signals = PlacedSignals(propagation, places, depth, pairs)
    if radio.physical:
        signals.limit_interferers(scenario.limits.interferers)
    return signals


def measured_on(scenario: Scenario) -> Measured:
    """The radio on which the scenario's links were measured."""
    if not isinstance(scenario.radio, lora.Settings):
        return Measured(_floor(scenario), 0.0)
    measured = scenario.radio.as_measured().phy()
    return Measured(measured.floor, measured.sensitivity - scenario.radio.phy().sensitivity)


def reported_snrs(scenario: Scenario) -> ByPair:
    """The SNRs of the listed or observed links. The slotted radio uses none."""
    if not scenario.radio.physical:
        return {}
    return scenario.network.snrs if scenario.observed is None else scenario.observed.snrs


def survey_of(scenario: Scenario) -> Survey:
    """What is known of the links of a scenario with `topology.observed`, and the model fitted to that."""
    positions, floor = given_positions(scenario), measured_on(scenario).floor
    assert positions is not None and scenario.observed is not None
    return Survey(
        positions,
        scenario.observed,
        {pair: snr - floor for pair, snr in lift_weak(reported_snrs(scenario), floor).items()},
        scenario.terrain,
        exponent=(scenario.radio.path_loss or _DISK).exponent,
        in_degrees=scenario.network.centre is not None,
    )


def _floor(scenario: Scenario) -> float:
    radio = scenario.radio
    return phy_of(radio).floor if radio.physical else (radio.path_loss or _DISK).floor


def _offsets(scenario: Scenario) -> Offsets:
    model, terrain = scenario.radio.path_loss or _DISK, scenario.terrain
    return Offsets(
        model.shadowing,
        scenario.seed,
        sites=model.sites,
        count=len(scenario.network.ids),
        terrain=None if terrain is None else terrain.losses * np.float32(model.terrain_weight),
    )


def _listed(scenario: Scenario, ratios: ByPair) -> ListedSignals:
    floor, measured, snrs = _floor(scenario), measured_on(scenario), reported_snrs(scenario)
    if scenario.topology.edition is None:  # the runs of older folders had no link at or below the floor
        snrs = lift_weak(snrs, measured.floor)
    if measured != (floor, 0):
        margins = {pair: snrs[pair] - measured.floor if pair in snrs else LISTED_MARGIN for pair in ratios}
        snrs = {pair: floor + margin + measured.gain for pair, margin in margins.items()}
    count = len(scenario.network.ids)
    return ListedSignals(ratios, snrs, floor=floor, count=count, positions=given_positions(scenario))


def _observed(scenario: Scenario, depth: float) -> Signals:
    """Observations that support no fit are kept as listed links, and nothing is predicted."""
    survey, gain = survey_of(scenario), measured_on(scenario).gain
    if not isinstance(survey.fit, str):
        return FittedSignals(
            survey, survey.fit, scenario.seed, floor=_floor(scenario), gain=gain, depth=depth
        )
    assert scenario.observed is not None
    signals = _listed(scenario, scenario.observed.ratios)
    signals.range, signals.observed = survey.median_length, survey.ratios.keys()
    return signals


def _by_range(scenario: Scenario, stated: float) -> ByRange:
    network, radio = scenario.network, scenario.radio
    starts = network.positions or [track[0][1:] for track in network.tracks or ()]
    exponent = (radio.path_loss or _DISK).exponent
    return ByRange(
        stated * 10 ** (measured_on(scenario).gain / (10 * exponent)),
        _offsets(scenario),
        max_pairs=scenario.limits.links,
        exponent=exponent,
        floor=_floor(scenario),
        extent=max((abs(x) for position in starts for x in position), default=0),
        graded=radio.physical or radio.path_loss is not None or scenario.terrain is not None,
    )


def _budget(scenario: Scenario) -> Budget:
    radio, phy, names = scenario.radio, phy_of(scenario.radio), ("power", "gain", "height")
    return Budget(
        Antennas(**{name: antenna_column(scenario.network, radio, name) for name in names}),
        Antennas(**{name: np.array([usual_value(radio, name)], dtype=float) for name in names}),
        radio.path_loss or _DISK,
        _offsets(scenario),
        frequency=frequency_of(radio),
        sensitivity=phy.sensitivity if radio.sensitivity is None else radio.sensitivity,
        floor=phy.floor,
        max_pairs=scenario.limits.links,
    )
