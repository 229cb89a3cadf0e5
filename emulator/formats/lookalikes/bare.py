"""Tables with no header that could pass for positions or links, told apart by their values alone."""

import re
from collections.abc import Sequence
from itertools import pairwise

from emulator.formats.lookalikes.verdicts import AS_EITHER, AS_LINKS, Verdict, contact_trace
from emulator.formats.reading import quote
from emulator.formats.tables.cells import WHOLE, floats, fraction, in_order, joined, serial
from emulator.formats.tables.headings import looser_meanings
from emulator.formats.tables.points import holds_points
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_ROWS = 20_000  # enough to show what a table is


def verdict(rows: Sequence[Row]) -> Verdict:
    """What these rows are, if they show the signs of something other than a network."""
    checks = _dated_points, _samples, _contacts, _timed_contacts, _log, _events, _series, _flat_waypoints
    return _counted(rows) or next(filter(None, (check(rows[:_ROWS]) for check in checks)), None)


def _dated_points(rows: Sequence[Row]) -> Verdict:
    """Ids that recur, beside dates and positions."""
    columns = range(min(len(rows[-1].cells), 20))
    dated = any(all(_DATE.match(row.cell(i)) for row in rows[:100]) for i in columns)
    if not dated or not any(holds_points(rows, i) or "POINT" in rows[0].cell(i) for i in columns):
        return None
    what = "a log of positions, in which latitude and longitude may stand in either order"
    return what, "write it as a table with the header node,time,lat,lon, each coordinate in its own column"


def _counted(rows: Sequence[Row]) -> Verdict:
    """A line `n m`, and then n rows that name m links, each from both ends."""
    if len(rows) < 5 or len(rows[0].cells) != 2 or not all(map(WHOLE.fullmatch, rows[0].cells)):
        return None
    nodes, links = map(int, rows[0].cells)
    if len(rows) == 1 + nodes and nodes != links and sum(len(row.cells) for row in rows[1:]) == 2 * links:
        return "a METIS graph, with the neighbours of one node in each row", AS_LINKS
    return None


def neighbour_lists(table: Table) -> Verdict:
    """What a table is, with or without a header, if a row has all of a node's neighbours."""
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
    """Two ids, and after or before them a start and an end."""
    if _meetings(rows, 0, 2):
        return contact_trace("node, node, start, end", 0, 1)
    if len(rows) > 9 and in_order(floats(rows, 0)) and _meetings(rows, 2, 0) and joined(rows, 2):
        return contact_trace("start, end, node, node", 2, 3)
    return None


def _meetings(rows: Sequence[Row], node: int, time: int) -> bool:
    starts = floats(rows, time)
    ends = starts and floats(rows, time + 1)
    if not starts or not ends or len(rows) < 3 or any(b < a for a, b in zip(starts, ends, strict=True)):
        return False
    pairs = [(row.cell(node), row.cell(node + 1)) for row in rows]
    if any(a == b or ("." in a + b and floats([Row(0, [b])], 0)) for a, b in pairs):
        return False
    firsts = [row.cell(0) for row in rows]
    if len(set(firsts)) == len(rows) and serial(firsts):
        return False  # ids and whole coordinates
    nodes = {node for pair in pairs for node in pair}
    wide = all(len(row.cells) == 6 and all(map(WHOLE.fullmatch, row.cells)) for row in rows)
    recurring = len(set(zip(pairs, starts, strict=True))) > len(set(pairs))
    brief = len(rows) > 3 and 2 * (sum(ends) - sum(starts)) < sum(starts) and starts != ends
    return recurring or ((wide or brief) and max(ends) > (1 if wide else 10) * len(nodes))


