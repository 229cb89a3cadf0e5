"""What Meshtastic's command line prints for `--nodes` and `--info`, and its node database in JSON."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import attrs

from emulator.formats import json_text
from emulator.formats.headings import squeeze
from emulator.formats.network import Network
from emulator.formats.readers import positions
from emulator.formats.readers.json_nodes import Entries, object_lists
from emulator.formats.reading import Reading
from emulator.formats.source import Source
from emulator.formats.tables.records import Record, as_table, flatten
from emulator.formats.text import numbered

# The bar between the columns may have been garbled on its way through a Windows console.
_HEADER = re.compile(r"(?m)^[ \t]*([^\s\d,;]{1,3})[ \xa0]+N[ \xa0]+\1[ \xa0].*\b(?:User|ID|Latitude)\b")
_INFO = re.compile(r"(?m)^[ \t]*Nodes in mesh:")
_DEGREE_SIGN = re.compile(r"(?<=\d)[^\d.,]{1,3}$")  # however it was garbled
_LORA = re.compile(r'"lora":\s*(\{[^{}]{0,5000}\})')
# The bandwidths that the firmware stores as rounded numbers.
_KILOHERTZ = {31: 31.25, 62: 62.5, 200: 203.125, 400: 406.25, 800: 812.5, 1600: 1625}
_FIELDS = {
    "id": "user.id",
    "long name": "user.longname",
    "short name": "user.shortname",
    "num": "num",
    "role": "user.role",
    "altitude": "position.altitude",
    "precision": "position.precisionbits",
    "last heard": "lastheard",
    "via mqtt": "viamqtt",
}


def is_output(text: str) -> bool:
    """Whether this text is what `meshtastic --nodes` or `--info` printed."""
    head = text[:200_000]
    return bool(_HEADER.search(head) or _INFO.search(head))


def is_database(document: Any) -> bool:
    """Whether this JSON is a node database: objects that each have a `num` and a `user`."""
    return bool(_nodes(document))


def read(reading: Reading, source: Source, *, merged: bool = True) -> Network:
    """The nodes that have a position, with their names and roles. `merged` joins a file's several dumps."""
    text, records = source.text, list[Record]()
    if starts := [info.end() for info in _INFO.finditer(text)]:
        line = 0
        for before, start, end in zip(
            [0, *starts], starts if merged else starts[:1], [*starts[1:], None], strict=False
        ):
            line += text.count("\n", before, start)
            records += _database(reading, _printed_nodes(reading, text[start:end], line))
    elif header := _HEADER.search(text):
        records += _table(reading, text, text.count("\n", 0, header.start()), header[1])
    else:
        records += _database(reading, source.document)
    if merged:
        records = _latest(reading, records)
    if "Route traced" in text:
        reading.unused.offer(["traceroutes"])
    settings = {"radio.model": "lora", "protocol.name": "meshtastic", **_settings(reading, text)}
    return attrs.evolve(positions.read(reading, as_table(reading, records), "meshtastic"), settings=settings)


def _printed_nodes(reading: Reading, text: str, lines_above: int) -> Any:
    """The JSON that `--info` prints at the start of this text."""
    if "{'num':" in text[:100]:
        fix = "upgrade the meshtastic package, or use the output of `meshtastic --nodes`"
        raise reading.error(None, "this is the output of an old `meshtastic --info`, which is not JSON", fix)
    end = re.search(r"(?m)^\}|\A\s*\{.*\}$", text)
    return json_text.parse(reading, text[: end.end() if end else None], lines_above)


def _latest(reading: Reading, records: list[Record]) -> list[Record]:
    """One record for each node: its last, with any gaps filled from earlier ones."""
    latest: dict[object, Record] = {}
    for index, (place, fields) in enumerate(records):
        node = fields.get("id") or fields.get("ID") or index
        if node in latest:
            reading.tally("nodes that are listed again, and are taken as last listed", place, warn=True)
            fields = {**latest[node][1], **{key: text for key, text in fields.items() if text}}
        latest[node] = place, fields
    return list(latest.values())


def _settings(reading: Reading, text: str) -> dict[str, str | float]:
    """The modem's settings and the hop limit that `--info` prints, as a scenario's keys."""
    if not (found := _LORA.search(text)):
        return {}
    try:
        lora = {squeeze(key): value for key, value in json.loads(found[1]).items()}
    except ValueError:
        reading.warn("the LoRa settings under Preferences are not valid JSON, and are not used")
        return {}
    whole = {key: value for key, value in lora.items() if type(value) is int and 0 <= value < 10_000}
    settings: dict[str, str | float] = {}
    if not lora.get("usepreset") and whole.get("spreadfactor") and whole.get("bandwidth"):
        settings["radio.spreading_factor"] = whole["spreadfactor"]
        settings["radio.bandwidth"] = 1000 * _KILOHERTZ.get(whole["bandwidth"], whole["bandwidth"])
        settings["radio.coding_rate"] = whole.get("codingrate") or 5
    else:  # protobuf leaves the default out
        preset = str(lora.get("modempreset", "LONG_FAST"))
        settings["radio.preset"] = "".join(re.findall("[A-Za-z]+", preset[:40].title()))
    if "hoplimit" in whole:
        settings["protocol.hop_limit"] = whole["hoplimit"]
    reading.unused.offer(f"lora.{key}" for key in ("txPower", "overrideFrequency") if lora.get(key.lower()))
    return settings


def _nodes(document: Any) -> Entries:
    for _, entries in object_lists(document):
        if any("num" in each and isinstance(each.get("user"), dict) for *_, each in entries[:1000]):
            return entries
    return []


def _database(reading: Reading, document: Any) -> Iterator[Record]:
    for place, key, node in _nodes(document):
        fields = {name.lower().replace("_", ""): text for name, text in flatten(node)}
        record = {name: fields.get(path, "") for name, path in _FIELDS.items()}
        if not record["id"]:
            record["id"] = (
                f"!{int(record['num']):08x}" if re.fullmatch("[0-9]{1,10}", record["num"]) else key or ""
            )
        if "user" in node:
            record["role"] = record["role"] or "client"  # protobuf leaves a default out
        for axis in "latitude", "longitude":
            record[axis] = fields.get(f"position.{axis}", "")
            if not record[axis] and (whole := fields.get(f"position.{axis}i")):
                record[axis] = repr(reading.number(whole, axis, place) / 1e7)
        yield place, record


def _table(reading: Reading, text: str, lines_above: int, bar: str) -> Iterator[Record]:
    header: list[str] = []
    for number, line in islice(numbered(text), lines_above, None):
        cells = [cell.strip() for cell in line.strip().split(bar)[1:-1]]
        if not header:
            header = cells
        elif not line.strip().startswith(bar) or not (cells and cells[0].isdigit()):
            continue  # a rule, or the second line of a name
        else:
            if len(cells) > len(header) and header[1] == "User":  # the name holds the bar
                cells[1 : len(cells) - len(header) + 2] = [bar.join(cells[1 : len(cells) - len(header) + 2])]
            if len(cells) != len(header):
                cause = f"the row has {len(cells)} cells, but the header names {len(header)}"
                raise reading.error(
                    number, cause, "redirect the output to a file, so that no line is wrapped"
                )
            record = {name: "" if cell == "N/A" else cell for name, cell in zip(header, cells, strict=True)}
            for axis in {"Latitude", "Longitude"} & record.keys():
                record[axis] = _DEGREE_SIGN.sub("", record[axis])
            if "Role" in record and record.get("User"):
                record["Role"] = record["Role"] or "client"
            del record["N"]
            yield number, record
