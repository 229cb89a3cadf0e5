"""Latitude and longitude into metres east and north, on the plane that touches WGS 84 at their centre."""

import math
from collections.abc import Sequence

from emulator.formats.reading import Place, Reading

REACH = 500_000.0  # metres from the centre; there, distances on the plane are short by at most 0.31 %
_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


def on_earth(lat: float, lon: float) -> bool:
    """Whether these could be a latitude and a longitude."""
    return abs(lat) <= 90 and -180 <= lon <= 360


def like_degrees(points: Sequence[Sequence[float]]) -> bool:
    """Whether these are a tight cluster far from the origin, as a site is in degrees and not in metres."""
    if len(points) < 2 or len(points[0]) < 2:
        return False
    axes = [[point[i] for point in points] for i in (0, 1)]
    near, far = sorted(max(map(abs, axis)) for axis in axes)
    spread = max(max(axis) - min(axis) for axis in axes)
    fine = any(round(value, 1) != value for axis in axes for value in axis)
    return fine and near <= 90 and far <= 180 and 0 < spread < min(3, far / 5)


def project(
    reading: Reading, points: Sequence[Sequence[float]], places: Sequence[Place]
) -> list[list[float]]:
    """Each (lat, lon, ...) as (east, north, ...)."""
    for (lat, lon, *_), place in zip(points, places, strict=True):
        if not on_earth(lat, lon):
            cause = f"latitude {lat:g} and longitude {lon:g} are not on Earth"
            raise reading.error(place, cause, "check their order; topology.columns says which is which")
    spots = [_cartesian(point[0], point[1]) for point in points]
    x, y, z = centre = [math.fsum(axis) / len(spots) for axis in zip(*spots, strict=True)]
    distance, farthest = max((math.dist(spot, centre), i) for i, spot in enumerate(spots))
    if distance > REACH:
        cause = (
            f"the node at {points[farthest][0]:g}, {points[farthest][1]:g} is {distance / 1000:,.0f} km "
            f"from the centre, past the limit of {REACH / 1000:g} km for a flat map"
        )
        raise reading.error(places[farthest], cause, "correct or remove it; 0, 0 often stands for no fix")
    lat, lon = math.atan2(z, (1 - _ECCENTRICITY_SQUARED) * math.hypot(x, y)), math.atan2(y, x)
    reading.note(
        f"degrees projected to metres east and north of {math.degrees(lat):.6f}, {math.degrees(lon):.6f}"
    )
    sin_lat, cos_lat, sin_lon, cos_lon = math.sin(lat), math.cos(lat), math.sin(lon), math.cos(lon)
    flat = []
    for (a, b, c), point in zip(spots, points, strict=True):
        east = cos_lon * (b - y) - sin_lon * (a - x)
        north = cos_lat * (c - z) - sin_lat * (cos_lon * (a - x) + sin_lon * (b - y))
        # To the micrometre, so that the last bit of a platform's sine does not reach the output.
        flat.append([round(east, 6) + 0.0, round(north, 6) + 0.0, *point[2:]])
    return flat


def _cartesian(latitude: float, longitude: float) -> tuple[float, float, float]:
    lat, lon = math.radians(latitude), math.radians(longitude)
    normal = _RADIUS / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(lat) ** 2)
    ring = normal * math.cos(lat)
    return ring * math.cos(lon), ring * math.sin(lon), normal * (1 - _ECCENTRICITY_SQUARED) * math.sin(lat)
