"""Relays elected by the nodes that need them. This project's own scheme: see docs/reference/vote.md.

A Hello runs ahead of the message, a hop each step, so that nodes know their uncovered neighbours. Then:

    step 0  have   each node covered in the slot before says so
    step 1  need   each uncovered node beside a holder asks, stating how many uncovered neighbours it has
    step 2  bid    holders announce the summed weight of the Needs that they heard
    step 3  vote   each asker names the best bidder
    field          a bidder with a quorum of the votes that it heard transmits

A broadcast always ends. Every Bid, Vote and relayed copy answers a Need of the same slot. A node sends Needs
in series of `tries` slots, and starts at most two series by timer and one for each holder that it hears.
Abstaining uses no try, but happens only after a Bid for a message with a lower id, and those end first.
Restarts cannot keep it going: Hellos stop at `MAX_AGE`, and a node switched on after that never relays.
"""

from collections.abc import Mapping, Sequence

import attrs

from emulator.node import ADDRESS, HEADER, Data, Frame, Message, Node, Protocol, RadioInfo, param

NEED, BID, VOTE, FIELD = 1, 2, 3, 4
UNIT = 256  # a weight of 1, on the air
MANY_HOLDERS = 6  # a node that has heard this many holders leaves some frames to them
MAX_WITHHELD_BIDS = 4  # low bids that a holder among many others does not send
MAX_HAVES = 3  # Have frames from a holder that has heard few others
MAX_LAG = 16  # slots by which the message may trail the Hello, for each slot that the Hello took
MAX_AGE = 255  # slots; the oldest Hello, the longest wait for the message, and the latest start of a relay


@attrs.frozen
class Hello(Frame):
    """Notice that a message is coming, and that the sender lacks it."""

    age: int  # slots since the source's; the timestamp travels only with the data
    size = HEADER + 1


@attrs.frozen
class Have(Frame):
    """Notice that the sender has the message."""

    size = HEADER


@attrs.frozen
class Need(Frame):
    """A request for the message."""

    uncovered: int  # of the sender's neighbours, up to 255
    size = HEADER + 1


@attrs.frozen
class Bid(Frame):
    """A holder's offer to send the message."""

    score: int  # in 1/UNIT, up to 65,535
    size = HEADER + 2


@attrs.frozen
class Ballot(Frame):
    """A vote for one bidder. It is not `Addressed`, since the other bidders must hear it too."""

    choice: int
    size = HEADER + ADDRESS


@attrs.frozen
class Demand(Ballot):
    """A vote that makes its choice transmit, whatever the other votes are."""


@attrs.define
class Seeker:
    """A node that knows of a message and lacks it."""

    holders: set[int] = attrs.field(factory=set)
    ahead: set[int] = attrs.field(factory=set)  # neighbours that have said Hello and nothing since
    askers: set[int] = attrs.field(factory=set)  # neighbours heard asking or voting in `slot`
    slot: int = 0
    left: int = 0  # tries left in the present series of Needs
    waited: int = 0  # slots spent asking while it knew a holder
    heard_vote: bool = False  # whether it has overheard a vote
    best: Bid | None = None  # of this slot


@attrs.define
class Holder:
    """A node that has the message."""

    holders: set[int]
    late: bool = False  # switched on more than MAX_AGE slots after the broadcast began
    haves: int = 0
    withheld_bids: int = 0
    bid: Bid | None = None  # its latest
    bid_slot: int | None = None
    beaten: frozenset[int] = frozenset()  # neighbours that bid lower in that slot
    sent_slot: int | None = None


def rank(bid: Bid) -> tuple[int, int]:
    """The order of bids: the higher score wins, and then the lower address."""
    return bid.score, -bid.sender


