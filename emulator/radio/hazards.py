"""What can befall a frame on its way to a receiver in range.

Each hazard takes a frame's receivers and returns those that it spares. Its draws depend only on the frames
sent, never on the log level or on who is listening.
"""

from collections.abc import Callable, Sequence
from random import Random

from emulator.node import Frame
from emulator.radio.collisions import Air, draw_minislots
from emulator.runtime.agenda import Agenda
from emulator.world.bursts import Spells
from emulator.world.faults import Outages
from emulator.world.links import Links
from emulator.world.radio import Burst
from emulator.world.streams import key
from emulator.world.world import World

Hazard = tuple[str, Callable[[int, Frame, list[int]], list[int]]]
"""The cause that the log gives, and the filter, whose first argument is the frame's index in its step."""


class Hazards:
    def __init__(self, world: World, agenda: Agenda, outages: Outages) -> None:
        self._world, self._agenda, self._outages = world, agenda, outages
        self._draw = {
            purpose: Random(key(world.seed, purpose)).random
            for purpose in ("loss", "link", "burst", "minislot")
        }
        self._burst = world.radio.burst or Burst()
        self._spells = Spells(self._burst, world.seed)
        self._links: Links
        self._loss = 0.0
        self.air: Air

    def of_step(self, frames: Sequence[Frame], links: Links, data: bool) -> list[Hazard]:
        """Those in force, in the order in which they are blamed."""
        radio, outages = self._world.radio, self._outages
        self._links = links
        self._loss = radio.loss_of(data=data)
        hazards: list[Hazard] = []
        if outages.down:
            hazards.append(("down", self._up))
        if outages.cut:
            hazards.append(("cut", self._uncut))
        if self._world.clocks.can_desync:
            hazards.append(("desync", self._in_sync))
        if radio.collisions and len(frames) > 1:
            moments = (
                [0] * len(frames) if data else draw_minislots(frames, radio.minislots, self._draw["minislot"])
            )
            self.air = Air(frames, moments, lambda sender: outages.standing(sender, links.hearers[sender]))
            hazards += [("sending", self.air.not_sending), ("collision", self.air.not_jammed)]
        if self._loss:
            hazards.append(("loss", self._not_lost))
        if links.ratios:
            hazards.append(("link", self._link_holds))
        if radio.burst:
            hazards.append(("burst", self._no_burst))
        return hazards

    def _up(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        down = self._outages.down
        return [node for node in receivers if node not in down]

    def _uncut(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        cut = self._outages.cut.get(frame.sender)
        return [node for node in receivers if node not in cut] if cut else receivers

    def _in_sync(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        error, guard, slot = self._world.clocks.error, self._world.clocks.guard, self._agenda.slot
        own = error(frame.sender, slot)
        return [node for node in receivers if abs(error(node, slot) - own) <= guard]

    def _not_lost(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        draw, loss = self._draw["loss"], self._loss
        return [node for node in receivers if draw() >= loss]

    def _link_holds(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        draw, ratios = self._draw["link"], self._links.ratios.get(frame.sender)
        return (
            [node for node in receivers if node not in ratios or draw() < ratios[node]]
            if ratios
            else receivers
        )

    def _no_burst(self, _: int, frame: Frame, receivers: list[int]) -> list[int]:
        burst, draw, bad = self._burst, self._draw["burst"], self._spells.bad
        seconds = self._agenda.slot * self._world.time(1)
        return [node for node in receivers if not bad(frame.sender, node, seconds) or draw() >= burst.loss]
