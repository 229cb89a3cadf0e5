"""Latitude and longitude into metres east and north, on the plane that touches WGS 84 at their centre."""

import math
import statistics
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.formats.reading import Place, Reading

REACH = 500_000.0  # metres from the centre; there, distances on the plane are short by at most 0.31 %
_OUTLIER = 50_000.0, 20  # metres from the middle of the nodes, and times their median distance from it
_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


def on_earth(lat: float, lon: float) -> bool:
    """Whether these could be a latitude and a longitude."""
    return abs(lat) <= 90 and -180 <= lon <= 360


def like_degrees(points: Sequence[Sequence[float]]) -> bool:
    """Whether coordinates are likely to be degrees: they form a tight cluster far from the origin."""
    if len(points) < 2 or len(points[0]) < 2:
        return False
    axes = [[point[i] for point in points] for i in (0, 1)]
    near, far = sorted(max(map(abs, axis)) for axis in axes)
    spread = max(max(axis) - min(axis) for axis in axes)
    fine = any(round(value, 1) != value for axis in axes for value in axis)
    return fine and near <= 90 and far <= 180 and 0 < spread < min(3, far / 5)


def outliers(points: Sequence[Sequence[float]]) -> list[tuple[int, float]]:
    """The points, in metres, that lie far from all the rest: each one's index, and how far."""
    distances, bound = _from_middle(points, points)
    return [(index, metres) for index, metres in enumerate(distances) if metres > bound]


def false_fixes(points: Sequence[Sequence[float]]) -> dict[int, str]:
    """The indices of the (lat, lon) that cannot be where their nodes are, each with the reason.

    A device with no fix reports 0, so a 0 that is far from the other nodes is no position.
    """
    if not all(on_earth(*point[:2]) for point in points):
        return {}  # for `project` to refuse
    if len(points) > 1 and not any(value for point in points for value in point[:2]):
        return dict.fromkeys(range(len(points)), "with no position")
    lats, lons = [point[0] for point in points], [point[1] for point in points]
    if all(lats) and all(lons) and max(max(lats) - min(lats), max(lons) - min(lons)) < 3:
        return {}  # the usual case, and all within reach
    spots = [_cartesian(point[0], point[1]) for point in points]
    sound = [spot for spot, point in zip(spots, points, strict=True) if point[0] and point[1]]
    distances, bound = _from_middle(
        spots, sound or [s for s, p in zip(spots, points, strict=True) if any(p[:2])] or spots
    )
    faults = {}
    for index, ((lat, lon, *_), metres) in enumerate(zip(points, distances, strict=True)):
        if not lat and not lon and (metres > REACH or (metres > bound and len(sound) > 1)):
            faults[index] = "with no position"
        elif not (lat and lon) and metres > bound and 2 * len(sound) > len(points):
            faults[index] = "with a latitude or longitude of 0 that is far from the others"
    rest = [index for index in range(len(points)) if index not in faults]
    centre = (
        [math.fsum(spots[index][axis] for index in rest) / len(rest) for axis in range(3)] if rest else ()
    )
    beyond = [index for index in rest if distances[index] > REACH]
    if 5 * len(beyond) <= len(rest) and any(math.dist(spots[index], centre) > REACH for index in beyond):
        faults |= dict.fromkeys(beyond, f"more than {REACH / 1000:g} km from the others")
    return faults


def _from_middle(
    points: Sequence[Sequence[float]], typical: Sequence[Sequence[float]]
) -> tuple[list[float], float]:
    """Each point's distance from the middle of the typical ones, and the distance that makes an outlier."""
    middle = [statistics.median(axis) for axis in zip(*typical, strict=True)]
    spread = statistics.median(math.dist(point, middle) for point in typical)
    return [math.dist(point, middle) for point in points], max(_OUTLIER[0], _OUTLIER[1] * spread)


