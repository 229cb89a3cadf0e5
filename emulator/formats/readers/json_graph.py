"""Graphs in JSON: a NetJSON NetworkGraph, or the plain nodes and links of meshnet-lab and Freifunk."""

from typing import Any

from emulator.formats import json_text
from emulator.formats.graph import Graph
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote

_SHAPE = 'write {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]}'


def read(reading: Reading, text: str) -> Network:
    """The nodes and links of a JSON graph."""
    top = _record(reading, json_text.parse(reading, text), None)
    if str(top.get("type")).strip().lower() == "networkcollection":
        members = _list(reading, top, "collection")
        if len(members) != 1:
            raise reading.error(None, f"the collection holds {len(members)} objects", "save one graph alone")
        top = _record(reading, members[0], "collection[0]")
    netjson = str(top.get("type")).strip().lower() == "networkgraph"
    key = "edges" if "edges" in top and "links" not in top else "links"  # networkx writes either
    if key not in top:
        raise reading.error(None, "the JSON has no list of links", _SHAPE)
    graph = Graph(reading, reading.options.format or ("netjson" if netjson else "meshnet"))
    for i, entry in enumerate(_list(reading, top, "nodes")):
        place = f"nodes[{i}]"
        node = _record(reading, {"id": entry} if isinstance(entry, str) else entry, place)
        graph.node(
            _id(reading, node, "node_id" if "id" not in node and "node_id" in node else "id", place),
            node,
            place,
        )
    declared = len(reading.ranks)
    ends: set[int] = set()
    for i, entry in enumerate(_list(reading, top, key)):
        place = f"{key}[{i}]"
        pair = isinstance(entry, list) and len(entry) == 2
        link = _record(reading, {"source": entry[0], "target": entry[1]} if pair else entry, place)
        a, b = (graph.end(_id(reading, link, end, place), place) for end in ("source", "target"))
        ends.add(min(a, b))
        if str(link.get("status")).strip().lower() == "down":
            reading.tally("links skipped because they are down", place)
        else:
            graph.link(a, b, link, top.get("directed") is True, place)
    if declared and ends and min(ends) >= declared:
        fix = "make each source and target a node's id, not its name or its place in the list"
        raise reading.error(None, "no link names any of the listed nodes", fix)
    return graph.network()


def _record(reading: Reading, value: Any, place: str | None) -> dict[str, Any]:
    """An object's attributes, with those that NetJSON and meshviewer keep a level or two down."""
    if not isinstance(value, dict):
        raise reading.error(place, "a JSON object was expected here", _SHAPE)
    record = {key.strip().lower(): item for key, item in value.items()}
    for key in ("properties", "location"):
        if place and isinstance(record.get(key), dict):
            record = {name.lower(): item for name, item in record[key].items()} | record
    return record


def _list(reading: Reading, record: dict[str, Any], key: str) -> list[Any]:
    value = record.get(key)
    if value is not None and not isinstance(value, list):
        raise reading.error(key, "a JSON list was expected here", _SHAPE)
    return value or []


def _id(reading: Reading, record: dict[str, Any], key: str, place: str) -> str:
    value = record.get(key)
    if not isinstance(value, str):
        fault = "is missing" if value is None else "is neither text nor a number"
        raise reading.error(place, f"{quote(key)} {fault}", _SHAPE)
    return value.strip()
