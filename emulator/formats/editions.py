"""Reading a file as it was read for the run folders and sweeps of formats 1 and 2.

Those keep the user's file but not its network, so they open only if the file is read the same way again,
faults included. All that this takes is here: it picks the format as was done then, and uses today's readers
with each later correction turned off. Nothing comes here without `topology.edition`. The one difference that
is not in the reading is in `scenario/signal.py`: an SNR at or below the radio's floor was then no link.

The file was accepted at the time, so no refusal needs to be repeated. Later folders keep their network, so
there will be no third edition.
"""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import attrs

from emulator.errors import InputError
from emulator.formats import detect, json_text, workbook
from emulator.formats.graph import Graph
from emulator.formats.headings import squeeze
from emulator.formats.network import Network
from emulator.formats.options import FileOptions, Format
from emulator.formats.readers import (
    bonnmotion,
    cooja,
    edges,
    json_graph,
    json_nodes,
    matrix,
    meshtastic,
    neighbours,
    positions,
    tracks,
)
from emulator.formats.reading import Place, Reading
from emulator.formats.roles import role_word
from emulator.formats.source import SheetSource, Source
from emulator.formats.tables import kinds, subjects, values
from emulator.formats.tables.axes import Axes
from emulator.formats.tables.cells import ONE_WAY, TWO_WAY, WHOLE, floats, quantities, serial
from emulator.formats.tables.columns import Columns
from emulator.formats.tables.numbers import numeric
from emulator.formats.tables.points import holds_points
from emulator.formats.tables.rows import Row, find_delimiter
from emulator.formats.tables.table import Table, TextTable
from emulator.limits import Limits

_TABLES = "positions", "edges", "tracks", "matrix", "k7"
_GRAPHS = "netjson", "meshnet", "graphml", "zigbee2mqtt"


def read(name: str, data: bytes, options: FileOptions, limits: Limits) -> Network:
    """The network that such a folder's run had, with a warning if today's readers find another."""
    first = options.edition == 1
    reading = (_Reading1 if first else _Reading2)(name, options, limits)
    content = detect.unpacked(reading, data)
    text = content if isinstance(content, str) else _sheet_as_csv(reading, content)
    old = _read_1(_Source1(reading, text)) if first else _read_2(_Source2(reading, text))
    parts = ("ids", "positions", "links", "tracks") + (() if first else ("roles", "snrs", "range"))
    try:
        new = detect.read_any(name, data, attrs.evolve(options, edition=None), limits)
        if all(getattr(old, part) == getattr(new, part) for part in parts):
            return old
        change = f"it now gives another network, of {len(new.ids):,} nodes"
    except InputError as error:
        change = f"it is now refused: {error.cause}"
    warning = f"{name} is read as for a folder of format {options.edition}, which may be wrong; {change}"
    return attrs.evolve(old, notes=(*old.notes, warning), warnings=(*old.warnings, warning))


# Edition 2.


class _Reading2(Reading):
    """Of a graph's parallel links, the last gave the SNR."""

    def parallel_snr(self, snrs: Sequence[float]) -> float:
        return snrs[-1]


class _Table2(TextTable):
    """The rows alone decided the delimiter."""

    def _delimiter_of_header(self, sample: list[str]) -> str | None:
        return None


class _Source2(Source):
    """JSON lacks the keys that have been given a meaning since."""

    @cached_property
    def table(self) -> Table:
        return _Table2(self.reading, self.lines)

    @cached_property
    def document(self) -> Any:
        document = json_text.parse_all(self.reading, self.text)
        graph = json_graph.find_graph(document) or {}
        for link in links if isinstance(links := graph.get("links", graph.get("edges")), list) else ():
            _keep_first_ends(link)
        senders = {"fromid", "fromnodeid", "sender"} if any(neighbours.reports(document)) else set()
        return _as_then(document, {"bidir", "bidirectional", "usergivenname", *senders})


def _keep_first_ends(link: Any) -> None:
    """Each end of a link was chosen apart from the other, so `source` outranked `from` even beside `to`."""
    keys = {key.strip().lower(): key for key in link} if isinstance(link, dict) else {}
    for names in json_graph.ENDS.values():
        for later in [keys[name] for name in names if name in keys][1:]:
            del link[later]


def _as_then(value: Any, unknown: set[str]) -> Any:
    """A document without the keys that had no meaning then."""
    if isinstance(value, list):
        return [_as_then(each, unknown) for each in value]
    if not isinstance(value, dict):
        return value
    known = {
        k: _as_then(v, unknown) for k, v in value.items() if isinstance(v, dict) or squeeze(k) not in unknown
    }
    return known | {"snr": ""} if neighbours.omits_zero(known) else known  # a missing SNR was unknown


