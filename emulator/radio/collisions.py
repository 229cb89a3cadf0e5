"""Frames that share a moment destroy each other wherever both are in range."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import chain

from emulator.node import Frame


def draw_minislots(frames: Sequence[Frame], minislots: int, random: Callable[[], float]) -> list[int]:
    """A mini-slot for each frame. A node gives its own frames different ones, while any are left."""
    drawn: list[int] = []
    sender, taken = -1, set[int]()
    for frame in frames:  # in the order of their senders
        if frame.sender != sender or len(taken) == minislots:
            sender, taken = frame.sender, set()
        while (minislot := int(random() * minislots)) in taken:
            pass
        taken.add(minislot)
        drawn.append(minislot)
    return drawn


class Air:
    """The frames of one step. Each interferes wherever it reaches, whatever its address or fate."""

    def __init__(
        self, frames: Sequence[Frame], moments: Sequence[int], reach: Callable[[int], list[int]]
    ) -> None:
        self._moments, self._reach = moments, reach
        self._senders: dict[int, list[int]] = defaultdict(list)
        for frame, moment in zip(frames, moments, strict=True):
            self._senders[moment].append(frame.sender)
        self._busy = {moment: set(senders) for moment, senders in self._senders.items()}
        self._arrivals: dict[int, Counter[int]] = {}

    def not_sending(self, index: int, _: Frame, receivers: list[int]) -> list[int]:
        busy = self._busy[self._moments[index]]
        return receivers if len(busy) == 1 else [node for node in receivers if node not in busy]

    def not_jammed(self, index: int, _: Frame, receivers: list[int]) -> list[int]:
        moment = self._moments[index]
        senders = self._senders[moment]
        if len(senders) == 1:
            return receivers
        if moment not in self._arrivals:
            self._arrivals[moment] = Counter(chain.from_iterable(map(self._reach, senders)))
        arrivals = self._arrivals[moment]
        return [node for node in receivers if arrivals[node] == 1]

    def jammers(self, index: int, sender: int, receiver: int) -> list[int]:
        """The senders of the other frames that reached a receiver at the same moment."""
        others = [node for node in self._senders[self._moments[index]] if receiver in self._reach(node)]
        others.remove(sender)
        return others
