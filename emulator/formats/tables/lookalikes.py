"""Other things that a table with no header may be: a contact trace, a log, readings or adjacency lists.

If its values fit one of these, it is refused as that. A key is advised only if it gives the right reading.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from emulator.errors import InputError
from emulator.formats.reading import Reading
from emulator.formats.tables.cells import WHOLE, floats, fraction, joined, serial
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

Verdict = tuple[str, str] | None  # what a file seems to be, and what to do about it

AS_LINKS = "write the pairs that should count as fixed links under the header source,target"
AS_EITHER = "export the nodes under a header such as name,lat,lon, or the links under source,target"
ADJACENCY = (
    "a list of each node's neighbours, which is called an adjacency list",
    "write one link a row, under the header source,target",
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def refusal(reading: Reading, table: Table, verdict: tuple[str, str]) -> InputError:
    """The error that says what a table seems to be."""
    return reading.error(table.sample[0].line, f"this seems to be {verdict[0]}", verdict[1])


def contact_trace(layout: str, source: int, target: int) -> Verdict:
    """The verdict on a contact trace whose nodes are in the columns with these indices."""
    what = f"a contact trace ({layout}), and links that come and go are not replayed"
    columns = f"{{source: {source + 1}, target: {target + 1}}}"
    return what, f"to link every pair that ever met, set topology.columns to {columns}"


def verdict(table: Table) -> Verdict:
    """What else a table whose header names no network could be, if anything."""
    checks = () if table.header else (_samples, _contacts, _log, _readings)
    return _adjacency(table) or next(filter(None, (check(table.sample[:20_000]) for check in checks)), None)


def _adjacency(table: Table) -> Verdict:
    """Each row lists all of a node's neighbours: in further cells, or together in its second cell."""
    rows = table.sample
    counts = list(map(int, rows[0].cells)) if all(map(WHOLE.fullmatch, rows[0].cells)) else []
    if (
        len(rows) > 4
        and counts == [len(rows) - 1, sum(len(row.cells) for row in rows[1:]) / 2] != counts[::-1]
    ):
        return "a METIS graph, with the neighbours of one node in each row", ADJACENCY[1]
    firsts = {row.cell(0).rstrip(":") for row in rows}
    further = {cell for row in rows[:2000] for cell in row.cells[2:] if cell}
    ragged = len({len(row.cells) for row in rows}) > 2
    named = table.header and not any(map(WHOLE.fullmatch, firsts))
    lists = (ragged or named) and len(firsts) == len(rows) and further and further <= firsts
    for cell in {row.cell(1) for row in rows[:2000]} - firsts:
        parts = [part.strip("'") for part in re.split(r"\s*[,;|]\s*|\s+", cell.strip("[]{}()"))]
        several = len(parts) > (2 if all(map(WHOLE.fullmatch, parts)) else 1)  # 1,5 may be a number
        lists = lists or (several and firsts.issuperset(parts))
    return ADJACENCY if lists else None


def _samples(rows: Sequence[Row]) -> Verdict:
    """A node and a time, in either order, and then coordinates."""
    first, second = ({row.cell(i) for row in rows} for i in (0, 1))
    if len(rows) < 4 or min(len(first), len(second)) < 2 or not (floats(rows, 2) and floats(rows, 3)):
        return None
    complete = len({tuple(row.cells[:2]) for row in rows}) == len(rows) >= 0.8 * len(first) * len(second)
    no_links = any(row.cell(0) == row.cell(1) for row in rows) or not first & second
    all_start_at_0 = len({row.cell(0) for row in rows if row.cell(1) == "0"}) == len(first) < len(rows)
    ids = any(all(re.fullmatch(r"\D*\d+", cell) for cell in column) for column in (first, second))
    if ids and (floats(rows, 0) or floats(rows, 1)) and (all_start_at_0 or (complete and no_links)):
        fix = "add a header that names the columns in their order, such as node time x y or time node x y"
        return "a table of nodes at times, with nothing to say which column is which", fix
    return None


def _contacts(rows: Sequence[Row]) -> Verdict:
    """Two ids, with a start and an end, or after a time."""
    first, second = ({row.cell(i) for row in rows} for i in (0, 1))
    if len(rows) < 3 or (len(first) == len(rows) and serial(list(first))):
        return None  # ids and whole coordinates
    if _spans(rows, 0, 2):
        return contact_trace("node, node, start, end", 0, 1)
    if len(rows) > 9 and joined(rows, 2) and _spans(rows, 2, 0):
        return contact_trace("start, end, node, node", 2, 3)
    times, pairs = floats(rows, 0), {(row.cell(1), row.cell(2)) for row in rows}
    if not times or len(first) < 3 or any(not b or a == b or fraction(a) or fraction(b) for a, b in pairs):
        return None
    # Times that count in steps of 1 look like ids; but as ids, some would link a node to itself.
    loops = len(rows) > 30 and 2 * len(first) < len(rows) and any(r.cell(0) == r.cell(1) for r in rows)
    shared = 5 * len(first & second) > len(first) and not loops
    two_sides = not first & second and serial(list(first | second)) and len(first) < 2 * len(second)
    recurring = len(first) < len(rows) or len(pairs) < len(rows)
    if (_since_1970(times) and not shared) or (
        joined(rows, 1) and recurring and not shared and not two_sides
    ):
        return contact_trace("time, node, node", 1, 2)
    return None


