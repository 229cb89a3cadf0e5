"""Filters out control frames that came over links too weak for data.

On 802.15.4 a short frame often arrives from beyond the range at which a long one does. A node that took
every such sender for a neighbour would plan its relays over links that lose the message.
"""

from collections.abc import Sequence

from emulator.node import Frame, Node, param

SAFE_MARGIN = 2.0
"""The dB above the 802.15.4 floor from which nearly every full frame arrives. At the floor, half do."""


def margin_param() -> float:
    """Declare a scheme's `link_margin` parameter."""
    doc = "On a physical radio, dB above the floor that a neighbour's control frames must have"
    return param(0.0, doc, low=0, high=100)


def is_physical(node: Node) -> bool:
    """Whether the node is on a physical radio. False for a unit test's fake node with no `radio`."""
    try:
        return node.radio.physical
    except NotImplementedError:
        return False


def from_good_links(node: Node, frames: Sequence[Frame], params: object) -> Sequence[Frame]:
    """The frames that arrived at least `link_margin` above a physical radio's floor."""
    if not is_physical(node):
        return frames
    least = node.radio.floor + getattr(params, "link_margin", 0.0)  # a subclass's own Params may lack it
    return [frame for frame in frames if (snr := node.snr(frame)) is None or snr >= least]
