"""Reports of neighbours in JSON, such as the NeighborInfo packets of Meshtastic, each with an SNR."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import attrs

from emulator.formats.json_text import Number
from emulator.formats.lookalikes import refuse_other_tables
from emulator.formats.network import Network
from emulator.formats.readers import edges
from emulator.formats.readers.json_nodes import object_lists
from emulator.formats.reading import Reading
from emulator.formats.tables.headings import looser_meanings, squeeze, usual_meaning
from emulator.formats.tables.records import as_table, flatten
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

_IDS = "nodeid", "neighborid", "neighbourid", "node", "from", "id", "name"


def looks_like(document: Any) -> bool:
    """Whether this JSON lists each node's neighbours, or is a list of links; and gives no position."""
    entries = [entry for *_, entry in islice(_reports(document), 1000)]
    meanings = _meanings(entries or (document[:1000] if isinstance(document, list) else []))
    links = {"source", "target"} <= meanings or {"id", "neighbour"} <= meanings
    return (bool(entries) or links) and not meanings & {"x", "lat"}


def _meanings(entries: list[Any]) -> set[str | None]:
    keys = {key for entry in entries if isinstance(entry, dict) for key, _ in flatten(entry, depth=2)}
    return {meaning for key in keys for meaning in (usual_meaning(key), *looser_meanings(key))}


def read(reading: Reading, document: Any) -> Network:
    """A link from each neighbour to the node that reports hearing it."""
    rows = []
    for place, node, neighbours, _ in _reports(document):
        pairs = neighbours.items() if isinstance(neighbours, dict) else ((None, each) for each in neighbours)
        heard = [
            [node, key or _id(each), str(each.get("snr") or "")]
            if isinstance(each, dict)
            else [node, key or _id(each)]
            for key, each in pairs
        ]
        rows += [Row(place, cells) for cells in heard or [[node, node]]]
    table = Table(reading, ["node", "neighbour", "snr"], rows)
    if not rows and isinstance(document, list) and looks_like(document):  # one report, or link, an object
        table = as_table(reading, ((f"[{i}]", dict(flatten(each))) for i, each in enumerate(document)))
        refuse_other_tables(reading, table, named=True)
    if not table.sample:
        fix = 'write [{"node_id": "a", "neighbors": [{"node_id": "b", "snr": 5.5}]}]'
        raise reading.error(None, "the JSON has no node with a list of neighbors", fix)
    network = edges.read(reading, table, "neighbours")
    return _with_meshtastic_ids(network)


def _reports(document: Any) -> Iterator[tuple[str, str, Any, dict[str, Any]]]:
    """Each report's place, node and neighbours, and the whole entry."""
    lists = [entries for _, entries in object_lists(document)]
    if isinstance(document, dict):
        lists.append([("the report", None, document)])
    for entries in lists:
        found = False
        for place, key, entry in entries:
            if report := _report(entry):
                found = True
                yield place, _id(report[0]) or key or _id(entry), report[1], entry
        if found:
            return


def _report(entry: dict[str, Any], depth: int = 3) -> tuple[dict[str, Any], Any] | None:
    """The object that holds the neighbours, which a packet wraps in `payload` or `decoded`; and them."""
    for key, value in entry.items():
        if key.lower() in ("neighbors", "neighbours") and isinstance(value, list | dict):
            return entry, value
    wrappers = (value for key, value in entry.items() if re.search("(?i)payload|decoded|packet|info", key))
    inner = (_report(value, depth - 1) for value in wrappers if depth and isinstance(value, dict))
    return next(filter(None, inner), None)


def _id(value: Any) -> str:
    if isinstance(value, dict):
        fields = {squeeze(key): each for key, each in value.items() if isinstance(each, str)}
        value = next((fields[key] for key in _IDS if key in fields), "")
    if isinstance(value, Number):
        return value.removesuffix(".0")
    return value.strip() if isinstance(value, str) else ""


def _with_meshtastic_ids(network: Network) -> Network:
    """Packets give a node's number, which its users know in hexadecimal."""
    numbers = [node for node in network.ids if re.fullmatch("[0-9]{6,10}", node)]
    return attrs.evolve(network, aliases={f"!{int(node):08x}": node for node in numbers})
