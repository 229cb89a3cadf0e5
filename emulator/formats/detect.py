"""From a file's bytes to the reader for its format. A format is taken only on positive evidence of it."""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, Literal, NamedTuple

import attrs

from emulator.errors import InputError
from emulator.formats import json_text, table_evidence, workbook
from emulator.formats.lookalikes import refuse_other_texts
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
    positions,
    tracks,
    zigbee2mqtt,
)
from emulator.formats.reading import Reading, quote, some
from emulator.formats.tables.table import TextTable
from emulator.formats.text import GUESSED, decode_and_name, numbered, unpack
from emulator.formats.xml_text import root_tag
from emulator.limits import Limits

LINES = 20_000_000  # twice the default limit on links: each may be listed both ways


class Reader(NamedTuple):
    """A format's reader, the form in which it takes the file, and the keys of `topology` that it heeds."""

    read: Callable[[Reading, Any], Network]
    takes: Literal["text", "lines", "table", "json"]
    keys: tuple[str, ...] = ()


_TABLE = "delimiter", "decimal", "header", "columns"
_GRAPH = "columns", "directed", "vpn"
READERS: dict[Format, Reader] = {
    "positions": Reader(positions.read, "table", (*_TABLE, "units")),
    "meshtastic": Reader(meshtastic.read, "text", ("columns",)),
    "meshtasticator": Reader(meshtasticator.read, "text"),
    "json": Reader(json_nodes.read, "json", ("columns", "units", "decimal", "enter_late")),
    "geojson": Reader(geojson.read, "json", ("columns", "enter_late")),
    "kml": Reader(kml.read, "text", ("columns", "enter_late")),
    "gpx": Reader(gpx.read, "text", ("columns",)),
    "cooja": Reader(cooja.read, "text"),
    "edges": Reader(edges.read, "table", (*_TABLE, *_GRAPH)),
    "matrix": Reader(matrix.read, "text", ("delimiter", "directed")),
    "netjson": Reader(json_graph.read, "json", _GRAPH),
    "meshnet": Reader(json_graph.read, "json", _GRAPH),
    "zigbee2mqtt": Reader(zigbee2mqtt.read, "json", ("directed",)),
    "neighbours": Reader(neighbours.read, "json", _GRAPH),
    "k7": Reader(k7.read, "lines", (*_TABLE, "channel")),
    "graphml": Reader(graphml.read, "text", _GRAPH),
    "tracks": Reader(tracks.read, "table", (*_TABLE, "units", "enter_late")),
    "ns2": Reader(ns2.read, "lines", ("enter_late",)),
    "bonnmotion": Reader(bonnmotion.read, "lines", ("dimensions", "enter_late")),
}
_XML: dict[str, Format] = {"graphml": "graphml", "kml": "kml", "gpx": "gpx", "simconf": "cooja"}
_NS2 = re.compile(r"\$(?:ns_?\s+at\s|\w+\(\w+\)\s+set|god_\s)|set\s+god_\s", re.IGNORECASE)
_YAML_KEY = re.compile(r"""(?:^|[{,])\s*["']?[xy]["']?\s*:(?:\s|$)""", re.IGNORECASE)
_K7_HEADER = re.compile(r"(?=.*\bsrc\b)(?=.*\bdst\b)(?=.*\bpdr\b)\W*datetime\b", re.IGNORECASE)


def read_any(name: str, data: bytes, options: FileOptions, limits: Limits) -> Network:
    """Unpack and decode a file, find its format, and pass it to that format's reader."""
    reading = Reading(name, options, limits)
    if data.startswith(b"PK\x03\x04"):
        parts = workbook.unzip(reading, data)
        maps = [content for part, content in parts.items() if part.lower().endswith(".kml")]
        if not maps:
            return _read_workbook(reading, workbook.sheets(reading, data, parts))
        reading.note("unpacked from a .kmz")
        data = maps[0]  # the first is the map, and any others are parts of it
    if options.sheet is not None:
        raise InputError("topology.sheet", f"{name} is not a workbook", "remove it")
    return _read_text(reading, text_of(reading, data))


def text_of(reading: Reading, data: bytes) -> str:
    """A file's text, unpacked and decoded."""
    options, limits = reading.options, reading.limits
    if data.startswith(b"\x1f\x8b"):
        data = unpack(reading.name, data, limits.unpacked_mb)
        reading.note("unpacked with gzip")
    text, encoding = decode_and_name(reading.name, data, options.encoding)
    if encoding == GUESSED and not options.encoding:
        reading.guessed = True
        reading.note(f"not UTF-8, so read as {GUESSED}; if names look wrong, set topology.encoding")
    elif encoding != "UTF-8":
        reading.note(f"encoding: {encoding}")
    if text.count("\n") > (most := max(LINES, 2 * limits.links)):
        raise reading.error(None, f"the file passes the limit of {most:,} lines", "raise limits.links")
    if re.match(r"\s*```", text):  # copied from a Markdown page
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    if not text or text.isspace():
        raise reading.error(None, "the file is empty", "check topology.file")
    return text


