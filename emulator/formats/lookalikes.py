"""Files that could pass for a network in a known format, but are something else. Each is refused by name.

No advice here may lead to a misreading: a key is offered only if the file is then read rightly.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from emulator.formats.reading import Reading, quote
from emulator.formats.tables.cells import WHOLE, floats, serial
from emulator.formats.tables.headings import looser_meanings, usual_meaning, words
from emulator.formats.tables.points import holds_points
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

_AS_LINKS = "write the pairs that should count as fixed links under the header source,target"
_AS_GRAPHML = "convert it to GraphML, as networkx does with read_{} and write_graphml"
_AS_TRACKS = "write the positions as a table with the header node,time,x,y, in seconds and metres"
# A pattern for the start of a line; whether it must be on the first line, or else on most; what; advice.
_TEXTS = (
    (r"(?i)(?:strict\s+)?(?:di)?graph\b[^\[,;]*\{", True, "a Graphviz graph", _AS_GRAPHML.format("dot")),
    (r'graph\s*\[|graph$|Creator\s+"', True, "a GML graph", _AS_GRAPHML.format("gml")),
    (r"(?i)\*(?:vertices|network)\b", True, "a Pajek graph", _AS_GRAPHML.format("pajek")),
    (r"@startuml|' paste into", True, "a PlantUML diagram", "from Zigbee2MQTT, ask for the map of type raw"),
    (r"now=\S+\s+node=", False, "ns-3's log of positions", _AS_TRACKS),
    (
        r"(?:gain\s+\d+\s+\d+|noise\s+\d+)\s+-\d",
        False,
        "TOSSIM's list of gains and noise, which has every pair of nodes, in range or not",
        "choose the weakest gain that is heard, and write the pairs above it under the header source,target",
    ),
    (r"(?i)[\d.]+\s+CONN\s+\S+\s+\S+\s+(?:up|down)", False, "a contact trace of the ONE", _AS_LINKS),
    (
        r"\$G[A-Z]{4},",
        False,
        "the NMEA log of one GPS receiver",
        "list the nodes under the header name,lat,lon",
    ),
    (
        r"(?:\S+\s+){0,4}\[?(?:DEBUG|INFO|WARN|WARNING|ERROR|TRACE)\b[\]:\s|]|[\d:.]+\s+ID:\d+\s"
        r"|(?:[^\s,;]+ ){0,3}\d\d:\d\d:\d\d\S* (?:[^\s,;]+ )*[A-Za-z]+:? [A-Za-z]",
        False,
        "a program's log",
        "export the nodes under a header such as name,lat,lon, or the links under source,target",
    ),
)
_EVERYONE = {"^all", "!ffffffff", "4294967295", "0xffffffff", "ffffffff", "ff:ff:ff:ff:ff:ff"}


def refuse_other_texts(reading: Reading, lines: Sequence[str]) -> None:
    """Refuse a file whose first lines, none a comment, are those of a format that is not read."""
    for pattern, first, what, fix in _TEXTS:
        tried = lines[:1] if first else lines
        if 2 * sum(re.match(pattern, line) is not None for line in tried) > len(tried):
            raise reading.error(None, f"this seems to be {what}; that format is not read", fix)


def refuse_other_tables(reading: Reading, table: Table, *, named: bool) -> None:
    """Refuse a table of some other kind. `named` says that its header has the usual names for a network."""
    rows = table.sample
    found = _packet_log(table) or (_one_track(table) if named else _neighbour_lists(table))
    if not table.header:
        found = (
            found
            or _dated_points(table)
            or _samples(rows)
            or _contacts(rows)
            or _timed_contacts(rows)
            or _flat_waypoints(rows)
        )
    if found:
        raise reading.error(rows[0].line, f"this seems to be {found[0]}", found[1])


Verdict = tuple[str, str] | None  # what the table seems to be, and what to do


def _packet_log(table: Table) -> Verdict:
    targets = [i for i, name in enumerate(table.header) if usual_meaning(name) == "target"]
    broadcast = any(row.cell(i).lower() in _EVERYONE for i in targets[:1] for row in table.sample)
    if broadcast or {"sender lat", "rx lat"} <= set(map(words, table.header)):
        what = "a log of packets, whose two ends may be many hops apart"
        return what, "export the list of nodes, as `meshtastic --nodes` does, or the reports of neighbours"
    return None


def _one_track(table: Table) -> Verdict:
    """Positions in order of time, with nothing to name a node."""
    hints = {
        m: i for i, name in enumerate(table.header) for m in (usual_meaning(name), *looser_meanings(name))
    }
    if "time" not in hints or hints.keys() & {"id", "name", "address", "source"} or len(table.sample) < 3:
        return None
    times: Sequence[Any] = floats(table.sample, hints["time"]) or [
        row.cell(hints["time"]) for row in table.sample
    ]
    if len(set(times)) < 3 or any(b < a for a, b in pairwise(times)):
        return None
    what = "the track of one receiver, or a trace without its ids"
    return what, "add a column that names each row's node; for one node a row, remove the times"


def _dated_points(table: Table) -> Verdict:
    """Ids that recur, beside dates and positions."""
    rows, columns = table.sample, range(min(table.width, 20))
    dated = any(all(re.match(r"\d{4}-\d\d-\d\d", row.cell(i)) for row in rows[:100]) for i in columns)
    placed = any(holds_points(rows, i) or "POINT" in rows[0].cell(i) for i in columns)
    if not dated or not placed:
        return None
    what = "a log of positions, in which latitude and longitude may stand in either order"
    return what, "write it as a table with the header node,time,lat,lon, each coordinate in its own column"


def _neighbour_lists(table: Table) -> Verdict:
    fix = "write one link a row, under the header source,target"
    hints = {meaning: i for i, name in enumerate(table.header) for meaning in looser_meanings(name)}
    if "lat" in hints or "point" in hints:
        return None
    if "neighbours" in hints and any(
        re.search(r"[,;| \[]", row.cell(hints["neighbours"])) for row in table.sample
    ):
        return "a list of each node's neighbours", fix
    firsts = {row.cell(0).rstrip(":") for row in table.sample}
    rows = table.sample[:2000]
    further = [cell for row in rows for cell in row.cells[2:] if cell]
    ragged = len({len(row.cells) for row in rows}) > 2
    wordy = table.header and not any(map(WHOLE.fullmatch, firsts))
    if (ragged or wordy) and len(firsts) == len(table.sample) and further and firsts.issuperset(further):
        return "an adjacency list, with a node and then all its neighbours in each row", fix
    for row in rows:
        parts = re.split(r"\s*[,;|]\s*|\s+", row.cell(1).strip("[]{}()'"))
        several = len(parts) > (2 if all(map(WHOLE.fullmatch, parts)) else 1)  # 1,5 may be a number
        if several and row.cell(1) not in firsts and all(part.strip("'") in firsts for part in parts):
            return f"a list of each node's neighbours, such as {quote(row.cell(1))}", fix
    return None


def _samples(rows: Sequence[Row]) -> Verdict:
    """Each node at each time, in either order, with coordinates after."""
    if len(rows) < 4 or any(len(row.cells) < 4 for row in rows) or not (floats(rows, 2) and floats(rows, 3)):
        return None
    first, second = ({row.cell(i) for row in rows} for i in (0, 1))
    if not floats(rows, 0) and not floats(rows, 1):
        return None
    full = len({(row.cell(0), row.cell(1)) for row in rows}) == len(rows) >= 0.8 * len(first) * len(second)
    overlap = any(row.cell(0) == row.cell(1) for row in rows) or not first & second
    # Cooja's own layout is known by the point in its times, and read.
    cooja = all(map(WHOLE.fullmatch, first)) and all("." in cell for cell in second) and floats(rows, 1)
    openings = {row.cell(0): row.cell(1) for row in reversed(rows)}  # each node's first time, if it is that
    together = {*openings.values()} == {"0"} and len(openings) < len(rows)
    if not (together or (full and overlap)) or cooja or min(len(first), len(second)) < 2:
        return None
    if not any(all(re.fullmatch(r"\D*\d+", cell) for cell in column) for column in (first, second)):
        return None  # a grid of coordinates
    fix = "add a header that names the columns in their order, such as node time x y or time node x y"
    return "a table of nodes at times, with nothing to say which column is which", fix


def _contacts(rows: Sequence[Row]) -> Verdict:
    """Two ids, then a start and an end."""
    starts, ends = floats(rows, 2), floats(rows, 3)
    if not starts or not ends or len(rows) < 3 or any(b < a for a, b in zip(starts, ends, strict=True)):
        return None
    pairs = [(row.cell(0), row.cell(1)) for row in rows]
    if any(a == b or ("." in a + b and floats([Row(0, [b])], 0)) for a, b in pairs):
        return None
    nodes = {node for pair in pairs for node in pair}
    wide = all(len(row.cells) == 6 and all(map(WHOLE.fullmatch, row.cells)) for row in rows)
    recurring = len(set(zip(pairs, starts, strict=True))) > len(set(pairs))
    brief = len(rows) > 3 and 2 * (sum(ends) - sum(starts)) < sum(starts) and starts != ends
    if not recurring and not ((wide or brief) and max(ends) > (1 if wide else 10) * len(nodes)):
        return None
    what = "a contact trace (node, node, start, end), and links that come and go are not replayed"
    return what, "to link every pair that ever met, set topology.columns to {source: 1, target: 2}"


def _timed_contacts(rows: Sequence[Row]) -> Verdict:
    """A time, then two ids. In `a b weight`, it is the first two columns that share their values."""
    times = floats(rows, 0)
    if not times or len(set(times)) < 3 or any(b < a for a, b in pairwise(times)):
        return None
    if any(not row.cell(2) or row.cell(1) == row.cell(2) or _fraction(row.cell(2)) for row in rows):
        return None
    first, second, third = ({row.cell(i) for row in rows} for i in range(3))
    if any(map(_fraction, second)) or 5 * len(first & second) > len(first):
        return None
    if 3 * len(second & third) < min(len(second), len(third)) and times[0] < 1e8:
        return None
    if not first & second and serial(list(first | second)) and len(first) < 2 * len(second):
        return None  # the nodes of one side, numbered before those of the other
    recurring = len({(row.cell(1), row.cell(2)) for row in rows}) < len(rows)
    if len(first) == len(rows) and (serial(list(first)) or not recurring) and times[0] < 1e8:
        return None  # ids and whole coordinates
    what = "a contact trace (time, node, node), and links that come and go are not replayed"
    return what, (
        "to link every pair that ever met, set topology.columns to {source: 2, target: 3}; "
        "if the rows are node, node, weight after all, say so in a header"
    )


def _fraction(cell: str) -> bool:
    return re.fullmatch(r"-\d+|-?\d*[.,]\d+", cell) is not None


def _flat_waypoints(rows: Sequence[Row]) -> Verdict:
    """One number a line, where every third, fourth or fifth is a time that starts again for each node."""
    values = floats(rows, 0)
    if not values or len(rows) < 12 or any(len(row.cells) > 1 for row in rows) or values == sorted(values):
        return None
    for step in 3, 4, 5:
        times = values[::step]
        runs = times.count(times[0])
        rising = times[0] == 0 and all(b >= a or b == 0 for a, b in pairwise(times))
        if rising and 2 * runs <= len(times) and (runs > 1 or len(times) > 8):
            what = "a BonnMotion trace with one value on each line, as its disaster-area model writes"
            return what, "write each node on a line of its own, as repeated t x y with nothing else"
    return None
