"""The network map that Zigbee2MQTT publishes when it is asked for the type `raw`."""

from typing import Any

import attrs

from emulator.formats.graph import Graph
from emulator.formats.network import Network
from emulator.formats.readers.json_graph import find_graph, objects
from emulator.formats.reading import Reading

ZIGBEE = {"radio.model": "802.15.4", "protocol.name": "zigbee"}


def looks_like(document: Any) -> bool:
    """Whether this JSON is a graph whose nodes have an `ieeeAddr`."""
    nodes = (find_graph(document) or {}).get("nodes")
    return isinstance(nodes, list) and any(isinstance(n, dict) and "ieeeAddr" in n for n in nodes[:1])


def read(reading: Reading, document: Any) -> Network:
    """The devices with their names and roles, and a link for each entry of a router's neighbour table."""
    top, graph = find_graph(document) or {}, Graph(reading, "zigbee2mqtt")
    reporters: dict[str, None] = {}
    reading.unused.use("links", "type")
    for place, device in objects(reading, top, "nodes"):
        graph.node(_address(device), {**device, "role": device.get("type")}, place)
        if isinstance(device.get("failed"), list) and "lqi" in device["failed"]:
            reading.tally("routers that did not answer, so their links may be missing", place, warn=True)
    for place, link in objects(reading, top, "links"):
        ends = [
            _address(link.get(end)) or _address(link.get(f"{end}ieeeaddr")) for end in ("source", "target")
        ]
        if not all(end in reading.ranks for end in ends):
            reading.tally("links left out, since they name a device that is not on the map", place, warn=True)
            continue
        if link.get("lqi", link.get("linkquality")) == "0":
            reading.tally("links kept, though their quality is 0 and they may be stale", place, warn=True)
        reporters[ends[1]] = None  # a link is an entry of its target's table
        # End devices are never asked, so a link that is listed once still works both ways.
        graph.link(reading.ranks[ends[0]], reading.ranks[ends[1]], link, False, place)
    reading.note("link quality (LQI) is on each maker's own scale, and is not used")
    return attrs.evolve(graph.network(), reporters=tuple(reporters), settings=ZIGBEE)


def _address(value: Any) -> str:
    if isinstance(value, dict):
        value = value.get("ieeeAddr", value.get("ieeeaddr"))
    return str(value).strip() if isinstance(value, str) else ""
