"""The Time Sequence Scheme as straight-line code. `on_message` is the life of one node in one broadcast.

On the slotted radio it makes the same transmissions as the built-in `tss`, which is a state machine, is
faster, and logs its decisions. Try it:

    tssemu run scenarios/uniform.yaml --set protocol=../examples/straight_tss.py:StraightTss
"""

import itertools

import attrs

from emulator.node import ADDRESS, HEADER, Addressed, Data, Frame, Protocol, param

CONFIRM = 2  # the step at which the preamble's second round starts


@attrs.frozen
class CReq(Frame):
    """Asks the neighbours that lack the message to answer."""

    claim: int  # how many answered the asker's last request
    size = HEADER + 2


@attrs.frozen
class CRep(Addressed):
    """The answer."""

    size = HEADER + ADDRESS


def time_sequence(u):
    """Algorithm 1: the threshold of each slot, for ever. With u = 3 that is 3, 3, 2, 3, 2, 1, and again."""
    return itertools.cycle(m for level in range(u, 0, -1) for m in range(u, level - 1, -1))


class StraightTss(Protocol):
    """TSS as a coroutine: nodes with more uncovered neighbours transmit earlier."""

    @attrs.frozen
    class Params:
        u: int = param(20, "The top threshold", low=1, high=400)

    rounds = 2
    complete = True

    def on_start(self):
        self.covered = set()

    def on_broadcast(self, message):
        self.covered.add(message)
        self.node.send(Data(self.node.address, message))

    async def on_message(self, frame):
        """Algorithm 2. `rc`, the residual coverage, is the number of neighbours that lack the message."""
        node, message = self.node, frame.message
        self.covered.add(message)
        rc, _ = await self.poll(message, claim=0)
        yielded = False  # to a neighbour with a better claim, in the slot before
        for threshold in itertools.islice(time_sequence(self.params.u), node.age(message), None):
            if rc >= threshold or yielded:  # its slot has come, but others may have covered its neighbours
                rc, beaten = await self.poll(message, claim=rc)
                yielded = beaten and rc >= threshold
                if rc >= threshold and not beaten:
                    node.send(Data(node.address, message), rc=rc, threshold=threshold)
                    return
            if rc == 0:
                node.log("retired", message, reason="no uncovered neighbour answered")
                return
            await node.next_step(CONFIRM)

    async def poll(self, message, claim):
        """One round of two steps. Returns the residual coverage, and whether a neighbour claimed more."""
        node = self.node
        node.send(CReq(node.address, message, claim))
        rivals = await self.listen_one_step(CReq, message)
        replies = await self.listen_one_step(CRep, message)
        return len(replies), any((each.claim, -each.sender) > (claim, -node.address) for each in rivals)

    async def listen_one_step(self, kind, message):
        """Wait until this step is over, and return the frames of a kind that were sent in it."""
        await self.node.next_step(self.node.step + 1)
        frames = []
        with self.node.move_on_after(0):
            while True:
                frames.append(await self.node.receive(kind, message))
        return frames

    def on_control(self, frames):
        for frame in frames:
            if isinstance(frame, CReq) and frame.message not in self.covered:
                self.node.send(CRep(self.node.address, frame.message, frame.sender))
