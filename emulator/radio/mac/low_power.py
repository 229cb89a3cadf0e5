"""Low-power listening, as in ContikiMAC: the sender's side, and the timing that both sides share.

A radio sleeps, and samples the channel once in each interval. So a sender repeats its frame for a whole
interval, and those repeats are a *train*. `phy/trains.py` has the receivers' side. Times are in nanoseconds.
"""

from collections.abc import Callable

import attrs

from emulator.radio.mac.base import Mac, Outgoing
from emulator.world.clocks import nanoseconds

SAMPLE, SAMPLE_GAP = 122_000, 500_000  # one sample of the channel, and the pause before the next
REPEAT_GAP = 400_000
PATIENCE = 12_500_000  # how long a node that has sensed a signal waits for a whole frame

_SENDER_SAMPLES = 6
SENSING = _SENDER_SAMPLES * (SAMPLE + SAMPLE_GAP) - SAMPLE_GAP  # from a sender's first sample to its last
_EXTRA = 2_500_000  # a sender starts repeats for this much longer than an interval


@attrs.frozen
class Trains:
    """The timing of the trains of one run."""

    interval: int
    frame_airtime: Callable[[int], int]  # of one repeat, by the frame's size

    @property
    def idle_share(self) -> float:
        """The share of the time for which a radio is on while the channel is silent."""
        return 2 * SAMPLE / self.interval

    def repeats(self, size: int) -> int:
        """How often a frame is sent."""
        return -(-(self.interval + _EXTRA) // (self.frame_airtime(size) + REPEAT_GAP))

    def duration(self, size: int) -> int:
        """From the start of the first repeat to the end of the last."""
        return self.repeats(size) * (self.frame_airtime(size) + REPEAT_GAP) - REPEAT_GAP

    def always_fits(self, size: int) -> bool:
        """Whether a node that wakes just after a repeat has begun stays awake for all of the next."""
        return 2 * self.frame_airtime(size) + REPEAT_GAP <= PATIENCE

    def on_air(self, size: int, elapsed: int) -> int:
        """How much of the first `elapsed` of a train its sender is on the air."""
        airtime = self.frame_airtime(size)
        whole, rest = divmod(elapsed, airtime + REPEAT_GAP)
        return whole * airtime + min(rest, airtime)


class LowPowerMac(Mac):
    """Takes six samples before it sends. If one is busy, it tries again within an interval, without limit."""

    queue_length = 32

    def backoff(self, tries: int, airtime: int) -> int:
        interval = nanoseconds(self._radio.listen_interval or 0)
        return SENSING + (int(self._random.random() * (interval - SENSING)) if tries else 0)

    def sensing_time(self, outgoing: Outgoing) -> int:
        """A try that finds the channel busy is taken to stop at its first sample."""
        return (outgoing.tries + _SENDER_SAMPLES) * SAMPLE + self._turnaround
