"""Which node a row is about, and whether a table follows its nodes through time."""

import math
import re
from collections.abc import Sequence

from emulator.formats.headings import is_timed, looser_meanings, meanings, usual_meaning, words
from emulator.formats.reading import Reading
from emulator.formats.tables.cells import WHOLE
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table
from emulator.text import counted

Points = Sequence[Sequence[float]]
_NODE = re.compile(
    r"(?:node|mote|vehicle|veh|car|taxi|bus|uav|drone|robot|tracker|device|user|person|agent) ?(?:id|num)?"
    r"|(?:from|sender)(?: id)?|(?:sensor|station) id"
)
_MOVING = re.compile(r"\b(?:speed|heading|course)\b")
_MEASURED = re.compile(rf"{_MOVING.pattern}|\b(?:rssi|snr|sats|satellites|hdop|accuracy)\b")
_STRIDE = 8  # rows, over which a track gets much farther than over one, and a list of nodes does not


def subject(header: Sequence[str]) -> int | None:
    """The column that names each row's node. In a log, a column called `id` may only count the rows."""
    nodes = [i for i, name in enumerate(header) if _NODE.fullmatch(words(name))]
    return next(iter(nodes or [i for i, name in enumerate(header) if usual_meaning(name) == "id"]), None)


def is_trace(reading: Reading, table: Table) -> bool:
    """Whether a table of positions lists the same nodes at several times.

    One whose nodes recur with no known column of times is refused, or each row would become a node.
    """
    chosen = reading.options.columns or {}
    if "time" in chosen or chosen.get("id", "").casefold() == "none":
        return chosen.get("time", "none").casefold() != "none"
    times = [i for i, name in enumerate(table.header) if _is_time(name)]
    times.sort(key=lambda index: looser_meanings(table.header[index])["time"])
    node = table.header.index(chosen["id"]) if chosen.get("id") in table.header else subject(table.header)
    if node is None:
        return False
    rows = [row for row in table.sample if row.cell(node)]
    nodes = len({row.cell(node) for row in rows})
    # Names repeat by chance, and a site has many nodes; so such a column must have no better one by it.
    name = words(table.header[node])
    others = (i for i, each in enumerate(table.header) if usual_meaning(each) == "id")
    if not _NODE.fullmatch(name) and any(len({row.cell(i) for row in rows}) == len(rows) for i in others):
        return False
    certain = _NODE.fullmatch(name) or name == "id"
    if not times:
        if certain and len(rows) >= max(2 * nodes, 6) and (nodes > 1 or any(map(_logged, table.header))):
            cause = (
                f"its {len(rows):,} rows name only {counted(nodes, 'node')}, as in a log of their positions"
            )
            fix = "name the column of seconds in topology.columns, as `time`; or keep one row for each node"
            raise reading.error(None, cause, fix)
        return False
    moments = {(row.cell(node), row.cell(times[0])) for row in rows}
    from_zero = any(re.fullmatch(r"0[.,]?0*", time) for _, time in moments)
    return len(moments) > nodes and (2 * len(moments) >= 3 * nodes or bool(certain and from_zero))


def refuse_log(
    reading: Reading, header: Sequence[str], rows: Sequence[Row], points: Points, format: str, degrees: bool
) -> None:
    """Refuse a log of one or a few nodes: positions with times or measurements, and no names of their own."""
    if reading.options.format or "id" in (reading.options.columns or ()):
        return
    # Layouts in metres are often lines and grids, so there only a column of times is a sign.
    logged = [name for name in header if (_logged(name) if degrees else _is_time(name))]
    naming = [i for i, name in enumerate(header) if meanings(name) & {"id", "name", "address", "source"}]
    columns = [cells for i in naming if (cells := [row.cell(i) for row in rows if row.cell(i)])]
    distinct = [cells for cells in columns if 2 * len(set(cells)) > len(cells)]
    if any(not WHOLE.fullmatch(cell) for cells in distinct for cell in cells):
        if (
            any(_MOVING.search(words(name)) for name in logged)
            and any(map(_is_time, logged))
            and _is_path(points)
        ):
            reading.warn("the points follow a path, as a track's do; each is taken for a node")
        return  # each row names its own node
    timed, measured = any(map(_is_time, logged)), not all(map(is_timed, logged))
    if distinct:  # numbers, which may only count the rows
        names = (i for i in naming if "name" in meanings(header[i]))
        recurring = timed and any(1 < len({row.cell(i) for row in rows}) <= len(rows) / 2 for i in names)
        is_log = (recurring and len(rows) > 5) or ((timed or measured) and _is_path(points, distinct[0]))
    elif logged:
        many = len(rows) > 5 and bool(columns or measured)
        order = [row.cell(header.index(logged[0])) for row in rows]
        is_log = many or (timed and len(set(order)) > 2) or _is_path(points, order)
    else:
        is_log = False
    if is_log:
        cause = "this seems to be the track of one receiver, or a log in which a node has many rows"
        fix = (
            "keep one row for each node; or, for nodes that move, name the columns node and time. "
            f"If each row is a node after all, set topology.format to {format}"
        )
        raise reading.error(rows[0].line, cause, fix)
    if degrees and not naming and _is_path(points):
        reading.warn("the points have no names and follow a path, as a track's do; each is taken for a node")


def _is_time(name: str) -> bool:
    return "time" in looser_meanings(name)


def _logged(name: str) -> bool:
    return is_timed(name) or _MEASURED.search(words(name[:60])) is not None


def _is_path(points: Points, order: Sequence[str] = ()) -> bool:
    """Whether each point is near the one before, as on a track. `order` has cells to sort by."""
    if len(points) < 2 * _STRIDE:
        return False
    flat = [point[:2] for point in points]
    if len(order) == len(flat):
        flat = (
            [point for *_, point in sorted(zip(map(len, order), order, flat, strict=True))]
            if len(set(order)) > len(order) / 2
            else []
        )
    step, stride = (sum(map(math.dist, flat[:-_STRIDE], flat[lag:])) for lag in (1, _STRIDE))
    return stride > 3 * step
