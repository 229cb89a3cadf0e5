"""Movement from a recorded trace."""

from collections.abc import Sequence

import numpy as np

from emulator.world.streams import Floats


class Tracks:
    """Moves the nodes along recorded tracks: for each, one or more waypoints (t, x[, y[, z]]) in time order.

    A node moves straight between waypoints, and stands still before the first and after the last. Where
    several share a time it jumps: it arrives at the first of them, and from that instant it is at the last.
    """

    def __init__(self, tracks: Sequence[Sequence[Sequence[float]]]) -> None:
        rows = np.array([waypoint for track in tracks for waypoint in track], dtype=np.float64)
        counts = np.array([len(track) for track in tracks])
        self._times, self._points = rows[:, 0].copy(), rows[:, 1:].copy()
        self._last = np.cumsum(counts) - 1
        self._first = self._last - counts + 1
        # Each node's present segment, which holds for since <= t < until. At first none holds.
        self._since, self._until = np.full(len(counts), np.inf), np.full(len(counts), -np.inf)
        self._leaves, self._takes = np.zeros(len(counts)), np.ones(len(counts))
        self._origin, self._travel = self._points[self._first], np.zeros_like(self._points[self._first])

    def positions(self, t: float) -> Floats:
        """Where each node is at `t` seconds."""
        stale = np.flatnonzero((t < self._since) | (t >= self._until))
        if stale.size:
            first, last = self._first[stale], self._last[stale]
            ahead, high = first, last + 1  # bisect every track at once for its first waypoint after t
            while (searching := ahead < high).any():
                middle = np.minimum((ahead + high) // 2, last)
                passed = self._times[middle] <= t
                ahead = np.where(searching & passed, middle + 1, ahead)
                high = np.where(searching & ~passed, middle, high)
            a, b = np.maximum(ahead - 1, first), np.minimum(ahead, last)
            self._since[stale] = np.where(ahead > first, self._times[a], -np.inf)
            self._until[stale] = np.where(ahead <= last, self._times[b], np.inf)
            self._leaves[stale] = self._times[a]
            self._takes[stale] = np.where(a < b, self._times[b] - self._times[a], 1)
            self._origin[stale], self._travel[stale] = self._points[a], self._points[b] - self._points[a]
        done = (t - self._leaves) / self._takes
        result: Floats = self._origin + done[:, None] * self._travel
        return result
