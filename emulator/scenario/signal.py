"""Chooses the source of a scenario's signals, and gives it its settings. `world/signal/` does the rest."""

import numpy as np

from emulator.radio.models import phy_of
from emulator.scenario.model import Scenario
from emulator.scenario.places import build_places, given_positions
from emulator.world.radio import LOWEST, NodeRadio, PathLoss
from emulator.world.signal.budget import Antennas, Budget
from emulator.world.signal.by_range import ByRange
from emulator.world.signal.listed import ListedSignals
from emulator.world.signal.offsets import Offsets
from emulator.world.signal.placed import PlacedSignals
from emulator.world.signal.signals import Signals

_HEIGHT = 1.0  # metres, of an antenna whose height is not given
_DISK = PathLoss(shadowing=0)


def build_signals(scenario: Scenario) -> Signals:
    """The signals of one run: as listed, or from positions by a range or by a link budget."""
    network, radio = scenario.network, scenario.radio
    if network.links is not None:
        return _listed(scenario)
    propagation = _budget(scenario) if radio.range is None else _by_range(scenario, radio.range)
    places, pairs = build_places(scenario, propagation)
    signals = PlacedSignals(propagation, places, phy_of(radio).margin if radio.physical else 0, pairs)
    if radio.physical:
        signals.limit_interferers(scenario.limits.interferers)
    return signals


def _floor(scenario: Scenario) -> float:
    radio = scenario.radio
    return phy_of(radio).floor if radio.physical else (radio.path_loss or _DISK).floor


def _offsets(scenario: Scenario) -> Offsets:
    return Offsets((scenario.radio.path_loss or _DISK).shadowing, scenario.seed)


def _listed(scenario: Scenario) -> ListedSignals:
    """The slotted radio takes every listed link, whatever its SNR."""
    network = scenario.network
    return ListedSignals(
        network.links or {},
        network.snrs if scenario.radio.physical else {},
        floor=_floor(scenario),
        count=len(network.ids),
        positions=given_positions(scenario),
    )


def _by_range(scenario: Scenario, nominal: float) -> ByRange:
    network, radio = scenario.network, scenario.radio
    starts = network.positions or [track[0][1:] for track in network.tracks or ()]
    return ByRange(
        nominal,
        _offsets(scenario),
        max_pairs=scenario.limits.links,
        exponent=(radio.path_loss or _DISK).exponent,
        floor=_floor(scenario),
        extent=max((abs(x) for position in starts for x in position), default=0),
        graded=radio.physical or radio.path_loss is not None,
    )


def _budget(scenario: Scenario) -> Budget:
    """A node's antenna is that of `radio.nodes`, or else of the file, or else the radio's."""
    radio, network, phy = scenario.radio, scenario.network, phy_of(scenario.radio)
    usual = {"power": radio.power, "gain": radio.gain or 0.0, "height": radio.height or _HEIGHT}
    nodes, nothing = radio.nodes or {}, NodeRadio()

    def of(node: str, name: str) -> float:
        own: float | None = getattr(nodes.get(node, nothing), name)
        return network.radios.get(node, {}).get(name, usual[name] or 0.0) if own is None else own

    columns = {name: np.array([of(node, name) for node in network.ids], dtype=float) for name in usual}
    columns["height"] = np.maximum(columns["height"], LOWEST)
    return Budget(
        Antennas(**columns),
        Antennas(**{name: np.array([value], dtype=float) for name, value in usual.items()}),
        radio.path_loss or _DISK,
        _offsets(scenario),
        frequency=radio.frequency or phy.frequency,
        sensitivity=phy.sensitivity if radio.sensitivity is None else radio.sensitivity,
        floor=phy.floor,
        max_pairs=scenario.limits.links,
    )
