"""Traceroutes: a table, packets in JSON, lines of arrows, or what Meshtastic's command line prints.

Each hop of a route is a link, and its two ends are not.
"""

import json
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import attrs

from emulator.formats.headings import meanings, words
from emulator.formats.network import Network
from emulator.formats.readers import edges
from emulator.formats.readers.json_nodes import object_lists
from emulator.formats.readers.packets import OWN_FIELDS, node_number, with_meshtastic_ids
from emulator.formats.reading import Place, Reading
from emulator.formats.source import Source
from emulator.formats.tables.records import as_table, flatten
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

_UNKNOWN_NODES = {"4294967295", "!ffffffff", "0xffffffff", "^all", "unknown", "?"}
_UNKNOWN_SNR = -32  # in dB; Meshtastic stores it as -128 quarters
_OTHER_COLUMNS = "snr towards", "route back", "snr back", "request id", "portnum"  # as Meshtastic names them
_ARROW = re.compile(r"-*>|→")
_PRINTED = re.compile(r"(?m)Route traced(?: towards destination| back to us)?:[ \t]*$")
_WITH_SNR = re.compile(r"(.*?)\s?\(([-+]?[\d.]+|\?)\s?dB\)")
_JOINT = re.compile(r" +(?:<?-+>|--|→) +")
_CHAIN = re.compile(rf"[^\s,;]+(?:{_JOINT.pattern}[^\s,;]+(?: \([^()]*dB\))?)+")
_Rows = list[tuple[Place, dict[str, str]]]  # each row's place, and its cells by meaning


class _Route(NamedTuple):
    """The nodes that one packet passed, in order; and each hop's SNR in dB, where it is known."""

    place: Place
    nodes: list[str]
    snrs: list[float | None]


def is_output(text: str) -> bool:
    """Whether this text holds what `meshtastic --traceroute` printed."""
    return _PRINTED.search(text) is not None


def are_chains(lines: list[str]) -> bool:
    """Whether most of these lines are nodes joined by arrows, and some have more than two: `a -> b -> c`."""
    chains = [line for line in lines if _CHAIN.fullmatch(line)]
    return 2 * len(chains) >= len(lines) and any(len(_JOINT.findall(line)) > 1 for line in chains)


def in_document(document: Any) -> bool:
    """Whether a JSON document has routes."""
    return any(_is_route(record) for _, record in _records(document, 1000))


def read(reading: Reading, source: Source) -> Network:
    """A link for each hop, with the SNR at which it was received, if the routes give one."""
    if source.syntax in ("json", "yaml"):
        table = as_table(reading, (each for each in _records(source.document) if _is_route(each[1])))
        routes = _tabled(reading, table)
    elif is_output(source.text):
        routes = _printed(reading, source)
    else:
        routes = _chained(reading, source) if are_chains(source.head) else _tabled(reading, source.table)
    hops = []
    for route in routes:
        for (sender, receiver), snr in zip(pairwise(route.nodes), route.snrs, strict=True):
            if {sender.lower(), receiver.lower()} & _UNKNOWN_NODES:
                reading.tally("hops left out, since one end is unknown", route.place, warn=True)
            elif sender != receiver:
                hops.append(
                    Row(route.place, [sender, receiver, "" if snr in (None, _UNKNOWN_SNR) else repr(snr)])
                )
    if not hops:
        raise reading.error(None, "no route has a hop between two known nodes", "check topology.columns")
    reading.note("each hop of a route is a link")
    reading.options = attrs.evolve(reading.options, columns=None)  # they named the file's columns, not these
    return with_meshtastic_ids(edges.read_rows(reading, ["source", "target", "snr"], hops, "routes"))


def _printed(reading: Reading, source: Source) -> Iterator[_Route]:
    """The routes in the command line's output, each on the line below its heading."""
    lines = (each for each in source.lines if each[1].strip())
    for (_, above), (number, line) in pairwise(lines):
        if is_output(above) and _ARROW.search(line):
            route = _annotated(reading, number, [item.strip() for item in _ARROW.split(line)])
            # A node that the radio does not know is printed without its mark.
            yield route._replace(nodes=[re.sub("^(?=[0-9a-f]{8}$)", "!", node) for node in route.nodes])


