"""What the readers of GeoJSON, KML and GPX share: points in degrees, with fields of the user's own."""

from collections.abc import Iterable, Mapping

from emulator.formats.headings import usual_meaning, words
from emulator.formats.network import Network
from emulator.formats.readers import tracks
from emulator.formats.reading import Reading
from emulator.formats.tables.records import Record, as_table

SHAPES = "lines and areas left out, since only points are nodes"


def record(fields: Mapping[str, str], lon: str = "", lat: str = "", alt: str = "") -> dict[str, str]:
    """A point's fields and position. Fields that hold coordinates are replaced by that position."""
    own = {
        key: text
        for key, text in fields.items()
        if usual_meaning(key) not in ("x", "y", "z", "lat", "lon", "alt") or words(key) == "height"
    }
    return own | {"latitude": lat, "longitude": lon} | ({"altitude": alt} if alt else {})


def read(reading: Reading, records: Iterable[Record], format: str) -> Network:
    """A node for each record."""
    table = as_table(reading, records)
    if not table.sample:
        fix = "mark each node as a point or waypoint, and export the map again"
        raise reading.error(None, "the map has no points; lines, tracks and areas are not nodes", fix)
    return tracks.read_if_moving(reading, table, format)