class _Axes2(Axes):
    """Up to nine whole numbers were ids only if they were sorted."""

    def _are_ids(self, cells: list[str], coordinates: int) -> bool:
        return serial(cells) and (len(cells) > 9 or cells == sorted(cells, key=int))

    def _refuse_ids_with_points(self, rows: list[Row]) -> None:
        pass


def _read_2(source: Source) -> Network:
    reading = source.reading
    format = reading.options.format or detect.by_signature(source, _document_format)
    if format is None or format in _TABLES:
        source = type(source)(reading, _without_remarks(source.text))
    format = format or _table_format_2(source)
    if format in _GRAPHS:  # only `role` gave a role and `snr` an SNR, and no loss was read
        _set_columns(reading, role="role", snr="snr", loss="none")
    elif format in ("edges", "neighbours"):
        _set_columns(reading, loss="none")
    if format not in _GRAPHS:  # a stated format is never refused as something else
        reading.options = attrs.evolve(reading.options, format=format)
    if format == "positions":  # a packet's id could be the node
        return positions.read(reading, source.table, format, _Axes2)
    if format == "json":
        table = json_nodes.table(reading, source.document)
        return (
            tracks.read(reading, table)
            if subjects.is_trace(reading, table)
            else positions.read(reading, table, format)
        )
    if format in ("meshnet", "netjson"):  # a link could not name a node by its key or address
        return json_graph.read(reading, source.document, ("node_id", "name", "label", "hostname"))
    if format == "meshtastic":  # a node that was listed twice was two nodes
        return meshtastic.read(reading, source, merged=False)
    if format == "cooja":  # the medium's own rules were not applied
        return cooja.read(reading, source.text, as_simulated=False)
    network = detect.read_with(detect.READERS[format], source)
    return attrs.evolve(network, roles={}, role_words={}) if format == "neighbours" else network


def _document_format(source: Source) -> Format:
    return "meshtasticator" if source.syntax == "yaml" else detect.json_format(source.document)


def _table_format_2(source: Source) -> Format:
    reading = source.reading
    if not reading.options.columns and matrix.looks_like(source):
        return "matrix"
    if detect.is_bonnmotion(source, bonnmotion.looks_like):
        return "bonnmotion"
    table = source.table
    found = kinds.by_names(reading, table)
    if not found and any(holds_points(table.sample, i) for i in range(min(table.width, 200))):
        found = "positions"
    undirected = reading.options.directed is None
    if not found and not table.header and undirected and _in_time_order(table.sample):
        return "tracks"
    return kinds.with_recurring_nodes(reading, table, found or _by_values(reading, table.sample))


def _in_time_order(rows: Sequence[Row]) -> bool:
    """Whether these are `node time x y`, with each node's times rising from 0 or later."""
    if any(len(r.cells) != 4 or not r.cells[0].isdigit() or r.cells[1].isdigit() for r in rows):
        return False
    latest: dict[str, float] = {}
    for row, time in zip(rows, times := floats(rows, 1) or [-1.0] * len(rows), strict=True):
        if time < latest.get(row.cells[0], 0):
            return False
        latest[row.cells[0]] = time
    return len(latest) < len(rows) and min(times) == 0


def _by_values(reading: Reading, rows: Sequence[Row]) -> Format:
    """Positions or edges, for a table with no known header, in either edition."""
    width = max(len(row.cells) for row in rows)
    sources, targets = {row.cell(0) for row in rows}, {row.cell(1) for row in rows}
    ids, unique, apart = sources | targets, len(sources) == len(rows), not sources & targets
    if width == 1 or reading.options.directed is not None:
        placed = width == 1
    elif not quantities(rows, 1):
        placed = unique and apart and quantities(rows, 2) and quantities(rows, 3)
    elif any(numeric(cell) and not cell.isdigit() for cell in ids):
        placed = True
    elif not all(map(WHOLE.fullmatch, ids)):
        placed = unique and (width > 2 or (apart and all(map(numeric, targets))))
    else:
        shares = width == 3 and all(re.fullmatch(r"0?[.,]\d+|1(?:[.,]0*)?", row.cell(2)) for row in rows)
        loops = any(row.cell(0) == row.cell(1) for row in rows)
        placed = width > 2 and unique and quantities(rows, 2) and (loops or not shares)
    return "positions" if placed else "edges"


def _without_remarks(text: str) -> str:
    """A remark began at any " # " in a line with no quotes."""
    lines = text.split("\n")
    cut = (line if '"' in line else re.sub(r"\s# .*", "", line) for line in lines)
    return "\n".join(new if new.strip() else old for new, old in zip(cut, lines, strict=True))


def _sheet_as_csv(reading: Reading, sheets: dict[str, workbook.Sheet]) -> str:
    """The sheet that held a network, as the CSV text in which it was parsed. Formulas were not checked."""
    chosen = next((sheet for sheet in sheets.values() if _holds_network(reading, sheet)), None)
    cells = {
        row.line: row.cells for row in (chosen or next(iter(sheets.values()), workbook.Sheet([], set()))).rows
    }
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        cells.get(n + 1, ()) for n in range(int(max(cells, default=0)))
    )
    reading.options = attrs.evolve(reading.options, delimiter=reading.options.delimiter or "comma")
    return text.getvalue()