def _timed_contacts(rows: Sequence[Row]) -> Verdict:
    """A time, then two ids. In `a b weight`, it is the first two columns that share their values."""
    times = floats(rows, 0)
    if not times or len(set(times)) < 3 or any(b < a for a, b in pairwise(times)):
        return None
    if any(not row.cell(2) or row.cell(1) == row.cell(2) or fraction(row.cell(2)) for row in rows):
        return None
    first, second = ({row.cell(i) for row in rows} for i in (0, 1))
    # Times that count in steps of 1 look like ids; but as ids, some would link a node to itself.
    loops = len(rows) > 30 and 2 * len(first) < len(rows) and any(r.cell(0) == r.cell(1) for r in rows)
    if any(map(fraction, second)) or (5 * len(first & second) > len(first) and not loops):
        return None
    if not joined(rows, 1) and not _since_1970(times):
        return None
    if not first & second and serial(list(first | second)) and len(first) < 2 * len(second):
        return None  # the nodes of one side, numbered before those of the other
    recurring = len({(row.cell(1), row.cell(2)) for row in rows}) < len(rows)
    if len(first) == len(rows) and (serial(list(first)) or not recurring) and not _since_1970(times):
        return None  # ids and whole coordinates
    otherwise = "; if the rows are node, node, weight after all, say so in a header"
    return contact_trace("time, node, node", 1, 2, otherwise)


def _since_1970(times: Sequence[float]) -> bool:
    """Whether these are seconds or milliseconds since 1970. Node numbers are as large, but far apart."""
    low, high = min(times), max(times)
    return any(1.01e9 < low / unit < 2.2e9 and high - low < 1e8 * unit for unit in (1, 1e3))


def _log(rows: Sequence[Row]) -> Verdict:
    """Rows with a column of times."""
    if len(rows) < 10:
        return None
    columns, paired = range(min(len(rows[-1].cells), 20)), joined(rows, 0)
    for index in columns[2 * paired :]:
        times = floats(rows, index) or [0]
        clock = _since_1970(times)
        if paired and not any(fraction(row.cell(i)) for row in rows[:100] for i in columns if i != index):
            moments = {(*row.cells[:2], row.cell(index)) for row in rows}
            recurring = len(moments) > len({moment[:2] for moment in moments})
            rising = in_order(times) and times[0] < times[-1] > len(rows)
            if clock or (recurring and (rising or _DATE.match(rows[0].cell(index)))):
                return contact_trace("node, node, and a time", 0, 1)
        elif clock and not paired and in_order(times) and (floats(rows, 0) or _recurs(rows, 0)):
            return f"a log, with its times in column {index + 1}", AS_EITHER
    return None


def _recurs(rows: Sequence[Row], index: int) -> bool:
    return 1 < len({row.cell(index) for row in rows}) < len(rows) / 3


def _events(rows: Sequence[Row]) -> Verdict:
    """A time that rises unevenly, one of a few nodes, and what was measured."""
    firsts = [row.cell(0) for row in rows]
    if len(rows) < 20 or not _recurs(rows, 1) or 2 * len(set(firsts)) < len(rows) or serial(firsts):
        return None
    fine = [2 * sum(fraction(row.cell(i)) for row in rows) > len(rows) for i in range(4)]
    if fine[1] or _recurs(rows, 2) or not (fine[2] and in_order(floats(rows, 0))):
        return None
    if not fine[0] and (not fine[3] or max(floats(rows, 3) or [0]) <= 1):
        return None  # links to a few gateways, with their weights
    return "a log of a time, a node and its values", "if they are positions, add the header time node x y"


def _series(rows: Sequence[Row]) -> Verdict:
    """Readings: one column of a few values; or ever new values beside a first column that ticks."""
    first = floats(rows, 0) if len(rows) >= 30 else None
    if not first:
        return None
    fix = "if they are positions after all, add a header such as x,y,z or id,x,y"
    if all(len(row.cells) == 1 for row in rows):
        levels = max(first) < 0 and 2 * len(set(first)) < len(rows)
        return ("a series of signal levels, as in TOSSIM's traces of noise", fix) if levels else None
    steps = [b - a for a, b in pairwise(first)]
    second = floats(rows, 1) if min(steps) > 0 else None
    if (
        not second
        or all(abs(step - 1) < 1e-9 for step in steps)
        or rows[0].cell(0) == f"{steps[0]:g}" == "10"
    ):
        return None  # ids, counted in ones or in tens
    even = max(steps) < 1.05 * min(steps) and 2 * len(set(second)) > len(rows)
    lopsided = max(second) - min(second) > 100 * (first[-1] - first[0]) and not first[-1].is_integer()
    if lopsided or (even and (len(rows[0].cells) > 2 or steps[0] < 1) and not joined(rows, 0)):
        return "a series of readings or one node's track, with the time in column 1", fix
    return None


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
