"""The backbone of Wan, Alzoubi and Frieder: an independent set, joined by a tree. It is never repaired.

It is built in four phases, each of which every node starts by its own timer:

    levels    the leader floods a LEVEL frame, and a node's rank is (its hops from the leader, its address)
    marking   the leader turns black; a white node turns grey beside a black one, or black once all its
              lower-ranked neighbours are grey
    reports   the leader appoints its neighbour with the most black neighbours as the root of a tree
    the tree  each member sends an INVITE that names its parent; a node joins on the first INVITE that it
              hears from a node of the other colour

The tree's inner nodes relay. It spans the network, because every black node but the leader is two hops from
a lower-ranked black one, and every grey node has a black neighbour.
"""

from collections.abc import Sequence
from typing import Any, Literal

import attrs

from emulator.node import ADDRESS, HEADER, Addressed, Frame, Node
from emulator.protocols.backbone import LEADER, MAX_NODES, BackboneProtocol
from emulator.protocols.link_quality import from_good_links

Colour = Literal["white", "grey", "black"]

PHASE = MAX_NODES
"""Slots allowed for each phase. The nodes idle through nearly all of them."""

SLOTS_PER_LEVEL = 32
"""Slots over which the nodes of one level spread their timeouts for a lost MARK."""

APPOINT_TRIES = 8
"""How often the leader sends its APPOINT. If every one is lost, no tree is built."""


@attrs.frozen
class Level(Frame):
    """Announces the sender's hops from the leader."""

    level: int
    size = HEADER + 2


@attrs.frozen
class Mark(Frame):
    """Announces that the sender has turned black or grey. The frame's kind says which."""

    colour: Colour
    size = HEADER


@attrs.frozen
class Report(Addressed):
    """Tells the leader how many black neighbours the sender has."""

    count: int
    size = HEADER + ADDRESS + 2


@attrs.frozen
class Appoint(Addressed):
    """Makes its receiver the root of the tree."""

    size = HEADER + ADDRESS


@attrs.frozen
class Invite(Frame):
    """Announces that the sender has joined the tree under `parent`, and invites the other colour."""

    colour: Colour
    parent: int | None
    size = HEADER + ADDRESS


class Wan(BackboneProtocol):
    """Wan's backbone: the inner nodes of a tree through an independent set, built beforehand, relay."""

    setup_slots = 4 * PHASE

    def __init__(self, node: Node, params: Any) -> None:
        super().__init__(node, params)
        self.level: int | None = None
        self.colour: Colour = "white"
        self.awaited: set[int] = set()  # lower-ranked neighbours that are not known to be grey
        self.black_neighbours = 0
        self.reports: dict[int, int] = {}  # at the leader
        self.joined = self.inner = False

    def membership(self) -> tuple[bool, str]:
        if self.inner:
            return True, f"it is an inner node of the backbone's tree ({self.colour})"
        if self.joined:
            return False, f"it is a leaf of the backbone's tree ({self.colour})"
        return False, f"no invitation to the backbone's tree has reached it since it started ({self.colour})"

    def on_start(self) -> None:
        node = self.node
        node.upkeep(2 * PHASE, self.schedule_give_up)
        node.upkeep(3 * PHASE, self.report)
        if node.address == LEADER:
            self.take_level(0)
            node.upkeep(PHASE, lambda: self.turn("black", "it is the leader"))
            node.upkeep(3 * PHASE + 1, self.appoint)

    def on_control(self, frames: Sequence[Frame]) -> None:
        for frame in from_good_links(self.node, frames, self.params):
            match frame:
                case Level():
                    self.receive_level(frame)
                case Mark():
                    self.receive_mark(frame)
                case Report():
                    self.reports[frame.sender] = frame.count
                case Appoint() if not self.joined:
                    self.join(None, "the leader made it the root")
                case Invite():
                    self.receive_invite(frame)

    def receive_level(self, frame: Level) -> None:
        """Take a level from the first LEVEL heard, and note the neighbours that rank lower."""
        if self.level is None:
            self.take_level(frame.level + 1)
        if (frame.level, frame.sender) < (self.level, self.node.address):
            self.awaited.add(frame.sender)

    def take_level(self, level: int) -> None:
        """Adopt a level, and announce it."""
        self.level = level
        self.node.send(Level(self.node.address, None, level))

    def receive_mark(self, frame: Mark) -> None:
        """Turn grey beside a black node, or black when the last lower-ranked neighbour has turned grey."""
        if frame.colour == "black":
            self.black_neighbours += 1
            self.turn("grey", "a neighbour turned black", by=frame.sender)
        elif frame.sender in self.awaited:
            self.awaited.remove(frame.sender)
            if not self.awaited:
                self.turn("black", "all its lower-ranked neighbours are grey")

    def schedule_give_up(self) -> None:
        """Set a timeout after which a white node turns black, so that a lost MARK cannot stall the rest."""
        if self.colour == "white" and self.level is not None:
            wait = self.level * SLOTS_PER_LEVEL + self.node.random.randrange(SLOTS_PER_LEVEL)
            self.node.upkeep(wait, lambda: self.turn("black", "it gave up waiting for a neighbour's colour"))

    def turn(self, colour: Colour, reason: str, **reasons: int) -> None:
        """Take a colour and announce it, unless the node has one already."""
        if self.colour == "white":
            self.colour = colour
            self.node.log("coloured", None, colour=colour, level=self.level, reason=reason, **reasons)
            self.node.send(Mark(self.node.address, None, colour))

    def report(self) -> None:
        """At a grey neighbour of the leader, send the count of black neighbours."""
        if self.level == 1 and self.colour == "grey":
            self.node.send(Report(self.node.address, None, LEADER, self.black_neighbours))

    def appoint(self, tries: int = APPOINT_TRIES) -> None:
        """At the leader, name the root, and repeat that until the tree has reached the leader."""
        if self.reports and tries and not self.joined:
            root = max(sorted(self.reports), key=self.reports.__getitem__)
            self.node.send(Appoint(self.node.address, None, root))
            self.node.upkeep(2, lambda: self.appoint(tries - 1))

    def receive_invite(self, frame: Invite) -> None:
        """Join under the first member of the other colour, or learn of a child."""
        if frame.parent == self.node.address:
            self.inner = True
        elif not self.joined and {self.colour, frame.colour} == {"black", "grey"}:
            self.join(frame.sender, f"a {frame.colour} member invited it")

    def join(self, parent: int | None, reason: str) -> None:
        """Become a member of the tree, and invite the neighbours."""
        self.joined = True
        self.node.log("joined", None, by=LEADER if parent is None else parent, reason=reason)
        self.node.send(Invite(self.node.address, None, self.colour, parent))
