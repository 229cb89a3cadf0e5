"""From a file's bytes to the reader for its format."""

import re
from itertools import islice

import attrs

from emulator.errors import InputError
from emulator.formats.network import Network
from emulator.formats.options import FileOptions, Format
from emulator.formats.readers import (
    bonnmotion,
    edges,
    graphml,
    json_graph,
    k7,
    meshtasticator,
    ns2,
    positions,
)
from emulator.formats.reading import Reading
from emulator.formats.tables import guess
from emulator.formats.tables.table import Table
from emulator.formats.text import GUESSED, decode_and_name, numbered, unpack
from emulator.limits import Limits

LINES = 20_000_000  # twice the default limit on links: each may be listed both ways
_TABLE = ("delimiter", "decimal", "header", "columns")
_KEYS = {
    "positions": (*_TABLE, "units"),
    "edges": (*_TABLE, "directed"),
    "k7": (*_TABLE, "channel"),
    "netjson": ("columns", "directed"),
    "meshnet": ("columns", "directed"),
    "graphml": ("columns", "directed"),
    "bonnmotion": ("dimensions",),
}
_NS2 = re.compile(r"\$(?:ns_?\s+at\s|\w+\(\w+\)\s+set|god_\s)|set\s+god_\s", re.IGNORECASE)
_YAML_KEY = re.compile(r"""(?:^|[{,])\s*["']?[xy]["']?\s*:(?:\s|$)""", re.IGNORECASE)
_K7_HEADER = re.compile(r"(?=.*\bsrc\b)(?=.*\bdst\b)(?=.*\bpdr\b)\W*datetime\b", re.IGNORECASE)


def read_any(name: str, data: bytes, options: FileOptions, limits: Limits) -> Network:
    """Unpack and decode a file, find its format, and pass it to that format's reader."""
    reading = Reading(name, options, limits)
    if data.startswith(b"\x1f\x8b"):
        data = unpack(name, data, limits.unpacked_mb)
        reading.note("unpacked with gzip")
    text, encoding = decode_and_name(name, data, options.encoding)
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
    format = options.format or _detect(reading, text)
    if format in (None, "positions", "edges"):
        table = Table(reading, numbered(text))
        format = format or guess.kind(reading, table)
        _check_keys(reading, format)
        return (edges.read if format == "edges" else positions.read)(reading, table)
    _check_keys(reading, str(format))
    if format in ("k7", "ns2", "bonnmotion"):
        by_line = {"k7": k7.read, "ns2": ns2.read, "bonnmotion": bonnmotion.read}
        return by_line[str(format)](reading, numbered(text))
    whole = {"graphml": graphml.read, "meshtasticator": meshtasticator.read}
    return whole.get(str(format), json_graph.read)(reading, text)


def _detect(reading: Reading, text: str) -> Format | None:
    """The format, or None for a table, which takes a closer look."""
    stripped = (line.strip()[:2000] for _, line in numbered(text))
    lines = list(islice((line for line in stripped if line and not line.startswith(("#", "//"))), 300))
    first = lines[0] if lines else ""
    if first.startswith("version https://git-lfs"):
        raise reading.error(1, "this is a Git LFS pointer, not the data", "run git lfs pull")
    if re.match(r"<[?!]|<[\w:]+(?:\s+[\w:]+=|>$|><|$)", first):
        return "graphml"
    if any(_K7_HEADER.match(line) for line in lines[:5]):
        return "k7"
    if re.match(r"/\*|[{\[]\s*(?:$|[\"'{}\[\]/])", first):
        tabular = first.endswith("}") and len(lines) > 1 and lines[1][0].isalnum()
        return "k7" if tabular else "meshnet"
    if any(_NS2.match(line) for line in lines):
        return "ns2"
    if any(_YAML_KEY.search(line) for line in lines[:40]) and re.search(r":(?:\s|$)|^%YAML|^---", first):
        return "meshtasticator"
    if re.fullmatch(r"\S+:", first) and len(lines) > 1 and re.match(r"\w+:(?: |$)", lines[1]):
        return "meshtasticator"  # YAML of some other kind, which that reader will say
    options = reading.options
    if any(getattr(options, key) is not None for key in (*_TABLE, "units", "directed")):
        return None
    marked = re.match(r"\s*#\s*3D[ \t]*\n", text, re.IGNORECASE)
    return "bonnmotion" if marked or options.dimensions or bonnmotion.looks_like(lines) else None


def _check_keys(reading: Reading, format: str) -> None:
    """A key that would do nothing is refused: the user expects something of it."""
    for key in attrs.fields_dict(FileOptions):
        if getattr(reading.options, key) is not None and key not in (
            "format",
            "encoding",
            "edition",
            *_KEYS.get(format, ()),
        ):
            kind = "JSON" if format == "meshnet" else format
            cause = f"it has no meaning for {reading.name}, which is read as {kind}"
            raise InputError(f"topology.{key}", cause, "remove it, or set topology.format")
