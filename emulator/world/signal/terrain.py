"""The ground under a network, and the loss that it adds to the path between each pair of nodes."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from emulator.world.signal.diffraction import bullington
from emulator.world.streams import Floats, Ints

_STEP = 250.0  # metres between the samples of a long path
_FEWEST_STEPS = 96  # so that a short path is sampled more finely
_ROUNDING = 16  # a path's steps are a multiple of this, so that many paths can be worked out together
_BATCH = 60_000  # samples at once, which fit in a processor's cache
_NEAREST = 1.0  # metres; a shorter path has no loss


@attrs.frozen(eq=False, slots=False)
class Ground:
    """Elevations on a square grid in the network's own metres."""

    elevations: NDArray[np.float32]  # rows from south to north, and NaN where the raster has none
    west: float  # the x of the first column
    south: float  # the y of the first row
    cell: float

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The least and greatest x, and then y, of the grid's points."""
        rows, columns = self.elevations.shape
        return (
            self.west,
            self.west + (columns - 1) * self.cell,
            self.south,
            self.south + (rows - 1) * self.cell,
        )

    def at(self, positions: Floats | Sequence[Sequence[float]]) -> Floats:
        """The elevation under each position."""
        return self.interpolate(self.cells(np.asarray(positions, dtype=float)))

    def cells(self, positions: Floats) -> Floats:
        """The rows and the columns of some positions, with their fractions."""
        return np.stack([positions[:, 1] - self.south, positions[:, 0] - self.west]) / self.cell

    def interpolate(self, cells: Floats) -> Floats:
        """The elevations between the grid's points. A void has that of the nearest ground that is known."""
        from scipy.ndimage import map_coordinates

        found: Floats = map_coordinates(self._filled, cells, output=np.float64, order=1, mode="nearest")
        return found

    @functools.cached_property
    def _filled(self) -> NDArray[np.float32]:
        from scipy.ndimage import distance_transform_edt

        voids = np.isnan(self.elevations)
        if not voids.any():
            return self.elevations
        rows, columns = distance_transform_edt(voids, return_distances=False, return_indices=True)
        filled: NDArray[np.float32] = self.elevations[rows, columns]
        return filled


@attrs.frozen(eq=False)
class Terrain:
    """The ground, and the loss over it between each two antennas at one frequency."""

    ground: Ground
    antennas: Floats  # a row for each node: x, y, and the height above the ground
    frequency: float
    losses: NDArray[np.float32]  # in dB, by the two nodes
    over_voids: int  # the paths that cross ground of unknown elevation

    def among(self, nodes: Sequence[int]) -> "Terrain":
        """The terrain of some of the nodes, in the order given."""
        rows = np.array(nodes, dtype=np.intp)
        return attrs.evolve(self, antennas=self.antennas[rows], losses=self.losses[np.ix_(rows, rows)])


def samples_needed(antennas: Floats) -> int:
    """How many elevations `trace_paths` would look up, which is what its time goes by."""
    return int(_paths(antennas)[3].sum())


def trace_paths(ground: Ground, antennas: Floats, frequency: float) -> Terrain:
    """Work out the loss between every pair of antennas."""
    firsts, seconds, lengths, steps = _paths(antennas)
    cells, heights = ground.cells(antennas), antennas[:, 2]
    voids = np.isnan(ground.elevations)
    low, high = cells.min(axis=1).astype(int), cells.max(axis=1).astype(int) + 2
    any_void = voids[low[0] : high[0], low[1] : high[1]].any()
    losses, over_voids = np.zeros((len(antennas), len(antennas)), dtype=np.float32), 0
    for count in np.unique(steps).tolist():
        alike = np.flatnonzero((steps == count) & (lengths >= _NEAREST))
        along, size = np.linspace(0, 1, count + 1), max(_BATCH // count, 1)
        for start in range(0, len(alike), size):
            paths = alike[start : start + size]
            a, b = firsts[paths], seconds[paths]
            samples = cells[:, a, None] + (cells[:, b] - cells[:, a])[:, :, None] * along
            profiles = ground.interpolate(samples)
            losses[a, b] = losses[b, a] = bullington(
                profiles, lengths[paths], heights[a], heights[b], frequency
            )
            if any_void:
                rows, columns = (samples + 0.5).astype(np.intp)
                over_voids += int(voids[rows, columns].any(axis=1).sum())
    return Terrain(ground, antennas, frequency, losses, over_voids)


def _paths(antennas: Floats) -> tuple[Ints, Ints, Floats, Ints]:
    """Each pair's two nodes, its length, and the steps into which it is divided."""
    a, b = np.triu_indices(len(antennas), 1)
    lengths = np.hypot(antennas[a, 0] - antennas[b, 0], antennas[a, 1] - antennas[b, 1])
    steps = np.ceil(lengths / _STEP / _ROUNDING).astype(np.intp) * _ROUNDING
    return a, b, lengths, np.maximum(steps, _FEWEST_STEPS)