class Vote(Protocol):
    """Uncovered nodes elect their relays, slot by slot. This project's own scheme, not the paper's."""

    @attrs.frozen
    class Params:
        quorum: float = param(0.75, "The share of votes that a bidder needs", above=0, high=1)
        patience: int = param(6, "Slots without an offer before a node presses for one", low=1, high=1000)
        tries: int = param(32, "Slots for which a node asks after hearing a new holder", low=1, high=1000)

    rounds = 2
    complete = True
    relays_on_request = True

    @classmethod
    def trials(cls, radio: RadioInfo) -> Sequence[Mapping[str, object]]:
        return [{}, {"quorum": 0.5}, {"quorum": 1}]

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.states: dict[Message, Seeker | Holder] = {}
        self.started = node.slot
        self.bids_heard: tuple[int | None, int] = (None, 0)  # a slot, and the lowest message id bid for in it
        # On 802.15.4 a short frame carries farther than data, so one from below the floor would mislead.
        self._floor = node.radio.floor if node.radio.soft_floor else None

    def on_broadcast(self, message: Message) -> None:
        node = self.node
        self.states[message] = Holder(set())
        node.send(Hello(node.address, message, 0))
        node.send(Data(node.address, message), reason="it is the source")
        node.after(1, self.announce, message)

    def on_message(self, frame: Data) -> None:
        node, message = self.node, frame.message
        before = self.states.get(message)
        late = node.age(message) - (node.slot - self.started) > MAX_AGE
        self.states[message] = Holder(before.holders if before else set(), late)
        if late:
            node.log("retired", message, reason="it was switched on long after the broadcast began")
        else:
            self.announce(message)

    def on_control(self, frames: Sequence[Frame]) -> None:
        if self._floor is not None:
            frames = [frame for frame in frames if (self.node.snr(frame) or 0) >= self._floor]
        batches: dict[Message, list[Frame]] = {}
        for frame in frames:
            assert frame.message is not None
            batches.setdefault(frame.message, []).append(frame)
        step, prior_ballots = self.node.step - 1, 0  # ballots about messages with a lower id, which go first
        for message in sorted(batches, key=lambda each: each.id):
            batch, state = batches[message], self.states.get(message)
            if step == BID and self.bids_heard[0] != self.node.slot and Bid in map(type, batch):
                self.bids_heard = self.node.slot, message.id
            ballots = [frame for frame in batch if isinstance(frame, Ballot)] if step == VOTE else []
            if isinstance(state, Holder):
                if state.late:
                    continue
                if ballots:
                    self.decide(message, state, ballots, prior_ballots)
                else:
                    self.serve(message, state, batch)
            elif state:
                self.observe(message, state, batch)
            else:
                self.discover(message, batch)
            prior_ballots += len(ballots)

    # A node that lacks the message.

    def discover(self, message: Message, frames: list[Frame]) -> None:
        """Become a seeker on first hearing of a message, and pass its Hello on."""
        node = self.node
        seeker = self.states[message] = Seeker()
        self.observe(message, seeker, frames)
        hello = next((frame for frame in frames if type(frame) is Hello), None)
        if hello and not seeker.left:
            node.after(min(MAX_LAG * (hello.age + 1), MAX_AGE), self.suspect, message, NEED)
            age = hello.age + (node.step == FIELD)  # in the field, its own must wait for the next slot
            if age <= MAX_AGE:
                node.send(Hello(node.address, message, age))

    def observe(self, message: Message, seeker: Seeker, frames: list[Frame]) -> None:
        """Learn from the frames of one step which neighbours hold the message, and which lack it."""
        node, known = self.node, len(seeker.holders)
        slot = node.slot
        for frame in frames:
            sender = frame.sender
            if type(frame) is Hello:
                if sender not in seeker.holders:
                    seeker.ahead.add(sender)
                continue
            seeker.ahead.discard(sender)
            if isinstance(frame, (Need, Ballot)):
                if seeker.slot != slot:
                    seeker.slot, seeker.askers = slot, set()
                seeker.askers.add(sender)
                if not seeker.heard_vote and type(frame) is not Need:
                    seeker.heard_vote = True
                    node.after(self.params.patience, self.suspect, message, NEED)
            else:
                seeker.holders.add(sender)
                seeker.askers.discard(sender)
                if type(frame) is Bid and (seeker.best is None or rank(frame) > rank(seeker.best)):
                    seeker.best = frame
        if len(seeker.holders) > known:
            self.begin(message, seeker, "it heard a neighbour that has the message")

    def suspect(self, message: Message) -> None:
        """Start asking if the message is overdue and no holder has been heard."""
        seeker = self.states[message]
        if isinstance(seeker, Seeker) and not seeker.holders:
            self.begin(message, seeker, "the message is overdue, and no neighbour has offered it")

    def begin(self, message: Message, seeker: Seeker, reason: str) -> None:
        """Start a series of Needs, or reset the tries of the one under way."""
        if not seeker.left:
            self.node.log("asking", message, reason=reason)
            self.node.after(int(self.node.step > NEED), self.ask, message, NEED)
        seeker.left = self.params.tries

    def ask(self, message: Message) -> None:
        """Send this slot's Need, unless the message has come."""
        node, seeker = self.node, self.states[message]
        if isinstance(seeker, Seeker):
            uncovered = len(seeker.ahead) + (len(seeker.askers) if seeker.slot >= node.slot - 1 else 0)
            seeker.best = None
            node.send(Need(node.address, message, min(uncovered, 255)))
            node.after(0, self.vote, message, VOTE)

    def vote(self, message: Message) -> None:
        """Vote for the best bid, demand the message or abstain, and ask again while tries are left."""
        node, seeker = self.node, self.states[message]
        assert isinstance(seeker, Seeker)  # data arrives only between slots
        if self.bids_heard[0] == node.slot and self.bids_heard[1] < message.id:
            node.log("abstained", message, reason="it heard a bid for a message that goes first")
            node.after(1, self.ask, message, NEED)
            return
        seeker.left -= 1
        seeker.waited += bool(seeker.holders)
        best = seeker.best
        if best and seeker.left:
            node.log("voted", message, to=best.sender, score=best.score / UNIT)
            node.send(Ballot(node.address, message, best.sender))
        elif seeker.holders and (not seeker.left or seeker.waited > self.params.patience):
            choice = best.sender if best else node.random.choice(sorted(seeker.holders))
            reason = "it heard no bid, and has waited long" if seeker.left else "this is its last try"
            node.log("demanded", message, to=choice, reason=reason)
            node.send(Demand(node.address, message, choice))
        if seeker.left:
            node.after(1, self.ask, message, NEED)
        else:
            node.log("stopped", message, reason=f"it has used its {self.params.tries} tries")

    # A node that has it.

    def announce(self, message: Message) -> None:
        """Send a Have, and repeat it while few other holders are near."""
        node, holder = self.node, self.states[message]
        assert isinstance(holder, Holder)
        if not holder.haves or len(holder.holders) < MANY_HOLDERS:
            holder.haves += 1
            node.send(Have(node.address, message))
            if holder.haves < MAX_HAVES and len(holder.holders) < MANY_HOLDERS:
                node.after(1, self.announce, message)

    def serve(self, message: Message, holder: Holder, frames: list[Frame]) -> None:
        """Answer the Needs of a step with a bid, or learn from its Haves and Bids."""
        if self.node.step - 1 == NEED:
            if needs := [frame for frame in frames if type(frame) is Need]:
                self.bid(message, holder, needs)
        else:
            if len(holder.holders) < MANY_HOLDERS:
                holder.holders.update(frame.sender for frame in frames if type(frame) is not Hello)
            if holder.bid:
                own = rank(holder.bid)
                holder.beaten = frozenset(f.sender for f in frames if type(f) is Bid and rank(f) < own)

    def bid(self, message: Message, holder: Holder, needs: list[Need]) -> None:
        """Bid the summed weight of the Needs, unless it is low and others can bid."""
        node = self.node
        score = min(round(sum(UNIT / (1 + need.uncovered) for need in needs)), 65_535)
        node.log("counted", message, rc=len(needs), score=score / UNIT, peers=[need.sender for need in needs])
        if (
            score < UNIT // 2
            and len(holder.holders) >= MANY_HOLDERS
            and holder.withheld_bids < MAX_WITHHELD_BIDS
        ):
            holder.withheld_bids += 1
            node.log("yielded", message, reason="its score is under 0.5 and others can bid, so it does not")
        else:
            holder.bid, holder.bid_slot = Bid(node.address, message, score), node.slot
            holder.beaten = frozenset()
            node.send(holder.bid)

    def decide(self, message: Message, holder: Holder, ballots: list[Ballot], prior_ballots: int) -> None:
        """Count the ballots, and transmit on a quorum or a demand."""
        node = self.node
        own = [ballot for ballot in ballots if ballot.choice == node.address]
        demanded = any(type(ballot) is Demand for ballot in own)
        if not demanded and holder.bid_slot != node.slot:
            return
        # Whoever chose a lower bidder cannot have heard this bid, so that is no vote against it.
        votes, cast = len(own), prior_ballots + sum(ballot.choice not in holder.beaten for ballot in ballots)
        if not demanded and (not own or votes / cast < self.params.quorum):
            node.log("yielded", message, reason=f"it won {votes} of {cast} votes, short of the quorum")
        elif holder.sent_slot == node.slot - 1 and node.random.random() < 0.5:
            # Otherwise two neighbours that want each other's messages could collide in every slot.
            node.log("yielded", message, reason="its last copy may have collided, so it sits out this slot")
        else:
            holder.sent_slot = node.slot
            reason = "a neighbour demanded it" if demanded else f"it won {votes} of {cast} votes"
            node.send(Data(node.address, message), reason=reason)