def _spans(rows: Sequence[Row], node: int, time: int) -> bool:
    """Whether two columns from `node` are pairs, and two from `time` say when they met and parted."""
    starts, ends = floats(rows, time), floats(rows, time + 1)
    pairs = [(row.cell(node), row.cell(node + 1)) for row in rows]
    if not starts or not ends or any(end < start for start, end in zip(starts, ends, strict=True)):
        return False
    if any(a == b or fraction(a) or fraction(b) for a, b in pairs):
        return False
    counted = all(len(row.cells) == 6 and all(map(WHOLE.fullmatch, row.cells)) for row in rows)
    brief = len(rows) > 3 and 0 < 2 * (sum(ends) - sum(starts)) < sum(starts)
    late = max(ends) > (1 if counted else 10) * len({node for pair in pairs for node in pair})
    return len(set(zip(pairs, starts, strict=True))) > len(set(pairs)) or ((counted or brief) and late)


def _log(rows: Sequence[Row]) -> Verdict:
    """A column of dates or of seconds since 1970; or pairs that recur beside a large number."""
    columns, paired = range(min(len(rows[-1].cells), 20)), joined(rows, 0)
    for i in columns[2 * paired :]:
        dated, times = all(_DATE.match(row.cell(i)) for row in rows[:100]), floats(rows, i) or [0]
        if dated and any(cell.startswith("POINT") for cell in rows[0].cells):
            what = "a log of positions, in which latitude and longitude may stand in either order"
            return what, "write it under the header node,time,lat,lon, each coordinate in its own column"
        if len(rows) < 10:
            continue
        if paired and not any(fraction(row.cell(j)) for row in rows[:100] for j in columns if j != i):
            moments = {(*row.cells[:2], row.cell(i)) for row in rows}
            recurring = len(moments) > 1.1 * len({moment[:2] for moment in moments})
            if _since_1970(times) or (recurring and (dated or max(times) > 255)):
                return contact_trace("node, node, and a time", 0, 1)
        elif _since_1970(times) and not paired and (floats(rows, 0) or _recurs(rows, 0)):
            return f"a log, with its times in column {i + 1}", AS_EITHER
    return None


def _readings(rows: Sequence[Row]) -> Verdict:
    """Measurements: of a few nodes at uneven times, of one at even times, or alone in one column."""
    first, fix = floats(rows, 0), "if they are positions after all, add a header such as x,y,z or id,x,y"
    if len(rows) < 12 or not first:
        return None
    if all(len(row.cells) == 1 for row in rows):
        if max(first) < 0 and 2 * len(set(first)) < len(rows):
            return "a series of signal levels, as in TOSSIM's traces of noise", fix
        for times in (first[::step] for step in (3, 4, 5) if first != sorted(first)):
            rising = times[0] == 0 and all(b >= a or b == 0 for a, b in pairwise(times))
            if rising and 2 * times.count(0) <= len(times) and (times.count(0) > 1 or len(times) > 8):
                what = "a BonnMotion trace with one value on each line, as its disaster-area model writes"
                return what, "write each node on a line of its own, as repeated t x y with nothing else"
        return None
    fine = [2 * sum(fraction(row.cell(i)) for row in rows) > len(rows) for i in range(3)]
    if len(rows) >= 20 and fine == [True, False, True] and _recurs(rows, 1) and not _recurs(rows, 2):
        return "a log of a time, a node and its values", "if they are positions, add the header time node x y"
    steps = [b - a for a, b in pairwise(sorted(first))]
    ids = all(abs(step - 1) < 1e-9 for step in steps) or min(first) == steps[0] == 10
    even = len(rows) >= 30 and max(steps) < 1.05 * min(steps) and not ids and not joined(rows, 0)
    if even and 2 * len(set(floats(rows, 1) or ())) > len(rows) and (len(rows[0].cells) > 2 or steps[0] < 1):
        return "a series of readings or one node's track, with the time in column 1", fix
    return None


def _since_1970(times: Sequence[float]) -> bool:
    """Whether these are seconds or milliseconds since 1970. Node numbers are as large, but far apart."""
    low, high = min(times), max(times)
    return any(1.01e9 < low / unit < 2.2e9 and high - low < 1e8 * unit for unit in (1, 1e3))


def _recurs(rows: Sequence[Row], index: int) -> bool:
    return 1 < len({row.cell(index) for row in rows}) < len(rows) / 3
