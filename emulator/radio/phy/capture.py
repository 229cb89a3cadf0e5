"""A medium with a sharp floor, on which a frame survives an overlap only if it is far the stronger."""

import math

from emulator.radio.air import Air, Arrivals, Transmission
from emulator.radio.phy.base import Phy

_ROUNDING = 1e-9  # dB; a lead of exactly `capture` must not depend on it


class CaptureAir(Air):
    """A frame arrives if it is above the floor, and `capture` dB stronger than each frame that overlaps it.

    A node senses a frame that is at most `sensed` dB below the floor, once it has lasted `sensing` symbols.
    Each list has an entry for each node.
    """

    def __init__(
        self,
        phy: Phy,
        nodes: int,
        seed: int,
        explain: bool,
        *,
        capture: float,
        sensed: float = 0,
        sensing: float = 0,
    ) -> None:
        self._capture, self._explain = capture, explain
        self._sensed, self._sensing = phy.floor - sensed, round(sensing * phy.symbol)
        self._arrivals = Arrivals(nodes)
        self._deaf: dict[int, str] = {}  # and why
        self._was_deaf: dict[int, tuple[int, str]] = {}  # until when, and why
        self._audible = [0] * nodes  # frames above the floor
        # A node is receiving while any frame is audible there and it is not deaf.
        self._since = [0] * nodes  # when it last began to
        self._receiving = [0] * nodes  # for how long it did before that

    def busy(self, node: int, now: int) -> bool:
        latest = now - self._sensing
        for each, snr in self._arrivals.since(node, now):
            if snr >= self._sensed and each.start <= latest:
                return True
        return False

    def deafen(self, node: int, now: int, cause: str) -> None:
        if self._audible[node] and node not in self._deaf:
            self._receiving[node] += now - self._since[node]
        self._deaf[node] = cause

    def undeafen(self, node: int, now: int, cause: str) -> None:
        self._since[node] = now
        self._was_deaf[node] = now, self._deaf.pop(node)

    def start(self, transmissions: list[Transmission], now: int) -> None:
        audible, since = self._audible, self._since
        for each in transmissions:
            self._arrivals.add(each)
            for node in each.signal.audible:
                if not audible[node]:
                    since[node] = now
                audible[node] += 1
            each.state = each.tracked(each.signal.audible)

    def end(self, transmission: Transmission) -> list[int]:
        audible, deaf, start, received = self._audible, self._deaf, transmission.start, []
        for node in transmission.signal.audible:
            audible[node] -= 1
            if not audible[node] and node not in deaf:
                self._receiving[node] += transmission.end - self._since[node]
        for node in transmission.state:
            until, cause = self._was_deaf.get(node, (start, ""))
            if node in deaf or until > start:
                transmission.losses[node] = deaf.get(node, cause), {}
            elif self._captures(transmission, node):
                received.append(node)
            elif self._explain:
                transmission.losses[node] = self._arrivals.collision(transmission, node)
        return received

    def _captures(self, transmission: Transmission, node: int) -> bool:
        own = strongest_other = -math.inf
        for other, snr in self._arrivals.since(node, transmission.start):
            if other is transmission:
                own = snr
            elif snr > strongest_other:
                strongest_other = snr
        return strongest_other <= own - self._capture + _ROUNDING

    def receiving(self) -> list[int]:
        return self._receiving