def _chained(reading: Reading, source: Source) -> Iterator[_Route]:
    for number, line in source.lines:
        if _CHAIN.fullmatch(line.strip()):
            yield _annotated(reading, number, _JOINT.split(line.strip()))
        elif line.strip():
            reading.tally("lines that are no route skipped", number, warn=bool(_JOINT.search(line)))


def _annotated(reading: Reading, place: Place, items: list[str]) -> _Route:
    """A route whose nodes may each be followed by the SNR at which it heard the last, as in `b (6.0dB)`."""
    parts = [found.groups() if (found := _WITH_SNR.fullmatch(item)) else (item, "?") for item in items]
    snrs = [None if snr == "?" else reading.number(snr, "an SNR", place) for _, snr in parts[1:]]
    return _Route(place, [node_number(node) for node, _ in parts], snrs)


def _tabled(reading: Reading, table: Table) -> Iterator[_Route]:
    """The routes of a table. A row has the way there, and may have the way back."""
    used = _columns(reading, table)
    rows = [(row.line, {key: row.cell(index) for key, index in used.items()}) for row in table.rows()]
    numbers = (
        _numbers_of_names(reading, rows) if "route" in used and "payload.route" in table.header else None
    )
    scale = 1 if numbers is not None else _snr_scale(reading, table, used, rows)
    if "source" in used and used.keys().isdisjoint(("request id", "portnum")) and numbers is None:
        fix = "if these rows are replies, swap the two in topology.columns"
        reading.note(f"a route is taken to run from the source to the target; {fix}")
    for place, cells in rows:
        start, end = node_number(cells.get("source", "")), node_number(cells.get("target", ""))
        returned = bool(_items(cells.get("route back", "")) or _items(cells.get("snr back", "")))
        # A reply is sent by the route's far end. Only a reply has a request's id, or has come some way back.
        if (
            numbers is not None
            or cells.get("request id", "") not in ("", "0")
            or (returned and "portnum" in used)
        ):
            start, end = end, start
        ways = [(start, end, "route", "snr towards"), (end, start, "route back", "snr back")]
        for first, last, nodes_key, snrs_key in ways[: 1 + returned]:
            items = _items(cells.get(nodes_key, ""))
            if numbers is not None:
                items = [numbers.get(name, name) for name in items[1:-1]]
            snrs = [reading.number(snr, "an SNR", place) / scale for snr in _items(cells.get(snrs_key, ""))]
            if cells.get(nodes_key) or snrs:
                yield _completed(reading, place, first, items, last, snrs if snrs_key in used else None)
            else:
                reading.tally("rows with no route skipped", place, warn=True)


def _snr_scale(reading: Reading, table: Table, used: dict[str, int], rows: _Rows) -> int:
    """How many of the file's units make a dB: 4 where the SNRs are as Meshtastic stores them, or else 1."""
    keys = used.keys() & {"snr towards", "snr back"}
    snrs = [snr for _, cells in rows for key in keys for snr in _items(cells[key])]
    if any("db" in table.header[used[key]].lower() for key in keys) or not snrs:
        return 1
    if not all(re.fullmatch(r"[-+]?\d{1,9}(?:\.0+)?", snr) for snr in snrs):
        return 1
    # 6.0 is likely to be in dB, but no LoRa radio reports 41.0.
    if any("." in snr for snr in snrs) and all(_UNKNOWN_SNR <= float(snr) <= 20 for snr in snrs):
        return 1
    reading.note("the SNRs are all whole, so they are taken as quarters of a dB, as Meshtastic stores them")
    return 4


def _columns(reading: Reading, table: Table) -> dict[str, int]:
    """The index of each column that a table of routes has, by its meaning."""
    columns = table.columns(("source", "target", "route"))
    found = {key: columns.named(key) or columns.hinted(key) for key in ("source", "target", "route")}
    # In Meshtastic's MQTT messages, `sender` is the gateway that heard the packet.
    found["source"].sort(key=lambda index: columns.name(index).lower() == "sender")
    found |= {end: [index] for end, index in zip(("source", "target"), columns.ends(), strict=False)}
    for key in _OTHER_COLUMNS:
        found[key] = [
            i for i, name in enumerate(table.header) if words(name).removesuffix(" db").endswith(key)
        ]
    used = {key: indices[0] for key, indices in found.items() if indices}
    if not used.keys() & {"route", "snr towards"}:
        fix = "name it in topology.columns as route"
        raise reading.error(None, "no column lists the nodes of a route", fix)
    columns.describe(used)
    reading.unused.use(*OWN_FIELDS, "traceroute", "traceroutes")
    return used


