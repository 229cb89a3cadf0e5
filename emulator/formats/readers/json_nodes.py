"""Any list of nodes in JSON that have latitudes and longitudes, or x and y; MeshCore's contacts are one."""

from collections.abc import Iterator
from typing import Any

from emulator.formats.headings import looser_meanings, meanings
from emulator.formats.network import Network
from emulator.formats.readers import packets, tracks
from emulator.formats.reading import Reading, quote, some
from emulator.formats.tables.points import holds_points
from emulator.formats.tables.records import as_table, flatten
from emulator.formats.tables.rows import Row
from emulator.formats.tables.subjects import is_trace
from emulator.formats.tables.table import Table

Entries = list[tuple[str, str | None, dict[str, Any]]]  # each object's place, its key if any, and itself


def read(reading: Reading, document: Any) -> Network:
    """The nodes of a document, as tracks if they recur at different times."""
    nodes = table(reading, document)
    return (
        tracks.read(reading, nodes)
        if is_trace(reading, nodes)
        else packets.read_positions(reading, nodes, "json")
    )


def table(reading: Reading, document: Any) -> Table:
    """The one list in a document whose objects have positions."""
    system = document.get("spatialReference") if isinstance(document, dict) else None
    if isinstance(system, dict) and system.get("wkid") in ("102100", "3857"):
        cause = "the coordinates are in Web Mercator, which stretches distances"
        raise reading.error(None, cause, "export the layer again as GeoJSON")
    lists = dict(object_lists(document))
    named = (reading.options.columns or {}).items() - {("time", "none")}  # any key may then be a coordinate
    placed = [path for path, entries in lists.items() if named or _has_positions(entries)]
    placed = [path for path in placed if not any(path.startswith(f"{outer}.") for outer in placed if outer)]
    if "" in placed and len(placed) > 1:  # an object with a few parts, one of which is the list
        placed.remove("")
    likely = [path for path in placed if path.rpartition(".")[2].lower() in ("nodes", "contacts")] or placed
    if len(likely) != 1:
        raise _refusal(reading, lists, likely)
    if others := [quote(path) for path in placed if path != likely[0]]:
        reading.warn(f"only {quote(likely[0])} is read; also with positions, but left out: {some(others)}")
    entries = lists[likely[0]]
    records = ((place, dict(flatten(each)) | ({"key": key} if key else {})) for place, key, each in entries)
    if any(
        isinstance(each.get(key), list | dict) for *_, each in entries for key in ("neighbors", "neighbours")
    ):
        reading.note("to take the links from the lists of neighbours, set topology.format to neighbours")
    return as_table(reading, records)


def object_lists(value: Any, path: str = "", depth: int = 4) -> Iterator[tuple[str, Entries]]:
    """Each list of objects near the top of a document, and each object whose values are all objects."""
    if isinstance(value, list):
        if entries := [
            (f"{path}[{i}]", None, each) for i, each in enumerate(value) if isinstance(each, dict)
        ]:
            yield path, list(entries)
    elif isinstance(value, dict) and value:
        keyed = all(isinstance(each, dict) for each in value.values())
        if keyed:
            yield path, [(f"{path}[{quote(key)}]", key, each) for key, each in value.items()]
        if depth and (len(value) <= 3 or not keyed):
            for key, each in list(value.items())[:100]:
                yield from object_lists(each, f"{path}.{key}" if path else key, depth - 1)


def looks_like(document: Any) -> bool:
    """Whether this JSON has a list of objects with positions."""
    return any(_has_positions(entries) for _, entries in object_lists(document))


def _has_positions(entries: Entries) -> bool:
    for _, _, entry in entries[:5000]:
        fields = dict(flatten(entry, depth=3))
        if any(sum(key.endswith(end) for key in fields) > 4 for end in ("latitude", "lat", ".x")):
            return False  # this is not a node, but a list of them
        hints = {meaning for key in fields for meaning in meanings(key)}
        points = [text for key, text in fields.items() if "point" in looser_meanings(key)]
        if {"lat", "lon"} <= hints or {"x", "y"} <= hints or holds_points([Row(0, points)], 0):
            return True
    return False


def _refusal(reading: Reading, lists: dict[str, Entries], placed: list[str]) -> Exception:
    if placed:
        cause = f"the JSON has several lists of nodes: {some(list(map(quote, placed)))}"
        return reading.error(None, cause, "keep one of them in the file")
    fix = (
        'give each node "lat" and "lon", or name the keys of lat and lon, or of source and target, in '
        "topology.columns; or list links as in "
        '{"links": [{"source": "a", "target": "b"}]}'
    )
    longest = max(lists.values(), key=len, default=[])
    keys = some([quote(key) for key, _ in flatten(longest[0][2])], 12) if longest else ""
    cause = "the JSON has no list of links, and no list of nodes with positions"
    return reading.error(None, cause + (f"; its longest list has the keys {keys}" if keys else ""), fix)
