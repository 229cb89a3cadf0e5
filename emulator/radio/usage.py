"""What a run's frames have cost: in all, and at each node."""

from collections import Counter

import attrs


@attrs.define
class Totals:
    """The frames of one kind, control or data, that went on the air."""

    frames: int = 0
    bytes: int = 0
    largest: int = 0  # in bytes
    airtime: float = 0.0  # in seconds; final once the radio is closed


class Usage:
    """A radio's counters. The lists are in node order, and their times are seconds once it is closed."""

    def __init__(self, nodes: int) -> None:
        self.control, self.data = Totals(), Totals()
        self.unsent: Counter[str] = Counter()  # frames that never left their sender, by cause
        self.overdue = 0  # data frames that ended too long after their field to be handed over in time
        self.frames = [0] * nodes
        self.sending: list[float] = []
        self.sending_under_load: list[float] = []  # since the first message started
        self.receiving: list[float] = []  # like the next two, only on a physical radio
        self.occupied: list[float] = []  # under load: the node was sending, or a frame was audible there
        self.down: list[float] = []
        self.setup: tuple[int, int] | None = None  # from the first frame before time 0 to the last, in ticks
        self.longest_pause: int | None = None  # a longer silence is no part of that span

    @property
    def offered(self) -> int:
        """How many frames were sent, or dropped at their sender."""
        return self.control.frames + self.data.frames + sum(self.unsent.values())

    def note_setup(self, start: int, end: int) -> None:
        """Extend the span of set-up to include a frame that starts before time 0."""
        first, last = self.setup or (start, end)
        if self.longest_pause is not None and start - last > self.longest_pause:
            first += start - last
        self.setup = first, min(max(last, end), 0)
