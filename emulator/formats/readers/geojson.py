"""The points of a GeoJSON map. Longitude comes first."""

from collections.abc import Iterator
from typing import Any

from emulator.formats.network import Network
from emulator.formats.readers import map_points
from emulator.formats.reading import Reading, quote
from emulator.formats.tables.records import Record, flatten

TYPES = "FeatureCollection", "Feature", "MultiPoint", "GeometryCollection"


def read(reading: Reading, document: Any) -> Network:
    """A node for each point."""
    top = document if isinstance(document, dict) else {"features": document}
    system = dict(flatten(top.get("crs"))).get("properties.name", "4326")
    if not system.endswith(("4326", "CRS84", "4258", "4269", "4979")):
        cause = f"the coordinates are in {quote(system)}, not in degrees"
        raise reading.error(None, cause, "export the layer again in WGS 84, which is EPSG:4326")
    features = top.get("features", [top])
    return map_points.read(
        reading, _points(reading, features if isinstance(features, list) else []), "geojson"
    )


def _points(reading: Reading, features: list[Any]) -> Iterator[Record]:
    for index, feature in enumerate(features):
        place = f"features[{index}]"
        if not isinstance(feature, dict):
            raise reading.error(place, "a feature was expected here", "export the map again")
        fields = dict(flatten(feature.get("properties") or {}))
        if isinstance(feature.get("id"), str):
            fields.setdefault("id", feature["id"])
        spots = list(_spots(feature.get("geometry", feature)))
        if not spots and feature.get("geometry"):
            reading.tally(map_points.SHAPES, place, warn=True)
            continue
        for spot in spots or [[]]:
            yield (
                place,
                map_points.record(fields, *(each if isinstance(each, str) else "" for each in spot[:3])),
            )


def _spots(geometry: Any) -> Iterator[list[Any]]:
    if not isinstance(geometry, dict):
        return
    kind, coordinates, parts = (geometry.get(key) for key in ("type", "coordinates", "geometries"))
    if kind == "Point" and isinstance(coordinates, list):
        yield coordinates
    elif kind == "MultiPoint" and isinstance(coordinates, list):
        yield from (each for each in coordinates if isinstance(each, list))
    elif isinstance(parts, list):
        for part in parts:
            yield from _spots(part)
