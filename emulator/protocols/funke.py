"""The backbone of Funke, Kesselman, Meyer and Segal: built once, outwards from a leader, and never repaired.

Black nodes are a dominating independent set, and grey nodes connect them. A round takes one slot:

    step 0  each red node sends an APPLY
    step 1  one that heard no APPLY from a lower address turns black; its CONFIRM names its parent
    step 2  red and white hearers turn blue and send an UPDATE; a blue parent turns grey
    step 3  white hearers turn red, with that sender as parent

The red node with the lowest address turns black in every round, whatever is lost. So there are at most as
many rounds as nodes.
"""

from collections.abc import Sequence
from typing import Any, Literal

import attrs

from emulator.node import ADDRESS, HEADER, Frame, Node
from emulator.protocols.backbone import LEADER, MAX_NODES, BackboneProtocol
from emulator.protocols.link_quality import from_good_links

Colour = Literal["white", "red", "blue", "grey", "black"]

_REASONS = {
    "black": "it is a dominator of the backbone (black)",
    "grey": "it is a connector of the backbone (grey)",
    "blue": "it is beside the backbone, not on it (blue)",
    "red": "it has yet to win a place on the backbone (red)",
    "white": "the building of the backbone has not reached it since it started (white)",
}


@attrs.frozen
class Apply(Frame):
    """A red node's bid to turn black."""

    size = HEADER


@attrs.frozen
class Confirm(Frame):
    """Announces that the sender has turned black, and names the node that is to connect it."""

    parent: int | None
    size = HEADER + ADDRESS


@attrs.frozen
class Update(Frame):
    """Announces that the sender has turned blue, so that its white neighbours may apply."""

    size = HEADER


class Funke(BackboneProtocol):
    """Funke's backbone: a connected dominating set, built from the first node beforehand, relays."""

    rounds = 2
    setup_slots = MAX_NODES  # at worst, a round for each node

    def __init__(self, node: Node, params: Any) -> None:
        super().__init__(node, params)
        self.colour: Colour = "white"
        self.parent: int | None = None
        self.beaten = False  # whether a node with a lower address has applied in this round

    def on_start(self) -> None:
        if self.node.address == LEADER:
            self.turn("red", "it is the leader")
            self.apply()

    def apply(self) -> None:
        """Open a round with an APPLY, if the node is still red."""
        if self.colour == "red":
            self.beaten = False
            self.node.send(Apply(self.node.address, None))
            self.node.upkeep(0, self.confirm, 1)

    def confirm(self) -> None:
        """Turn black, or apply again in the next round if a lower address applied too."""
        if self.beaten:
            self.node.upkeep(1, self.apply)
        else:
            self.turn("black", "it heard no earlier applicant")
            self.node.send(Confirm(self.node.address, None, self.parent))

    def on_control(self, frames: Sequence[Frame]) -> None:
        node = self.node
        for frame in from_good_links(node, frames, self.params):
            if type(frame) is Apply:
                self.beaten |= frame.sender < node.address
            elif type(frame) is Confirm:
                if self.colour in ("white", "red"):
                    self.turn("blue", "a neighbour turned black", by=frame.sender)
                    node.send(Update(node.address, None))
                elif self.colour == "blue" and frame.parent == node.address:
                    self.turn("grey", "a black neighbour named it as parent", by=frame.sender)
            elif self.colour == "white":
                self.parent = frame.sender
                self.turn("red", "a neighbour turned blue", by=frame.sender)
                node.upkeep(1, self.apply)

    def turn(self, colour: Colour, reason: str, **reasons: int) -> None:
        """Change colour, and log why."""
        self.colour = colour
        self.node.log("coloured", None, colour=colour, reason=reason, **reasons)

    def membership(self) -> tuple[bool, str]:
        return self.colour in ("black", "grey"), _REASONS[self.colour]
