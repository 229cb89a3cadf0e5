"""A list of nodes: a table with one in each row, at coordinates or at a latitude and longitude."""

import re

from emulator.formats import geo
from emulator.formats.headings import squeeze
from emulator.formats.network import Network
from emulator.formats.reading import Reading, at, quote, some
from emulator.formats.tables import axes as coordinates
from emulator.formats.tables import details as node_details
from emulator.formats.tables import doubts, numbers
from emulator.formats.tables.axes import Axes
from emulator.formats.tables.cells import quantities
from emulator.formats.tables.columns import Columns
from emulator.formats.tables.details import Details
from emulator.formats.tables.rows import Row, commonest
from emulator.formats.tables.subjects import refuse_log
from emulator.formats.tables.table import Table

MEANINGS = ("id", *coordinates.MEANINGS, *node_details.MEANINGS, "time")
_SUMMARY = re.compile(r"(?:(?:grand )?totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)


def read(reading: Reading, table: Table, format: str = "positions", axes_type: type[Axes] = Axes) -> Network:
    """The nodes of a table that has one in each row. Other readers turn their lists into such tables."""
    rows = _rows(reading, table)
    if not rows:
        return reading.network(format)
    columns = table.columns(MEANINGS)
    axes = axes_type(reading, table, columns, rows)
    if (not table.header or table.delimiter == " ") and not axes.in_one_column:
        _check_widths(reading, table, rows, axes.used.get("z", axes.used.get("alt")))
    placed: list[Row] = []
    lost: dict[str, list[Row]] = {"with no position": []}
    for row in rows:
        (placed if axes.placed(row) else lost["with no position"]).append(row)
    faults = axes.false_fixes(placed)
    for index, why in faults.items():
        lost.setdefault(why, []).append(placed[index])
    placed = [row for index, row in enumerate(placed) if index not in faults]
    if not placed:
        fix = "give the nodes positions, or export them again once they have a fix"
        raise reading.error(None, f"none of its {len(rows):,} nodes has a position", fix)
    axes.drop_incomplete_heights(placed)
    points = axes.points(placed)
    refuse_log(reading, table.header, placed, points, format, axes.in_degrees)
    ids = _id_column(reading, table, columns, rows, placed, axes.used)
    details = Details(reading, columns, placed, ids, axes.used)
    sides = {f"{axis}'s side": index for axis, index in axes.sides.items()}
    columns.describe(({} if ids is None else {"id": ids}) | axes.used | sides | details.used)
    nodes = {id(row): str(number) if ids is None else row.cell(ids) for number, row in enumerate(rows)}
    for row in placed:
        reading.node(nodes[id(row)], row.line)
        details.record(nodes[id(row)], row)

    def label(row: Row) -> str:
        return details.label(nodes[id(row)], row) if nodes[id(row)] else at(row.line)

    for why, left in lost.items():
        if left:
            reading.warn(
                f"nodes left out, {why}: {len(left):,} of {len(rows):,}: {some([*map(label, left)], 12)}"
            )
    doubts.absent(reading, table.header, placed, label)
    if axes.in_degrees:
        doubts.sea_level(reading, points)
        doubts.blurred(reading, table.header, placed, points)
        points = geo.project(reading, points, [row.line for row in placed])
        if far := [f"{label(placed[i])} at {metres / 1000:,.0f} km" for i, metres in geo.outliers(points)]:
            reading.warn(f"nodes far from all the others, so their positions may be wrong: {some(far)}")
    return reading.network(format, positions=points)


def _rows(reading: Reading, table: Table) -> list[Row]:
    rows = []
    for row in table.rows():
        rows.append(row)
        reading.check_nodes(len(rows), row.line)
    given_ids = "id" in (reading.options.columns or ()) or not table.ordered
    if len(rows) > 2 and _SUMMARY.fullmatch(rows[-1].cell(0)) and not given_ids:
        reading.note(f"{at(rows[-1].line)} skipped as a spreadsheet's summary: {quote(rows.pop().cells[0])}")
    return rows


def _check_widths(reading: Reading, table: Table, rows: list[Row], height: int | None) -> None:
    """Refuse a row with a cell too many or too few, which would shift its coordinates to other columns."""
    if len({len(row.cells) for row in rows}) == 1:
        return
    ends = [max(i for i, cell in enumerate(row.cells) if numbers.numeric(cell) or not i) for row in rows]
    common = commonest(reversed(ends))
    lacking_height = height is not None and bool(table.header or common == height)
    for row, end in zip(rows, ends, strict=True):
        if end != common and not (lacking_height and {end, common} <= {height, (height or 0) - 1}):
            if end == 0 and table.header:
                continue  # a node with no position
            cause = f"the row has {len(row.cells)} cells, unlike others, so its columns are in doubt"
            raise reading.error(row.line, cause, "fill each column, and put quotes round a cell with spaces")


def _id_column(
    reading: Reading, table: Table, columns: Columns, rows: list[Row], placed: list[Row], axes: dict[str, int]
) -> int | None:
    """The first column that could hold ids, and has a different one for each node that is kept."""
    candidates = columns.named("id")
    if "id" not in columns.chosen:
        unnamed = [i for i in range(min(table.width, 20)) if not columns.name(i)]
        if not columns.named("x") and not columns.named("lat") and table.ordered:
            unnamed = [0, *unnamed]
        candidates += [
            i for i in dict.fromkeys(unnamed) if i not in {*axes.values(), *columns.chosen.values()}
        ]
        candidates = [i for i in candidates if i in columns.named("id") or i == 0 or not quantities(rows, i)]
        if table.id is not None:
            candidates = [table.id, *(i for i in columns.named("id") if i != table.id)]
    for index in candidates:
        seen: dict[str, Row] = {}
        for row in placed:
            node = reading.spelt(row.cell(index))
            if not node or seen.setdefault(node, row) is not row:
                fault = f"repeats {quote(node)} from {at(seen[node].line)}" if node else "is empty"
                if "id" in columns.chosen:
                    raise reading.error(row.line, f"the id {fault}", "give each node its own id")
                timed = {"t", "time", "timestep"} & {*map(squeeze, table.header)}
                if node and index == candidates[-1] and timed and "time" not in columns.chosen:
                    cause = f"{columns.label(index)} {fault} beside a column of times, as in a trace"
                    fix = "if they move, set topology.format to tracks; or topology.columns to {id: none}"
                    raise reading.error(row.line, cause, fix)
                record = reading.warn if node and index == candidates[-1] else reading.note
                record(f"{columns.label(index)} cannot be the id: {at(row.line)} {fault}")
                break
        else:
            return index
    reading.note("the nodes are numbered from 0, by row; topology.columns can name an id column")
    return None
