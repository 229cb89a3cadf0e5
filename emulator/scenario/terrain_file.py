"""A `Terrain` as one file, which stands in for the raster in a run folder, a study and a worker.

It is NumPy's `.npz`, with the arrays that `pack` names. `topology.terrain` may name one.
"""

import functools
import io
import zipfile
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from emulator.world.signal.terrain import Ground, Terrain

NAME = "terrain.npz"
MAX_BYTES = 100_000_000
_VERSION = 1
_VOID = 65_535
_LOWEST, _HEIGHT_STEP = -1000, 0.25  # metres: elevations are stored as steps above the lowest
_LOSS_STEP = 0.01  # dB


def rounded(elevations: NDArray[np.float64]) -> NDArray[np.float32]:
    """Elevations as the file will hold them, so that paths come out alike before and after it is stored."""
    return (np.rint(np.maximum(elevations, _LOWEST) / _HEIGHT_STEP) * _HEIGHT_STEP).astype(np.float32)


def pack(terrain: Terrain, centre: Sequence[float] | None) -> bytes:
    """The file's contents. `centre` is that of the network, which says where on Earth its metres are."""
    ground, buffer = terrain.ground, io.BytesIO()
    steps = np.nan_to_num((ground.elevations - _LOWEST) / _HEIGHT_STEP, nan=_VOID).astype("<u2")
    losses = terrain.losses[np.triu_indices(len(terrain.antennas), 1)]
    np.savez_compressed(
        buffer,
        tssemu_terrain=_VERSION,
        centre=np.array(centre or (), dtype=float),
        grid=np.array([ground.west, ground.south, ground.cell]),
        rises=np.diff(steps, prepend=np.uint16(0)),  # along each row; they compress better than elevations
        antennas=terrain.antennas,
        frequency=terrain.frequency,
        losses=np.rint(np.minimum(losses / _LOSS_STEP, _VOID)).astype("<u2"),
        over_voids=terrain.over_voids,
    )
    return buffer.getvalue()


def is_packed(head: bytes) -> bool:
    """Whether a file that starts with these 64 bytes was written by `pack`."""
    return head.startswith(b"PK\x03\x04") and b"tssemu_terrain" in head[:64]


@functools.lru_cache(2)
def unpack(data: bytes) -> tuple[Terrain, tuple[float, ...]]:
    """The terrain and the centre in a file's contents. Raises `ValueError` if they are damaged."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            if (
                arrays["tssemu_terrain"] != _VERSION
                or sum(e.file_size for e in arrays.zip.filelist) > MAX_BYTES
            ):
                raise ValueError("it is of another version, or too large")
            steps = arrays["rises"].cumsum(axis=1, dtype=np.uint16)
            elevations = np.where(steps == _VOID, np.nan, steps * _HEIGHT_STEP + _LOWEST).astype(np.float32)
            antennas = arrays["antennas"].reshape(-1, 3)
            losses = np.zeros((len(antennas), len(antennas)), dtype=np.float32)
            losses[np.triu_indices(len(antennas), 1)] = arrays["losses"] * _LOSS_STEP
            ground, frequency = Ground(elevations, *arrays["grid"].tolist()), float(arrays["frequency"])
            terrain = Terrain(ground, antennas, frequency, losses + losses.T, int(arrays["over_voids"]))
            return terrain, tuple(arrays["centre"].tolist())
    except (KeyError, TypeError, EOFError, OSError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(error) from None
