"""The radio: it takes a step's frames, in node order, and gives each receiver one batch."""

from bisect import bisect_left
from collections import defaultdict
from operator import attrgetter
from typing import Any

from emulator.node import Addressed, Data, Frame
from emulator.radio.hazards import Hazard, Hazards
from emulator.radio.spread import ARRIVED, NEVER, Spread
from emulator.runtime.agenda import Agenda
from emulator.runtime.log import Log
from emulator.world.faults import Outages
from emulator.world.links import Links
from emulator.world.world import World

Mail = dict[int, list[Any]]
_SENDER, _SIZE = attrgetter("sender"), attrgetter("size")


class Traffic:
    """The frames of one kind, control or data: those waiting to go, and the totals so far."""

    __slots__ = ("bytes", "frames", "largest", "queue")

    def __init__(self) -> None:
        self.queue: list[Any] = []
        self.frames = self.bytes = self.largest = 0

    def take(self) -> list[Any]:
        frames, self.queue = sorted(self.queue, key=_SENDER), []
        sizes = list(map(_SIZE, frames))
        self.frames += len(frames)
        self.bytes += sum(sizes)
        self.largest = max(self.largest, max(sizes))
        return frames


class Channel:
    def __init__(self, world: World, agenda: Agenda, outages: Outages, log: Log) -> None:
        self._world, self._agenda, self._log = world, agenda, log
        self._hazards = Hazards(world, agenda, outages)
        self._nobody = bytearray(len(world.ids))
        self.control, self.data = Traffic(), Traffic()
        self.reasons: dict[tuple[int, int], dict[str, object]] = {}  # of queued data, by sender and message
        self.spreads: dict[int, Spread] = {}
        self.links: Links = world.links(0)  # as the last frames found them
        self.stirred = False  # whether the last step delivered a frame about a broadcast

    def carry(self) -> Mail:
        """Send what is due in this step."""
        agenda = self._agenda
        field = agenda.step == agenda.field
        traffic = self.data if field else self.control
        self.stirred = False
        if not traffic.queue:
            return {}
        frames = traffic.take()
        if self._world.moves:
            self.links = self._world.links(self._world.time(agenda.slot))
        hazards = self._hazards.of_step(frames, self.links, field)
        return self._carry_data(frames, hazards) if field else self._carry_control(frames, hazards)

    def _carry_control(self, frames: list[Frame], hazards: list[Hazard]) -> Mail:
        mail: Mail = defaultdict(list)
        hearers, spreads, hazardous = self.links.hearers, self.spreads, hazards or self._log.frames
        for index, frame in enumerate(frames):
            receivers, message = hearers[frame.sender], frame.message
            if isinstance(frame, Addressed):
                at = bisect_left(receivers, frame.to)
                receivers = [frame.to] if at < len(receivers) and receivers[at] == frame.to else []
                ignored = self._nobody
            else:
                ignored = self._nobody if message is None else spreads[message.id].ignored
            if hazardous:
                receivers = self._survivors(index, frame, receivers, hazards)
            if receivers and message is not None:
                self.stirred = True
            for node in receivers:
                if not ignored[node]:
                    mail[node].append(frame)
        return mail

    def _carry_data(self, frames: list[Data], hazards: list[Hazard]) -> Mail:
        mail: Mail = defaultdict(list)
        log, slot = self._log, self._agenda.slot
        for index, frame in enumerate(frames):
            spread = self.spreads[frame.message.id]
            spread.transmitters.append((slot, frame.sender))
            reasons = self.reasons.pop((frame.sender, frame.message.id))
            if log.on:
                log.record(frame.sender, "transmitted", frame.message, reasons)
            receivers = self._survivors(index, frame, self.links.hearers[frame.sender], hazards)
            self.stirred |= bool(receivers)
            hold, ignored, gain = spread.hold, spread.ignored, 0
            for node in receivers:
                if hold[node] < ARRIVED:
                    gain += hold[node] == NEVER
                    if log.on:
                        again = {} if hold[node] == NEVER else {"again": True}
                        log.record(node, "covered", frame.message, {"by": frame.sender, **again})
                    hold[node] = ARRIVED
                    mail[node].append(frame)
                elif not ignored[node]:
                    mail[node].append(frame)
            if gain:
                spread.gains[slot] = spread.gains.get(slot, 0) + gain
        return mail

    def _survivors(self, index: int, frame: Frame, receivers: list[int], hazards: list[Hazard]) -> list[int]:
        if self._log.frames:
            return self._logged_survivors(index, frame, receivers, hazards)
        for _, spare in hazards:
            receivers = spare(index, frame, receivers)
        return receivers

    def _logged_survivors(
        self, index: int, frame: Frame, receivers: list[int], hazards: list[Hazard]
    ) -> list[int]:
        record, message, sender = self._log.record, frame.message, frame.sender
        kind = {"frame": type(frame).__name__, "data": isinstance(frame, Data)}
        to = {"to": frame.to} if isinstance(frame, Addressed) else {}
        record(sender, "sent", message, {**kind, "size": frame.size, **to})
        about = {**kind, "by": sender}
        if to and not receivers:
            record(to["to"], "dropped", message, {**about, "cause": "range"})
        for cause, spare in hazards:
            spared = spare(index, frame, receivers)
            for node in set(receivers).difference(spared):
                jammers = (
                    {"peers": self._hazards.air.jammers(index, sender, node)} if cause == "collision" else {}
                )
                record(node, "dropped", message, {**about, "cause": cause, **jammers})
            receivers = spared
        for node in receivers:
            record(node, "received", message, about)
        return receivers
