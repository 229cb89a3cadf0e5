"""Identical frames: those with the same bits, which start so close together that they act as one.

At each node the strongest of them stands for the others, whose signals are left out there. Which is the
strongest is known only once all have started, so they enter the medium a moment late, each with its own time.
"""

from collections import defaultdict

import attrs
import numpy as np

from emulator.node import Addressed, Frame
from emulator.radio.air import MERGED, Air, Signal, Transmission
from emulator.radio.mac.base import Outgoing
from emulator.world.streams import Floats
from emulator.world.world import World

_LONGEST_HOLD = 32  # tolerances, after which frames enter the medium even if more keep starting
_TIE_BREAK = 1e-6  # dB for a delivery ratio of 1: of listed links that are equally strong, the best counts


class IdenticalFrames:
    """Holds frames back from the medium until all that may be identical to them have started."""

    def __init__(self, world: World, air: Air, tolerance: int, explain: bool) -> None:
        self._air, self._tolerance, self._explain = air, tolerance, explain
        self._nodes, self._ratios = len(world.ids), world.links(0).ratios
        self._held: list[list[Transmission]] = []  # those that started together, the earliest first
        self.due: int | None = None  # when to `release` them
        self.merged = 0  # frames that had an identical one beside them
        self.undeclared = False  # whether frames that are not anonymous were sent as if they were identical

    def note_undeclared(self, starting: list[Outgoing]) -> None:
        """Look among frames that start together for copies of one message, sent without sensing."""
        if self._tolerance and not self.undeclared:
            messages = [
                each.frame.message
                for each in starting
                if each.data and not (each.sense or each.in_slot or _is_anonymous(each.frame))
            ]
            self.undeclared = len(set(messages)) < len(messages)

    def hold(self, transmissions: list[Transmission], now: int) -> bool:
        """Take frames that start now, if any is anonymous or others are held. Returns whether it did."""
        for each in transmissions:
            if _is_anonymous(each.frame) and self._tolerance:
                first = self._held[0][0].start if self._held else now
                self.due = min(now + self._tolerance, first + _LONGEST_HOLD * self._tolerance) + 1
                break
        if self.due is not None:
            self._held.append(transmissions)
        return self.due is not None

    def release(self) -> None:
        """Merge the identical frames among those held, and put them all on the air."""
        groups: dict[Frame, list[Transmission]] = defaultdict(list)
        for together in self._held:
            for each in together:
                if _is_anonymous(each.frame):
                    groups[attrs.evolve(each.frame, sender=0)].append(each)
        for group in groups.values():
            if len(group) > 1:
                self._merge(group)
        for together in self._held:
            self._air.start(together, together[0].start)
        self._held, self.due = [], None

    def _merge(self, group: list[Transmission]) -> None:
        signals = [each.signal for each in group]
        starts = np.array([each.start - group[0].start for each in group])
        best, strongest = np.full(self._nodes, -np.inf), np.zeros(self._nodes, dtype=np.intp)
        for index, each in enumerate(group):
            nodes, strengths = each.signal.nodes, self._strengths(each)
            stronger = strengths > best[nodes]
            best[nodes[stronger]], strongest[nodes[stronger]] = strengths[stronger], index
        for index, (each, signal) in enumerate(zip(group, signals, strict=True)):
            leaders = strongest[signal.nodes]
            kept = (leaders == index) | (np.abs(starts[leaders] - starts[index]) > self._tolerance)
            each.signal = signal.only(kept)
            self.merged += not kept.all()
            if self._explain:
                merged = dict(zip(signal.nodes[~kept].tolist(), leaders[~kept].tolist(), strict=True))
                _note_twins(each, signal, {node: group[leader] for node, leader in merged.items()})
        if self._explain and not isinstance(group[0].frame, Addressed):
            for each in group:  # the log needs its outcome wherever it stands for a twin
                each.signal.linked = sorted({*each.signal.linked, *each.twins})

    def _strengths(self, transmission: Transmission) -> Floats:
        signal, ratios = transmission.signal, self._ratios.get(transmission.sender)
        if not ratios:
            return signal.snrs + _TIE_BREAK
        shares: Floats = np.array([ratios.get(node, 1.0) for node in signal.nodes.tolist()])
        return signal.snrs + _TIE_BREAK * shares


def _is_anonymous(frame: Frame) -> bool:
    """Whether its class says so. A field that happens to be called `anonymous` is only the user's data."""
    return type(frame).anonymous is True


def _note_twins(twin: Transmission, signal: Signal, leaders: dict[int, Transmission]) -> None:
    """Have the log give a frame, at each node where a stronger one stands for it, that one's outcome."""
    for node in [twin.frame.to] if isinstance(twin.frame, Addressed) else signal.linked:
        if leader := leaders.get(node):
            leader.twins.setdefault(node, []).append(twin)
            twin.losses[node] = MERGED
