"""Each node's power, gain and antenna height, and the frequency, as a link budget and terrain need them."""

import numpy as np

from emulator.formats import Network
from emulator.radio.models import phy_of
from emulator.world.radio import LOWEST, NodeRadio, RadioSettings
from emulator.world.streams import Floats

HEIGHT = 1.0  # metres, of an antenna whose height is not given
_SLOTTED_FREQUENCY = 915e6  # Hz; the slotted radio has none of its own


def usual_value(radio: RadioSettings, name: str) -> float:
    """The `power`, `gain` or `height` of a node that has none of its own."""
    return getattr(radio, name) or (HEIGHT if name == "height" else 0.0)


def antenna_column(network: Network, radio: RadioSettings, name: str) -> Floats:
    """Each node's `power`, `gain` or `height`: from `radio.nodes`, or else the file, or else the radio."""
    nodes, nothing, usual = radio.nodes or {}, NodeRadio(), usual_value(radio, name)

    def of(node: str) -> float:
        own: float | None = getattr(nodes.get(node, nothing), name)
        return network.radios.get(node, {}).get(name, usual) if own is None else own

    column = np.array(list(map(of, network.ids)), dtype=float)
    return np.maximum(column, LOWEST) if name == "height" else column


def frequency_of(radio: RadioSettings) -> float:
    """The carrier, in Hz."""
    return radio.frequency or (phy_of(radio).frequency if radio.physical else _SLOTTED_FREQUENCY)
