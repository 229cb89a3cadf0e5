"""IEEE 802.15.4 at 2.4 GHz: its constants, a receiver that locks on, and bit errors from the SINR."""

from typing import NamedTuple

import attrs
import numpy as np

from emulator.node import Addressed
from emulator.params import param
from emulator.radio.air import Air, Arrivals, Loss, Transmission
from emulator.radio.mac.csma import CsmaCa
from emulator.radio.mac.low_power import LowPowerMac, Trains
from emulator.radio.phy.base import Phy, PhysicalSettings
from emulator.radio.phy.oqpsk import BIT, NOISE, Powers, bit_error_rate, linear
from emulator.radio.phy.trains import TrainAir
from emulator.world.clocks import nanoseconds
from emulator.world.streams import Floats, Ints, stream

_SYMBOL = 16_000
_TURNAROUND = 192_000
_FRAGMENT, _OVERHEAD = 120, 13  # bytes: the most in one frame, and what the PHY and MAC add to each
_FLOOR, _FAINTEST = -0.75, -15.0  # dB

_SAME_START = 500  # nanoseconds within which identical frames do not harm each other
_BUSY = round(NOISE * 10 ** (10.4 / 10))
_AUDIBLE = round(NOISE * 10 ** (_FLOOR / 10))


@attrs.frozen(kw_only=True)
class Settings(PhysicalSettings):
    """The keys of `model: 802.15.4`."""

    listen_interval: float | None = param(
        None, "On 802.15.4, low-power listening: the seconds between a radio's wake-ups", low=0.015, high=60
    )

    def phy(self) -> Phy:
        """The constants of 802.15.4, with a CC2420's sensitivity and its draw at 3 V."""
        phy = Phy(
            floor=_FLOOR,
            margin=_FLOOR - _FAINTEST,
            sensitivity=-95,
            frequency=2.45e9,
            send_watts=0.0522,
            receive_watts=0.0564,
            sleep_watts=60e-6,
            same_start=_SAME_START,
            symbol=_SYMBOL,
            turnaround=_TURNAROUND,
            soft_floor=True,
            airtime=airtime,
            air=Ieee802154,
            mac=CsmaCa,
        )
        if self.listen_interval is None:
            return phy
        trains = Trains(nanoseconds(self.listen_interval), airtime)
        return attrs.evolve(
            phy,
            trains=trains,
            airtime=trains.duration,
            air=TrainAir,
            mac=LowPowerMac,
            slow=True,
            same_start=0,
        )


