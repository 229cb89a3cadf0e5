"""What a run's frames have cost: in all, and at each node."""

from collections import Counter

import attrs

from emulator.radio.states import StateTimes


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
        # Under load, on a physical radio: the node was sending, or a frame was audible there.
        self.occupied: list[float] = []
        self.times: StateTimes | None = None  # only on a physical radio
        self.setup_times: StateTimes | None = None  # the part of those before time 0, if any frame was
        self.too_long = 0  # trains whose frame is so long that a node may fall asleep before it has one whole
        self.merged = 0  # frames that counted as one with a stronger, identical frame at some node
        self.sent_together = False  # whether frames started as identical ones do, but were not anonymous
        self.setup: tuple[int, int] | None = None  # from the first frame before time 0 to the last, in ticks
        self.longest_pause: int | None = None  # a longer silence is no part of that span

    @property
    def offered(self) -> int:
        """How many frames were sent, or dropped at their sender."""
        return self.control.frames + self.data.frames + sum(self.unsent.values())

    def elapsed(self, tick: int) -> int:
        """The ticks that the run has lasted. Before time 0, only the span of set-up so far counts."""
        first, last = self.setup or (0, 0)
        return last - first + max(tick, 0)

    def note_setup(self, start: int, end: int) -> None:
        """Extend the span of set-up to include a frame that starts before time 0."""
        first, last = self.setup or (start, end)
        if self.longest_pause is not None and start - last > self.longest_pause:
            first += start - last
        self.setup = first, min(max(last, end), 0)
