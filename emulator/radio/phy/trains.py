"""The 802.15.4 medium under low-power listening: when each sleeping node wakes, and which repeat it receives.

A train costs little more to emulate than one frame. Its repeats are never put on the air one by one: as
interference it is continuous, and a node's samples are followed only while it can hear some train.
Times are in nanoseconds.
"""

import functools
import heapq
import math
from collections.abc import Iterator
from random import Random

import numpy as np

from emulator.radio.air import Air, Arrivals, Loss, Transmission
from emulator.radio.mac.low_power import PATIENCE, REPEAT_GAP, SAMPLE, SAMPLE_GAP, SENSING
from emulator.radio.phy.base import Phy
from emulator.radio.phy.oqpsk import BIT, LOCK, NOISE, bit_error_rate, linear
from emulator.world.streams import key

_SECOND_SAMPLE = SAMPLE + SAMPLE_GAP  # how long after the first it ends
_OVERLAPPED: Loss = "collision", {}  # its fields are filled in when the train ends


class _Train:
    """The repeats of one transmission."""

    __slots__ = ("airtime", "last_start", "period", "powers", "reached", "start", "tracked", "transmission")

    def __init__(self, transmission: Transmission, airtime: int) -> None:
        signal = transmission.signal
        self.transmission, self.airtime, self.period = transmission, airtime, airtime + REPEAT_GAP
        self.start, self.last_start = transmission.start, transmission.end - airtime
        powers = linear(signal).everywhere[signal.nodes.searchsorted(signal.audible)]
        self.powers = dict(zip(signal.audible, powers.tolist(), strict=True))  # where it is above the floor
        self.tracked = set(transmission.tracked(signal.audible))
        self.reached: set[int] = set()  # the nodes that have received a repeat

    def sensed(self, time: int) -> bool:
        """Whether a repeat is on the air during a sample that ends at this time."""
        return time > self.start and (time - self.start) % self.period < self.airtime + SAMPLE

    def lose(self, node: int, loss: Loss) -> None:
        """Note the latest reason why a node did not receive it."""
        if node not in self.reached:
            self.transmission.losses[node] = loss


class _Listener:
    """One node's receiver. Its next event is a sample, the end of a repeat, or the end of its patience."""

    __slots__ = ("deaf", "due", "heard", "last_heard", "node", "on_since", "phase", "repeat", "tracked")

    def __init__(self, node: int, phase: int) -> None:
        self.node, self.phase = node, phase  # when the first of its two samples ends, within an interval
        self.heard: list[_Train] = []  # the trains that are above its floor
        self.tracked = 0  # how many of those must be handed over at the very moment
        self.last_heard = -math.inf  # when one last ended
        self.deaf: str | None = None  # and why
        self.on_since: int | None = None  # while a signal keeps it awake
        self.repeat: tuple[int, _Train] | None = None  # the one that it will receive, and when that starts
        self.due: int | None = None  # its next event


