"""Tables whose header names two nodes a row, though the rows are no links."""

import re

from emulator.formats.lookalikes.verdicts import AS_LINKS, Verdict, contact_trace
from emulator.formats.tables.cells import floats, joined
from emulator.formats.tables.headings import is_timed, meanings, words
from emulator.formats.tables.table import Table

_EVERYONE = {"^all", "!ffffffff", "4294967295", "0xffffffff", "ffffffff", "ff:ff:ff:ff:ff:ff", "broadcast"}
_OF_PACKETS = re.compile(r"(?:.* )?(?:port ?num|hop (?:limit|start)|hops away)|payload(?: .*)?")
_SPAN = re.compile(r"(?:\w*time |t )?(?:start|end|duration)(?: ?time| s)?")
_OF_LINKS = re.compile(r"\b(?:snr|rssi?|lqi?|etx|pdr|prr|ratio|delivery|quality|signal|weight|cost)\b")
_PACKETS = (
    "a log of packets, whose two ends may be many hops apart",
    "export the list of nodes, as `meshtastic --nodes` does, or the reports of neighbours",
)


def verdict(table: Table) -> Verdict:
    """What a table is, if its header shows it to hold packets, routes, contacts or distances."""
    names, rows = set(map(words, table.header)), table.sample
    hints = {m: i for i, name in reversed(list(enumerate(table.header))) for m in meanings(name)}
    ends = {name.split(" ")[0] for name in names if "lat" in meanings(name)}
    if {"sender", "rx"} <= ends or ({"tx", "rx"} <= ends and "target" not in hints):
        return _PACKETS
    timed = [i for i, name in enumerate(table.header) if is_timed(name) or _SPAN.fullmatch(words(name))]
    if timed and hints.keys().isdisjoint(("source", "target", "neighbour", "x", "lat", "point")):
        first = next(i for i in range(len(timed) + 1) if i not in timed)
        if first + 1 not in timed and joined(rows, first):  # under names such as t,i,j
            hints |= {"source": first, "target": first + 1}
    if "target" not in hints:
        return None
    target = hints["target"]
    if names & {"next hop", "nexthop"} or {"destination", "gateway"} <= names:
        return "a table of routes, whose destinations may be many hops away", AS_LINKS
    if any(row.cell(target).lower() in _EVERYONE for row in rows):
        return _PACKETS
    if "source" not in hints:
        return None
    counts = (i for i, name in enumerate(table.header) if words(name) in ("hops", "hop count"))
    relayed = any(max(floats(rows, i) or [0]) > 1 for i in counts)
    if relayed or any(map(_OF_PACKETS.fullmatch, names)) or {"protocol", "length"} <= names:
        return _PACKETS
    if any(map(_OF_LINKS.search, names)):
        return None
    pairs = {(row.cell(hints["source"]), row.cell(target)) for row in rows}
    spans = sum(bool(_SPAN.fullmatch(name)) for name in names) > 1
    if spans or (timed and len(pairs) < len(rows) > 5):
        return contact_trace("pairs of nodes at times", hints["source"], target)
    nodes = len({node for pair in pairs for node in pair})
    complete = 2 * len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) == nodes * (nodes - 1)
    if complete and nodes > 4 and any(name.startswith("dist") for name in names):
        return "a list of the distances between all nodes, in range or not", AS_LINKS
    return None
