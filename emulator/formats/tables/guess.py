"""What a table is when no header says so. Where two readings are likely, the user is asked."""

import re
from collections.abc import Sequence
from itertools import pairwise

from emulator.formats.options import Format
from emulator.formats.reading import Reading
from emulator.formats.tables.columns import role_of
from emulator.formats.tables.numbers import MISSING, numeric
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

WHOLE = re.compile(r"[0-9]{1,18}")


def kind(reading: Reading, table: Table) -> Format:
    """Either positions or edges."""
    for roles in (set(reading.options.columns or ()), {role_of(name) for name in table.header}):
        places, links = roles & {"x", "y", "lat", "lon"}, {"source", "target"} <= roles
        if (links or "ratio" in roles) and not places:
            return "edges"
        if places and not links:
            return "positions"
    if len(table.header) == 2 and all(map(WHOLE.fullmatch, table.header)):
        return "edges"  # under a line of counts
    rows = table.sample
    found = None if places else _by_content(rows, reading.options.directed is not None)
    if found is None:
        cause = "the rows could be positions or links between nodes"
        fix = "set topology.format to positions or edges, or add a header such as id,x,y or source,target"
        raise reading.error(rows[0].line, cause, fix)
    return found


def quantities(rows: Sequence[Row], index: int) -> bool:
    """Whether this column holds numbers. A few slips are allowed, so that they are reported as such."""
    cells = [cell for row in rows[:2000] if (cell := row.cell(index)).lower() not in MISSING]
    return 2 * sum(map(numeric, cells)) > len(cells)


def serial(cells: Sequence[str]) -> bool:
    """Whether these are whole numbers with few gaps, as ids are and coordinates seldom are."""
    if not all(map(WHOLE.fullmatch, cells)):
        return False
    numbers = set(map(int, cells))
    return max(numbers) - min(numbers) < 2 * len(numbers)


def unadorned(cell: str) -> str:
    """A whole number's digits, if it was written as 7.0, 7e0 or 7 000; any other cell as it is."""
    try:
        value = float("".join(cell.split()).replace(",", "."))
    except ValueError:
        return cell
    return str(int(value)) if value.is_integer() else cell


def _by_content(rows: Sequence[Row], directed: bool) -> Format | None:
    width = max(len(row.cells) for row in rows)
    first, second = [row.cell(0) for row in rows], [row.cell(1) for row in rows]
    sources, targets = set(first), set(second)
    ids, unique = sources | targets, len(sources) == len(rows)
    if width == 1:
        return "positions"
    if directed:
        return "edges"
    if not quantities(rows, 1):
        placed = unique and not sources & targets and quantities(rows, 2) and quantities(rows, 3)
        return "positions" if placed else "edges"
    if any(numeric(cell) and not cell.isdigit() for cell in ids):
        # No id has a fraction or a sign; but numpy and spreadsheets write the id 7 as 7.0.
        plain = [Row(row.line, [*map(unadorned, row.cells[:2]), *row.cells[2:]]) for row in rows]
        whole = all(WHOLE.fullmatch(cell) for row in plain for cell in row.cells[:2])
        changed = whole and len(rows) > 3 and plain != list(rows)
        return None if changed and _by_content(plain, directed) == "edges" else "positions"
    if not all(map(WHOLE.fullmatch, ids)):
        apart = not sources & targets  # in links, some node is likely to stand in both columns
        if width == 2:
            return "positions" if unique and apart and all(map(numeric, targets)) else "edges"
        return None if unique != apart else "positions" if unique else "edges"
    loops = sum(a == b for a, b in zip(first, second, strict=True))
    if width > 2 and unique and quantities(rows, 2):
        # Links in which no source repeats form trees, and each tree has one target that is no source.
        thirds = [row.cell(2) for row in rows]
        shares = width == 3 and all(re.fullmatch(r"0?[.,]\d+|1(?:[.,]0*)?", cell) for cell in thirds)
        trees = len(targets - sources)
        if shares and not loops:
            return "edges" if trees <= 1 else None
        return "positions" if loops or len(rows) == 1 or (trees > 1 and not _gapless(ids)) else None
    if width > 2 and not quantities(rows, 2):
        return None if loops else "edges"
    if len(rows[0].cells) == 2 and int(second[0]) == len(rows) - 1 and int(first[0]) >= len(ids) - 2:
        return "edges"  # it starts with its counts
    # Whole coordinates meet the diagonal x = y, or lie on a round grid, or hardly ever repeat.
    if loops or ("0" in ids and all(int(node) % 5 == 0 for node in ids)):
        return None
    if width > 3 and (width == len(rows) or len({len(row.cells) for row in rows}) > 2):
        return None  # an adjacency matrix or list
    if not serial(list(ids)) and len(ids) > 1.25 * len(rows) + 1:
        return None
    # Scattered coordinates may pass all that; links come in some order, leave no id out, or join up.
    a, b = list(map(int, first)), list(map(int, second))
    rising = sum(x < y for x, y in zip(a, b, strict=True))
    ordered = rising in (0, len(rows)) or any(_mostly_sorted(column) for column in (a, b))
    return "edges" if ordered or _gapless(ids) or len(ids) >= 1000 or _connected(a, b) else None


def _connected(a: list[int], b: list[int]) -> bool:
    groups = {node: {node} for node in (*a, *b)}
    for x, y in zip(a, b, strict=True):
        if groups[x] is not groups[y]:
            groups[x] |= groups[y]
            groups.update(dict.fromkeys(groups[y], groups[x]))
    return len(groups[a[0]]) == len(groups)


def _gapless(ids: set[str]) -> bool:
    return max(map(int, ids)) - min(map(int, ids)) < len(ids)


def _mostly_sorted(column: list[int]) -> bool:
    return 10 * sum(b < a for a, b in pairwise(column)) < len(column)
