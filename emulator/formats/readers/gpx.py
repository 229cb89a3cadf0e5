"""The waypoints of a GPX file."""

from collections.abc import Iterator

from emulator.formats.network import Network
from emulator.formats.readers import map_points
from emulator.formats.reading import Reading
from emulator.formats.tables.records import Record
from emulator.formats.xml_text import elements


def read(reading: Reading, text: str) -> Network:
    """A node for each waypoint."""
    return map_points.read(reading, _points(reading, text), "gpx")


def _points(reading: Reading, text: str) -> Iterator[Record]:
    for point in elements(reading, text, ("wpt",), ("trk", "rte")):
        if point.tag != "wpt":
            reading.tally("tracks and routes left out, since only waypoints are nodes", point.line, warn=True)
            continue
        fields = {tag: value for tag in ("name", "type") if (value := point.field(tag))}
        lon, lat = (point.attributes.get(key, "").strip() for key in ("lon", "lat"))
        yield point.line, map_points.record(fields, lon, lat, point.field("ele"))
