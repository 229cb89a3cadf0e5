"""Trickle, as MPL's proactive mode uses it: one timer for each message, which stops after a few intervals."""

import attrs

from emulator.node import Data, Message, Node, Protocol, RadioInfo, param
from emulator.protocols.link_quality import is_physical
from emulator.protocols.waits import LISTENING, MAX_WINDOW, Trials


@attrs.define
class Timer:
    """The state of one message's Trickle timer."""

    number: int = 0  # of the present interval, from 0
    rest: int = 0  # slots from the time that it picked to the interval's end
    senders: list[int] = attrs.field(factory=list)  # of the copies heard in this interval


class Trickle(Protocol):
    """Trickle (MPL): in each of a few intervals, transmit unless k copies were heard in it."""

    @attrs.frozen
    class Params:
        k: int = param(1, "Copies in an interval that suppress its transmission", low=1)
        imin: int = param(LISTENING, "Slots in the first interval", low=2, high=MAX_WINDOW)
        doublings: int = param(0, "How often the interval doubles: Imax is imin × 2^this", low=0, high=16)
        intervals: int = param(3, "Intervals after which the timer stops", low=1, high=1000)

    slotted = False

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.timers: dict[Message, Timer] = {}

    @classmethod
    def trials(cls, radio: RadioInfo) -> Trials:
        lengths = (8, 32) if radio.slow else (16, LISTENING)
        efforts = [(1, 1), (2, 1), (1, 3), (2, 3)]
        return [{"k": k, "intervals": count, "imin": imin} for k, count in efforts for imin in lengths]

    def on_broadcast(self, message: Message) -> None:
        self.node.send(Data(self.node.address, message), reason="it is the source")
        self.timers[message] = Timer()
        self.node.after(1, self.begin, message)  # so that its intervals line up with its receivers'

    def on_message(self, frame: Data) -> None:
        self.timers[frame.message] = Timer()
        self.begin(frame.message)

    def on_copy(self, frame: Data) -> None:
        if timer := self.timers.get(frame.message):
            timer.senders.append(frame.sender)

    def begin(self, message: Message) -> None:
        """Start an interval, and pick a time in its second half."""
        node, timer = self.node, self.timers[message]
        length = self.params.imin << min(timer.number, self.params.doublings)
        wait = node.random.randrange((length + 1) // 2, length)
        timer.rest, timer.senders = length - wait, []
        node.listen(message)
        node.log("scheduled", message, wait=wait, reason="an interval began", interval=timer.number + 1)
        node.after(wait, self.decide, message)

    def decide(self, message: Message) -> None:
        """Transmit at the time picked, unless enough copies were heard in this interval."""
        node, timer = self.node, self.timers[message]
        timer.number += 1
        last = timer.number == self.params.intervals
        # Later copies in this interval do not matter. On a physical radio, though, one may end in the next.
        if last or not is_physical(node):
            node.ignore(message)
        facts = {"interval": timer.number, "copies": len(timer.senders)}
        if len(timer.senders) < self.params.k:
            reason = "it heard fewer than k copies in this interval"
            node.send(Data(node.address, message), reason=reason, **facts)
        else:
            reason = f"it heard at least k copies in {'its last' if last else 'this'} interval"
            node.log(
                "retired" if last else "suppressed", message, reason=reason, peers=timer.senders, **facts
            )
        if last:
            del self.timers[message]
        else:
            node.after(timer.rest, self.begin, message)
