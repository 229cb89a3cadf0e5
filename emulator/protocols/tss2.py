"""The two-hop Time Sequence Scheme: `tss`, but a node also yields to a better claim two hops away.

Every node that hears claims, covered or not, repeats the best of them in the reply step. So no node may stop
listening, and without loss no two nodes with a common neighbour transmit in one slot.
"""

from collections.abc import Sequence

import attrs

from emulator.node import ADDRESS, HEADER, Data, Frame, Message
from emulator.protocols.ntss import CONFIRM, Candidate, CReq
from emulator.protocols.tss import Tss


@attrs.frozen
class BestClaim(Frame):
    """The best claim that the sender heard in this slot, repeated for nodes two hops from its maker."""

    claim: int
    maker: int
    size = HEADER + 2 + ADDRESS


class Tss2(Tss):
    """Two-hop Time Sequence Scheme: as tss, but claims are relayed, so a node yields across two hops."""

    def on_message(self, frame: Data) -> None:
        super().on_message(frame)
        self.node.listen(frame.message)

    def on_control(self, frames: Sequence[Frame]) -> None:
        super().on_control(frames)
        if self.node.step == CONFIRM + 1:
            best: dict[Message | None, tuple[int, int]] = {}
            for frame in frames:
                if type(frame) is CReq:
                    best[frame.message] = max(best.get(frame.message, (0, 0)), (frame.claim, -frame.sender))
            for message, (claim, maker) in best.items():
                self.node.send(BestClaim(self.node.address, message, claim, -maker))

    def confirm(self, message: Message) -> None:
        candidate = self.covered[message]
        assert candidate is not None
        candidate.rival = (0, 0)  # claims overheard in earlier slots have lapsed
        super().confirm(message)

    def overhear(self, frame: Frame, candidate: Candidate) -> None:
        super().overhear(frame, candidate)
        if type(frame) is BestClaim:
            candidate.rival = max(candidate.rival, (frame.claim, -frame.maker))

    def end_poll(self, message: Message) -> None:
        """Go on listening, for claims to repeat."""

    def decide(self, message: Message) -> None:
        super().decide(message)
        self.node.listen(message)

    def transmit(self, message: Message, **reasons: object) -> None:
        super().transmit(message, **reasons)
        self.node.listen(message)
