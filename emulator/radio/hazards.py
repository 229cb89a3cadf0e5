"""What can stop a frame on any radio: faults, clocks that disagree, and random loss.

Each hazard takes a frame's receivers and returns those that it leaves. The log level changes no draw.
"""

from collections.abc import Callable, Mapping, Set
from random import Random

from emulator.node import Frame
from emulator.world.bursts import Spells
from emulator.world.faults import Outages
from emulator.world.radio import Burst
from emulator.world.streams import key
from emulator.world.world import World

Hazard = tuple[str, Callable[[int, Frame, list[int]], list[int]]]
"""The cause that the log gives, and the filter, whose first argument is the frame's index in its step."""


class Hazards:
    """Lists the hazards in force. A lost frame is put down to the first that stops it.

    A list is valid only until the same method is called again.
    """

    def __init__(self, world: World, outages: Outages, purpose: str = "") -> None:
        """Hazards with another `purpose` have other random streams."""
        self._world, self._outages = world, outages
        self._draw = {
            name: Random(key(world.seed, purpose + name)).random for name in ("loss", "link", "burst")
        }
        self._burst = world.radio.burst or Burst()
        self._spells = Spells(self._burst, world.seed)
        self._ratios: Mapping[int, Mapping[int, float]] = {}
        self._time, self._seconds, self._loss = 0, 0.0, 0.0

    def faults(self, time: int, in_slot: bool, asleep: Set[int] = frozenset()) -> list[Hazard]:
        """The hazards that are certain, at a time in nanoseconds. Clock error matters only in a slot."""
        self._time = time
        hazards: list[Hazard] = []
        if self._outages.down:
            hazards.append(("down", self._up))
        if self._outages.cut:
            hazards.append(("cut", self._uncut))
        if asleep:
            hazards.append(("asleep", lambda _, __, nodes: [node for node in nodes if node not in asleep]))
        if in_slot and self._world.clocks.can_desync:
            hazards.append(("desync", self._in_sync))
        return hazards

    def losses(self, ratios: Mapping[int, Mapping[int, float]], data: bool, seconds: float) -> list[Hazard]:
        """The hazards that are random. `ratios` are the links' delivery ratios, by sender and receiver."""
        self._ratios, self._seconds, self._loss = ratios, seconds, self._world.radio.loss_of(data=data)
        hazards: list[Hazard] = []
        if self._loss:
            hazards.append(("loss", self._not_lost))
        if ratios:
            hazards.append(("link", self._link_holds))
        if self._world.radio.burst:
            hazards.append(("burst", self._no_burst))
        return hazards

    def _up(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        down = self._outages.down
        return [node for node in receivers if node not in down]

    def _uncut(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        cut = self._outages.cut.get(frame.sender)
        return [node for node in receivers if node not in cut] if cut else receivers

    def _in_sync(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        error, guard, time = self._world.clocks.error, self._world.clocks.guard, self._time
        own = error(frame.sender, time)
        return [node for node in receivers if abs(error(node, time) - own) <= guard]

    def _not_lost(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        draw, loss = self._draw["loss"], self._loss
        return [node for node in receivers if draw() >= loss]

    def _link_holds(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        draw, ratios = self._draw["link"], self._ratios.get(frame.sender)
        if not ratios:
            return receivers
        return [node for node in receivers if node not in ratios or draw() < ratios[node]]

    def _no_burst(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        burst, draw, bad, seconds = self._burst, self._draw["burst"], self._spells.bad, self._seconds
        return [node for node in receivers if not bad(frame.sender, node, seconds) or draw() >= burst.loss]
