"""Asynchronous TSS. This project's own scheme, not the paper's; docs/reference/atss.md states the rules.

As in TSS, the more uncovered neighbours a node has, the sooner it relays. But it never asks. It works out who
is covered from its neighbours' HELLOs and the senders that it knows of, and plans again at each copy.

A broadcast always ends, since a node gives a message to the MAC only on a timer, and sets one only when a
copy arrives or one of its own `TRIES` frames has ended.
"""

from collections.abc import Mapping, Sequence
from math import inf, sqrt

import attrs

from emulator.node import ADDRESS, Data, Frame, Message, Node, Protocol, RadioInfo, param
from emulator.protocols.atss_links import DENSE_DEGREE, GOOD_MARGIN, SETUP_WINDOWS, LinkHello, LinkTable

TRIES = 3  # frames of one message that a node sends, or loses to a busy channel
NEGLIGIBLE = 0.02  # a chance of covering a neighbour that is not worth keeping track of
MIN_SCORE_SHARE = 0.2  # the part of a neighbour's score that counts even when another node should serve it
FULL_SCORE = 0.7  # the score from which a node waits only for its rank and jitter
USUAL_DEGREE = 30  # scores are scaled to it, since a sparse network needs longer waits to tell nodes apart
MOVEMENT_DB = 3.0  # dB by which a link must change to show movement
MAX_MISMATCH = 0.25  # above this share of unexpected first copies, a node stops using its table
MAX_LOSS = 0.2  # caps the estimate of loss
WAIT_PER_LOSS = 7  # how fast the longest wait grows with the loss

# Waits, in frame times.
LONGEST_WAIT = 32
RANK_WAIT = 1.2
JITTER, MAX_JITTER = 24, 10
SOURCE_RETRY_WAIT = 50  # for the source to hear a relay
SIGNAL_WAIT, SIGNAL_JITTER = 20, 7  # without a usable table
SIGNAL_SPAN = 6  # dB over which that wait grows


@attrs.frozen
class Relayed(Data):
    """A copy that names the last sender that its own sender heard, for nodes that could not hear that one."""

    previous: int

    @property
    def size(self) -> int:
        return super().size + ADDRESS


@attrs.define
class Candidate:
    """A node's view of a message that it may yet send."""

    missed: dict[int, float]  # for each neighbour worth covering, the chance that it still lacks the message
    draw: float  # the random part of its waits, from 0 to 1
    previous: int  # the last sender that it heard; itself, for a source that has heard none
    covered: set[int] = attrs.field(factory=set)  # nodes within two hops that probably have the message
    senders: set[int] = attrs.field(factory=set)
    copies_left: float | None = None  # without a usable table: further copies that would cancel the relay
    tries: int = 0
    timer: object = None
    queued: Data | None = None


