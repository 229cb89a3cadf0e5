"""What makes one pair's signal differ from another's at the same distance."""

import numpy as np

from emulator.world.streams import Floats, Ints, key, uniform_at

_CLIP = 3.0  # deviations at which shadowing is clipped, so that far pairs need not be tried


def standard_shadowing(base: int, a: Ints | int, b: Ints | int) -> Floats:
    """A standard normal draw for each pair, the same both ways and at all times. `base` is a `key`."""
    from scipy.special import ndtri

    normal: Floats = ndtri(uniform_at(base, np.minimum(a, b), np.maximum(a, b)))
    return normal


class Offsets:
    """The dB that are added to each pair's signal, beside what its distance gives: its shadowing."""

    def __init__(self, shadowing: float = 0.0, seed: int = 0) -> None:
        self._shadowing, self._key = shadowing, key(seed, "shadowing")
        self.any = bool(shadowing)  # false if they are all 0
        self.largest = _CLIP * shadowing

    def __call__(self, a: Ints | int, b: Ints | int) -> Floats:
        """The offset of each pair, which is the same both ways."""
        offsets: Floats = self._shadowing * np.clip(standard_shadowing(self._key, a, b), -_CLIP, _CLIP)
        return offsets
