"""Time on the air over a sliding window: the duty cycle's hour, and the last minute of channel use."""

from collections import deque

from emulator.world.clocks import SECOND

HOUR, MINUTE = 3600 * SECOND, 60 * SECOND


class DutyCycle:
    """Keeps one node within its share of any hour. A restart does not reset it."""

    def __init__(self, allowance: int) -> None:
        self._allowance = allowance
        self._frames: deque[tuple[int, int]] = deque()  # the start and airtime of each
        self._used = 0

    def earliest(self, now: int, airtime: int) -> int:
        """The earliest start that keeps the node within its duty cycle.

        It is enough to check the hour that ends with the frame, since no other holds more airtime.
        """
        self._forget_old(now)
        excess = self._used + airtime - self._allowance
        for start, length in self._frames if excess > 0 else ():
            if excess <= length:
                return max(now, start + excess + HOUR - airtime)
            excess -= length
        return now

    def left(self, now: int) -> int:
        """The allowance, less the airtime of every frame that ended within the last hour."""
        self._forget_old(now)
        return self._allowance - self._used

    def _forget_old(self, now: int) -> None:
        while self._frames and sum(self._frames[0]) <= now - HOUR:
            self._used -= self._frames.popleft()[1]

    def spend(self, now: int, airtime: int) -> None:
        """Count a frame that starts now."""
        self._frames.append((now, airtime))
        self._used += airtime


class ChannelUse:
    """The airtime that each node sent or could hear in the last minute. It is summed only on demand."""

    def __init__(self, nodes: int) -> None:
        self._sums = [0] * nodes
        # A frame's start, airtime, sender and hearers: those in the sums, and those not yet in them.
        self._summed: deque[tuple[int, int, int, list[int]]] = deque()
        self._fresh: deque[tuple[int, int, int, list[int]]] = deque()

    def add(self, now: int, airtime: int, sender: int, hearers: list[int]) -> None:
        """Count a frame that starts now."""
        self._fresh.append((now, airtime, sender, hearers))
        while self._fresh[0][0] < now - MINUTE:
            self._fresh.popleft()

    def share(self, node: int, now: int) -> float:
        """A node's use of the channel, from 0 to 1. Frames that overlap each count."""
        while self._fresh:
            self._summed.append(self._fresh.popleft())
            self._apply(*self._summed[-1][1:], 1)
        while self._summed and self._summed[0][0] < now - MINUTE:
            self._apply(*self._summed.popleft()[1:], -1)
        return min(self._sums[node] / MINUTE, 1.0)

    def _apply(self, airtime: int, sender: int, hearers: list[int], sign: int) -> None:
        for node in sender, *hearers:
            self._sums[node] += sign * airtime