def _holds_network(reading: Reading, sheet: workbook.Sheet) -> bool:
    source = SheetSource(reading.trial(), sheet.rows)
    try:
        return bool(source.syntax or matrix.looks_like(source) or kinds.kind(source.reading, source.table))
    except InputError as error:
        return not isinstance(error, values.NoNetwork)


def _set_columns(reading: Reading, **columns: str) -> None:
    reading.options = attrs.evolve(reading.options, columns=columns | (reading.options.columns or {}))


# Edition 1 had those faults too. It knew fewer formats, and only the usual names of columns.


class _Reading1(Reading):
    """Two spellings of one id were two nodes, and few roles were known."""

    def spelt(self, node: str) -> str:
        return node

    def meshtastic_ids(self, ids: Iterable[str]) -> dict[str, str]:
        return {}

    def role(self, node: str, role: str, place: Place) -> None:
        known = "router", "repeater", "router_client", "router_late", "client", "mute", "client_mute"
        super().role(node, role if role_word(role) in known else "", place)


class _Columns1(Columns):
    def _loose_matches(self, meaning: str) -> list[tuple[int, int]]:
        return []


class _Table1(_Table2):
    def columns(self, meanings: Sequence[str]) -> Columns:
        return _Columns1(self._reading, self.header, self.width, meanings)

    def _find_delimiter(self, sample: list[str]) -> str:
        return find_delimiter(sample[:200])

    def _looser_names(self, row: Row, width: int) -> bool:
        return False


class _Source1(_Source2):
    @cached_property
    def table(self) -> Table:
        return _Table1(self.reading, self.lines)


class _Axes1(_Axes2):
    """No position was doubted, no cell held two coordinates, and x always outranked the longitude."""

    def false_fixes(self, rows: list[Row]) -> dict[int, str]:
        return {}

    def _hemispheres(self, rows: list[Row]) -> dict[str, int]:
        return {}

    def _in_one_column(self, rows: list[Row]) -> dict[str, int]:
        return {}

    def _x_is_lon(self) -> bool:
        return False

    def _refuse_repeated_ids(self, rows: list[Row]) -> None:
        pass


def _read_1(source: Source) -> Network:
    reading = source.reading
    named: dict[str | None, Format] = {
        "xml": "graphml",
        "json": "meshnet",
        "yaml": "meshtasticator",
        "k7": "k7",
        "ns2": "ns2",
    }
    stated = reading.options.format or named.get(source.syntax)
    if stated is None or stated in _TABLES:
        source = _Source1(reading, _without_remarks(source.text))
    if stated is None and detect.is_bonnmotion(source, bonnmotion.could_be):
        stated = "bonnmotion"
    format = (
        stated
        or kinds.by_names(reading, source.table, loosely=False)
        or _by_values(reading, source.table.sample)
    )
    reading.options = attrs.evolve(reading.options, vpn=True)  # tunnels were links
    if format in ("meshnet", "netjson"):
        network = _json_graph_1(reading, source.document)
    elif format == "positions":
        reading.options = attrs.evolve(reading.options, format=format)
        network = positions.read(reading, source.table, format, _Axes1)
    elif format == "edges":  # attributes in braces were not read, and the longer arrows were taken for nodes
        _set_columns(reading, loss="none")
        middle = {row.cell(1) for row in source.table.sample}
        if middle <= {*TWO_WAY, *ONE_WAY} and not (middle <= {*TWO_WAY[:3]} or middle <= {ONE_WAY[0]}):
            _set_columns(reading, target="2")
        network = edges.read_columns(reading, source.table)
    else:
        reading.options = attrs.evolve(reading.options, format=reading.options.format or format)
        network = _read_2(source)
    return attrs.evolve(
        network, role_words={}, names={}, aliases={}, snrs={}, radios={}, range=None, warnings=()
    )


def _json_graph_1(reading: Reading, document: Any) -> Network:
    """Offline nodes were kept, a link's end was always an id, and `key` was no id."""
    _set_columns(reading, role="role", snr="snr", loss="none")
    parts = json_graph.parts(reading, document)
    graph = Graph(reading, parts.format)
    ids = json_graph.node_ids(reading, [(place, node | {"key": None}) for place, node in parts.nodes])
    for node, (place, attributes) in zip(ids, parts.nodes, strict=True):
        graph.node(node, attributes, place)
    for ends, (place, link) in zip(parts.ends, parts.links, strict=True):
        a, b = (graph.end(str(end), place) for end in ends)
        if not json_graph.is_down(link):
            graph.link(a, b, link, parts.top.get("directed") is True, place)
    return graph.network()
