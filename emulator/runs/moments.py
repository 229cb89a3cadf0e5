"""A moment of a run, given alike on every radio, and how times are printed."""

from functools import lru_cache
from typing import NamedTuple


class Moment(NamedTuple):
    """A slot and a time in seconds, both from time 0. On the slotted radio it is the start of the slot."""

    slot: int
    time: float


@lru_cache(maxsize=4096)  # the stories of one broadcast name the same few moments again and again
def seconds(time: float) -> str:
    """A time or a span in words, as in "41.3 ms" or "1,203.412 s"."""
    small = 0 < abs(time) < 1
    digits = f"{time * 1000:.{1 if abs(time) >= 0.001 else 3}f}" if small else f"{time:,.3f}"
    return f"{digits.rstrip('0').rstrip('.')} {'ms' if small else 's'}"
