"""Random streams. Each purpose has its own stream, so that a change to one model alters no other's draws."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def key(seed: int, purpose: str) -> int:
    """64 bits that depend only on the seed and the purpose, in any process."""
    return int.from_bytes(hashlib.blake2b(f"{seed}/{purpose}".encode(), digest_size=8).digest(), "little")


def stream(seed: int, purpose: str) -> np.random.RandomState:
    """A sequence of random draws. It is a RandomState, as NumPy may change a Generator's in any release."""
    return np.random.RandomState(np.random.PCG64(key(seed, purpose)))


def uniform_at(base: int, *counters: ArrayLike) -> Floats:
    """A draw from (0, 1) for each combination of non-negative counters, whatever the order of asking.

    `base` is a `key`. The counters broadcast against each other, and each goes through SplitMix64.
    """
    state = np.full(1, base, dtype=np.uint64)
    for counter in counters:
        steps = np.atleast_1d(counter).astype(np.uint64) + np.uint64(1)
        state = state + steps * np.uint64(0x9E3779B97F4A7C15)
        state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        state ^= state >> np.uint64(31)
    return ((state >> np.uint64(12)).astype(np.float64) + 0.5) / 2.0**52
