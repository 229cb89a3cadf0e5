"""The signal that a frame has at each node, on a physical radio."""

import numpy as np

from emulator.radio.phy.air import Signal
from emulator.world.clocks import SECOND
from emulator.world.faults import Outages
from emulator.world.world import World

_MOVE_INTERVAL = 1_000_000  # nanoseconds; moving nodes are placed anew each millisecond
_CACHED_PAIRS = 4_000_000  # of a sender and a receiver, whose signal is kept for the sender's next frame


class SenderSignals:
    """Finds each sender's signal in the world, and keeps it while the nodes stand still."""

    def __init__(self, world: World, outages: Outages) -> None:
        self._world, self._outages = world, outages
        self._cache: dict[int, Signal] = {}
        self._room = 0 if world.moves else _CACHED_PAIRS

    def of_frame(self, sender: int, now: int) -> tuple[Signal, list[int]]:
        """The signal of a frame that starts now, and the linked nodes that a cut keeps it from."""
        signal = self._cache.get(sender) or self._find(sender, now)
        cut_off = []
        if cut := self._outages.cut.get(sender):
            kept = ~np.isin(signal.nodes, list(cut))
            cut_off = [node for node in signal.linked if node in cut]
            linked = [node for node in signal.linked if node not in cut]
            signal = Signal(signal.nodes[kept], signal.snrs[kept], linked)
        return signal, cut_off

    def _find(self, sender: int, now: int) -> Signal:
        world = self._world
        time = max(now, 0) // _MOVE_INTERVAL * _MOVE_INTERVAL / SECOND if world.moves else 0
        signal = Signal(*world.signals.around(sender, time), world.links(time).hearers[sender])
        if self._room > 0:
            self._cache[sender], self._room = signal, self._room - len(signal.nodes) - 1
        return signal
