"""A network saved by OpenThread's simulator OTNS: YAML with each node's id, type and position."""

from typing import Any

import attrs

from emulator.formats.network import Network
from emulator.formats.readers import positions
from emulator.formats.reading import Reading
from emulator.formats.tables.records import as_table, flatten

_KEYS = {"nodes", "network", "script"}
_ROLES = {
    "br": "border_router",
    **dict.fromkeys(("router", "reed", "ftd"), "router"),
    **dict.fromkeys(("fed", "med", "mtd"), "end_device"),
    **dict.fromkeys(("sed", "ssed"), "sleepy_end_device"),
}


def looks_like(document: Any) -> bool:
    """Whether every node has a `pos`, and one of them a type of OTNS."""
    nodes = _nodes(document)
    placed = all(isinstance(node.get("pos"), list) for node in nodes)
    return (
        placed and any(str(node.get("type")).lower() in _ROLES for node in nodes) and document.keys() <= _KEYS
    )


def read(reading: Reading, document: Any) -> Network:
    """The nodes with their roles. OTNS's unit for positions and ranges counts as a metre."""
    records = []
    for index, node in enumerate(_nodes(document)):
        fields = dict(flatten(node))
        kind = fields.get("type", "").lower()
        place = {axis: fields.get(f"pos.{i}", "") for i, axis in enumerate("xyz")}
        records.append(
            (f"nodes[{index}]", {"id": fields.get("id", ""), "role": _ROLES.get(kind, kind), **place})
        )
    reading.unused.use("type", "network.radio-range")
    network = positions.read(reading, as_table(reading, records), "otns")
    reach = dict(flatten(document.get("network"))).get("radio-range")
    metres = (
        reading.metres(reading.number(reach, "the range", "network"), "the range", "network") if reach else 0
    )
    settings = {"radio.model": "802.15.4", "protocol.name": "thread"}
    return attrs.evolve(network, range=metres if metres > 0 else None, settings=settings)


def _nodes(document: Any) -> list[dict[str, Any]]:
    nodes = document.get("nodes") if isinstance(document, dict) else None
    return [node for node in nodes if isinstance(node, dict)] if isinstance(nodes, list) else []
