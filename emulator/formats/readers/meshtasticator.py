"""Meshtasticator's node file: a YAML mapping of id to x, y, z and role flags."""

from typing import Any

import attrs

from emulator.errors import InputError
from emulator.formats import tree
from emulator.formats.headings import meanings
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote
from emulator.formats.tables.details import record_radio

_SHAPE = "write each node as in 0: {x: 10, y: 20, z: 1}"
_FLAGS = {"isrouter": "router", "isrepeater": "repeater", "isclientmute": "client_mute"}
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def looks_like(document: Any) -> bool:
    """Whether YAML is no other kind of document: it has no list of nodes or links, and no latitudes."""
    if not isinstance(document, dict):
        return False
    nodes = document.get("nodes", document)
    first = next(iter(nodes.values()), None) if isinstance(nodes, dict) else None
    degrees = isinstance(first, dict) and any("lat" in meanings(key) for key in first)
    return not degrees and not any(isinstance(document.get(key), list) for key in ("nodes", "links", "edges"))


def read(reading: Reading, text: str) -> Network:
    """The positions and roles in a node file."""
    nodes = _mapping(tree.parse(text, reading.name))
    unused: dict[str, None] = {}
    if "nodes" in nodes and "x" not in _mapping(nodes["nodes"]):
        unused = dict.fromkeys(key for key in nodes if key != "nodes")
        nodes = _mapping(nodes["nodes"])
    points: list[list[float]] = []
    for node, item in nodes.items():
        if reading.node(node, _line(item)) < len(points):
            raise InputError(item.where, f"node {quote(node)} is listed twice", "keep one")
        fields = {key.lower(): value for key, value in _mapping(item).items() if value.value is not None}
        unused |= dict.fromkeys(
            key for key in _mapping(item) if key.lower() not in (*"xyz", *_FLAGS, "antennagain")
        )
        if "x" not in fields or "y" not in fields:
            raise InputError(item.where, f"node {quote(node)} needs both x and y", _SHAPE)
        points.append([_metres(reading, axis, fields[axis]) for axis in "xyz" if axis in fields])
        roles = [role for flag, role in _FLAGS.items() if flag in fields and _flag(fields[flag])]
        if len(roles) > 1 and "client_mute" in roles:
            raise InputError(item.where, f"node {quote(node)} is both a router and mute", "clear one flag")
        reading.role(node, roles[0] if roles else "client", _line(item))
        for figure, key in ("gain", "antennagain"), ("height", "z"):  # its z is above the ground
            if key in fields and isinstance(value := fields[key].value, str):
                record_radio(reading, node, figure, key, value, _line(item))
    flat = sum(len(point) == 2 for point in points)
    if 0 < flat < len(points):
        reading.note(f"heights left out: z is missing for {flat:,} of the nodes")
    reading.note(f"{'x and y' if flat else 'x, y and z'} in metres; roles from the flags")
    reading.unused.offer(unused)
    reading.unused.use(*_FLAGS, "antennagain")
    if unused:
        reading.note("not used: " + ", ".join(map(quote, list(unused)[:12])))
    network = reading.network("meshtasticator", positions=[point[:2] for point in points] if flat else points)
    return attrs.evolve(network, settings={"radio.model": "lora", "protocol.name": "meshtastic"})


def _line(item: tree.Item) -> int:
    return int(item.where.rpartition(":")[2])


def _mapping(item: tree.Item) -> dict[str, tree.Item]:
    if not isinstance(item.value, dict):
        raise InputError(item.where, "a mapping was expected here, as in Meshtasticator's node file", _SHAPE)
    return item.value


def _text(item: tree.Item) -> str:
    if not isinstance(item.value, str):
        raise InputError(item.where, "a single value was expected here", _SHAPE)
    return item.value.strip()


def _metres(reading: Reading, axis: str, item: tree.Item) -> float:
    return reading.metres(reading.number(_text(item), axis, _line(item)), axis, _line(item))


def _flag(item: tree.Item) -> bool:
    if _text(item).lower() not in _TRUTH:
        raise InputError(
            item.where, f"the flag {quote(_text(item))} is not true or false", "write one of those"
        )
    return _TRUTH[_text(item).lower()]
