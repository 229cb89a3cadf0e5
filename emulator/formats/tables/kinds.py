"""Whether a table holds positions, links, routes or tracks, by the user's keys or else by its header.

The values are consulted only if neither says, so nothing in them can overrule a complete header.
"""

import re

from emulator.formats.headings import is_timed, meanings, usual_meaning, words
from emulator.formats.options import Format
from emulator.formats.reading import Reading
from emulator.formats.tables import lookalikes, subjects, values
from emulator.formats.tables.cells import WHOLE, floats, joined
from emulator.formats.tables.points import holds_points
from emulator.formats.tables.table import Table

_PLACES = {"x", "y", "lat", "lon", "latlon", "lonlat"}
_BROADCAST = {"^all", "!ffffffff", "4294967295", "0xffffffff", "ffffffff", "ff:ff:ff:ff:ff:ff", "broadcast"}
_OF_PACKETS = re.compile(r"(?:.* )?(?:port ?num|hop (?:limit|start)|hops away)|payload(?: .*)?")
_OF_LINKS = re.compile(r"\b(?:snr|rssi?|lqi?|etx|pdr|prr|ratio|loss|delivery|quality|signal|weight|cost)\b")
_SPAN = re.compile(r"(?:\w*time |t )?(?:start|end|duration)(?: ?time| s)?")
_LIST = re.compile(r"^[\[{]|\w ?(?:[,;|→]|-*>) ?[\w!]|^![0-9a-f]{8}")
_PACKETS = (
    "a log of packets, whose two ends may be many hops apart",
    "export the list of nodes, as `meshtastic --nodes` does, the reports of neighbours, or traceroutes",
)


def kind(reading: Reading, table: Table) -> Format:
    """The format to read a table as. If nothing shows one, the table is refused."""
    chosen = reading.options.columns or {}
    if not _PLACES.union(("source", "target", "route")).intersection(chosen):
        if lists_routes(table):
            return "routes"
        refuse_other_pairs(reading, table)
    elif "route" in chosen and chosen["route"] != "none":
        return "routes"
    return with_recurring_nodes(reading, table, by_names(reading, table) or values.kind(reading, table))


def by_names(reading: Reading, table: Table, *, loosely: bool = True) -> Format | None:
    """Positions or edges, if `topology.columns`, the header's usual names or its looser ones say which."""
    for named in set(reading.options.columns or ()), set(map(usual_meaning, table.header)):
        places, links = named & _PLACES, {"source", "target"} <= named
        if (links or "ratio" in named) and not places:
            return "edges"
        if places and not links:
            return "positions"
    if len(table.header) == 2 and all(map(WHOLE.fullmatch, table.header)):
        return "edges"  # under a line of counts
    if places:
        raise values.ambiguity(reading, table)
    hints = {meaning for name in table.header for meaning in meanings(name)} if loosely else set()
    if {"source", "target"} <= hints or ("neighbour" in hints and hints & {"id", "source"}):
        return "edges"
    return "positions" if {"lat", "lon"} <= hints or {"x", "y"} <= hints else None


def with_recurring_nodes(reading: Reading, table: Table, found: Format) -> Format:
    """Change positions to edges or tracks, if each node has a row for each neighbour or each time."""
    if found != "positions":
        return found
    node = subjects.subject(table.header)
    neighbours = not reading.options.columns and any("neighbour" in meanings(name) for name in table.header)
    if neighbours and node is not None and len({row.cell(node) for row in table.sample}) < len(table.sample):
        return "edges"
    return "tracks" if subjects.is_trace(reading, table) else found


def lists_routes(table: Table) -> bool:
    """Whether a column called `route` or the like holds the nodes that a packet passed through."""
    hints = [meanings(name) for name in table.header]
    if any(each & {"x", "lat"} for each in hints):
        return False
    names = [words(name) for name in table.header]
    cells = (row.cell(i) for i, each in enumerate(hints) if "route" in each for row in table.sample)
    # A route with one relay is no list, but that relay is likely to be the end of another route.
    ends = {
        row.cell(i) for i, each in enumerate(hints) if each & {"source", "target"} for row in table.sample
    }
    relays = {row.cell(i) for i, name in enumerate(names) if name == "route" for row in table.sample} - {""}
    return (
        any(map(_LIST.search, cells)) or bool(relays & ends) or any("snr towards" in name for name in names)
    )


def refuse_other_pairs(reading: Reading, table: Table) -> None:
    """Refuse a table whose header shows that the two nodes of a row are not the ends of a link."""
    if found := _other_pairs(table):
        raise lookalikes.refusal(reading, table, found)


def _other_pairs(table: Table) -> lookalikes.Verdict:
    names, rows = set(map(words, table.header)), table.sample
    hints = {m: i for i, name in reversed(list(enumerate(table.header))) for m in meanings(name)}
    placed = {name.split(" ")[0] for name in names if "lat" in meanings(name)}
    if {"sender", "rx"} <= placed or ({"tx", "rx"} <= placed and "target" not in hints):
        return _PACKETS
    timed = [i for i, name in enumerate(table.header) if is_timed(name) or _SPAN.fullmatch(words(name))]
    if timed and hints.keys().isdisjoint(("source", "target", "neighbour", "x", "lat", "point")):
        first = next(i for i in range(len(timed) + 1) if i not in timed)
        if first + 1 not in timed and joined(rows, first) and not holds_points(rows, first):  # as in t,i,j
            hints |= {"source": first, "target": first + 1}
    if "neighbours" in hints and hints.keys().isdisjoint(("x", "lat", "point", "target")):
        lists = (re.search(r"[,;| \[]", row.cell(hints["neighbours"])) for row in rows)
        return lookalikes.ADJACENCY if any(lists) else None
    if (target := hints.get("target")) is None:
        return None
    if names & {"next hop", "nexthop"} or {"destination", "gateway"} <= names:
        return "a table of routes, whose destinations may be many hops away", lookalikes.AS_LINKS
    if any(row.cell(target).lower() in _BROADCAST for row in rows):
        return _PACKETS
    if (source := hints.get("source")) is None:
        return None
    counts = (i for i, name in enumerate(table.header) if words(name) in ("hops", "hop count"))
    relayed = any(max(floats(rows, i) or [0]) > 1 for i in counts)
    # A row that names a node besides its two ends is that node's event in a packet's journey.
    events = names & {"node", "node id"} and names & {"event", "event type"}
    if relayed or events or any(map(_OF_PACKETS.fullmatch, names)) or {"protocol", "length"} <= names:
        return _PACKETS
    if any(map(_OF_LINKS.search, names)):
        return None
    pairs = {(row.cell(source), row.cell(target)) for row in rows}
    if sum(bool(_SPAN.fullmatch(name)) for name in names) > 1 or (timed and len(pairs) < len(rows) > 5):
        return lookalikes.contact_trace("pairs of nodes at times", source, target)
    nodes = len({node for pair in pairs for node in pair})
    complete = 2 * len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) == nodes * (nodes - 1)
    if complete and nodes > 4 and any(name.startswith("dist") for name in names):
        return "a list of the distances between all nodes, in range or not", lookalikes.AS_LINKS
    return None
