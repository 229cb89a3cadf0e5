"""Slot time and each node's clock error. Time is kept in whole nanoseconds, so that slots divide exactly."""

from collections.abc import Mapping

import attrs

from emulator.params import param
from emulator.world.streams import stream

SECOND = 10**9
_TRILLION = 10**12


def nanoseconds(seconds: float) -> int:
    """A time in whole nanoseconds. The whole seconds are split off, as a large product is rounded."""
    whole, part = divmod(seconds, 1)
    nearest = round(exact := part * SECOND)
    # Rounding to decimals is slow, and can differ only near a tie.
    if -0.49 < exact - nearest < 0.49 and 0 <= whole <= 1e6:
        return int(whole) * SECOND + nearest
    return int(whole) * SECOND + round(round(part, 6 if abs(whole) > 1e6 else 9) * SECOND)


@attrs.frozen(kw_only=True)
class NodeClock:
    """One node's exact error, in place of a drawn one."""

    offset: float = param(0.0, "Seconds ahead of true time", low=-1e6, high=1e6)
    drift_ppm: float = param(0.0, "Microseconds gained each second", low=-1e5, high=1e5)


@attrs.frozen(kw_only=True)
class ClockSettings:
    """The slot, and how far the nodes' clocks stray."""

    slot: float = param(
        0.01, "Length of a slot, in seconds; a physical radio has its own default", low=1e-6, high=1e4
    )
    guard: float = param(0.001, "Frames are lost between clocks further apart than this, in seconds", low=0)
    offset: float = param(0.0, "Each node draws an offset within ± this, in seconds", low=0, high=1e6)
    drift_ppm: float = param(0.0, "Each node draws a drift within ± this", low=0, high=1e5)
    resync: float | None = param(None, "Seconds between clearings of the drift", low=1e-6, high=1e8)
    nodes: dict[str, NodeClock] | None = param(None, "Exact errors for the nodes named")

    def slots(self, seconds: float) -> int:
        """The first slot that starts at or after a time."""
        return -(-nanoseconds(seconds) // nanoseconds(self.slot))


class Clocks:
    """Each node's clock. Its error is offset + drift × the time since time 0, or since the last resync."""

    def __init__(self, clock: ClockSettings, exact: Mapping[int, NodeClock], count: int, seed: int) -> None:
        self.slot, self.guard = nanoseconds(clock.slot), nanoseconds(clock.guard)
        self._resync = nanoseconds(clock.resync) if clock.resync else None
        self._offsets, self._drifts = [0] * count, [0] * count  # nanoseconds; parts per trillion
        if clock.offset or clock.drift_ppm:
            draws = stream(seed, "clocks").uniform(-1, 1, (count, 2))
            scaled = (draws * [clock.offset * SECOND, clock.drift_ppm * 1e6]).round().astype("int64")
            self._offsets, self._drifts = scaled.T.tolist()
        for node, error in exact.items():
            self._offsets[node], self._drifts[node] = nanoseconds(error.offset), round(error.drift_ppm * 1e6)
        self.can_desync = any(self._drifts) or max(self._offsets) - min(self._offsets) > self.guard

    def error(self, node: int, time: int) -> int:
        """How far a node's clock is ahead at a true time. Both are in nanoseconds."""
        elapsed = time if time > 0 else 0
        if self._resync:
            elapsed %= self._resync
        return self._offsets[node] + self._drifts[node] * elapsed // _TRILLION

    def after(self, node: int, time: int, wait: int) -> int:
        """The true time at which a wait ends, if the node's own crystal measures it from `time`."""
        end, drift = time + wait, self._drifts[node]
        if not drift or end <= 0:
            return end
        start = max(time, 0)
        return start + -(-(end - start) * _TRILLION // (_TRILLION + drift))
