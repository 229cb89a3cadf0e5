"""Reports of neighbours in JSON, such as the NeighborInfo packets of Meshtastic, each with an SNR."""

import re
from collections import Counter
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
from emulator.formats.tables.headings import meanings, squeeze
from emulator.formats.tables.records import as_table, flatten
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

_IDS = "nodeid", "neighborid", "neighbourid", "node", "from", "id", "ieee", "name"


def looks_like(document: Any) -> bool:
    """Whether this JSON lists each node's neighbours, or is a list of links; and gives no position."""
    entries = [entry for *_, entry in islice(_reports(document), 1000)]
    hints = _meanings(entries or _listed(document)[:1000])
    links = {"source", "target"} <= hints or {"id", "neighbour"} <= hints
    return (bool(entries) or links) and not hints & {"x", "lat"}


def _listed(document: Any) -> list[Any]:
    """The list that a document is, or the only one that it holds."""
    values = document.values() if isinstance(document, dict) else [document]
    lists = [value for value in values if isinstance(value, list)]
    return lists[0] if len(lists) == 1 else []


def _meanings(entries: list[Any]) -> set[str]:
    keys = {key for entry in entries if isinstance(entry, dict) for key, _ in flatten(entry, depth=2)}
    return {meaning for key in keys for meaning in meanings(key)}


def read(reading: Reading, document: Any) -> Network:
    """A link from each neighbour to the node that reports hearing it."""
    reports, rows = list(_reports(document)), []
    nodes = {node for _, node, *_ in reports}
    names = {
        node: entry["name"].strip() for _, node, _, entry in reports if isinstance(entry.get("name"), str)
    }
    claims = Counter(names.values())
    meant = {name: node for node, name in names.items() if claims[name] == 1 and name not in nodes}
    for place, node, neighbours, _ in reports:
        reading.call(node, names.get(node, ""))
        pairs = neighbours.items() if isinstance(neighbours, dict) else (("", each) for each in neighbours)
        heard = [(key or _id(each), each.get("snr") if isinstance(each, dict) else "") for key, each in pairs]
        for other, snr in heard or [(node, "")]:
            rows.append(Row(place, [node, meant.get(other, other), str(snr or "")]))
    table = Table(reading, ["node", "neighbour", "snr"], rows)
    if not rows and looks_like(document):  # one report, or link, an object
        entries = enumerate(_listed(document))
        table = as_table(reading, ((f"[{i}]", dict(flatten(each))) for i, each in entries))
        refuse_other_tables(reading, table, named=True)
    if not table.sample:
        fix = 'write [{"node_id": "a", "neighbors": [{"node_id": "b", "snr": 5.5}]}]'
        raise reading.error(None, "the JSON has no node with a list of neighbors", fix)
    network = edges.read(reading, table, "neighbours")
    return _with_meshtastic_ids(network)


def _reports(document: Any) -> Iterator[tuple[str, str, Any, dict[str, Any]]]:
    """Each report's place, node and neighbours, and the whole entry."""
    lists = [entries for _, entries in object_lists(document)]
    if isinstance(document, dict) and (report := _report(document)) and (_id(report[0]) or _id(document)):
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
