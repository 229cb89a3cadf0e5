"""Reports of neighbours in JSON, such as Meshtastic's NeighborInfo packets and ZHA's list of devices."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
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
from emulator.formats.reading import Reading, quote
from emulator.formats.roles import is_mesh_role
from emulator.formats.tables.kinds import refuse_other_pairs
from emulator.formats.tables.records import as_table, flatten
from emulator.formats.tables.rows import Row

Report = tuple[str, str, Any, dict[str, Any]]
# In a packet, `id` numbers the packet, so every key for its sender comes first.
_IDS = (
    "nodeid", "neighborid", "neighbourid", "node", "from", "fromid", "fromnodeid", "sender",
    "id", "ieee", "name",
)  # fmt: skip
# These serve where there is no id: MeshCore's public keys, and the MAC addresses in batman-adv's `vis`.
_ADDRESSES = "publickey", "pubkey", "primary", "neighbor", "neighbour"


def looks_like(document: Any) -> bool:
    """Whether this JSON lists each node's neighbours, or is a list of links; and gives no position."""
    entries = [entry for *_, entry in islice(reports(document), 1000)]
    hints = _meanings(entries or _listed(document)[1][:1000])
    links = {"source", "target"} <= hints or {"id", "neighbour"} <= hints
    return (bool(entries) or links) and not hints & {"x", "lat"}


def is_adjacency(document: Any) -> bool:
    """Whether this JSON maps each node to a list of others, which could not be its coordinates instead."""
    lists = list(document.values()) if isinstance(document, dict) else []
    if not lists or not all(
        isinstance(each, list) and all(isinstance(n, str) for n in each) for each in lists
    ):
        return False
    pairs = {(node, other) for node, others in document.items() for other in others}
    points = len({*map(len, lists)}) == 1 and all(isinstance(other, Number) for _, other in pairs)
    mutual = all(a != b and (b, a) in pairs for a, b in pairs)
    return bool(pairs) and all(other in document for _, other in pairs) and (mutual or not points)


def _listed(document: Any, having: Collection[str] = ()) -> tuple[str, list[Any]]:
    """The list that a document is, or the only one in it, and its key. `having` are keys that choose one."""
    parts = document.items() if isinstance(document, dict) else [("", document)]
    lists = [(key, value) for key, value in parts if isinstance(value, list)]
    if having and len(lists) > 1:
        lists = [each for each in lists if each[1] and {*having} <= {key for key, _ in flatten(each[1][0])}]
    return lists[0] if len(lists) == 1 else ("", [])


def _meanings(entries: list[Any]) -> set[str]:
    keys = {key for entry in entries if isinstance(entry, dict) for key, _ in flatten(entry, depth=2)}
    return {meaning for key in keys for meaning in meanings(key)}


def read(reading: Reading, document: Any) -> Network:
    """A link from each neighbour to the node that reports hearing it."""
    found = list(reports(document))
    if is_adjacency(document):
        found = [(quote(node), node, others, {}) for node, others in document.items()]
    if found:
        return with_meshtastic_ids(_read_reports(reading, found))
    named = [name for end, name in (reading.options.columns or {}).items() if end in ("source", "target")]
    key, listed = _listed(document, named)
    reading.unused.use(key)
    entries = [each for each in listed if isinstance(each, dict)]  # each is one link
    table = as_table(reading, ((f"[{i}]", dict(flatten(each))) for i, each in enumerate(entries)))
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
    owners = _owners(found)
    rows, described, mentioned = [], [], []
    for place, node, neighbours, entry in found:
        given = entry.get("user_given_name")  # in ZHA's list, `name` is the maker's
        reading.set_names(
            node, given if isinstance(given, str) else names.get(node, ""), [names.get(node, "")]
        )
        described.append((node, entry, place))
        pairs = neighbours.items() if isinstance(neighbours, dict) else (("", each) for each in neighbours)
        for key, each in list(pairs) or [(node, "")]:
            fields, address = each if isinstance(each, dict) else {}, _id(each, _ADDRESSES)
            other = key or _id(each) or owners.get(address.lower(), address)
            other, snr = meant.get(other, other), "0" if omits_zero(fields) else str(fields.get("snr") or "")
            rows.append(Row(place, [node, other, snr]))
            mentioned.append((other, fields, place))
    for node, fields, place in *mentioned, *described:  # what a node says of itself counts last
        for key in ("type", "device_type", "role"):
            if isinstance(role := fields.get(key), str) and (key == "role" or is_mesh_role(role)):
                reading.role(node, role, place)
                reading.unused.use(key, everywhere=True)
    reading.unused.use("neighbors", "neighbours", "neighbors.snr", "neighbours.snr", everywhere=True)
    if any("from" in entry for *_, entry in found):
        reading.unused.use(*OWN_FIELDS)
    network = edges.read_rows(reading, ["node", "neighbour", "snr"], rows, "neighbours")
    if not any("ieee" in entry for *_, entry in found):
        return network
    # In ZHA's list, an end device has no neighbours only because it is never asked.
    asked = [node for node in network.reporters or () if network.roles.get(node) != "mute"]
    return attrs.evolve(network, reporters=asked, settings=ZIGBEE)


def _owners(found: list[Report]) -> dict[str, str]:
    """The node for each address in lower case, and for each start of a key that fits only one."""
    claims: dict[str, set[str]] = {}
    for _, node, _, entry in found:
        address, others = _id(entry, _ADDRESSES), entry.get("secondary")
        starts = [address[:length] for length in range(2, 17, 2)]
        for each in address, *starts, *(others if isinstance(others, list) else ()):
            claims.setdefault(str(each).lower(), set()).add(node)
    return {address: min(nodes) for address, nodes in claims.items() if address and len(nodes) == 1}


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
                yield place, _id(report[0]) or key or _id(entry) or _id(entry, _ADDRESSES), report[1], entry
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


def _id(value: Any, keys: tuple[str, ...] = _IDS) -> str:
    """The id that a value is, or that it holds under the first of these keys that it has."""
    if isinstance(value, dict):
        fields = {squeeze(key): each for key, each in value.items() if isinstance(each, str)}
        value = next((fields[key] for key in keys if key in fields), "")
    if isinstance(value, Number):
        return value.removesuffix(".0")
    return value.strip() if isinstance(value, str) else ""
