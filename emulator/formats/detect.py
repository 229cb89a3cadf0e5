"""From a file's bytes to the reader for its format.

The evidence has an order: the user's keys, then a signature, then a header, and only then the values. A later
kind never overrules an earlier one, and a file with no evidence for any format is refused.
"""

import re
from collections.abc import Callable
from itertools import islice
from typing import Any, Literal, NamedTuple

import attrs

from emulator.errors import InputError
from emulator.formats import signatures, workbook
from emulator.formats.network import Network
from emulator.formats.options import FileOptions, Format
from emulator.formats.readers import (
    bonnmotion,
    cooja,
    edges,
    geojson,
    gpx,
    graphml,
    json_graph,
    json_nodes,
    k7,
    kml,
    matrix,
    meshtastic,
    meshtasticator,
    neighbours,
    ns2,
    otns,
    packets,
    routes,
    tracks,
    zigbee2mqtt,
)
from emulator.formats.reading import Reading, quote, some
from emulator.formats.source import SheetSource, Source, text_of
from emulator.formats.tables import kinds
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import TextTable
from emulator.formats.tables.values import NoNetwork
from emulator.formats.xml_text import root_tag
from emulator.limits import Limits


class Reader(NamedTuple):
    """A format's reader, the form in which it takes the file, and the keys of `topology` that it uses."""

    read: Callable[[Reading, Any], Network]
    takes: Literal["text", "lines", "table", "document", "source"]  # a `Source`, or that attribute of it
    keys: tuple[str, ...] = ()


_TABLE = "delimiter", "decimal", "header", "columns"
_GRAPH = "columns", "directed", "vpn"
READERS: dict[Format, Reader] = {
    "positions": Reader(packets.read_positions, "table", (*_TABLE, "units")),
    "meshtastic": Reader(meshtastic.read, "source", ("columns",)),
    "meshtasticator": Reader(meshtasticator.read, "text"),
    "otns": Reader(otns.read, "document"),
    "json": Reader(json_nodes.read, "document", ("columns", "units", "decimal", "enter_late")),
    "geojson": Reader(geojson.read, "document", ("columns", "enter_late")),
    "kml": Reader(kml.read, "text", ("columns", "enter_late")),
    "gpx": Reader(gpx.read, "text", ("columns",)),
    "cooja": Reader(cooja.read, "text"),
    "edges": Reader(edges.read, "table", (*_TABLE, *_GRAPH)),
    "routes": Reader(routes.read, "source", (*_TABLE, "directed")),
    "matrix": Reader(matrix.read, "source", ("delimiter", "directed")),
    "netjson": Reader(json_graph.read, "document", _GRAPH),
    "meshnet": Reader(json_graph.read, "document", _GRAPH),
    "zigbee2mqtt": Reader(zigbee2mqtt.read, "document", ("directed",)),
    "neighbours": Reader(neighbours.read, "document", _GRAPH),
    "k7": Reader(k7.read, "source", (*_TABLE, "channel")),
    "graphml": Reader(graphml.read, "text", _GRAPH),
    "tracks": Reader(tracks.read, "table", (*_TABLE, "units", "enter_late")),
    "ns2": Reader(ns2.read, "lines", ("enter_late",)),
    "bonnmotion": Reader(bonnmotion.read, "lines", ("dimensions", "enter_late")),
}
_XML: dict[str, Format] = {"graphml": "graphml", "kml": "kml", "gpx": "gpx", "simconf": "cooja"}


def read_any(name: str, data: bytes, options: FileOptions, limits: Limits) -> Network:
    """Unpack and decode a file, find its format, and pass it to that format's reader."""
    reading = Reading(name, options, limits)
    content = unpacked(reading, data)
    if not isinstance(content, str):
        return _read_workbook(reading, content)
    return _read(Source(reading, packets.without_topics(reading, content)))