def read_as(reading: Reading, text: str, format: Format, content: Any = None) -> Network:
    """Read a text as this format. `content` is its table or JSON, if that has been parsed already."""
    reader = READERS[format]
    for key in attrs.fields_dict(FileOptions):
        # A key that would do nothing is refused: the user expects something of it.
        unheeded = key not in ("format", "encoding", "edition", "sheet", *reader.keys)
        value = getattr(reading.options, key)
        if unheeded and value is not None and (value or key not in ("vpn", "enter_late")):
            cause = f"it has no meaning for {reading.name}, which is read as {format}"
            raise InputError(f"topology.{key}", cause, "remove it, or set topology.format")
    if reader.takes in ("text", "lines"):
        content = text if reader.takes == "text" else numbered(text)
    elif content is None and reader.takes == "table":
        content = TextTable(reading, numbered(text))
    elif content is None:
        content = json_text.parse_all(reading, text)
    return reader.read(reading, content)


def first_lines(text: str) -> list[str]:
    """The first lines that are neither blank nor comments, each cut short."""
    stripped = (line.strip()[:2000] for _, line in numbered(text))
    return list(islice((line for line in stripped if line and not line.startswith(("#", "//"))), 300))


def by_marks(lines: Sequence[str]) -> Literal["xml", "json", "k7", "ns2", "meshtasticator"] | None:
    """The syntax or format that a file's first lines show by their punctuation and keywords."""
    first = lines[0] if lines else ""
    if re.match(r"<[?!]|<[\w:]+(?:\s+[\w:]+=|>$|><|$)", first):
        return "xml"
    if any(_K7_HEADER.match(line) for line in lines[:5]):
        return "k7"
    if re.match(r"/\*|[{\[]\s*(?:$|[\"'{}\[\]/])", first):
        tabular = first.endswith("}") and len(lines) > 1 and lines[1][0].isalnum()
        return "k7" if tabular else "json"
    if any(_NS2.match(line) for line in lines):
        return "ns2"
    if any(_YAML_KEY.search(line) for line in lines[:40]) and re.search(r":(?:\s|$)|^%YAML|^---", first):
        return "meshtasticator"
    if re.fullmatch(r"\S+:", first) and len(lines) > 1 and re.match(r"\w+:(?: |$)", lines[1]):
        return "meshtasticator"  # YAML of some other kind, which that reader will say
    return None


def has_table_keys(options: FileOptions) -> bool:
    """Whether the user set a key that only a table has."""
    return any(getattr(options, key) is not None for key in (*_TABLE, "units", "directed"))


def _read_text(reading: Reading, text: str) -> Network:
    options, lines = reading.options, first_lines(text)
    if options.format:
        return read_as(reading, text, options.format)
    if text.startswith("version https://git-lfs"):
        raise reading.error(1, "this is a Git LFS pointer, not the data", "run git lfs pull")
    marked = by_marks(lines)
    if marked == "xml":
        return read_as(reading, text, _xml_format(reading, text))
    if re.match(r"\s*\[\s*\[", text) and matrix.looks_like(reading, text):
        return read_as(reading, text, "matrix")
    if marked == "json":
        document = json_text.parse_all(reading, text)
        return read_as(reading, text, _json_format(document), document)
    if meshtastic.is_output(text):
        return read_as(reading, text, "meshtastic")
    if marked:
        return read_as(reading, text, marked)
    refuse_other_texts(reading, text, lines)
    if not options.columns and matrix.looks_like(reading, text):
        return read_as(reading, text, "matrix")
    three_d = re.match(r"\s*#\s*3D[ \t]*\n", text, re.IGNORECASE)
    if not has_table_keys(options) and (three_d or options.dimensions or bonnmotion.looks_like(lines)):
        return read_as(reading, text, "bonnmotion")
    table = TextTable(reading, numbered(text))
    return read_as(reading, text, table_evidence.kind(reading, table), table)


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


def _json_format(document: Any) -> Format:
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


def _read_workbook(reading: Reading, sheets: dict[str, str]) -> Network:
    """The one sheet that holds a network. The others may hold notes and sums."""
    found: dict[str, Network] = {}
    errors = []
    options = attrs.evolve(reading.options, delimiter=reading.options.delimiter or "comma")
    for title, text in sheets.items():
        sheet = Reading(f"{reading.name}, sheet {quote(title)}", options, reading.limits)
        others = [quote(other) for other in sheets if other != title]
        sheet.note(f"sheet: {quote(title)}" + (f"; not used: {some(others)}" if others else ""))
        try:
            found[title] = _read_text(sheet, text)
        except InputError as error:
            errors.append(error)
    if len(sheets) == 1 and errors:
        raise errors[0]
    if not sheets:
        raise reading.error(None, "the workbook is empty", "check topology.file")
    # A sheet that fails may be the one that was meant, so only one that has no network at all is passed over.
    faulty = [error for error in errors if not isinstance(error, table_evidence.NoNetwork)]
    if len(found) == 1 and not faulty:
        return next(iter(found.values()))
    if not found and len(faulty) == 1:
        raise faulty[0]
    cause = f"it is not clear which sheet holds the network: {some(list(map(quote, sheets)))}"
    raise reading.error(None, cause, "set topology.sheet to its name")
