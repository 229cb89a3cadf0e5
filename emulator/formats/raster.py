"""Elevations from a GeoTIFF, an SRTM `.hgt` tile, or a folder of them, through rasterio.

GDAL, under rasterio, can follow a file to other files and to the network. So a file is opened only with
the driver of its own plain format, without the files beside it, and only its full-size pixels are read.
"""

import contextlib
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.errors import InputError

Floats = NDArray[np.float64]

MAX_FILES = 2000
MAX_PIXELS = 10**9  # of all the files, under the network
_STRIP = 8_000_000  # pixels read at once
_SUFFIXES = ".tif", ".tiff", ".hgt"
_TIFF = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
_DEGREE = 111_195.0  # metres
_FOOT = 0.3048
_LOWEST, _HIGHEST = -11_000, 9000  # metres; any other value marks a void
_LATTICE = 16  # of a grid's points, only each 16th is transformed; the rest are interpolated
_ISOLATED = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_CACHEMAX": 64}


class _File(NamedTuple):
    path: Path
    driver: str
    crs: Any
    pixel: float  # the shorter side of a pixel, in metres


class Rasters:
    """The rasters at a path. Where two overlap, the finer counts.

    With `in_degrees`, places are given as longitude and latitude. Otherwise they are x and y in the
    rasters' own projection.
    """

    def __init__(self, path: Path, *, in_degrees: bool) -> None:
        self._in_degrees = in_degrees
        self._files = sorted(map(self._describe, _paths(path)), key=lambda each: each.pixel)
        self.pixel = self._files[0].pixel

    def sample(self, x: Floats, y: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """The elevation at each place, or NaN; and whether the place lies within a raster.

        `x` and `y` have one dimension for separate places, or two for a smooth grid of them.
        """
        elevations, covered = np.full(x.size, np.nan), np.zeros(x.size, dtype=bool)
        crs, placed, pixels = None, None, 0
        for file in self._files:
            if placed is None or file.crs != crs:
                crs, placed = file.crs, self._in_crs(file, x, y)
            with _open(file.path, file.driver) as raster:
                inside, rows, columns = _locate(raster, *placed)
                covered[inside] = True
                wanted = np.isnan(elevations[inside])
                if wanted.any():
                    rows, columns = rows[wanted], columns[wanted]
                    pixels += int(np.ptp(rows) * np.ptp(columns)) if x.ndim == 2 else 0
                    if pixels > MAX_PIXELS:
                        cause = f"more than the limit of {MAX_PIXELS:,} pixels lie under the network"
                        raise InputError(str(file.path), cause, "use a coarser raster; 90 m is fine enough")
                    elevations[inside[wanted]] = _interpolate(raster, rows, columns)
        return elevations.reshape(x.shape), covered.reshape(x.shape)

    def _describe(self, path: Path) -> _File:
        driver = _driver(path)
        with _open(path, driver) as raster:
            crs, pixel = raster.crs, min(raster.res)
            if raster.count >= 3:
                cause = f"it has {raster.count} bands, as a picture does"
                raise InputError(str(path), cause, "use a raster with one band, of elevations")
            if (
                raster.transform.is_identity
                or raster.transform.is_degenerate
                or (self._in_degrees and not crs)
            ):
                cause = "it does not say where on Earth it lies"
                raise InputError(str(path), cause, "export it as a GeoTIFF, with its coordinate system")
            if crs and not self._in_degrees and (not crs.is_projected or crs.linear_units_factor[1] != 1):
                cause = "the nodes are given in metres and this raster is not, so they cannot be placed on it"
                raise InputError(str(path), cause, "give the nodes' latitudes and longitudes")
            unit = 1.0 if not crs else _DEGREE if crs.is_geographic else crs.linear_units_factor[1]
        return _File(path, driver, crs, pixel * unit)

    def _in_crs(self, file: _File, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The places in a file's coordinate system, as flat arrays."""
        from rasterio.warp import transform
        from scipy.ndimage import map_coordinates

        if not self._in_degrees or file.crs == "EPSG:4326":
            return x.ravel(), y.ravel()

        def exactly(lons: Floats, lats: Floats) -> Floats:
            with _guarded(file.path):
                return np.reshape(
                    transform("EPSG:4326", file.crs, lons.ravel(), lats.ravel()), (2, *lons.shape)
                )

        if x.ndim == 1:
            first, second = exactly(x, y)
            return first, second
        lattice = [np.unique(np.r_[0:size:_LATTICE, size - 1]) for size in x.shape]
        between = [np.interp(range(each[-1] + 1), each, range(len(each))) for each in lattice]
        cells, corners = np.meshgrid(*between, indexing="ij"), np.ix_(*lattice)
        first, second = (
            map_coordinates(each, cells, order=1).ravel() for each in exactly(x[corners], y[corners])
        )
        return first, second


def geotiff(path: Path, elevations: Floats, *, north: float, west: float, pixel: float) -> bytes:
    """The contents of a GeoTIFF in degrees, with rows from north to south. `path` serves for messages."""
    rows, columns = elevations.shape
    with _guarded(path) as rasterio, rasterio.MemoryFile() as file:
        place = {"crs": "EPSG:4326", "transform": rasterio.Affine(pixel, 0, west, 0, -pixel, north)}
        with file.open("GTiff", columns, rows, 1, dtype="float32", compress="deflate", **place) as raster:
            raster.write(elevations.astype(np.float32), 1)
        return bytes(file.read())


def _paths(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(
        each for each in path.iterdir() if each.suffix.lower() in _SUFFIXES and not each.name.startswith(".")
    )
    if not found:
        raise InputError(str(path), "the folder holds no .tif or .hgt file", "unpack any archives into it")
    if len(found) > MAX_FILES:
        cause = f"{len(found):,} rasters are past the limit of {MAX_FILES:,}"
        raise InputError(str(path), cause, "keep only those under the network")
    return found


def _driver(path: Path) -> str:
    """The GDAL driver for a file, by its first bytes. A `.hgt` tile has no header, so it goes by its name."""
    if not path.is_file():
        raise InputError(str(path), "it is not a plain file", "name a GeoTIFF or an SRTM .hgt file")
    with path.open("rb") as file:
        head = file.read(4)
    if head in _TIFF:
        return "GTiff"
    if head.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(str(path), "it is an archive", "unpack it, and name the .tif or .hgt file in it")
    if path.suffix.lower() == ".hgt":
        return "SRTMHGT"
    cause = "it is neither a GeoTIFF nor an SRTM .hgt tile, and no other raster is read"
    raise InputError(str(path), cause, "convert it, as with `gdal_translate FILE hills.tif`")


@contextlib.contextmanager
def _guarded(path: Path) -> Iterator[Any]:
    """Give rasterio, confined to one file, with its errors turned into ours."""
    try:
        import rasterio
        from rasterio._err import CPLE_BaseError
    except ImportError:
        fix = "install the extra: pip install 'tss-emulator[terrain]'"
        raise InputError(str(path), "a raster needs rasterio, which is not installed", fix) from None
    try:
        with rasterio.Env(**_ISOLATED), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            yield rasterio
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, CPLE_BaseError) as error:
        tile = path.suffix.lower() == ".hgt"
        fix = "a tile must be whole, and keep its name, such as N47E009.hgt" if tile else "export it again"
        raise InputError(
            str(path), f"it cannot be read as a raster: {error.__cause__ or error}", fix
        ) from None


@contextlib.contextmanager
def _open(path: Path, driver: str) -> Iterator[Any]:
    with _guarded(path) as rasterio, rasterio.open(path.absolute(), driver=driver) as raster:
        yield raster


def _locate(raster: Any, x: Floats, y: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
    """The indices of the places within a raster; and their rows and columns, from a pixel's centre."""
    left, right = sorted((raster.bounds.left, raster.bounds.right))
    bottom, top = sorted((raster.bounds.bottom, raster.bounds.top))
    near = np.flatnonzero((bottom <= y) & (y <= top))
    x, y = x[near], y[near]
    if raster.crs and raster.crs.is_geographic:  # longitudes may run from 0 to 360, or across 180
        x = left + (x - left) % 360
    within = (left <= x) & (x <= right)
    x, y, inverse = x[within], y[within], ~raster.transform
    columns, rows = inverse.a * x + inverse.b * y + inverse.c, inverse.d * x + inverse.e * y + inverse.f
    inside = (rows >= 0) & (rows <= raster.height) & (columns >= 0) & (columns <= raster.width)
    rows, columns = np.clip(rows - 0.5, 0, raster.height - 1), np.clip(columns - 0.5, 0, raster.width - 1)
    return near[within][inside], rows[inside], columns[inside]


def _interpolate(raster: Any, rows: Floats, columns: Floats) -> Floats:
    """The elevations in metres between pixels, read a strip at a time. NaN where most around is void."""
    from scipy.ndimage import map_coordinates

    unit = _FOOT if (raster.units[0] or "").lower() in ("ft", "foot", "feet", "us survey foot") else 1.0
    found = np.empty(len(rows))
    strips = rows.astype(np.intp) // max(_STRIP // math.ceil(np.ptp(columns) + 2), 1)
    for strip in np.unique(strips):
        here = strips == strip
        cells = np.stack([rows[here], columns[here]])
        low = cells.min(axis=1).astype(int)
        high = np.minimum(cells.max(axis=1).astype(int) + 2, raster.shape)
        stored = raster.read(1, window=tuple(zip(low.tolist(), high.tolist(), strict=True)), masked=True)
        with np.errstate(all="ignore"):
            metres = (stored.data.astype(np.float32) * raster.scales[0] + raster.offsets[0]) * unit
        known = ~np.ma.getmaskarray(stored) & (metres > _LOWEST) & (metres < _HIGHEST) & (metres != -9999)
        total, share = (
            map_coordinates(each, cells - low[:, None], output=np.float64, order=1, mode="nearest")
            for each in (np.where(known, metres, 0), known.astype(np.float32))
        )
        found[here] = np.where(share > 0.5, total / np.maximum(share, 0.5), np.nan)
    return found
