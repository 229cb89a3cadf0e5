"""The terrain as a shaded picture, pale enough for nodes and links to stand out on it."""

import io
import math
from typing import NamedTuple

import numpy as np

from emulator.world.signal.terrain import Ground
from emulator.world.streams import Floats

LOW, HIGH, SEA = "#e6efdc", "#dcc6a4", "#d9e9f5"

_MOST_PIXELS = 600  # along the longer side
_GENTLE = 0.05  # a slope; ground that is all flatter than this is not shaded at full contrast


class Relief(NamedTuple):
    """A picture of the ground. Lengths are in the network's metres."""

    pixels: Floats  # red, green, blue and opacity from 0 to 1; rows from north to south
    extent: tuple[float, float, float, float]  # its west, east, south and north edges
    lowest: float
    highest: float
    has_sea: bool  # whether much of it is at an elevation of 0, which is how rasters give the sea

    def key(self) -> list[tuple[str, str]]:
        """The colours and their meanings, for a legend."""
        ground = {f"ground at {self.lowest:,.0f} m": LOW, f"ground at {self.highest:,.0f} m": HIGH}
        return [(colour, text) for text, colour in ground.items()] + [(SEA, "sea level")] * self.has_sea

    def png(self) -> bytes:
        """The pixels as a file."""
        from matplotlib.image import imsave

        file = io.BytesIO()
        imsave(file, self.pixels, format="png")
        return file.getvalue()


def relief(ground: Ground) -> Relief:
    """Colour the ground by its elevation, and light it from the north-west. A void is transparent."""
    step = math.ceil(max(ground.elevations.shape) / _MOST_PIXELS)
    heights, cell = ground.elevations[::step, ::step].astype(float), ground.cell * step
    known = ~np.isnan(heights)
    lowest, highest = float(np.nanmin(ground.elevations)), float(np.nanmax(ground.elevations))
    rise = np.nan_to_num((heights - lowest) / (highest - lowest or 1))[..., None]
    colours = _rgb(LOW) * (1 - rise) + _rgb(HIGH) * rise
    sea = np.abs(heights) < 0.5
    if has_sea := bool(0.01 < sea.mean() < 1):
        colours[sea] = _rgb(SEA)
    northward, eastward = np.gradient(heights, cell) if min(heights.shape) > 1 else (0 * heights, 0 * heights)
    light = np.nan_to_num(eastward - northward) / math.sqrt(2)
    light = np.tanh(light / max(np.percentile(np.abs(light), 97), _GENTLE))[..., None]
    colours = np.where(light > 0, colours + 0.7 * light * (1 - colours), colours * (1 + 0.26 * light))
    rows, columns = heights.shape
    west, south = ground.west - cell / 2, ground.south - cell / 2
    extent = west, west + columns * cell, south, south + rows * cell
    return Relief(np.dstack([colours, known])[::-1].copy(), extent, round(lowest), round(highest), has_sea)


def _rgb(colour: str) -> Floats:
    return np.array([part / 255 for part in bytes.fromhex(colour[1:])])
