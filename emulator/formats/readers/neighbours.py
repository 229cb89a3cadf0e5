"""Reports of neighbours in JSON, such as Meshtastic's NeighborInfo packets and ZHA's list of devices."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import attrs

from emulator.formats.headings import meanings, squeeze
from emulator.formats.json_text import Number
from emulator.formats.network import Network
from emulator.formats.readers import edges
from emulator.formats.readers.json_nodes import object_lists
from emulator.formats.readers.packets import OWN_FIELDS, with_meshtastic_ids
from emulator.formats.readers.zigbee2mqtt import ZIGBEE
from emulator.formats.reading import Reading
from emulator.formats.roles import is_mesh_role
from emulator.formats.tables.kinds import refuse_other_pairs
from emulator.formats.tables.records import as_table, flatten
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

Report = tuple[str, str, Any, dict[str, Any]]
# In a packet, `id` numbers the packet, so every key for its sender comes first.
_IDS = (
    "nodeid",
    "neighborid",
    "neighbourid",
    "node",
    "from",
    "fromid",
    "fromnodeid",
    "sender",
    "id",
    "ieee",
    "name",
)


def looks_like(document: Any) -> bool:
    """Whether this JSON lists each node's neighbours, or is a list of links; and gives no position."""
    entries = [entry for *_, entry in islice(reports(document), 1000)]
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
    found = list(reports(document))
    if found:
        return with_meshtastic_ids(_read_reports(reading, found))
    entries = [each for each in _listed(document) if isinstance(each, dict)]  # each is one link
    table = as_table(reading, ((f"[{i}]", dict(flatten(each))) for i, each in enumerate(entries)))
    named = {"source", "target"} & (reading.options.columns or {}).keys()
    if not table.sample or not (named or looks_like(document)):
        fix = 'write [{"node_id": "a", "neighbors": [{"node_id": "b", "snr": 5.5}]}]'
        raise reading.error(None, "the JSON has no node with a list of neighbors", fix)
    if not reading.options.format and not named:
        refuse_other_pairs(reading, table)
    return with_meshtastic_ids(edges.read(reading, table, "neighbours"))


def _read_reports(reading: Reading, found: list[Report]) -> Network:
    nodes = {node for _, node, *_ in found}
    names = {node: entry["name"].strip() for _, node, _, entry in found if isinstance(entry.get("name"), str)}
    claims = Counter(names.values())
    meant = {name: node for node, name in names.items() if claims[name] == 1 and name not in nodes}
    rows, described, hearsay = [], [], []
    for place, node, neighbours, entry in found:
        reading.set_names(node, names.get(node, ""))
        described.append((node, entry, place))
        pairs = neighbours.items() if isinstance(neighbours, dict) else (("", each) for each in neighbours)
        for key, each in list(pairs) or [(node, "")]:
            other, fields = key or _id(each), each if isinstance(each, dict) else {}
            other, snr = meant.get(other, other), "0" if omits_zero(fields) else str(fields.get("snr") or "")
            rows.append(Row(place, [node, other, snr]))
            hearsay.append((other, fields, place))
    for node, fields, place in *hearsay, *described:  # what a node says of itself counts last
        for key in ("type", "device_type", "role"):
            if isinstance(role := fields.get(key), str) and (key == "role" or is_mesh_role(role)):
                reading.role(node, role, place)
                reading.unused.use(key, everywhere=True)
    reading.unused.use("neighbors", "neighbours", "neighbors.snr", "neighbours.snr", everywhere=True)
    if any("from" in entry for *_, entry in found):
        reading.unused.use(*OWN_FIELDS)
    network = edges.read(reading, Table(reading, ["node", "neighbour", "snr"], rows), "neighbours")
    if not any("ieee" in entry for *_, entry in found):
        return network
    # In ZHA's list, an end device has no neighbours only because it is never asked.
    asked = [node for node in network.reporters or () if network.roles.get(node) != "mute"]
    return attrs.evolve(network, reporters=asked, settings=ZIGBEE)


def omits_zero(neighbour: dict[str, Any]) -> bool:
    """Whether this is a neighbour in Meshtastic's NeighborInfo with no SNR. Protobuf leaves out a 0."""
    fields = {squeeze(key): value for key, value in neighbour.items()}
    number = fields.get("nodeid")
    known = fields.keys() <= {"nodeid", "lastrxtime", "nodebroadcastintervalsecs"}
    return known and isinstance(number, str) and bool(re.fullmatch(r"\d{5,10}(?:\.0)?|![0-9a-f]{8}", number))


def reports(document: Any) -> Iterator[Report]:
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
    """The object that holds the neighbours, and the neighbours. A packet nests it, as under `payload`."""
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
