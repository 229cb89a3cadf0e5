"""Traceroutes, as a table or as packets in JSON. Each hop of a route is a link, and its two ends are not."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import attrs

from emulator.formats.headings import meanings, words
from emulator.formats.network import Network
from emulator.formats.readers import edges
from emulator.formats.readers.json_nodes import object_lists
from emulator.formats.readers.packets import OWN_FIELDS, node_number, with_meshtastic_ids
from emulator.formats.reading import Reading
from emulator.formats.source import Source
from emulator.formats.tables.records import as_table, flatten
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

_UNKNOWN_NODES = {"4294967295", "!ffffffff", "0xffffffff", "^all", "unknown", "?"}
_UNKNOWN_SNR = -128
_OTHER_COLUMNS = "snr towards", "route back", "snr back", "request id"  # as Meshtastic names them
_ARROW = re.compile(r"-*>|→")


def in_document(document: Any) -> bool:
    """Whether a JSON document has a list of routes."""
    return any(_is_route(record) for _, record in _records(document, 1000))


def read(reading: Reading, source: Source) -> Network:
    """A link for each hop, with the SNR at which it was received, if the routes give one."""
    if source.syntax in ("json", "yaml"):
        table = as_table(reading, (each for each in _records(source.document) if _is_route(each[1])))
    else:
        table = source.table
    columns = table.columns(("source", "target", "route"))
    found = {key: columns.named(key) or columns.hinted(key) for key in ("source", "target", "route")}
    for key in _OTHER_COLUMNS:
        found[key] = [i for i, name in enumerate(table.header) if words(name).endswith(key)]
    used = {key: indices[0] for key, indices in found.items() if indices}
    if not used.keys() & {"route", "snr towards"}:
        raise reading.error(
            None, "no column lists the nodes of a route", "name it in topology.columns as route"
        )
    columns.describe(used)
    reading.unused.use(*OWN_FIELDS)
    hops: list[Row] = []
    for row in table.rows():
        cells = {key: row.cell(index) for key, index in used.items()}
        start, end = node_number(cells.get("source", "")), node_number(cells.get("target", ""))
        if cells.get("request id", "") not in ("", "0"):  # a reply comes from the route's far end
            start, end = end, start
        hops += _hops(reading, row, start, cells.get("route", ""), end, cells.get("snr towards"))
        if _items(cells.get("route back", "")) or _items(cells.get("snr back", "")):
            hops += _hops(reading, row, end, cells.get("route back", ""), start, cells.get("snr back"), True)
    if not hops:
        raise reading.error(None, "no route has a hop between two known nodes", "check topology.columns")
    reading.note(
        "each hop of a route is a link; whole SNRs are in quarters of a dB, as Meshtastic stores them"
    )
    reading.options = attrs.evolve(reading.options, columns=None)  # they named the file's columns, not these
    return with_meshtastic_ids(
        edges.read(reading, Table(reading, ["source", "target", "snr"], hops), "routes")
    )


def _hops(
    reading: Reading, row: Row, start: str, route: str, end: str, levels: str | None, back: bool = False
) -> Iterator[Row]:
    """The sender, receiver and SNR of each hop. `levels` is None if the file has no SNRs."""
    relays, snrs = list(map(node_number, _items(route))), _items(levels or "")
    if len(relays) > 1 and {relays[0], relays[-1]} == {start, end}:  # the route lists its ends itself
        start = end = ""
    elif not route and not snrs:
        reading.tally("rows with no route skipped", row.line, warn=True)
        return
    elif len(snrs) > len(relays) + 1:
        reading.tally("routes left out, since they have more SNRs than hops", row.line, warn=True)
        return
    elif levels is not None and len(snrs) == len(relays) and (snrs or not relays or back):
        # Each receiver adds its SNR, so one too few means that the packet was still on its way.
        reading.tally("routes whose last hop was not made, and is left out", row.line, warn=True)
        end = ""
    nodes = [node for node in (start, *relays, end) if node]
    values = [reading.number(snr, "an SNR", row.line) for snr in snrs] if len(snrs) == len(nodes) - 1 else []
    scale = 1 if any("." in snr for snr in snrs) else 4
    for index, (sender, receiver) in enumerate(pairwise(nodes)):
        if {sender.lower(), receiver.lower()} & _UNKNOWN_NODES:
            reading.tally("hops left out, since one end is unknown", row.line, warn=True)
        elif sender != receiver:
            known = values and values[index] != _UNKNOWN_SNR
            yield Row(row.line, [sender, receiver, repr(values[index] / scale) if known else ""])


def _items(cell: str) -> list[str]:
    """The items of a list in one cell, such as [1, 2], a > b or {1,2}. Names may have spaces in them."""
    text = _ARROW.sub(",", cell.strip("[]{}() "))
    parts = (
        re.split("[,;|]", text) if re.search("[,;|'\"]", text) else re.split(r"(?<=\d)\s+(?=[-!\d])", text)
    )
    return [item for part in parts if (item := part.strip(" '\""))]


def _records(document: Any, most: int | None = None) -> Iterator[tuple[str, dict[str, str]]]:
    """The objects of a document's longest list, with each list of plain values joined into one cell."""
    longest = max((entries for _, entries in object_lists(document)), key=len, default=[])
    for place, _, entry in longest[:most]:
        yield place, dict(flatten(_joined(entry)))


def _joined(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _joined(each) for key, each in value.items()}
    plain = isinstance(value, list) and all(isinstance(each, str) for each in value)
    return f"[{','.join(value)},]" if plain else value


def _is_route(record: dict[str, str]) -> bool:
    lists = [key for key, cell in record.items() if cell.startswith("[")]
    return any("route" in meanings(key) or words(key).endswith("snr towards") for key in lists)
