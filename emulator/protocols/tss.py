"""The Time Sequence Scheme (Haas and Nikolov): `ntss`, but a node yields to a neighbour with a better claim.

Claims are the RCs of the previous poll, so both sides compare the same two numbers. Without loss, no two
neighbours therefore transmit in one slot.
"""

from emulator.node import Frame, Message
from emulator.protocols.ntss import Candidate, CReq, Ntss


class Tss(Ntss):
    """Time Sequence Scheme: as ntss, but of neighbours due in one slot only the best transmits."""

    def confirm(self, message: Message) -> None:
        self.node.listen(message)
        super().confirm(message)

    def overhear(self, frame: Frame, candidate: Candidate) -> None:
        if type(frame) is CReq and frame.claim >= candidate.rival[0]:
            candidate.rival = max(candidate.rival, (frame.claim, -frame.sender))

    def decide(self, message: Message) -> None:
        self.node.ignore(message)
        super().decide(message)
