"""The time sequence (the paper's Algorithm 1) and self-scheduling on it (Algorithm 2).

Level `l` runs from u down to 1, and within it the threshold runs from u down to `l`. So level `l` has
u - l + 1 slots, and the sequence is a triangle of u(u+1)/2 slots, which then repeats.
"""

from functools import lru_cache
from math import isqrt


def length(u: int) -> int:
    """The number of slots in one pass of the sequence."""
    return u * (u + 1) // 2


@lru_cache(maxsize=4096)
def place(u: int, slot: int) -> tuple[int, int]:
    """A slot's level and threshold."""
    slot %= length(u)
    row = (isqrt(8 * slot + 1) - 1) // 2
    return u - row, u - (slot - length(row))


def earliest(u: int, rc: int, slot: int) -> int:
    """The first slot from `slot` on whose threshold is at most `rc`, which is at least 1."""
    level, threshold = place(u, slot)
    if rc >= threshold:
        return slot
    if rc >= level:
        return slot + threshold - rc
    return slot - slot % length(u) + length(u - rc + 1) - 1  # the last slot of level rc
