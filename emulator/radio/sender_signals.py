"""The signal that a frame has at each node, on a physical radio."""

import numpy as np

from emulator.radio.air import Signal
from emulator.radio.phy.base import PhysicalSettings
from emulator.world.clocks import SECOND
from emulator.world.faults import Outages
from emulator.world.streams import stream
from emulator.world.world import World

_MOVE_INTERVAL = 1_000_000  # nanoseconds; moving nodes are placed anew each millisecond
_CACHED_PAIRS = 4_000_000  # of a sender and a receiver, whose signal is kept for the sender's next frame
_DEEPEST_FADE = 1e-12  # a gain of 0 has no logarithm


class SenderSignals:
    """Finds each sender's signal in the world, keeps it while the nodes stand still, and fades it."""

    def __init__(self, world: World, outages: Outages, floor: float) -> None:
        assert isinstance(world.radio, PhysicalSettings)
        self._fading, self._floor, self._fades = world.radio.fading, floor, stream(world.seed, "fading")
        self._world, self._outages = world, outages
        self._cache: dict[int, Signal] = {}
        self._room = 0 if world.moves else _CACHED_PAIRS

    def of_frame(self, sender: int, now: int) -> tuple[Signal, list[int]]:
        """The signal of a frame that starts now, and the linked nodes that a cut keeps it from."""
        signal = self._cache.get(sender) or self._find(sender, now)
        cut_off = []
        if cut := self._outages.cut.get(sender):
            cut_off = [node for node in signal.linked if node in cut]
            signal = signal.only(~np.isin(signal.nodes, list(cut)))
        if self._fading:
            signal = self._faded(signal, self._fading.m)
        return signal, cut_off

    def _faded(self, signal: Signal, shape: float) -> Signal:
        gains = self._fades.gamma(shape, 1 / shape, len(signal.nodes))
        snrs = signal.snrs + 10 * np.log10(np.maximum(gains, _DEEPEST_FADE))
        return Signal(signal.nodes, snrs, signal.linked, signal.nodes[snrs > self._floor].tolist())

    def _find(self, sender: int, now: int) -> Signal:
        world = self._world
        time = max(now, 0) // _MOVE_INTERVAL * _MOVE_INTERVAL / SECOND if world.moves else 0
        signal = Signal(*world.signals.around(sender, time), world.links(time).hearers[sender])
        if self._room > 0:
            self._cache[sender], self._room = signal, self._room - len(signal.nodes) - 1
        return signal
