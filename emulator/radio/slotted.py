"""The slotted radio: a step's frames go out together, in node order, and each receiver gets one batch."""

from bisect import bisect_left
from collections import defaultdict
from operator import attrgetter
from typing import Any

import attrs

from emulator.node import Addressed, Frame
from emulator.params import param
from emulator.radio import log_fields
from emulator.radio.collisions import Collisions
from emulator.radio.hazards import Hazard, Hazards
from emulator.radio.interface import Mail, Radio, Reasons, Recorder, UpperLayer, Watcher
from emulator.radio.usage import Totals
from emulator.world.faults import Outages
from emulator.world.grid import Grid
from emulator.world.radio import RadioSettings
from emulator.world.world import World

_SENDER = attrgetter("sender")


@attrs.frozen(kw_only=True)
class SlottedSettings(RadioSettings):
    """The keys of the slotted radio."""

    title = "the slotted radio"

    collisions: bool = param(False, "On the slotted radio, whether simultaneous frames destroy each other")
    bitrate: float = param(250_000.0, "On the slotted radio, bits per second, for airtime", low=1e-3)


class SlottedRadio(Radio):
    """A radio on which a data frame takes one slot, whatever its size, and a preamble takes no time."""

    def __init__(self, world: World, grid: Grid, outages: Outages, log: Recorder, upper: UpperLayer) -> None:
        super().__init__(world, grid, outages, log, upper)
        assert isinstance(world.radio, SlottedSettings)
        self._bitrate = world.radio.bitrate
        self._hazards = Hazards(world, outages)
        self._collisions = Collisions(world, outages)
        self._links = world.links(0)  # as the last frames found them
        self._tick = 0
        self._control: list[Any] = []
        self._data: dict[tuple[int, object], tuple[Frame, Reasons]] = {}  # by sender and message
        self._watchers: list[tuple[Frame, bool, Watcher]] = []  # the flag is true for data
        self._bytes = [0] * len(world.ids)
        self._bytes_before_load = self._bytes
        self._mail: Mail = {}
        self._heard = False  # whether a frame about a message reached anyone in this step

    @property
    def next_tick(self) -> int | None:
        if self._mail or self._heard:
            return self._tick + 1
        return self._grid.next_start(self._tick, self._grid.field) if self._data else None

    @property
    def pending(self) -> bool:
        return self._heard or bool(self._data)

    def pending_frames(self) -> list[Frame]:
        return [frame for frames in self._mail.values() for frame in frames]

    def send_control(self, frame: Frame, sense: bool) -> None:
        self._control.append(frame)

    def send_data(self, frame: Frame, sense: bool, reasons: Reasons) -> None:
        if (frame.sender, frame.message) in self._data:
            raise RuntimeError("it sent the same message twice in one slot")
        self._data[frame.sender, frame.message] = frame, reasons

    def withdraw(self, frame: Frame) -> bool:
        if data := self._waits_as_data(frame):
            del self._data[frame.sender, frame.message]
        elif frame in reversed(self._control):
            self._control.remove(frame)
        else:
            return False
        self._watchers = [each for each in self._watchers if each[0] != frame]
        self.drop_unsent(frame, data, "withdrawn")
        return True

    def watch(self, frame: Frame, watcher: Watcher) -> bool:
        data = self._waits_as_data(frame)
        if waits := data or frame in reversed(self._control):
            self._watchers.append((frame, data, watcher))
        return waits

    def _waits_as_data(self, frame: Frame) -> bool:
        waiting = self._data.get((frame.sender, frame.message))
        return waiting is not None and waiting[0] == frame

    def snr(self, frame: Frame, receiver: int) -> float | None:
        return self._world.signals.slotted_snr(frame.sender, receiver, self._links)

    def arrive(self, tick: int) -> Mail:
        mail, self._mail, self._heard, self._tick = self._mail, {}, False, tick
        return mail

    def depart(self) -> None:
        slot, step = self._grid.locate(self._tick)
        data = step == self._grid.field
        waiting = [frame for frame, _ in self._data.values()] if data else self._control
        if not waiting:
            return
        frames = sorted(waiting, key=_SENDER)
        self._count(frames, self.usage.data if data else self.usage.control, slot)
        if self._world.moves:
            self._links = self._world.links(self._world.time(slot))
        time = slot * self._grid.slot_nanoseconds
        hazards = [
            *self._hazards.faults(time, in_slot=True, asleep=self._asleep),
            *self._collisions.of_step(frames, self._links, data),
            *self._hazards.losses(self._links.ratios, data, slot * self._world.time(1)),
        ]
        self._mail = defaultdict(list)
        (self._carry_data if data else self._carry_control)(frames, hazards)
        (self._data if data else self._control).clear()
        if self._watchers:
            for _, for_data, watcher in self._watchers:
                if for_data == data:
                    watcher(True, self._tick + 1)
            self._watchers = [each for each in self._watchers if each[1] != data]

    def begin_load(self, tick: int) -> None:
        self._bytes_before_load = self._bytes.copy()

    def close(self, end: int) -> None:
        bitrate = self._bitrate
        for totals in self.usage.control, self.usage.data:
            totals.airtime = 8 * totals.bytes / bitrate
        self.usage.sending = [8 * each / bitrate for each in self._bytes]
        pairs = zip(self._bytes, self._bytes_before_load, strict=True)
        self.usage.sending_under_load = [8 * (total - before) / bitrate for total, before in pairs]

    def _count(self, frames: list[Frame], totals: Totals, slot: int) -> None:
        counts, sums, total, largest = self.usage.frames, self._bytes, 0, totals.largest
        for frame in frames:
            sender, size = frame.sender, frame.size
            counts[sender] += 1
            sums[sender] += size
            total += size
            if size > largest:
                largest = size
        totals.frames += len(frames)
        totals.bytes += total
        totals.largest = largest
        if slot < 0:
            self.usage.note_setup(self._grid.tick(slot), self._grid.tick(slot + 1))

    def _carry_control(self, frames: list[Frame], hazards: list[Hazard]) -> None:
        mail, hearers, deliver = self._mail, self._links.hearers, self._upper.deliver_control
        per_receiver, heard = hazards or self._log.frames, False
        for index, frame in enumerate(frames):
            receivers = hearers[frame.sender]
            if isinstance(frame, Addressed):
                to = frame.to
                at = bisect_left(receivers, to)
                linked = at < len(receivers) and receivers[at] == to
                if (linked and not per_receiver) or self._apply_losses(
                    index, frame, False, [to] if linked else [], hazards
                ):
                    heard = heard or frame.message is not None
                    mail[to].append(frame)
                continue
            if per_receiver:
                receivers = self._apply_losses(index, frame, False, receivers, hazards)
            if receivers:
                heard = heard or frame.message is not None
                deliver(frame, receivers, mail)
        self._heard = heard

    def _carry_data(self, frames: list[Frame], hazards: list[Hazard]) -> None:
        upper, tick, per_receiver = self._upper, self._tick, hazards or self._log.frames
        for index, frame in enumerate(frames):
            upper.data_started(frame, tick, self._data[frame.sender, frame.message][1])
            upper.data_ended(frame, 8 * frame.size / self._bitrate)
            receivers = self._links.hearers[frame.sender]
            if per_receiver:
                receivers = self._apply_losses(index, frame, True, receivers, hazards)
            if receivers:
                self._heard = True
                upper.deliver_data(frame, receivers, tick + 1, self._mail)

    def _apply_losses(
        self, index: int, frame: Frame, data: bool, receivers: list[int], hazards: list[Hazard]
    ) -> list[int]:
        """Remove the receivers that a hazard stops, and log what happened to the frame at each."""
        log = self._log
        if log.frames:
            log.record_frame(frame.sender, "sent", frame, log_fields.sent(frame, data))
        if log.on and not receivers and isinstance(frame, Addressed):
            self._record_drop(index, frame, data, frame.to, "range")
        for cause, survivors_of in hazards:
            survivors = survivors_of(index, frame, receivers)
            if log.on and len(survivors) < len(receivers):
                for node in set(receivers).difference(survivors):
                    self._record_drop(index, frame, data, node, cause)
            receivers = survivors
        if log.frames:
            for node in receivers:
                log.record_frame(node, "received", frame, log_fields.received(frame, data))
        return receivers

    def _record_drop(self, index: int, frame: Frame, data: bool, node: int, cause: str) -> None:
        if self._log.frames or self._upper.loss_matters(frame, node):
            fields = {**log_fields.received(frame, data), "cause": cause}
            if cause == "collision":
                fields["peers"] = self._collisions.interferers(index, frame.sender, node)
            self._log.record_frame(node, "dropped", frame, fields)
