"""A medium with a sharp floor, on which a frame survives an overlap only if it is far the stronger."""

from emulator.radio.phy.air import Air, Arrivals, Transmission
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
        self._changed = [0] * nodes  # when that number, or its deafness, last changed
        self._receiving = [0] * nodes

    def busy(self, node: int, now: int) -> bool:
        latest, sensed = now - self._sensing, self._sensed
        return any(snr >= sensed and each.start <= latest for each, snr in self._arrivals.since(node, now))

    def deafen(self, node: int, now: int, cause: str) -> None:
        self._count([node], now, 0)
        self._deaf[node] = cause

    def undeafen(self, node: int, now: int, cause: str) -> None:
        self._count([node], now, 0)
        self._was_deaf[node] = now, self._deaf.pop(node)

    def start(self, transmissions: list[Transmission], now: int) -> None:
        for each in transmissions:
            self._arrivals.add(each)
            self._count(each.signal.audible, now, 1)
            each.state = each.tracked(each.signal.audible)

    def end(self, transmission: Transmission) -> list[int]:
        signal, start, received = transmission.signal, transmission.start, []
        self._count(signal.audible, transmission.end, -1)
        for node in transmission.state:
            until, cause = self._was_deaf.get(node, (start, ""))
            if node in self._deaf or until > start:
                transmission.losses[node] = self._deaf.get(node, cause), {}
            elif self._captures(transmission, node):
                received.append(node)
            elif self._explain:
                transmission.losses[node] = self._arrivals.collision(transmission, node)
        return received

    def _captures(self, transmission: Transmission, node: int) -> bool:
        tolerated = transmission.signal.snr(node) - self._capture + _ROUNDING
        for other, snr in self._arrivals.since(node, transmission.start):
            if snr > tolerated and other is not transmission:
                return False
        return True

    def _count(self, nodes: list[int], now: int, change: int) -> None:
        """Change some nodes' count of audible frames. A node with any is receiving, unless it is deaf."""
        audible, changed, receiving, deaf = self._audible, self._changed, self._receiving, self._deaf
        for node in nodes:
            if audible[node] and node not in deaf:
                receiving[node] += now - changed[node]
            audible[node] += change
            changed[node] = now

    def receiving(self) -> list[int]:
        return self._receiving
