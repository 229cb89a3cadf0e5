"""From a scenario's `radio` key to the strength of its signals: by range, by power, or as listed."""

from collections.abc import Callable, Mapping

import numpy as np

from emulator.radio.models import phy_of
from emulator.scenario.model import Scenario
from emulator.world.budget import Antennas, Budget
from emulator.world.links import Links
from emulator.world.propagation import Propagation
from emulator.world.radio import LOWEST, NodeRadio
from emulator.world.signals import LISTED_MARGIN, ListedSignals, PlacedSignals, Signals

_HEIGHT = 1.0  # metres, of an antenna whose height is not given


def build_propagation(scenario: Scenario) -> Propagation | None:
    """How links follow from positions; None if they are listed."""
    network, radio = scenario.network, scenario.radio
    if network.links is not None:
        return None
    if radio.range is None:
        return _budget(scenario)
    starts = network.positions or [track[0][1:] for track in network.tracks or ()]
    extent = max((abs(x) for position in starts for x in position), default=0)
    floor = phy_of(radio).floor if radio.physical else None
    return Propagation(radio.range, radio.path_loss, scenario.seed, scenario.limits.links, extent, floor)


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
        radio.path_loss,
        frequency=radio.frequency or phy.frequency,
        sensitivity=phy.sensitivity if radio.sensitivity is None else radio.sensitivity,
        floor=phy.floor,
        seed=scenario.seed,
        max_pairs=scenario.limits.links,
    )


def listed_links(scenario: Scenario) -> Mapping[tuple[int, int], float]:
    """The listed links with their ratios, less those whose SNR is not above a physical radio's floor."""
    links, snrs = scenario.network.links or {}, scenario.network.snrs
    if not scenario.radio.physical or not snrs:
        return links
    floor = phy_of(scenario.radio).floor
    return {ends: ratio for ends, ratio in links.items() if ends not in snrs or snrs[ends] > floor}


def build_signals(
    scenario: Scenario, propagation: Propagation | None, links: Callable[[float], Links]
) -> Signals | None:
    """What a physical radio needs to work out interference; None for the slotted one."""
    if not scenario.radio.physical:
        return None
    phy, network = phy_of(scenario.radio), scenario.network
    if propagation is not None:
        return PlacedSignals(links, propagation, phy.margin, scenario.limits.interferers)
    return ListedSignals(
        {ends: network.snrs.get(ends, phy.floor + LISTED_MARGIN) for ends in network.links or ()}
    )
