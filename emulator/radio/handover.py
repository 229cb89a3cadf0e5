"""When a physical radio gives nodes the frames that they have received.

An unslotted scheme gets a frame as it ends. A slotted one gets control frames as their step ends, and data in
step 0 of a slot.
"""

import math
from collections import defaultdict
from operator import attrgetter

from emulator.node import Addressed, Frame
from emulator.radio.air import Signal, Transmission
from emulator.radio.interface import Mail, UpperLayer
from emulator.radio.mac.base import Outgoing
from emulator.radio.usage import Usage
from emulator.world.grid import Grid


class _Batch:
    """The frames that are due at one tick."""

    def __init__(self) -> None:
        self.mail: Mail = defaultdict(list)
        self.signals: dict[int, Signal] = {}  # by the identity of the frame
        self.control: set[int] = set()  # the identities of the control frames among them


class Handover:
    """Holds received frames until they are due.

    With `by_sender`, control frames come in the order of their senders, as on the slotted radio.
    """

    def __init__(self, grid: Grid, upper: UpperLayer, usage: Usage, *, by_sender: bool) -> None:
        self._grid, self._upper, self._usage, self._by_sender = grid, upper, usage, by_sender
        self.batches: dict[int, _Batch] = {}  # by the tick at which they are due
        self.signals: dict[int, Signal] = {}  # those of the batch that was taken last
        self.last_due = -math.inf  # of the batches that hold a frame about a message

    def add(
        self, outgoing: Outgoing, transmission: Transmission, nodes: list[int], now: int, overrun: range
    ) -> None:
        """Put a frame that some nodes have just received in their mail. `overrun` is `Radio.overrun`."""
        frame, due = transmission.frame, now
        if outgoing.deadline is not None:
            due = outgoing.deadline
        elif outgoing.in_slot:
            if due <= overrun.stop:
                due = overrun.stop
            else:
                self._usage.overdue += 1
                due = self._grid.next_start(due) if self._grid.locate(due)[1] else due
        batch = self.batches.get(due) or self.batches.setdefault(due, _Batch())
        batch.signals[id(frame)] = transmission.signal
        if frame.message is not None and due > self.last_due:
            self.last_due = due
        if outgoing.data:
            self._upper.deliver_data(frame, nodes, now, batch.mail)
            return
        batch.control.add(id(frame))
        if isinstance(frame, Addressed):
            batch.mail[frame.to].append(frame)
        else:
            self._upper.deliver_control(frame, nodes, batch.mail)

    def take(self, tick: int) -> Mail:
        """Remove and return the mail of a tick that is in `batches`."""
        batch = self.batches.pop(tick)
        self.signals = batch.signals
        if self._by_sender:
            for frames in batch.mail.values():
                if id(frames[0]) in batch.control:
                    frames.sort(key=attrgetter("sender"))
        return batch.mail

    def discard(self, node: int) -> None:
        """Drop the mail of a node that has crashed."""
        for batch in self.batches.values():
            batch.mail.pop(node, None)

    def frames(self) -> list[Frame]:
        """All that have yet to be handed over."""
        return [frame for batch in self.batches.values() for mail in batch.mail.values() for frame in mail]
