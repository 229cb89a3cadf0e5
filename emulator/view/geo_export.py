"""A network's nodes and links as GeoJSON or KML, which any map viewer shows over streets."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import orjson

from emulator.errors import InputError
from emulator.formats.geo import to_degrees
from emulator.scenario.link_basis import link_basis
from emulator.scenario.model import Scenario
from emulator.scenario.roles import role_words
from emulator.text import printable
from emulator.view.drawing import BLUE, GREY, PREDICTED, RED
from emulator.view.layout import pairs, places
from emulator.view.map_links import UNCERTAIN, map_links
from emulator.view.output import signature
from emulator.world.world import World

MAX_LINKS = 200_000

Columns = Mapping[str, Sequence[object]]
"""Further properties of the nodes: for each name, a value or None for every node."""


class _Feature(NamedTuple):
    folder: str
    name: str
    points: list[list[float]]  # longitude and latitude: one for a node, two for a link
    colour: str
    properties: dict[str, object]


def has_degrees(scenario: Scenario) -> bool:
    """Whether the nodes have places on Earth, as an export needs."""
    return scenario.network.centre is not None


def geojson(
    scenario: Scenario,
    world: World,
    *,
    at: float = 0,
    columns: Columns | None = None,
    highlighted: Collection[int] = (),
    command: str = "topology",
) -> bytes:
    """A point for each node and a line for each link, as RFC 7946 has them. `highlighted` nodes are red."""
    head = {
        "type": "FeatureCollection",
        "generator": signature(command),
        "description": link_basis(scenario).sentence,
    }
    features = map(_geojson_feature, _features(scenario, world, at, columns or {}, highlighted))
    lines = b",\n".join(orjson.dumps(each, option=orjson.OPT_SERIALIZE_NUMPY) for each in features)
    return b'%s,"features":[\n%s\n]}\n' % (orjson.dumps(head)[:-1], lines)


def kml(
    scenario: Scenario,
    world: World,
    *,
    at: float = 0,
    columns: Columns | None = None,
    highlighted: Collection[int] = (),
    command: str = "topology",
) -> bytes:
    """The same as `geojson`, with a folder for the nodes and one for the links of each origin."""
    features = list(_features(scenario, world, at, columns or {}, highlighted))
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "description", link_basis(scenario).sentence)
    for colour in dict.fromkeys(each.colour for each in features):
        style = SubElement(document, "Style", id=f"colour-{colour[1:]}")
        backwards = f"ff{colour[5:]}{colour[3:5]}{colour[1:3]}"  # opacity, blue, green, red
        _add(SubElement(style, "IconStyle"), "color", backwards)
        line = SubElement(style, "LineStyle")
        _add(line, "color", backwards)
        _add(line, "width", 1 if colour == PREDICTED else 2)
    folders = {name: SubElement(document, "Folder") for name in dict.fromkeys(f.folder for f in features)}
    for name, folder in folders.items():
        _add(folder, "name", name)
    for feature in features:
        _add_placemark(folders[feature.folder], feature)
    indent(root, " ")
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- {signature(command)} -->\n'
    return f"{head}{tostring(root, encoding='unicode')}\n".encode()


def _features(
    scenario: Scenario, world: World, at: float, columns: Columns, highlighted: Collection[int]
) -> Iterator[_Feature]:
    network, roles, ringed = scenario.network, role_words(scenario), set(highlighted)
    if network.centre is None:
        cause = "GeoJSON and KML need latitudes and longitudes, and these nodes have none"
        raise InputError("--out", cause, "draw a .png or .svg, or give a file of nodes in degrees")
    if len(found := pairs(world, at)) > MAX_LINKS:
        cause = f"{len(found):,} links are past the limit of {MAX_LINKS:,} for an export"
        raise InputError("--out", cause, "cut the network to one region")
    metres, ids = places(world, at), network.ids
    points = to_degrees(network.centre, metres)[:, ::-1].round(7).tolist()
    names = [network.names.get(node, node) for node in ids]
    links = map_links(scenario, world, at, found)
    neighbours = np.bincount(links.ends.ravel(), minlength=len(ids)).tolist()
    every: dict[str, Sequence[object]] = {"id": ids, "name": names, "role": [roles.get(n) for n in ids]}
    every["link_count"] = neighbours
    if scenario.terrain is not None:
        every["ground_m"] = scenario.terrain.ground.at(metres).round().tolist()
    every.update(columns)
    for rank, point in enumerate(points):
        known = {name: values[rank] for name, values in every.items() if values[rank] is not None}
        yield _Feature("Nodes", names[rank], [point], RED if rank in ringed else BLUE, known)
    chances = world.signals.chances(*links.ends.T).tolist() if links.uncertain.any() else []
    for n, ((a, b), origin) in enumerate(zip(links.ends.tolist(), links.origins, strict=True)):
        one_way, uncertain = bool(links.one_way[n]), origin in UNCERTAIN
        known = {"source": ids[a], "target": ids[b], "origin": origin, "one_way": one_way}
        known["length_m"] = round(math.dist(metres[a], metres[b]))
        if uncertain:
            known["chance"] = float(f"{chances[n]:.3g}")
        name = f"{names[a]} {'→' if one_way else '–'} {names[b]}"
        colour = PREDICTED if uncertain else GREY
        yield _Feature(f"{origin.capitalize()} links", name, [points[a], points[b]], colour, known)


def _geojson_feature(feature: _Feature) -> dict[str, Any]:
    """The colours are in the properties of Mapbox's simplestyle, which most web viewers follow."""
    if len(feature.points) == 1:
        geometry: dict[str, Any] = {"type": "Point", "coordinates": feature.points[0]}
        look: dict[str, Any] = {"marker-color": feature.colour}
    else:
        geometry = _line(*feature.points)
        look = {"stroke": feature.colour, "stroke-width": 1 if feature.colour == PREDICTED else 2}
    return {"type": "Feature", "geometry": geometry, "properties": feature.properties | look}


def _line(start: list[float], end: list[float]) -> dict[str, Any]:
    """A line that crosses longitude 180 is cut there, or a viewer would draw it round the world."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    latitude = start[1] + (end[1] - start[1]) * (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
    return {"type": "MultiLineString", "coordinates": [[start, [edge, latitude]], [[-edge, latitude], end]]}


def _add_placemark(folder: Element, feature: _Feature) -> None:
    placemark = SubElement(folder, "Placemark")
    _add(placemark, "name", feature.name)
    _add(placemark, "styleUrl", f"#colour-{feature.colour[1:]}")
    data = SubElement(placemark, "ExtendedData")
    for name, value in feature.properties.items():
        if name != "name":
            _add(SubElement(data, "Data", name=printable(name)), "value", value)
    geometry = SubElement(placemark, "Point" if len(feature.points) == 1 else "LineString")
    if len(feature.points) > 1:
        _add(geometry, "tessellate", 1)  # or it would vanish into the hills
    _add(geometry, "coordinates", " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in feature.points))


def _add(parent: Element, tag: str, value: object) -> None:
    SubElement(parent, tag).text = str(value).lower() if isinstance(value, bool) else printable(value)