def project(
    reading: Reading, points: Sequence[Sequence[float]], places: Sequence[Place]
) -> list[list[float]]:
    """Turn each (lat, lon, ...) into metres (east, north, ...) of the points' centre."""
    for (lat, lon, *_), place in zip(points, places, strict=True):
        if not on_earth(lat, lon):
            cause = f"latitude {lat:g} and longitude {lon:g} are not on Earth"
            fix = "check their order, which topology.columns can give; for metres, it can name x and y"
            raise reading.error(place, cause, fix)
    spots = [_cartesian(point[0], point[1]) for point in points]
    centre = [math.fsum(axis) / len(spots) for axis in zip(*spots, strict=True)]
    distance, farthest = max((math.dist(spot, centre), i) for i, spot in enumerate(spots))
    if distance > REACH:
        cause = (
            f"the node at {points[farthest][0]:g}, {points[farthest][1]:g} is {distance / 1000:,.0f} km "
            f"from the centre, past the limit of {REACH / 1000:g} km for a flat map"
        )
        raise reading.error(places[farthest], cause, "correct or remove it, or cut the file to one region")
    lat, lon = _angles(centre)
    reading.note(
        f"degrees projected to metres east and north of {math.degrees(lat):.6f}, {math.degrees(lon):.6f}"
    )
    reading.centre = centre
    return to_metres(centre, points)


def to_metres(centre: Sequence[float], points: Sequence[Sequence[float]]) -> list[list[float]]:
    """Each (lat, lon, ...) as (east, north, ...) of a network's `centre`."""
    (x, y, z), (lat, lon) = centre, _angles(centre)
    sin_lat, cos_lat, sin_lon, cos_lon = math.sin(lat), math.cos(lat), math.sin(lon), math.cos(lon)
    flat = []
    for point in points:
        a, b, c = _cartesian(point[0], point[1])
        east = cos_lon * (b - y) - sin_lon * (a - x)
        north = cos_lat * (c - z) - sin_lat * (cos_lon * (a - x) + sin_lon * (b - y))
        # To the micrometre, so that the last bit of a platform's sine does not reach the output.
        flat.append([round(east, 6) + 0.0, round(north, 6) + 0.0, *point[2:]])
    return flat


def to_degrees(centre: Sequence[float], positions: ArrayLike) -> NDArray[np.float64]:
    """The latitude and longitude of each position, which is in metres east and north of `centre`."""
    lat, lon = _angles(centre)
    east = np.array([-math.sin(lon), math.cos(lon), 0])
    up = np.array([math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)])
    on_plane = np.asarray(positions, dtype=float)[:, :2] @ [east, np.cross(up, east)] + centre
    # Follow `up` from the plane to the ellipsoid. Stretched along its axis, that is a sphere.
    stretch = np.array([1, 1, 1 / (1 - _ECCENTRICITY_SQUARED)])
    a, b, c = up**2 @ stretch, on_plane @ (up * stretch), on_plane**2 @ stretch - _RADIUS**2
    x, y, z = (on_plane + np.outer((np.sqrt(np.maximum(b * b - a * c, 0)) - b) / a, up)).T
    lats, lons = np.arctan2(z * stretch[2], np.hypot(x, y)), np.arctan2(y, x)
    return np.column_stack([np.degrees(lats), np.degrees(lons)])


def near(centre: Sequence[float], point: Sequence[float]) -> bool:
    """Whether a (lat, lon) is near enough to a network's `centre` to share its flat map."""
    return math.dist(_cartesian(point[0], point[1]), centre) <= REACH


def _angles(centre: Sequence[float]) -> tuple[float, float]:
    """The latitude and longitude at which the plane touches, in radians."""
    x, y, z = centre
    return math.atan2(z, (1 - _ECCENTRICITY_SQUARED) * math.hypot(x, y)), math.atan2(y, x)


def _cartesian(latitude: float, longitude: float) -> tuple[float, float, float]:
    lat, lon = math.radians(latitude), math.radians(longitude)
    normal = _RADIUS / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(lat) ** 2)
    ring = normal * math.cos(lat)
    return ring * math.cos(lon), ring * math.sin(lon), normal * (1 - _ECCENTRICITY_SQUARED) * math.sin(lat)
