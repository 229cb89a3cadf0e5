"""The O-QPSK modulation of IEEE 802.15.4 at 2.4 GHz: signals as linear powers, and the bit errors at a SINR.

Powers are whole multiples of about a millionth of the noise, so that adding one to a node's sum and taking it
off again is exact.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.radio.air import Signal
from emulator.world.streams import Floats, Ints

BIT = 4_000  # nanoseconds
NOISE = 2**20
LOCK = 10 ** (-5 / 10)  # the SINR above which a receiver locks on to a frame

_LOUDEST = 90.0  # dB; it keeps a sum within 64 bits
_NEPERS = math.log(10) / 10  # in a dB of power
_FLAWLESS = 10.0  # an SINR at which no bit is ever wrong; beyond it, exp would underflow, which is slow
_K = np.arange(2, 17)
_DECAYS = 20 * (1 / _K - 1)
_WEIGHTS = np.array([(-1) ** k * math.comb(16, k) / 30 for k in _K.tolist()])

Powers = NDArray[np.int64]


class LinearSignal(NamedTuple):
    """A signal in linear units: at all its nodes, and at those that it is strong enough to lock."""

    everywhere: Powers
    near: Ints
    at_near: Powers
    tolerated: Floats  # at those, the sum of all signals below which they can lock on to it


def linear(signal: Signal) -> LinearSignal:
    """A signal in linear units. It is kept in `signal.derived`."""
    if signal.derived is None:
        signal.snrs = np.minimum(signal.snrs, _LOUDEST)
        powers = (NOISE * np.exp(signal.snrs * _NEPERS)).astype(np.int64)
        near = powers > NOISE * LOCK
        strong = powers[near]
        signal.derived = LinearSignal(powers, signal.nodes[near], strong, strong * (1 + 1 / LOCK) - NOISE)
    derived: LinearSignal = signal.derived
    return derived


def bit_error_rate(sinrs: Floats) -> Floats:
    """The chance that a bit is wrong, at each linear SINR."""
    rates: Floats = np.exp(np.minimum(sinrs, _FLAWLESS)[:, None] * _DECAYS).dot(_WEIGHTS)
    return rates
