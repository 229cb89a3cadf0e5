"""The neighbour table of `atss`, and the HELLOs that fill it.

A HELLO lists the nodes that its sender hears, in the order in which it wants to be served by them. All who
hear it read the same order, so they agree on which of them should relay for that node.
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from math import inf

import attrs

from emulator.node import ADDRESS, HEADER, Frame, Node

GRADES = ((1.5, 0.99), (1.0, 0.95), (0.5, 0.85), (0.0, 0.65), (-0.5, 0.33))
"""For each grade of link: its least margin over the floor in dB, and the chance that a data frame arrives."""

GOOD_MARGIN, GOOD_CHANCE = GRADES[0]
ONE_WAY = len(GRADES)  # the last group of a HELLO: good links from nodes that do not hear its sender
CHANCES = (*(chance for _, chance in GRADES), GOOD_CHANCE)

DENSE_DEGREE = 12  # with this many neighbours, a node that is unsure leaves the relaying to others
FEW_LINKS = 5  # a neighbour with fewer links gets a weight above 1
HUB = 2  # a neighbour with more than this many times a node's own links is a hub to it
FULL_FRAME = 104  # the size whose airtime is the unit of the HELLO window
MAX_FIRST_HELLOS = 8
FIRST_ENTRIES = 20  # a node that starts sends HELLOs until their number times its neighbours reaches this
SETUP_WINDOWS = 2 * MAX_FIRST_HELLOS
REFRESH_WINDOWS = 100
HOLD_WINDOWS = 400


@attrs.frozen
class LinkHello(Frame):
    """The nodes that the sender hears, in a group for each entry of `CHANCES`."""

    number: int  # of HELLOs that the sender has sent since it started
    groups: tuple[tuple[int, ...], ...]

    @property
    def size(self) -> int:
        return HEADER + 2 + len(self.groups) + ADDRESS * len(self.order)

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The listed nodes, the preferred relay first."""
        return tuple(address for group in self.groups for address in group)

    @cached_property
    def chances(self) -> dict[int, float]:
        """The chance that a frame from each listed node reaches the sender."""
        return {each: chance for group, chance in zip(self.groups, CHANCES, strict=True) for each in group}

    @cached_property
    def links(self) -> frozenset[int]:
        """The listed nodes, as a set."""
        return frozenset(self.order)

    @cached_property
    def reached(self) -> frozenset[int]:
        """The nodes that a frame from the sender more likely reaches than not."""
        return frozenset(address for group in self.groups[: ONE_WAY - 1] for address in group)


@attrs.define
class Neighbour:
    """A node that has been heard, as of its last HELLO."""

    hello: LinkHello
    margin: float  # of that HELLO over the floor, in dB
    heard_at: int  # by the local clock
    hellos_heard: int  # since the first one that was heard
    hellos_sent: int  # in that time, by their numbers
    chance: float  # that a frame of ours reaches it
    preferred: Sequence[int]  # the relays that it prefers to us
    weight: float = attrs.field(init=False)  # more with few links, as it has few other chances
    relay_failure: float = attrs.field(init=False)  # the chance that a relay which it prefers fails it

    def __attrs_post_init__(self) -> None:
        degree = max(len(self.hello.order), 2)
        self.weight, self.relay_failure = max(FEW_LINKS / degree, 1.0), 1 / degree


