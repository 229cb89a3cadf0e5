"""The placemarks of a KML map, as Google Earth and My Maps export it. Longitude comes first."""

from collections.abc import Iterator

from emulator.formats.network import Network
from emulator.formats.readers import map_points
from emulator.formats.reading import Reading, quote
from emulator.formats.tables.records import Record
from emulator.formats.xml_text import elements


def read(reading: Reading, text: str) -> Network:
    """A node for each placemark that is a point."""
    return map_points.read(reading, _points(reading, text), "kml")


def _points(reading: Reading, text: str) -> Iterator[Record]:
    for mark in elements(reading, text, ("Placemark",), ("NetworkLink",)):
        if mark.tag == "NetworkLink":
            reading.tally("links to other maps left out, since nothing is fetched", mark.line, warn=True)
            continue
        fields = {"name": mark.field("name")}
        fields |= {each.attributes.get("name", ""): each.field("value") for each in mark.all("Data")}
        fields |= {each.attributes.get("name", ""): each.text for each in mark.all("SimpleData")}
        if stamp := next(mark.all("TimeStamp"), None):
            fields["time"] = stamp.field("when")
        points = list(mark.all("Point"))
        if not points and any(next(mark.all(tag), None) for tag in ("coordinates", "coord")):
            reading.tally(map_points.SHAPES, mark.line, warn=True)
        elif not points:
            yield mark.line, map_points.record(fields)
        for point in points:
            numbers = point.field("coordinates").replace(",", " ").split()
            if len(numbers) > 3:
                cause = f"{quote(point.field('coordinates'))} is not a longitude, latitude and altitude"
                raise reading.error(point.line, cause, "write decimals with a point")
            # The third number counts from sea level, or from the ground, or by default is ignored.
            mode = point.field("altitudeMode")
            raised = mode == "relativeToGround" and numbers[2:] and numbers[2].strip("0.")
            mast = {"antenna height": numbers[2]} if raised else {}
            yield mark.line, map_points.record(mast | fields, *numbers[: 3 if mode == "absolute" else 2])