class Atss(Protocol):
    """Asynchronous TSS: no polls and no slots. This project's own scheme, not the paper's."""

    @attrs.frozen
    class Params:
        pace: float = param(1.0, "Scales the waits: longer ones save transmissions", low=0.01, high=100)
        effort: float = param(
            5.0, "A frame is worth sending to cover 1 / effort neighbours", low=1.1, high=50
        )
        hello_window: int = param(
            8000, "Frame times over which the HELLOs of neighbours are spread", low=10, high=10**6
        )
        hubs: bool = param(False, "Prefer relays with many links, and leave each node to one relay alone")

    slotted = False
    complete = True

    # The nodes idle through nearly all of this. It is so long that set-up fits at any slot length.
    setup_slots = 10**13

    @classmethod
    def trials(cls, radio: RadioInfo) -> Sequence[Mapping[str, object]]:
        usual: list[Mapping[str, object]] = [{}, {"pace": 0.4}, {"pace": 2}]
        usual += [{"effort": effort} for effort in (1.2, 2, 12)]
        return [*usual, {"hubs": True}, {"hubs": True, "effort": 1.2, "pace": 0.8}]

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.table = LinkTable(node, params.hello_window, params.hubs)
        self.candidates: dict[Message, Candidate] = {}
        self.mismatch = 0.0  # the recent share of first copies that did not fit the table
        self.first_copies = 0.0  # a count that decays exponentially, as does the next
        self.losses = 0.0  # first copies which showed that a frame over a good link had been lost
        self.loss = 0.0  # the chance that a frame is lost even on a good link

    def on_start(self) -> None:
        node, table = self.node, self.table
        if node.slot > -self.setup_slots // 2:  # it joins a running network
            wait = node.slots(node.random.random() * table.window / 1000)
        else:
            wait = self.setup_slots - node.slots((SETUP_WINDOWS - node.random.random()) * table.window)
        node.upkeep(max(wait, 0), table.send_hello)

    def on_control(self, frames: Sequence[Frame]) -> None:
        for frame in frames:
            if isinstance(frame, LinkHello):
                self.table.hear(frame)

    def on_broadcast(self, message: Message) -> None:
        candidate = self.begin(message, self.node.address)
        self.transmit(message, candidate, Data(self.node.address, message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        margin = self.table.margin(frame)
        fits = self.fits(frame.sender, margin)
        self.observe(frame, fits)
        candidate = self.begin(frame.message, frame.sender)
        if candidate.copies_left is None:
            self.learn(frame, candidate, fits)
            self.plan(frame.message, candidate)
        else:
            # Far nodes go first, as they reach the most new nodes.
            wait = SIGNAL_WAIT * min(max(margin / SIGNAL_SPAN, 0), 1) + SIGNAL_JITTER * candidate.draw
            reason = "its links have changed" if self.table.ready else "it has just started"
            self.schedule(frame.message, candidate, wait, reason=f"{reason}, so it waits by signal strength")

    def on_copy(self, frame: Data) -> None:
        message = frame.message
        if not (candidate := self.candidates.get(message)):
            return
        candidate.previous = frame.sender
        if candidate.copies_left is None:
            self.learn(frame, candidate, self.fits(frame.sender, self.table.margin(frame)))
            if self.hold_back(candidate):
                self.plan(message, candidate)
        else:
            candidate.copies_left -= 1
            if candidate.copies_left <= 0 and self.hold_back(candidate):
                self.retire(message, reason="it cannot use its table, and heard enough copies")

    # What the node believes.

    def begin(self, message: Message, sender: int) -> Candidate:
        """Become a candidate for a message, with every neighbour uncovered."""
        table = self.table
        missed = dict.fromkeys(table.served(), 1.0)
        candidate = self.candidates[message] = Candidate(missed, self.node.random.random(), sender)
        candidate.covered.add(self.node.address)
        if not table.ready:
            candidate.copies_left = inf
        elif self.mismatch > MAX_MISMATCH:
            candidate.copies_left = 1 if len(table.links) >= DENSE_DEGREE else 3
        return candidate

    def fits(self, sender: int, margin: float) -> bool:
        """Whether a frame's strength is what the table leads one to expect."""
        neighbour = self.table.neighbours.get(sender)
        return abs(margin - neighbour.margin) <= MOVEMENT_DB if neighbour else margin < GOOD_MARGIN

    def observe(self, frame: Data, fits: bool) -> None:
        """Update the signs of movement and of loss from the first copy of a message."""
        self.mismatch += ((not fits) - self.mismatch) / 8
        named = self.table.neighbours.get(frame.previous) if isinstance(frame, Relayed) else None
        self.first_copies = self.first_copies * 0.99 + 1
        self.losses = self.losses * 0.99 + bool(named and named.margin >= GOOD_MARGIN)
        # About half of all losses show in this way.
        self.loss = min(2 * self.losses / (self.first_copies + 10), MAX_LOSS)

    def learn(self, frame: Data, candidate: Candidate, fits: bool) -> None:
        """Update who is covered from a copy's sender, and from the previous sender that it names."""
        if fits or frame.sender not in self.table.neighbours:
            self.count_sender(frame.sender, candidate)
        else:  # it has moved, so what is known of its links is wrong
            candidate.senders.add(frame.sender)
            candidate.missed.pop(frame.sender, None)
        if isinstance(frame, Relayed) and frame.previous not in candidate.senders:
            self.count_sender(frame.previous, candidate)

    def count_sender(self, sender: int, candidate: Candidate) -> None:
        """Mark what one frame from `sender` has covered."""
        covered, missed, arrives = candidate.covered, candidate.missed, 1 - self.loss
        candidate.senders.add(sender)
        covered.add(sender)
        missed.pop(sender, None)
        if known := self.table.neighbours.get(sender):
            covered |= known.hello.reached
        for address, chance in self.table.hearers(sender, missed):
            if chance > 0.5:
                covered.add(address)
            missed[address] *= 1 - chance * arrives
            if missed[address] < NEGLIGIBLE:
                del missed[address]

    # What it does.

    def plan(self, message: Message, candidate: Candidate) -> None:
        """Decide whether to relay, and set the wait from the residual coverage."""
        table, covered, loss = self.table, candidate.covered, self.loss
        others = covered - candidate.senders  # the nodes that may yet relay
        rc = worth = 0.0
        needs = []
        for address, missed in candidate.missed.items():
            if neighbour := table.neighbours.get(address):
                gain = missed * neighbour.chance
                # The chance that none of the relays which it prefers to this node will serve it.
                failure = 0.0 if self.params.hubs else neighbour.relay_failure
                unserved = failure ** len(others.intersection(neighbour.preferred))
                rc += gain
                worth += gain * unserved * neighbour.weight
                needs.append((neighbour, gain, unserved))
        may_send = self.node.address not in candidate.senders or len(table.links) < DENSE_DEGREE
        if may_send and worth * self.params.effort >= 1:
            score = sum(
                gain
                * (MIN_SCORE_SHARE + (1 - MIN_SCORE_SHARE) * unserved)
                / (1 + len(neighbour.hello.links - covered))
                for neighbour, gain, unserved in needs
            )
            rank = table.rank(others, covered)
            degree = max(len(table.links), 1)
            shortfall = max(1 - score / FULL_SCORE * (degree / USUAL_DEGREE) ** (1 / 3), 0)
            jitter = min(JITTER / degree, MAX_JITTER)
            longest = LONGEST_WAIT * (1 + WAIT_PER_LOSS * loss)
            wait = longest * shortfall * shortfall + RANK_WAIT * sqrt(rank) + jitter * candidate.draw
            self.schedule(message, candidate, wait, rc=round(rc, 2), score=round(score, 3), rank=rank)
        elif candidate.previous == self.node.address and table.has_second_hop():
            self.schedule(
                message, candidate, SOURCE_RETRY_WAIT, reason="it is the source, and has heard no relay yet"
            )
        elif rc > 0.5:
            self.retire(message, reason="others are better placed to cover its neighbours", rc=round(rc, 2))
        else:
            self.retire(message, reason="its neighbours are probably covered", rc=round(rc, 2))

    def schedule(self, message: Message, candidate: Candidate, frames: float, **reasons: object) -> None:
        """Set the timer to relay after a wait of `frames` airtimes."""
        node = self.node
        wait = frames * self.params.pace * node.radio.airtime(Relayed(node.address, message, 0).size)
        event = "scheduled" if candidate.timer is None else "rescheduled"
        node.log(event, message, wait_seconds=wait, **reasons)
        candidate.timer = node.after_seconds(wait, self.relay, message)

    def hold_back(self, candidate: Candidate) -> bool:
        """Stop the planned relay, even in the MAC. Returns False if it is already on the air."""
        if candidate.queued:
            if not self.node.withdraw(candidate.queued):
                return False
            candidate.queued = None
        elif candidate.timer is not None:
            self.node.cancel(candidate.timer)
        return True

    def relay(self, message: Message) -> None:
        """Send the message, now that the wait is over."""
        candidate = self.candidates[message]
        frame = Relayed(self.node.address, message, candidate.previous)
        if candidate.copies_left is None:
            peers = [address for address, missed in candidate.missed.items() if missed > 0.5]
            self.transmit(message, candidate, frame, reason="neighbours may lack it", peers=peers)
        else:
            self.transmit(message, candidate, frame, reason="it heard too few copies to cancel")

    def transmit(self, message: Message, candidate: Candidate, frame: Data, **reasons: object) -> None:
        """Give a frame to the MAC, and plan again when it has been sent or dropped."""

        def done(sent: bool) -> None:
            candidate.queued = None
            candidate.tries += 1
            if candidate.tries == TRIES or (sent and candidate.copies_left is not None):
                self.finish(message)
            elif not sent:
                self.schedule(message, candidate, MAX_JITTER * candidate.draw, reason="its frame was dropped")
            else:
                self.count_sender(self.node.address, candidate)
                self.plan(message, candidate)

        candidate.queued = frame
        self.node.send(frame, **reasons)
        self.node.when_done(frame, done)

    def retire(self, message: Message, **reasons: object) -> None:
        """Decide not to send the message, or not again."""
        self.node.log("retired", message, **reasons)
        self.finish(message)

    def finish(self, message: Message) -> None:
        """Forget the message."""
        del self.candidates[message]
        self.node.ignore(message)
