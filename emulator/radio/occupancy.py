"""How long the channel was in use at each node, while the network was under load."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

_BATCH = 2048  # frames; adding up many at once costs far less than doing so as each ends


class Occupancy:
    """Adds up each node's time sending, and its time sending or hearing. Overlapping frames count once.

    Times are in nanoseconds, and count from `since`.
    """

    def __init__(self, nodes: int, since: int) -> None:
        self.sending, self.occupied = np.zeros(nodes, dtype=np.int64), np.zeros(nodes, dtype=np.int64)
        self._since = since
        self._until = np.full(nodes, since, dtype=np.int64)  # the latest end of the frames counted there
        self._frames: list[tuple[int, int, int, list[int]]] = []  # not yet counted
        self._full_at = _BATCH

    def add(self, start: int, end: int, sender: int, hearers: list[int]) -> bool:
        """Note a frame that has ended. Returns whether enough are waiting for `count` to be due."""
        self._frames.append((start, end, sender, hearers))
        return len(self._frames) >= self._full_at

    def count(self, still_on_air: Iterable[int] = ()) -> None:
        """Add up the frames noted, in order of start. Those behind the start of one still on the air wait."""
        frames, horizon = sorted(self._frames), min(still_on_air, default=None)
        ready = frames if horizon is None else [each for each in frames if each[0] <= horizon]
        self._frames = frames[len(ready) :]
        self._full_at = len(self._frames) + _BATCH
        if not ready:
            return
        starts, ends, senders = np.array([each[:3] for each in ready], dtype=np.int64).T
        np.add.at(self.sending, senders, ends - np.maximum(starts, self._since))

        # One entry for each frame at each node, sorted by node and then by start.
        hearers = np.fromiter(chain.from_iterable(each[3] for each in ready), dtype=np.int64)
        numbers = np.arange(len(ready))
        heard = np.repeat(numbers, [len(each[3]) for each in ready])
        entries = np.concatenate([senders * len(ready) + numbers, hearers * len(ready) + heard])
        entries.sort()
        nodes, frame = np.divmod(entries, len(ready))

        # The latest end so far at each entry's node. Ranks stand in for the ends, which would overflow.
        ordered = np.sort(ends)
        offsets = nodes * len(ready)
        latest = ordered[np.maximum.accumulate(offsets + ordered.searchsorted(ends)[frame]) - offsets]
        latest = np.maximum(latest, self._until[nodes])
        first = np.concatenate([[True], nodes[1:] != nodes[:-1]])
        before = np.where(first, self._until[nodes], np.roll(latest, 1))
        added = latest - np.maximum(before, starts[frame])
        self.occupied[nodes[first]] += np.add.reduceat(added, np.flatnonzero(first))
        last = np.roll(first, -1)
        self._until[nodes[last]] = latest[last]