def _numbers_of_names(reading: Reading, rows: _Rows) -> dict[str, str] | None:
    """The node number for each name, if these are the replies that Meshtastic's firmware sends to MQTT.

    Their routes list long names, from the packet's `to` to its `from`, so the ends show who has which name.
    """
    owners: dict[str, set[str]] = {}
    for _, cells in rows:
        names, ends = (
            _items(cells["route"]),
            [node_number(cells.get(end, "")) for end in ("target", "source")],
        )
        if len(names) < 2 or not all(map(str.isdigit, ends)):
            return None
        for name, node in (names[0], ends[0]), (names[-1], ends[1]):
            owners.setdefault(name, set()).add(node)
    if all(re.fullmatch(r"\d+|![0-9a-f]{8}", name) for name in owners):
        return None
    known = {name: nodes for name, nodes in owners.items() if name.lower() not in _UNKNOWN_NODES}
    for name, nodes in known.items():
        for node in nodes:
            reading.set_names(node, name)
    reading.note("the routes give their relays by name, so relays that share a name are one node")
    return {name: min(nodes) if len(nodes) == 1 else "unknown" for name, nodes in known.items()}


def _completed(
    reading: Reading, place: Place, start: str, items: list[str], end: str, snrs: list[float] | None
) -> _Route:
    """A route with its ends added, if it does not list them itself. `snrs` is None if the file has none."""
    listed = _annotated(reading, place, items)
    nodes = listed.nodes
    if any(map(_WITH_SNR.fullmatch, items)):  # a printed route, which is whole
        return listed
    if len(nodes) > 1 and {nodes[0], nodes[-1]} == {start, end}:
        start = end = ""
    elif snrs is not None and len(snrs) > len(nodes) + 1:
        reading.tally("routes left out, since they have more SNRs than hops", place, warn=True)
        return _Route(place, [], [])
    elif snrs is not None and len(snrs) == len(nodes) and end:
        # Each receiver adds its SNR, so one too few means that the packet was still on its way.
        reading.tally("routes whose last hop was not made, and is left out", place, warn=True)
        end = ""
    nodes = [node for node in (start, *nodes, end) if node]
    hops = len(nodes[1:])
    if snrs and len(snrs) != hops:
        reading.tally("routes whose SNRs are not used, since there is not one for each hop", place, warn=True)
    return _Route(place, nodes, [*snrs] if snrs and len(snrs) == hops else [None] * hops)


def _items(cell: str) -> list[str]:
    """The items of a list in one cell, such as [1, 2], a > b or {1,2}. Names may have spaces in them."""
    if cell.startswith('["'):
        try:
            return [str(item).strip() for item in json.loads(cell)]
        except (ValueError, RecursionError):
            pass
    text = _ARROW.sub(",", cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "{}", "()") else cell)
    parts = (
        re.split("[,;|]", text) if re.search("[,;|'\"]", text) else re.split(r"(?<=\d)\s+(?=[-!\d])", text)
    )
    return [item for part in parts if (item := part.strip().strip("'\""))]


def _records(document: Any, most: int | None = None) -> Iterator[tuple[str, dict[str, str]]]:
    """The objects of a document's longest list, or the one packet that it is. Each list becomes one cell."""
    entries = max((entries for _, entries in object_lists(document)), key=len, default=[])
    if isinstance(document, dict) and "from" in document:
        entries = [("the packet", None, document)]
    for place, _, entry in entries[:most]:
        yield place, dict(flatten(_joined(entry)))


def _joined(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _joined(each) for key, each in value.items()}
    plain = isinstance(value, list) and all(isinstance(each, str) for each in value)
    return json.dumps(value) if plain else value


def _is_route(record: dict[str, str]) -> bool:
    lists = [key for key, cell in record.items() if cell.startswith("[")]
    return any("route" in meanings(key) or "snr towards" in words(key) for key in lists)