def unpacked(reading: Reading, data: bytes) -> str | dict[str, workbook.Sheet]:
    """A file's text, or a workbook's sheets."""
    if data.startswith(b"PK\x03\x04"):
        parts = workbook.unzip(reading, data)
        maps = [content for part, content in parts.items() if part.lower().endswith(".kml")]
        if not maps:
            return workbook.sheets(reading, data, parts)
        reading.note("unpacked from a .kmz")
        data = maps[0]  # the first is the map, and any others are parts of it
    if reading.options.sheet is not None:
        raise InputError("topology.sheet", f"{reading.name} is not a workbook", "remove it")
    return text_of(reading, data)


def _read(source: Source) -> Network:
    reading = source.reading
    format = reading.options.format or by_signature(source) or _by_table(source)
    for key in attrs.fields_dict(FileOptions).keys() - {"format", "encoding", "edition", "sheet"}:
        # A key that would do nothing is refused: the user expects something of it.
        value = getattr(reading.options, key)
        if (
            key not in READERS[format].keys
            and value is not None
            and (value or key not in ("vpn", "enter_late"))
        ):
            cause = f"it has no meaning for {reading.name}, which is read as {format}"
            raise InputError(f"topology.{key}", cause, "remove it, or set topology.format")
    return read_with(READERS[format], source)


def read_with(reader: Reader, source: Source) -> Network:
    """Give a reader the form of the file that it takes."""
    return reader.read(source.reading, source if reader.takes == "source" else getattr(source, reader.takes))


def by_signature(source: Source, by_document: Callable[[Source], Format] | None = None) -> Format | None:
    """The format of any file but a plain table. `by_document` chooses among those in JSON and YAML."""
    if source.syntax == "xml":
        return _xml_format(source.reading, source.text)
    if re.match(r"\s*\[\s*\[", source.text) and matrix.looks_like(source):
        return "matrix"
    if source.syntax != "json" and meshtastic.is_output(source.text):
        return "meshtastic"
    if source.syntax == "json" or source.syntax == "yaml":
        return (by_document or _document_format)(source)
    return source.syntax


def _by_table(source: Source) -> Format:
    reading = source.reading
    if routes.is_output(source.text):
        return "routes"
    signatures.refuse_foreign(reading, source.text)
    if not reading.options.columns and routes.are_chains(source.head):
        return "routes"
    if not reading.options.columns and matrix.looks_like(source):
        return "matrix"
    if not _has_header(source):
        signatures.refuse_log(reading, source.head)
        if is_bonnmotion(source, bonnmotion.looks_like):
            return "bonnmotion"
    return kinds.kind(reading, source.table)


def _has_header(source: Source) -> bool:
    """Whether the first lines are a table whose header names a network's columns."""
    trial = source.reading.trial()
    try:
        table = TextTable(trial, islice(source.lines, 100))
        named = kinds.by_names(trial, table) and not any(re.match(r"\W*\d", name) for name in table.header)
        return bool(named and table.header and list(table.rows()))
    except InputError:
        return False


def is_bonnmotion(source: Source, fits: Callable[[list[str]], bool]) -> bool:
    """Whether a text is a BonnMotion trace: by the user's keys, by its mark, or else if its values fit."""
    options = source.reading.options
    if any(getattr(options, key) is not None for key in (*_TABLE, "units", "directed")):
        return False
    return bool(options.dimensions or re.match(r"(?i)\s*#\s*3D[ \t]*\n", source.text) or fits(source.head))


def _xml_format(reading: Reading, text: str) -> Format:
    root = root_tag(text)
    if root and root not in _XML:
        fix = {
            "fcd-export": "convert it with SUMO's xml2csv.py, or with traceExporter.py to ns-2",
            "html": "download the raw file, not the page that shows it",
        }.get(root.lower(), "export it as one of those")
        raise reading.error(
            None, f"the XML is {quote(root)}, not GraphML, KML, GPX or a Cooja simulation", fix
        )
    return _XML.get(root, "graphml")  # with no root at all, any reader says where the XML breaks


