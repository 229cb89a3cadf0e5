"""What the physical radios share: frames last their airtime, overlap, and are handed over when they end.

A tick is a nanosecond. The radio's `Mac` decides when a frame starts, its `Air` who receives it, and its
`Handover` when they get it.
"""

import functools
import heapq
import itertools
from collections.abc import Callable, Iterator

from emulator.node import Addressed, Frame
from emulator.radio import log_fields
from emulator.radio.air import Transmission
from emulator.radio.handover import Handover
from emulator.radio.identical import IdenticalFrames
from emulator.radio.interface import Mail, Radio, Reasons, Recorder, UpperLayer, Watcher
from emulator.radio.mac.base import Outgoing
from emulator.radio.mac.duty import ChannelUse
from emulator.radio.occupancy import Occupancy
from emulator.radio.outcomes import Outcomes
from emulator.radio.phy.base import Phy
from emulator.radio.sender_signals import SenderSignals
from emulator.radio.states import States
from emulator.world.clocks import SECOND
from emulator.world.faults import Outages
from emulator.world.grid import Grid
from emulator.world.world import World


class PhysicalRadio(Radio):
    """A radio in continuous time.

    `preamble` is the grid that frames keep to: all of them if it is the run's own, and else only upkeep.
    """

    def __init__(
        self,
        world: World,
        grid: Grid,
        outages: Outages,
        log: Recorder,
        upper: UpperLayer,
        phy: Phy,
        preamble: Grid | None,
    ) -> None:
        super().__init__(world, grid, outages, log, upper)
        nodes = len(world.ids)
        self._preamble, self._airtime = preamble, functools.cache(phy.airtime)
        self._air = phy.air(phy, nodes, world.seed, log.on)
        self._mac = phy.mac(world, self._air, phy.turnaround, preamble, self._dropped)
        self._use = ChannelUse(nodes)
        self._occupancy: Occupancy | None = None  # from the start of the first message
        self._signals = SenderSignals(world, outages, phy.floor)
        self._outcomes = Outcomes(world, outages, log, upper)
        self._trains = phy.trains
        self._identical = IdenticalFrames(world, self._air, phy.same_start, log.on)
        self._states = States(nodes, self.usage.elapsed)
        self._in_setup = False
        self._now = 0
        self._on_air: dict[int, tuple[Outgoing, Transmission, set[int] | None]] = {}  # by sender
        self._ends: list[tuple[int, int, int, Transmission]] = []  # time, sender, order
        self._order = itertools.count()
        self._handover = Handover(grid, upper, self.usage, by_sender=preamble is not None)
        self._batches = self._handover.batches
        self._data_time = self._control_time = 0
        self._unfinished = 0  # frames about a message that are waiting or on the air

    @property
    def next_tick(self) -> int | None:
        tick = self._mac.next_time
        if self._ends and (tick is None or self._ends[0][0] < tick):
            tick = self._ends[0][0]
        if self._batches and (tick is None or min(self._batches) < tick):
            tick = min(self._batches)
        other = self._air.next_time if self._trains else self._identical.due
        if other is not None and (tick is None or other < tick):
            tick = other
        return tick

    @property
    def pending(self) -> bool:
        return self._unfinished > 0 or self._handover.last_due > self._now

    def pending_frames(self) -> list[Frame]:
        frames = [each.frame for node in self._mac.senders() for each in self._mac.waiting(node)]
        frames += [outgoing.frame for outgoing, _, _ in self._on_air.values()]
        return frames + self._handover.frames()

    # For a node.

    def send_control(self, frame: Frame, sense: bool) -> None:
        self._submit(frame, False, sense, {})

    def send_data(self, frame: Frame, sense: bool, reasons: Reasons) -> None:
        self._submit(frame, True, sense, reasons)

    def _submit(self, frame: Frame, data: bool, sense: bool, reasons: Reasons) -> None:
        in_slot = self._preamble is self._grid or (self._preamble is not None and frame.message is None)
        self._unfinished += frame.message is not None
        self._mac.submit(Outgoing(frame, data, self._airtime(frame.size), sense, in_slot, reasons))

    def withdraw(self, frame: Frame) -> bool:
        return any(
            each.frame == frame and self._mac.withdraw(each) for each in self._mac.waiting(frame.sender)
        )

    def watch(self, frame: Frame, watcher: Watcher) -> bool:
        if outgoing := self._mac.find(frame):
            outgoing.watchers += (watcher,)
        return outgoing is not None

    def snr(self, frame: Frame, receiver: int) -> float:
        return self._handover.signals[id(frame)].snr(receiver)

    def busy(self, node: int) -> bool:
        return node in self._on_air or self._air.busy(node, self._now)

    def channel_use(self, node: int) -> float:
        return self._use.share(node, self._now)

    def airtime_left(self, node: int) -> float:
        return self._mac.airtime_left(node, self._now) / SECOND

    def set_asleep(self, node: int, asleep: bool) -> None:
        if asleep == (node in self._asleep):
            return
        super().set_asleep(node, asleep)
        self._states.enter(node, "off" if asleep and node not in self._on_air else None, self._now)
        if not self._mac.is_sending(node):  # otherwise `_end` sees to it
            (self._air.deafen if asleep else self._air.undeafen)(node, self._now, "asleep")

    # For the clock.

    def arrive(self, tick: int) -> Mail:
        self._now, ends = tick, self._ends
        if self._identical.due is not None and self._identical.due <= tick:
            self._identical.release()
        if self._trains:
            for transmission, node in self._air.advance(tick):
                outgoing, _, listeners = self._on_air[transmission.sender]
                if self._outcomes.receivers(outgoing, transmission, [node], listeners):
                    self._handover.add(outgoing, transmission, [node], tick, self.overrun)
        if self._in_setup and tick >= 0:
            self._in_setup, self.usage.setup_times = False, self._states.times(0, self._air.receiving())
        while ends and ends[0][0] == tick:
            transmission = heapq.heappop(ends)[3]
            if not transmission.truncated:
                self._end(transmission)
        return self._handover.take(tick) if tick in self._batches else {}

    def depart(self) -> None:
        if starting := self._mac.advance(self._now):
            if len(starting) > 1:
                self._identical.note_undeclared(starting)
            transmissions = [self._start(each) for each in starting]
            if not self._identical.hold(transmissions, self._now):
                self._air.start(transmissions, self._now)

    def begin_load(self, tick: int) -> None:
        self._occupancy = Occupancy(len(self._world.ids), tick)

    def switch_off(self, node: int) -> None:
        super().switch_off(node)
        if node in self._on_air:
            self._identical.release()
            transmission = self._on_air[node][1]
            transmission.end, transmission.truncated = self._now, True
            self._end(transmission)
        for outgoing in self._mac.waiting(node):
            self._mac.remove(outgoing, "crashed")
        self._handover.discard(node)
        self._air.deafen(node, self._now, "down")
        self._states.enter(node, "down", self._now)

    def switch_on(self, node: int) -> None:
        self._air.undeafen(node, self._now, "down")
        self._states.enter(node, None, self._now)

    def drain(self) -> Iterator[int]:
        for node in self._mac.senders():
            for outgoing in self._mac.waiting(node):
                self._mac.remove(outgoing, "ended")
        while self._on_air:
            yield min(each for each in (self._ends[0][0], self._air.next_time) if each is not None)

    def close(self, end: int) -> None:
        usage = self.usage
        usage.control.airtime, usage.data.airtime = self._control_time / SECOND, self._data_time / SECOND
        usage.times = self._states.times(end, self._air.receiving())
        usage.sending, usage.merged = usage.times.sending.tolist(), self._identical.merged
        usage.sent_together = self._identical.undeclared
        occupancy = self._occupancy or Occupancy(len(self._world.ids), end)
        occupancy.count()
        usage.sending_under_load = (occupancy.sending / SECOND).tolist()
        usage.occupied = (occupancy.occupied / SECOND).tolist()
        del self._mac  # it refers back to this radio, and a cycle is freed late

    # What happens to one frame.

    def _dropped(self, outgoing: Outgoing, cause: str) -> None:
        self._unfinished -= outgoing.frame.message is not None
        self.drop_unsent(outgoing.frame, outgoing.data, cause)
        if cause not in ("withdrawn", "crashed", "ended"):
            for watcher in outgoing.watchers:  # a frame of a step is known to be lost once that is over
                watcher(
                    False,
                    self._now + 1 if outgoing.deadline is None else max(self._now + 1, outgoing.deadline),
                )

    def _start(self, outgoing: Outgoing) -> Transmission:
        frame, now, log = outgoing.frame, self._now, self._log
        sender, size, data = frame.sender, frame.size, outgoing.data
        signal, cut_off = self._signals.of_frame(sender, now)
        tracked, listeners = self._wake_filter(frame), None
        if log.on:  # it needs the outcome at every node, so those that want the frame are noted apart
            listeners = set(tracked(signal.nodes.tolist()))
            tracked = tracked if isinstance(frame, Addressed) else list
        transmission = Transmission(frame, signal, now, now + outgoing.airtime, tracked)
        for node in cut_off:
            transmission.losses[node] = "cut", {}
        self._on_air[sender] = outgoing, transmission, listeners
        heapq.heappush(self._ends, (transmission.end, sender, next(self._order), transmission))
        self._use.add(now, outgoing.airtime, sender, signal.audible)
        totals = self.usage.data if data else self.usage.control
        totals.frames, totals.bytes = totals.frames + 1, totals.bytes + size
        self.usage.frames[sender] += 1
        if now < 0:
            self._in_setup = True
            self.usage.note_setup(now, transmission.end)
        if self._trains or sender in self._asleep:
            self._wake_to_send(outgoing)
        timing = self._timing(outgoing) if log.on else None
        if data:
            if outgoing.in_slot:
                self._allow_overrun(sender, transmission.end)
            self._upper.data_started(frame, now, {**outgoing.reasons, **timing} if timing else {})
        if timing and log.frames:
            log.record_frame(sender, "sent", frame, {**log_fields.sent(frame, data), **timing})
        return transmission

    def _wake_to_send(self, outgoing: Outgoing) -> None:
        """Count the time that a radio which was asleep has been on, to sense the channel for a frame."""
        sender, sensing = outgoing.frame.sender, self._mac.sensing_time(outgoing) if outgoing.sense else 0
        if sender in self._asleep:
            self._states.enter(sender, None, self._now - sensing)
        if self._trains:
            self._states.sensing[sender] += sensing
            self.usage.too_long += not self._trains.always_fits(outgoing.frame.size)

    def _timing(self, outgoing: Outgoing) -> dict[str, object]:
        """The log's fields for how long a transmission takes."""
        if not self._trains:
            return {"airtime": outgoing.airtime / SECOND}
        size, train = outgoing.frame.size, outgoing.airtime
        airtime, repeats = self._trains.on_air(size, train), self._trains.repeats(size)
        return {"airtime": airtime / SECOND, "repeats": repeats, "lasts": train / SECOND}

    def _allow_overrun(self, sender: int, end: int) -> None:
        """Let a sender's data, if longer than the field, take up to half of the next step from every node.

        Otherwise that step's timers would fire before the frames that they are meant to follow.
        """
        grid = self._grid
        slot, step = grid.locate(self._now)
        if step == grid.field:
            end += sum(each.airtime for each in self._mac.waiting(sender))
            start = grid.tick(slot + 1)
            self.overrun = range(start, max(min(end, start + grid.step_ticks // 2), self.overrun.stop, start))

    def _wake_filter(self, frame: Frame) -> Callable[[list[int]], list[int]]:
        """A function that picks, from some nodes, those that a frame would wake."""
        if isinstance(frame, Addressed):
            return lambda nodes: [frame.to] if frame.to in nodes else []
        return self._upper.wake_filter(frame)

    def _end(self, transmission: Transmission) -> None:
        frame, sender, now = transmission.frame, transmission.sender, self._now
        outgoing, _, listeners = self._on_air.pop(sender)
        received, lasted = self._air.end(transmission), now - transmission.start
        self._air.undeafen(sender, now, "sending")
        if sender in self._asleep:
            self._air.deafen(sender, now, "asleep")
            self._states.enter(sender, "off", now)
        if self._trains:
            whole, lasted = lasted, self._trains.on_air(frame.size, lasted)
            self._states.sensing[sender] += whole - lasted
            if self._occupancy:  # the gaps occupy the channel, but are not time on the air
                self._occupancy.sending[sender] -= whole - lasted
        self._mac.ended(sender, now)
        self._unfinished -= frame.message is not None
        self._states.sending[sender] += lasted
        if self._occupancy and self._occupancy.add(
            transmission.start, now, sender, transmission.signal.audible
        ):
            self._occupancy.count(each[1].start for each in self._on_air.values())
        if outgoing.data:
            self._data_time += lasted
            self._upper.data_ended(frame, lasted / SECOND)
        else:
            self._control_time += lasted
        if transmission.truncated:
            transmission.losses |= {node: ("truncated", {}) for node in received}
            received = []
        else:
            for watcher in outgoing.watchers:
                watcher(True, now)
        if received:
            received = self._outcomes.receivers(outgoing, transmission, received, listeners)
        if self._log.on:
            self._outcomes.record_losses(transmission, outgoing.data)
        if received:
            self._handover.add(outgoing, transmission, received, now, self.overrun)
