"""Collisions on the slotted radio: frames that share a moment destroy each other where both are in range."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import chain
from random import Random

from emulator.node import Frame
from emulator.radio.hazards import Hazard
from emulator.world.faults import Outages
from emulator.world.signal.links import Links
from emulator.world.streams import key
from emulator.world.world import World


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


class Collisions:
    """Finds the collisions of each step. A frame interferes wherever it reaches, whatever its address."""

    def __init__(self, world: World, outages: Outages) -> None:
        self._radio, self._outages = world.radio, outages
        self._random = Random(key(world.seed, "minislot")).random

    def of_step(self, frames: Sequence[Frame], links: Links, data: bool) -> list[Hazard]:
        """The hazards by which a step's frames destroy each other. All data frames share one moment."""
        if not self._radio.collisions or len(frames) == 1:
            return []
        self._hearers = links.hearers
        self._moments = (
            [0] * len(frames) if data else draw_minislots(frames, self._radio.minislots, self._random)
        )
        self._senders: dict[int, list[int]] = defaultdict(list)
        for frame, moment in zip(frames, self._moments, strict=True):
            self._senders[moment].append(frame.sender)
        self._sending = {moment: set(senders) for moment, senders in self._senders.items()}
        self._arrivals: dict[int, Counter[int]] = {}
        self._heard: dict[int, dict[int, list[int]]] = {}  # moment, receiver: senders; only for the log
        return [("sending", self._not_sending), ("collision", self._alone)]

    def interferers(self, index: int, sender: int, receiver: int) -> list[int]:
        """The senders of the other frames that reached a receiver at the same moment."""
        moment = self._moments[index]
        if moment not in self._heard:
            heard = self._heard[moment] = defaultdict(list)
            for each in self._senders[moment]:
                for node in self._reach(each):
                    heard[node].append(each)
        others = self._heard[moment][receiver].copy()
        others.remove(sender)
        return others

    def _reach(self, sender: int) -> list[int]:
        return self._outages.live_receivers(sender, self._hearers[sender])

    def _not_sending(self, index: int, _: Frame, receivers: list[int]) -> list[int]:
        sending = self._sending[self._moments[index]]
        return receivers if len(sending) == 1 else [node for node in receivers if node not in sending]

    def _alone(self, index: int, _: Frame, receivers: list[int]) -> list[int]:
        moment = self._moments[index]
        senders = self._senders[moment]
        if len(senders) == 1:
            return receivers
        if moment not in self._arrivals:
            self._arrivals[moment] = Counter(chain.from_iterable(map(self._reach, senders)))
        arrivals = self._arrivals[moment]
        return [node for node in receivers if arrivals[node] == 1]