def airtime(size: int) -> int:
    """The nanoseconds that a frame takes. A long one is fragments in a row."""
    return 8 * BIT * (size + _OVERHEAD * -(-size // _FRAGMENT))


class _Receivers(NamedTuple):
    """The nodes that locked on to a frame, and the random draw that decides the outcome at each."""

    locked: Ints
    draws: Floats
    tracked: list[int]


class Ieee802154(Air):
    """The 802.15.4 medium. Each array has an entry for each node."""

    def __init__(self, phy: Phy, nodes: int, seed: int, explain: bool) -> None:
        self._errors = stream(seed, "bit errors")
        self._arrivals = Arrivals(nodes) if explain else None
        self._total = np.zeros(nodes, dtype=np.int64)  # of all signals
        self._idle = np.ones(nodes, dtype=bool)  # neither locked nor deaf
        self._lock = np.full(nodes, None, dtype=object)  # the transmission that it is receiving
        self._deaf: dict[int, str] = {}  # and why
        self._turning: dict[int, int] = {}  # deaf nodes, and when each hears again; the soonest first
        self._receiving = np.zeros(nodes, dtype=np.int64)
        # Bit errors are followed only at the tracked nodes, up to the last change in their interference.
        self._followed = np.zeros(nodes, dtype=bool)
        self._wanted = np.zeros(nodes, dtype=np.int64)  # the signal of its frame
        self._survival = np.zeros(nodes)  # the logarithm of the chance that no bit is wrong so far
        self._changed = np.zeros(nodes, dtype=np.int64)
        self._on_air = self._epoch = 0  # arrays count time from when the air was last silent

    def busy(self, node: int, now: int) -> bool:
        if self._lock[node] is not None:
            return True
        # A radio that was off has locked on to nothing, so it goes by the signal alone.
        return self._total.item(node) >= (_AUDIBLE if self._deaf.get(node) == "asleep" else _BUSY)

    def deafen(self, node: int, now: int, cause: str) -> None:
        self._deaf[node], self._idle[node] = cause, False
        self._turning.pop(node, None)
        if (transmission := self._lock[node]) is not None:
            transmission.losses[node] = cause, {}
            self._receiving[node] -= transmission.end - now
            self._lock[node], self._followed[node] = None, False

    def undeafen(self, node: int, now: int, cause: str) -> None:
        if cause == "sending":
            self._turning[node] = now + _TURNAROUND
        else:
            self._hear_again(node)

    def _hear_again(self, node: int) -> None:
        del self._deaf[node]
        self._idle[node] = True

    def start(self, transmissions: list[Transmission], now: int) -> None:
        turning = self._turning
        while turning and turning[node := next(iter(turning))] <= now:
            del turning[node]
            self._hear_again(node)
        if not self._on_air:
            self._epoch = now
        for each in transmissions:
            nodes = each.signal.nodes
            if self._on_air:
                self._count_bit_errors(nodes, now)
            self._total[nodes] += linear(each.signal).everywhere
        self._on_air += len(transmissions)
        strongest = self._strongest(transmissions) if len(transmissions) > 1 else None
        for each in transmissions:
            self._lock_on(each, strongest)
        if self._arrivals:
            for each in transmissions:
                self._arrivals.add(each)
                self._note_unlocked(each)

    def _strongest(self, transmissions: list[Transmission]) -> Powers:
        """The power of the strongest of some frames at each node. Only nodes `near` one of them are set."""
        strongest = np.empty_like(self._total)
        for each in transmissions:
            strongest[each.signal.derived.near] = 0
        for each in transmissions:
            _, near, powers, _ = each.signal.derived
            strongest[near] = np.maximum(strongest[near], powers)
        return strongest

    def _lock_on(self, transmission: Transmission, strongest: Powers | None) -> None:
        _, near, powers, tolerated = transmission.signal.derived
        locks = self._idle[near] & (self._total[near] < tolerated)
        if strongest is not None:
            locks &= powers == strongest[near]
        locked = near[locks]
        self._idle[locked], self._lock[locked] = False, transmission
        self._receiving[locked] += transmission.end - transmission.start
        tracked = transmission.tracked(locked.tolist())
        transmission.state = (
            _Receivers(locked, self._errors.random_sample(len(locked)), tracked),
            transmission.end,
        )
        if tracked:
            self._followed[tracked], self._wanted[locked] = True, powers[locks]
            self._survival[locked], self._changed[locked] = 0, transmission.start - self._epoch

    def _note_unlocked(self, transmission: Transmission) -> None:
        """Record why the linked nodes that did not lock on were unable to. Collisions wait for the end.

        An addressee counts too if it is beyond range but near enough to lock on.
        """
        signal = transmission.signal
        addressed = isinstance(transmission.frame, Addressed)
        for node in transmission.tracked(signal.derived.near.tolist() if addressed else signal.audible):
            other = self._lock[node]
            if node in self._deaf:
                transmission.losses[node] = self._deaf[node], {}
            elif other is not None and other.start < transmission.start:
                margin = round(other.signal.snr(node) - signal.snr(node), 2)
                transmission.losses[node] = "locked", {"peers": [other.sender], "margin": margin}
            elif other is not transmission:
                transmission.losses[node] = _OVERLAPPED

    def _count_bit_errors(self, nodes: Ints, now: int) -> None:
        """Update the chance that no bit is wrong so far, at nodes whose interference is about to change."""
        nodes = nodes[self._followed[nodes]]
        if len(nodes):
            time, wanted = now - self._epoch, self._wanted[nodes]
            rates = bit_error_rate(wanted / (self._total[nodes] - wanted + NOISE))
            self._survival[nodes] += np.log1p(-rates) * ((time - self._changed[nodes]) / BIT)
            self._changed[nodes] = time

    def end(self, transmission: Transmission) -> list[int]:
        (locked, draws, tracked), planned_end = transmission.state
        signal, losses, transmission.state = transmission.signal, transmission.losses, None
        self._count_bit_errors(signal.nodes, transmission.end)
        self._total[signal.nodes] -= signal.derived.everywhere
        self._on_air -= 1
        if losses:  # some nodes may have lost their lock by sending or crashing
            held = self._lock[locked] == transmission
            locked, draws = locked[held], draws[held]
        if transmission.truncated:
            self._receiving[locked] -= planned_end - transmission.end
        self._idle[locked], self._lock[locked] = True, None
        received: list[int] = []
        if tracked:
            followed = self._followed[locked]
            locked, draws = locked[followed], draws[followed]
            self._followed[locked] = False
            intact = draws < np.exp(self._survival[locked])
            received = locked[intact].tolist()
            if self._arrivals:
                self._note_bit_errors(transmission, locked[~intact], draws[~intact])
        if self._arrivals:
            for node in [node for node, loss in losses.items() if loss is _OVERLAPPED]:
                losses[node] = self._arrivals.collision(transmission, node)
        return received

    def _note_bit_errors(self, transmission: Transmission, nodes: Ints, draws: Floats) -> None:
        """Record the cause: `weak` if the same draw would have lost it without interference."""
        bits = (transmission.end - transmission.start) / BIT
        alone = np.exp(np.log1p(-bit_error_rate(self._wanted[nodes] / NOISE)) * bits)
        for node, weak in zip(nodes.tolist(), (draws >= alone * (1 - 1e-9)).tolist(), strict=True):
            transmission.losses[node] = ("weak", {}) if weak else _OVERLAPPED

    def receiving(self) -> list[int]:
        times: list[int] = self._receiving.tolist()
        return times


# Its fields are filled in when the frame ends, once all the frames that overlapped it are known.
_OVERLAPPED: Loss = "collision", {}
