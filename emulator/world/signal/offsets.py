"""What makes one pair's signal differ from another's at the same distance."""

import math

import numpy as np
from numpy.typing import NDArray

from emulator.world.streams import Floats, Ints, key, uniform_at

_CLIP = 3.0  # deviations at which shadowing alone is clipped, so that far pairs need not be tried
_UNCLIPPED = 8.3  # deviations that no draw of `uniform_at` can exceed


def standard_sites(seed: int, count: int) -> Floats:
    """A standard normal draw for each node, which does not depend on how many there are."""
    from scipy.special import ndtri

    normal: Floats = ndtri(uniform_at(key(seed, "sites"), np.arange(count)))
    return normal


class Offsets:
    """The dB that are added to each pair's signal, beside what its distance gives.

    They are its shadowing and the sites of its two nodes, which the seed draws, less the loss over terrain.
    With sites, shadowing is not clipped, since the rare long links are what hold a real mesh together.
    """

    def __init__(
        self,
        shadowing: float = 0.0,
        seed: int = 0,
        *,
        sites: float = 0.0,
        count: int = 0,
        terrain: NDArray[np.float32] | None = None,
    ) -> None:
        """`shadowing` and `sites` are deviations, and `terrain` has the loss for each pair of nodes."""
        self._shadowing, self._key, self._terrain = shadowing, key(seed, "shadowing"), terrain
        self._sites = sites * standard_sites(seed, count) if sites else None
        self._clip = _UNCLIPPED if sites else _CLIP
        self.any = bool(shadowing or sites) or terrain is not None  # false if they are all 0
        self.largest = self._clip * shadowing + (0 if self._sites is None else max(2 * self._sites.max(), 0))
        self.deviation = math.sqrt(shadowing**2 + 2 * sites**2)  # of a pair's offset, from seed to seed

    def __call__(self, a: Ints | int, b: Ints | int) -> Floats:
        """The offset of each pair, which is the same both ways and at all times."""
        drawn = self._drawn(a, b)
        return drawn if self._terrain is None else drawn - self._terrain[a, b]

    def chances(self, a: Ints, b: Ints, margins: Floats) -> Floats:
        """Each pair's chance, over all seeds, of a margin above 0. `margins` are those of this seed."""
        from scipy.special import ndtr

        scores = (margins - self._drawn(a, b)) / self.deviation
        return np.where(np.abs(scores) < self._clip, ndtr(scores), scores > 0)

    def _drawn(self, a: Ints | int, b: Ints | int) -> Floats:
        from scipy.special import ndtri

        normal = ndtri(uniform_at(self._key, np.minimum(a, b), np.maximum(a, b)))
        shadow: Floats = self._shadowing * np.clip(normal, -self._clip, self._clip)
        return shadow if self._sites is None else shadow + (self._sites[a] + self._sites[b])