def _document_format(source: Source) -> Format:
    document, chosen = source.document, (source.reading.options.columns or {}).keys()
    if (
        source.syntax == "yaml"
        and meshtasticator.looks_like(document)
        and not json_graph.find_nested(document)
    ):
        return "meshtasticator"
    if otns.looks_like(document):
        return "otns"
    found = json_format(document)
    if found not in ("json", "neighbours") or chosen & {"x", "lat", "latlon", "lonlat"}:
        return found
    if found == "json" and json_graph.find_nested(document):
        return "meshnet"
    if not json_nodes.looks_like(document) and not any(neighbours.reports(document)):
        if routes.in_document(document):
            return "routes"
        if chosen & {"source", "target"} or neighbours.is_adjacency(document):
            return "neighbours"
    return found


def json_format(document: Any) -> Format:
    """The format that the keys near the top of a JSON document show."""
    first = document[0] if isinstance(document, list) and document else document
    if isinstance(first, dict) and first.get("type") in geojson.TYPES:
        return "geojson"
    if zigbee2mqtt.looks_like(document):
        return "zigbee2mqtt"
    graph = json_graph.find_graph(document)
    if graph and (json_graph.has_links(graph) or not json_nodes.looks_like(document)):
        return "meshnet"
    if meshtastic.is_database(document):
        return "meshtastic"
    return "neighbours" if neighbours.looks_like(document) else "json"


def _read_workbook(reading: Reading, sheets: dict[str, workbook.Sheet]) -> Network:
    """The one sheet that holds a network. The others may hold notes and sums."""
    found, errors = [], []
    for title, sheet in sheets.items():
        name = f"{reading.name}, sheet {quote(title)}"
        others = [quote(other) for other in sheets if other != title]
        note = f"sheet: {quote(title)}" + (f"; not used: {some(others)}" if others else "")
        try:
            network = _read_sheet(Reading(name, reading.options, reading.limits), sheet)
            found.append(attrs.evolve(network, notes=(note, *network.notes)))
        except InputError as error:
            errors.append(error)
    if not sheets:
        raise reading.error(None, "the workbook is empty", "check topology.file")
    # A sheet that fails may be the one that was meant, so only one that has no network at all is passed over.
    faulty = [error for error in errors if len(sheets) == 1 or not isinstance(error, NoNetwork)]
    if len(found) == 1 and not faulty:
        return found[0]
    if not found and len(faulty) == 1:
        raise faulty[0]
    cause = f"it is not clear which sheet holds the network: {some(list(map(quote, sheets)))}"
    raise reading.error(None, cause, "set topology.sheet to its name")


def _read_sheet(reading: Reading, sheet: workbook.Sheet) -> Network:
    """A sheet's network, unless it depends on a formula that was never calculated."""
    if not sheet.uncalculated:
        return _read(_sheet_source(reading, sheet.rows))
    marked = {row.line: list(row.cells) for row in sheet.rows}
    for line, column in sheet.uncalculated:
        cells = marked.setdefault(line, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = "=?"
    try:  # nothing depends on those cells if the network is the same with nonsense in them
        network = _read(_sheet_source(reading, sheet.rows))
        other = _read(_sheet_source(reading.trial(), [Row(*row) for row in sorted(marked.items())]))
        if attrs.evolve(other, notes=network.notes) == network:
            return network
    except InputError as error:
        if isinstance(error, NoNetwork):
            error.fix += "; its formulas were never calculated, so open and save it first"
            raise
    cause = "its formulas were never calculated, so the workbook does not hold their results"
    raise reading.error(min(sheet.uncalculated)[0], cause, "open it in a spreadsheet program, and save it")


def _sheet_source(reading: Reading, rows: list[Row]) -> Source:
    """A sheet's cells; or its text, if a program's output or delimited lines were pasted into one column."""
    if all(len(row.cells) == 1 for row in rows):
        lines = {row.line: row.cells[0] for row in rows}
        text = "\n".join(lines.get(n + 1, "") for n in range(int(max(lines, default=0))))
        pasted = Source(reading, text)
        if reading.options.delimiter or pasted.syntax or meshtastic.is_output(text) or routes.is_output(text):
            return pasted
    return SheetSource(reading, rows)
