"""The naive Time Sequence Scheme (Haas and Nikolov), on which `tss` and `tss2` build.

A node's residual coverage (RC) is the number of CReps that answer its CReq. A preamble has two rounds:

    step 0  count     each node covered in the slot before sends a CReq
    step 1            each uncovered node answers each CReq
    step 2  confirm   counters retire or schedule; each node scheduled for this slot sends a CReq again
    step 3            answers again
    field             confirmers retire, reschedule, yield or transmit

With `replies: shared`, an uncovered node answers all the CReqs of a step with one SharedCRep.

The Broadcast Rule holds throughout: no node but the source transmits with an RC below its slot's threshold.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from emulator.node import ADDRESS, HEADER, Addressed, Data, Frame, Message, Node, Protocol, RadioInfo, param
from emulator.protocols.sequence import earliest, place

CONFIRM, FIELD = 2, 4


@attrs.frozen
class CReq(Frame):
    """A coverage request, which asks the uncovered neighbours to answer."""

    claim: int  # the asker's RC at its previous poll; 0 when it first counts
    size = HEADER + 2


@attrs.frozen
class CRep(Addressed):
    """A coverage reply, from an uncovered node to one asker."""

    size = HEADER + ADDRESS


@attrs.frozen
class SharedCRep(Frame):
    """A coverage reply for every asker that hears it."""

    size = HEADER


@attrs.define
class Candidate:
    """A covered node that may yet transmit."""

    slot: int  # of its poll, counted from the broadcast's start
    rc: int = 0
    replies: list[int] = attrs.field(factory=list)
    rival: tuple[int, int] = (0, 0)  # the best claim heard in this poll, and its sender's negated address
    polling: bool = True  # whether it has sent a CReq in this round


class Ntss(Protocol):
    """Naive Time Sequence Scheme: nodes with more uncovered neighbours transmit earlier."""

    @attrs.frozen
    class Params:
        u: int | None = param(
            None, "The top threshold; the mean degree, within 1 to 20, unless set", low=1, high=400
        )
        replies: Literal["separate", "shared"] = param(
            "separate", "A CRep for each asker, as in the paper, or one shared by all the askers of a round"
        )

    rounds = 2
    complete = True
    poll_frames = (CReq, CRep, SharedCRep)

    @classmethod
    def tune(cls, params: Any, mean_degree: float) -> Any:
        return attrs.evolve(params, u=params.u or min(max(int(mean_degree + 0.5), 1), 20))

    @classmethod
    def trials(cls, radio: RadioInfo) -> Sequence[Mapping[str, object]]:
        if not {"u", "replies"} <= attrs.fields_dict(cls.Params).keys():  # a subclass's own Params
            return [{}]
        return [*({"replies": "shared", **u} for u in ({}, {"u": 10}, {"u": 4}, {"u": 1})), {}]

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.covered: dict[Message | None, Candidate | None] = {}  # None once it is done
        self._shared = getattr(params, "replies", None) == "shared"  # a subclass's own Params may lack it

    def on_broadcast(self, message: Message) -> None:
        self.transmit(message, reason="it is the source")

    def on_message(self, frame: Data) -> None:
        node, message = self.node, frame.message
        self.covered[message] = Candidate(node.age(message))
        if not self._shared:
            node.ignore(message)
        node.send(CReq(node.address, message, 0))
        node.after(0, self.count, message, CONFIRM)

    def on_control(self, frames: Sequence[Frame]) -> None:
        covered, address, send = self.covered, self.node.address, self.node.send
        asked: dict[Message | None, None] = {}
        for frame in frames:
            message = frame.message
            if message not in covered:
                if type(frame) is CReq:
                    if self._shared:
                        asked[message] = None
                    else:
                        send(CRep(address, message, frame.sender))
            elif candidate := covered[message]:
                if type(frame) is CRep:
                    candidate.replies.append(frame.sender)
                elif type(frame) is not SharedCRep:
                    self.overhear(frame, candidate)
                elif candidate.polling:
                    candidate.replies.append(frame.sender)
        for message in asked:
            send(SharedCRep(address, message))

    def overhear(self, frame: Frame, candidate: Candidate) -> None:
        """Take note of another node's claim. The naive scheme does not."""

    def count(self, message: Message) -> None:
        """End the first poll: take the earliest slot that admits the RC, or retire."""
        candidate = self.tally(message, "count")
        if candidate.rc:
            self.schedule(
                message, candidate, earliest(self.params.u, candidate.rc, candidate.slot), "scheduled"
            )
        else:
            self.retire(message)

    def confirm(self, message: Message) -> None:
        """Poll again, in the slot that the node is scheduled for."""
        candidate = self.covered[message]
        assert candidate is not None
        candidate.polling = True
        if self._shared:
            self.node.listen(message)
        self.node.send(CReq(self.node.address, message, candidate.rc))
        self.node.after(0, self.decide, message, FIELD)

    def decide(self, message: Message) -> None:
        """End the second poll: retire, reschedule, yield or transmit."""
        node, before = self.node, self.covered[message]
        assert before is not None
        claim, (rival_claim, rival) = before.rc, before.rival
        candidate = self.tally(message, "confirm")
        threshold = place(self.params.u, candidate.slot)[1]
        if not candidate.rc:
            self.retire(message)
        elif candidate.rc < threshold:
            self.schedule(
                message, candidate, earliest(self.params.u, candidate.rc, candidate.slot + 1), "rescheduled"
            )
        elif (rival_claim, rival) > (claim, -node.address):
            self.schedule(
                message, candidate, candidate.slot + 1, "yielded", to=-rival, claim=claim, rival=rival_claim
            )
        else:
            self.transmit(message, rc=candidate.rc, threshold=threshold)

    def tally(self, message: Message, poll: str) -> Candidate:
        """Turn the replies of a poll into the RC, and log it."""
        candidate = self.covered[message]
        assert candidate is not None
        candidate.rc = len(candidate.replies)
        threshold = place(self.params.u, candidate.slot)[1]
        self.node.log(
            "counted", message, round=poll, rc=candidate.rc, threshold=threshold, peers=candidate.replies
        )
        candidate.replies, candidate.rival, candidate.polling = [], (0, 0), False
        if self._shared:
            self.end_poll(message)
        return candidate

    def end_poll(self, message: Message) -> None:
        """Stop waking for shared replies, which are now for other askers."""
        self.node.ignore(message)

    def schedule(self, message: Message, candidate: Candidate, slot: int, event: str, **reasons: int) -> None:
        """Plan to confirm in `slot`, and log that as `event`."""
        wait, candidate.slot = slot - candidate.slot, slot
        self.node.log(
            event, message, rc=candidate.rc, wait=wait, threshold=place(self.params.u, slot)[1], **reasons
        )
        self.node.after(wait, self.confirm, message, CONFIRM)

    def transmit(self, message: Message, **reasons: object) -> None:
        """Send the message in this slot's field. The node is then done with it."""
        self.covered[message] = None
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), **reasons)

    def retire(self, message: Message) -> None:
        """Finish with the message without sending it."""
        self.covered[message] = None
        self.node.log("retired", message, reason="no uncovered neighbour answered")