class TrainAir(Air):
    """Receivers that sleep between samples."""

    def __init__(self, phy: Phy, nodes: int, seed: int, explain: bool) -> None:
        assert phy.trains is not None
        self._interval, self._airtime = phy.trains.interval, phy.trains.frame_airtime
        phases = Random(key(seed, "wake-up phase"))
        self._listeners = [_Listener(node, phases.randrange(self._interval)) for node in range(nodes)]
        self._draw = Random(key(seed, "bit errors")).random
        self._arrivals = Arrivals(nodes) if explain else None
        self._total = np.zeros(nodes, dtype=np.int64)  # of all signals at each node
        self._peak = np.zeros(nodes, dtype=np.int64)  # the most since the node chose its repeat
        self._receiving = [0] * nodes
        self._events: list[tuple[int, int]] = []  # time and node; stale unless it is the node's `due`
        self._stops: list[int] = []  # the times of the events at which the clock must stop
        self._now = self._on_air = 0

    def busy(self, node: int, now: int) -> bool:
        listener = self._listeners[node]
        return bool(listener.heard) or listener.last_heard > now - SENSING

    def deafen(self, node: int, now: int, cause: str) -> None:
        listener = self._listeners[node]
        listener.deaf = cause
        if listener.on_since is not None:
            for train in listener.heard:
                train.lose(node, (cause, {}))
            self._go_to_sleep(listener, now)

    def undeafen(self, node: int, now: int, cause: str) -> None:
        self._listeners[node].deaf = None

    def start(self, transmissions: list[Transmission], now: int) -> None:
        for each in transmissions:
            nodes = each.signal.nodes
            totals = self._total[nodes] = self._total[nodes] + linear(each.signal).everywhere
            self._peak[nodes] = np.maximum(self._peak[nodes], totals)
            if self._arrivals:
                self._arrivals.add(each)
        self._on_air += len(transmissions)
        for each in transmissions:
            train = each.state = _Train(each, self._airtime(each.frame.size))
            for node in train.powers:
                listener = self._listeners[node]
                listener.heard.append(train)
                if node in train.tracked:
                    listener.tracked += 1
                    if listener.due is not None and listener.tracked == 1:
                        heapq.heappush(self._stops, listener.due)
                if listener.due is None:
                    self._await_sample(listener, now)
                elif listener.on_since is not None and (not listener.repeat or listener.repeat[0] >= now):
                    self._choose_repeat(listener, now)

    def end(self, transmission: Transmission) -> list[int]:
        """Nobody receives a train at its end: see `advance`."""
        train, transmission.state = transmission.state, None
        signal, now = transmission.signal, transmission.end
        self._total[signal.nodes] -= signal.derived.everywhere
        for node in train.powers:
            listener = self._listeners[node]
            listener.heard.remove(train)
            listener.tracked -= node in train.tracked
            listener.last_heard = now
            if listener.on_since is not None and (not listener.repeat or listener.repeat[1] is train):
                self._choose_repeat(listener, now)
        self._on_air -= 1
        if not self._on_air:  # so that the log's level cannot change where the clock last stops
            self._stops.clear()
        if self._arrivals:
            losses = transmission.losses
            for node in train.tracked - train.reached:
                if node not in losses:
                    losses[node] = "truncated" if transmission.truncated else "asleep", {}
                elif losses[node] is _OVERLAPPED:
                    losses[node] = self._arrivals.collision(transmission, node)
        return []

    def receiving(self) -> list[int]:
        return [
            time + (0 if listener.on_since is None else self._now - listener.on_since)
            for time, listener in zip(self._receiving, self._listeners, strict=True)
        ]

    @property
    def next_time(self) -> int | None:
        return self._stops[0] if self._stops else None

    def advance(self, now: int) -> Iterator[tuple[Transmission, int]]:
        """Events that nobody waits for are handled late, but in order, and before the air next changes."""
        self._now, events, listeners = now, self._events, self._listeners
        while events and events[0][0] <= now:
            time, node = heapq.heappop(events)
            listener = listeners[node]
            if listener.due != time:
                continue
            if listener.on_since is None:
                self._sample(listener, time)
            elif listener.repeat is None:
                self._go_to_sleep(listener, time)
            elif (train := self._end_repeat(listener, time)) and node in train.tracked:
                yield train.transmission, node
        while self._stops and self._stops[0] <= now:
            heapq.heappop(self._stops)

    def _await(self, listener: _Listener, time: int) -> None:
        listener.due = time
        heapq.heappush(self._events, (time, listener.node))
        if listener.tracked:
            heapq.heappush(self._stops, time)

    def _await_sample(self, listener: _Listener, now: int) -> None:
        if listener.heard:
            since = (now - listener.phase) % self._interval
            self._await(
                listener, now - since + (_SECOND_SAMPLE if since < _SECOND_SAMPLE else self._interval)
            )
        else:
            listener.due = None

    def _sample(self, listener: _Listener, now: int) -> None:
        for train in listener.heard:
            if listener.deaf:
                train.lose(listener.node, (listener.deaf, {}))
            elif train.sensed(now):
                listener.on_since = now - SAMPLE
                self._choose_repeat(listener, listener.on_since)
                return
        self._await_sample(listener, now)

    def _choose_repeat(self, listener: _Listener, now: int) -> None:
        """An awake node locks on to the next repeat that is strong enough: the strongest, if several tie."""
        assert listener.on_since is not None
        node, first = listener.node, None
        total = self._peak[node] = self._total.item(node)
        for train in listener.heard:
            power = train.powers[node]
            start = max(now + (train.start - now) % train.period, train.start)
            if start > train.last_start:
                continue
            if power <= LOCK * (total - power + NOISE):
                train.lose(node, _OVERLAPPED)
            elif first is None or (start, -power) < (first[0], -first[1].powers[node]):
                first = start, train
        deadline = listener.on_since + PATIENCE
        end = deadline + 1 if first is None else first[0] + first[1].airtime
        listener.repeat = first if end <= deadline else None
        self._await(listener, min(end, deadline))

    def _end_repeat(self, listener: _Listener, now: int) -> _Train | None:
        """Decide whether a repeat has arrived. Returns its train, if it is the node's first of that train."""
        assert listener.repeat is not None
        node, train = listener.node, listener.repeat[1]
        power, draw = train.powers[node], self._draw()
        if draw >= _chance(power / (self._peak.item(node) - power + NOISE), train.airtime):
            weak = draw >= _chance(power / NOISE, train.airtime)
            for each in listener.heard:
                each.lose(node, ("weak", {}) if weak and each is train else _OVERLAPPED)
            self._choose_repeat(listener, now)
            return None
        self._go_to_sleep(listener, now)
        if self._arrivals:
            self._note_passed_over(listener, train)
        if node in train.reached:
            return None
        train.reached.add(node)
        train.transmission.losses.pop(node, None)
        return train

    def _note_passed_over(self, listener: _Listener, received: _Train) -> None:
        """A node sleeps after one frame, and so misses any other train that it could have received."""
        node, winner = listener.node, received.transmission
        for train in listener.heard:
            if train is not received and train.transmission.losses.get(node) is not _OVERLAPPED:
                margin = round(winner.signal.snr(node) - train.transmission.signal.snr(node), 2)
                train.lose(node, ("locked", {"peers": [winner.sender], "margin": margin}))

    def _go_to_sleep(self, listener: _Listener, now: int) -> None:
        assert listener.on_since is not None
        self._receiving[listener.node] += now - listener.on_since
        listener.on_since = listener.repeat = None
        self._await_sample(listener, now)


def _chance(sinr: float, airtime: int) -> float:
    """The chance that no bit of a repeat is wrong. The SINR is rounded to a thousandth, to save time."""
    return math.exp(_log_survival(round(1000 * min(sinr, 10))) * airtime)


@functools.cache
def _log_survival(thousandths: int) -> float:
    """The logarithm of the chance that no bit is wrong in one nanosecond."""
    return math.log1p(-bit_error_rate(np.array([thousandths / 1000])).item()) / BIT
