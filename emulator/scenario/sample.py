"""The imaginary LoRa mesh that `tssemu new` writes: its nodes, reports of neighbours, and hills."""

from pathlib import Path

import numpy as np

from emulator.formats.raster import geotiff

_NORTH, _WEST, _PIXEL, _SHAPE = 47.57, 8.9, 0.0005, (240, 400)  # degrees; rows and columns
_PLAIN = 420.0  # metres above the sea
_HILLS = (  # each top's latitude and longitude, then its height and its spread north and east, in metres
    (47.5325, 9.002, 170, 750, 1700),
    (47.5005, 9.000, 25, 450, 450),
    (47.5020, 9.033, 70, 900, 330),
    (47.4880, 9.050, 55, 350, 500),
    (47.5005, 8.960, 85, 420, 750),
    (47.4750, 8.990, 130, 700, 2000),
)


def sample_nodes() -> bytes:
    """A CSV file of the nodes, with their positions and roles."""
    return Path(__file__).with_name("starter.csv").read_bytes()


def sample_reports() -> bytes:
    """A CSV file in which some of the nodes report whom they hear, and at what SNR."""
    return Path(__file__).with_name("starter_reports.csv").read_bytes()


def sample_hills(path: Path) -> bytes:
    """A GeoTIFF of the ground under the nodes. `path` serves for messages."""
    rows, columns = np.indices(_SHAPE) + 0.5
    lats, lons = _NORTH - _PIXEL * rows, _WEST + _PIXEL * columns
    ground = np.full(_SHAPE, _PLAIN)
    for lat, lon, height, northwards, eastwards in _HILLS:
        north, east = 111_200 * (lats - lat) / northwards, 75_300 * (lons - lon) / eastwards
        ground += height * np.exp(-(north**2 + east**2) / 2)
    return geotiff(path, ground.round(1), north=_NORTH, west=_WEST, pixel=_PIXEL)