class LinkTable:
    """A node's neighbours. It sends the node's HELLOs, and is given those that the node hears."""

    def __init__(self, node: Node, window_frames: int, hubs_first: bool = False) -> None:
        self._node, self._hubs_first = node, hubs_first
        self.window = window_frames * node.radio.airtime(FULL_FRAME)
        self.neighbours: dict[int, Neighbour] = {}
        self.links: frozenset[int] = frozenset()  # those in its own last HELLO
        self._hellos_sent = 0
        self._timer: object = None
        self._sending_soon = True

    @property
    def ready(self) -> bool:
        """Whether the node has been on for long enough to have heard its neighbours."""
        return self._hellos_sent >= 2

    def served(self) -> list[int]:
        """The neighbours that the node may relay for.

        A node with many neighbours leaves out any whose full list it has missed. Without that list, it
        would take itself for that neighbour's best relay.
        """
        overdue = self._node.now - round(2 * self.window * 1e9) if len(self.links) >= DENSE_DEGREE else -inf
        return [
            address
            for address, each in self.neighbours.items()
            if each.chance and (each.hello.number or each.heard_at > overdue)
        ]

    def hearers(self, sender: int, among: Collection[int]) -> list[tuple[int, float]]:
        """The neighbours in `among` that a frame from `sender` may reach, and the chance for each."""
        neighbours = self.neighbours
        if sender == self._node.address:
            return [(each, neighbours[each].chance) for each in among if each in neighbours]
        # A first HELLO lacks many links, so the sender's own list is used instead.
        reverse = neighbours[sender].hello.chances if sender in neighbours else {}
        found = []
        for address in among:
            if neighbour := neighbours.get(address):
                hello = neighbour.hello
                if chance := hello.chances.get(sender) or (not hello.number and reverse.get(address)):
                    found.append((address, chance))
        return found

    def rank(self, rivals: set[int], covered: set[int]) -> int:
        """How many neighbours among `rivals` have more uncovered neighbours than this node."""
        own, neighbours = len(self.links - covered), self.neighbours
        return sum([len(neighbours[each].hello.links - covered) > own for each in rivals & neighbours.keys()])

    def has_second_hop(self) -> bool:
        """Whether a neighbour that hears this node lists one that this node does not."""
        address = self._node.address
        near = self.links | {address}
        lists = (each.hello.links for each in self.neighbours.values())
        return any(address in links and not links <= near for links in lists)

    def margin(self, frame: Frame) -> float:
        """By how many dB a frame just received was above the floor. A link with no SNR counts as strong."""
        snr = self._node.snr(frame)
        return 10.0 if snr is None else snr - self._node.radio.floor

    def hear(self, hello: LinkHello) -> None:
        """Store a HELLO, and answer it if its sender has just started."""
        node, margin = self._node, self.margin(hello)
        before = self.neighbours.get(hello.sender)
        started = hello.number == 0 or (hello.number == 1 and not before and margin >= GOOD_MARGIN)
        if before and hello.number == 0:
            hello = before.hello  # it has restarted, and its old list is better than an empty one
        heard = sent = 0
        if before and hello.number > before.hello.number:
            heard, sent = before.hellos_heard + 1, before.hellos_sent + hello.number - before.hello.number
        if node.address in hello.links:
            chance, preferred = hello.chances[node.address], hello.order[: hello.order.index(node.address)]
        else:
            grade = self._grade(margin)
            chance, preferred = 0.0 if grade is None else CHANCES[grade], hello.order
        self.neighbours[hello.sender] = Neighbour(hello, margin, node.now, heard, sent, chance, preferred)
        if started and not self._sending_soon:
            node.cancel(self._timer)
            self._schedule(node.random.random(), soon=True)

    def send_hello(self) -> None:
        """Send a HELLO now, and plan the next."""
        node = self._node
        oldest = node.now - round(HOLD_WINDOWS * self.window * 1e9)
        self.neighbours = {key: each for key, each in self.neighbours.items() if each.heard_at >= oldest}
        hello = LinkHello(node.address, None, self._hellos_sent, self._groups())
        node.send(hello)
        self.links = hello.links
        sent = self._hellos_sent = self._hellos_sent + 1
        if not self.ready or (sent < MAX_FIRST_HELLOS and sent * len(hello.order) < FIRST_ENTRIES):
            self._schedule(1 + node.random.random(), soon=True)
        else:
            self._schedule(REFRESH_WINDOWS * node.random.uniform(0.75, 1.25), soon=False)

    def _schedule(self, windows: float, *, soon: bool) -> None:
        self._sending_soon = soon
        self._timer = self._node.upkeep_seconds(windows * self.window, self.send_hello)

    def _grade(self, margin: float) -> int | None:
        """The grade of a link by its strength. Without a soft floor, every link has the best grade."""
        if not self._node.radio.soft_floor:
            return 0
        return next((grade for grade, (least, _) in enumerate(GRADES) if margin >= least), None)

    def _groups(self) -> tuple[tuple[int, ...], ...]:
        groups: list[list[int]] = [[] for _ in CHANCES]
        for address, neighbour in self.neighbours.items():
            grade = self._grade(neighbour.margin)
            if grade is None:
                continue
            if neighbour.hellos_sent >= 3:
                # Two HELLOs are added to both counts, so that one loss among a few does not weigh too much.
                ratio = (neighbour.hellos_heard + 2) / (neighbour.hellos_sent + 2)
                grade = max(grade, min(range(ONE_WAY), key=lambda each: abs(CHANCES[each] - ratio)))
            if grade == 0 and neighbour.hello.number and self._node.address not in neighbour.hello.links:
                grade = ONE_WAY
            groups[grade].append(address)
        shared = self._shared_neighbours({address for group in groups for address in group})
        for group in groups:
            group.sort(key=lambda each: (-len(shared[each]), -self.neighbours[each].margin, each))
            if self._hubs_first:  # the sort is stable, so all others keep their order
                group.sort(key=lambda each: -max(len(self.neighbours[each].hello.order), HUB * len(shared)))
        return tuple(map(tuple, groups))

    def _shared_neighbours(self, listed: set[int]) -> dict[int, set[int]]:
        """For each neighbour, the others that it is linked to.

        The neighbour with the most such links hears most of the senders that could cover this node, so it
        knows best whether one has. A link counts if either end lists it, as a first HELLO holds only half
        of the links.
        """
        shared: dict[int, set[int]] = {address: set() for address in listed}
        for address in listed:
            for other in listed & self.neighbours[address].hello.links:
                shared[address].add(other)
                shared[other].add(address)
        return shared
