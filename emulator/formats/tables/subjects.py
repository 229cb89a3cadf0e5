"""Which node a row is about, and whether a table follows its nodes through time."""

import re
from collections.abc import Sequence

from emulator.formats.reading import Reading
from emulator.formats.tables.headings import looser_meanings, usual_meaning, words
from emulator.formats.tables.table import Table

_NODE = re.compile(r"(?:node|mote|vehicle|veh|device|user|person|agent) ?(?:id|num)?|from(?: id)?")


def subject(header: Sequence[str]) -> int | None:
    """The column that names each row's node. In a log, a column called `id` may only count the rows."""
    nodes = [i for i, name in enumerate(header) if _NODE.fullmatch(words(name))]
    return next(iter(nodes or [i for i, name in enumerate(header) if usual_meaning(name) == "id"]), None)


def is_trace(reading: Reading, table: Table) -> bool:
    """Whether a table of positions has its nodes again and again, at different times.

    One whose nodes recur with no known column of times is refused, or each row would become a node.
    """
    chosen = reading.options.columns or {}
    if "time" in chosen or chosen.get("id", "").casefold() == "none":
        return chosen.get("time", "none").casefold() != "none"
    times = [i for i, name in enumerate(table.header) if "time" in looser_meanings(name)]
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
        if certain and len(rows) >= max(2 * nodes, 6) and nodes > 1:
            cause = f"its {len(rows):,} rows name only {nodes:,} nodes, as in a log of their positions"
            fix = "name the column of seconds in topology.columns, as `time`; or keep one row for each node"
            raise reading.error(None, cause, fix)
        return False
    moments = {(row.cell(node), row.cell(times[0])) for row in rows}
    from_zero = any(re.fullmatch(r"0[.,]?0*", time) for _, time in moments)
    return len(moments) > nodes and (2 * len(moments) >= 3 * nodes or bool(certain and from_zero))
