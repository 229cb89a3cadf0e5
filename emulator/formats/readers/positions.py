"""A table of ids and coordinates, or of latitudes and longitudes."""

import re

from emulator.formats import geo
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote
from emulator.formats.tables import numbers
from emulator.formats.tables.columns import METRES_IN, Columns, squeeze, unit_of
from emulator.formats.tables.guess import quantities, serial, unadorned
from emulator.formats.tables.rows import Row, usual
from emulator.formats.tables.table import Table

ROLES = ("id", "x", "y", "z", "lat", "lon", "alt", "role")
_ID_OR_X = "set topology.columns to {id: 1, x: 2, y: 3} or {x: 1, y: 2, z: 3}"
_SUMMARY = re.compile(r"(?:(?:grand )?totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)


def read(reading: Reading, table: Table) -> Network:
    """The nodes of a table that has one in each row."""
    rows = []
    for row in table.rows():
        rows.append(row)
        reading.check_nodes(len(rows), row.line)
    if (
        len(rows) > 2
        and _SUMMARY.fullmatch(rows[-1].cells[0])
        and "id" not in (reading.options.columns or ())
    ):
        reading.note(f"line {rows[-1].line} skipped as a spreadsheet's summary: {quote(rows.pop().cells[0])}")
    if not rows:
        return reading.network("positions")
    columns = table.columns(ROLES)
    axes = _named_axes(reading, columns) or _guessed_axes(reading, table, columns, rows)
    if not table.header or table.delimiter == " ":
        _check_widths(reading, table, rows, axes.get("z", axes.get("alt")))
    for role in ("z", "alt"):
        if role in axes:
            gaps = [row.line for row in rows if row.cell(axes[role]).lower() in numbers.MISSING]
            if gaps:
                label = columns.label(axes.pop(role))
                reading.note(f"heights left out: {label} has gaps ({len(gaps):,}, from line {gaps[0]})")
    used = dict(axes)
    if (ids := _id_column(reading, table, columns, rows, axes)) is not None:
        used = {"id": ids, **used}
    if (roles := columns.one("role")) is not None:
        used["role"] = roles
    columns.describe(used)
    for number, row in enumerate(rows):
        node = str(number) if ids is None else row.cell(ids)
        reading.node(node, row.line)
        if roles is not None:
            reading.role(node, row.cell(roles), row.line)
    return reading.network("positions", positions=_points(reading, table, columns, rows, axes))


def _named_axes(reading: Reading, columns: Columns) -> dict[str, int]:
    asked = {role for role, index in columns.chosen.items() if index is not None}
    flat = bool(asked & {"x", "y"}) or (not asked & {"lat", "lon"} and bool(columns.named("x")))
    first, second = (
        ("x", "y") if flat or not (columns.named("lat") or columns.named("lon")) else ("lat", "lon")
    )
    axes = {role: index for role in (first, second) if (index := columns.one(role)) is not None}
    if not axes:
        return {}
    height = next((role for role in ("z", "alt") if role in columns.chosen), None)
    height = height or ("z" if columns.named("z") else "alt")
    if (index := columns.one(height)) is not None:
        axes[height] = index
    if len(axes) > 1 or "x" not in axes:
        for role in (first, second):
            if role not in axes:
                cause = f"there is a column for {next(iter(axes))}, but none for {role}"
                raise reading.error(None, cause, f"name it with topology.columns, as in {{{role}: 3}}")
    return axes


def _guessed_axes(reading: Reading, table: Table, columns: Columns, rows: list[Row]) -> dict[str, int]:
    taken = {*columns.chosen.values(), *columns.named("id")}
    free = [i for i in range(min(table.width, 20)) if i not in taken and quantities(rows, i)]
    first = [row.cell(0) for row in rows]
    if len(free) > 1 and free[0] == 0 and "id" not in columns.chosen and all(map(str.isdigit, first)):
        unique = len(set(first)) == len(first)
        counting = serial(first) and (len(rows) > 9 or first == sorted(first, key=int))
        fractions = any(not row.cell(i).lstrip("-").isdigit() for row in rows for i in free[1:])
        if len(free) == 4 or (unique and (counting or (len(free) == 3 and fractions))):
            del free[0]
        elif len(free) == 3 and (unique or fractions or table.header or len(set(first)) > 0.8 * len(rows)):
            raise reading.error(rows[0].line, "column 1 could be ids or a coordinate", _ID_OR_X)
    elif len(free) > 2 and free[0] == 0 and "id" not in columns.chosen and _counts_rows(first):
        raise reading.error(rows[0].line, "column 1 could be ids or a coordinate", _ID_OR_X)
    # Under names that we do not know, a third number is as likely a battery level as a height.
    # A name that only begins as ours do, such as x_mi or latitudeI, may state a scale.
    scaled = any(re.match("[xy]|lat|lon", columns.name(i), re.IGNORECASE) for i in free)
    if scaled or not 1 <= len(free) <= (2 if table.header else 3):
        cause = "it is not clear which columns are the coordinates"
        fix = "set topology.columns, as in {id: 1, x: 2, y: 3}, or add a header such as id,x,y"
        raise reading.error(rows[0].line, cause, fix)
    axes = dict(zip("xyz", free, strict=False))
    for role in ("z", "alt"):
        if role in columns.chosen and len(axes) > 1:
            axes.pop("z", None)
            if (index := columns.one(role)) is not None:
                axes[role] = index
    return axes


def _counts_rows(cells: list[str]) -> bool:
    """Whether these count up from 0.0 or 1.0, as ids do that were saved in one array with coordinates."""
    plain = list(map(unadorned, cells))
    return len(cells) > 1 and any(plain == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def _check_widths(reading: Reading, table: Table, rows: list[Row], height: int | None) -> None:
    """Where only their order tells the cells apart, one too many or too few shifts the coordinates."""
    if len({len(row.cells) for row in rows}) == 1:
        return
    ends = [max(i for i, cell in enumerate(row.cells) if numbers.numeric(cell) or not i) for row in rows]
    common = usual(reversed(ends))
    lacking_height = height is not None and bool(table.header or common == height)
    for row, end in zip(rows, ends, strict=True):
        if end != common and not (lacking_height and {end, common} <= {height, (height or 0) - 1}):
            cause = f"the row has {len(row.cells)} cells, unlike others, so its columns are in doubt"
            raise reading.error(row.line, cause, "fill each column, and put quotes round a cell with spaces")


def _id_column(
    reading: Reading, table: Table, columns: Columns, rows: list[Row], axes: dict[str, int]
) -> int | None:
    candidates = columns.named("id")
    if "id" not in columns.chosen:
        unnamed = [i for i in range(min(table.width, 20)) if not columns.name(i)]
        if not columns.named("x") and not columns.named("lat"):
            unnamed = [0, *unnamed]
        candidates += [
            i for i in dict.fromkeys(unnamed) if i not in {*axes.values(), *columns.chosen.values()}
        ]
        candidates = [i for i in candidates if i in columns.named("id") or i == 0 or not quantities(rows, i)]
    for index in candidates:
        seen: dict[str, int] = {}
        for row in rows:
            node = row.cell(index)
            if not node or seen.setdefault(node, row.line) != row.line:
                fault = f"repeats {quote(node)} from line {seen[node]}" if node else "is empty"
                if "id" in columns.chosen:
                    raise reading.error(row.line, f"the id {fault}", "give each node its own id")
                if (
                    node
                    and index == candidates[-1]
                    and {"t", "time", "timestep"} & {*map(squeeze, table.header)}
                ):
                    cause = f"{columns.label(index)} {fault} beside a column of times, as in a trace"
                    fix = "use an ns-2 trace; or, for one node a row, set topology.columns to {id: none}"
                    raise reading.error(row.line, cause, fix)
                reading.note(f"{columns.label(index)} cannot be the id: line {row.line} {fault}")
                break
        else:
            return index
    reading.note("the nodes are numbered from 0, by row; topology.columns can name an id column")
    return None


def _unit(reading: Reading, columns: Columns, rows: list[Row], index: int) -> str | None:
    """The unit of a column of lengths, if the user, the header or the first cell states one."""
    suffix = re.search(r"(?<=[\d ])(?:[kcm]?m|ft)$", rows[0].cell(index))
    unit = reading.options.units or unit_of(columns.name(index)) or (suffix[0] if suffix else None)
    if unit is not None and unit not in METRES_IN:
        fix = f"set topology.units to one of {', '.join(METRES_IN)}; or, for degrees, topology.columns"
        raise reading.error(None, f"{columns.label(index)} is in an unknown unit of length", fix)
    return unit


def _points(
    reading: Reading, table: Table, columns: Columns, rows: list[Row], axes: dict[str, int]
) -> list[list[float]]:
    cells = ((row.line, row.cell(index)) for row in rows for index in axes.values())
    mark = numbers.decimal_mark(reading, cells, table.delimiter)
    stated = {
        role: _unit(reading, columns, rows, i) for role, i in axes.items() if role not in ("lat", "lon")
    }
    plane = stated.get("x") or stated.get("y")
    if plane not in (None, "m") and None in stated.values():
        fix = "state each column's unit in the header, as in z (m), or set topology.units for all"
        raise reading.error(None, f"some lengths are in {plane}, and others have no unit", fix)
    units = {role: unit or "m" for role, unit in stated.items()}
    if units:
        reading.note("units: " + ", ".join(f"{role} in {unit}" for role, unit in units.items()))

    def value(row: Row, role: str) -> float:
        cell = row.cell(axes[role])
        if not cell:
            raise reading.error(row.line, f"{role} is missing", "fill it in, or put # before the row")
        if role not in units:
            return numbers.angle(reading, cell, mark, role, row.line)
        if numbers.numeric(bare := cell.removesuffix(units[role]).rstrip()) and not bare[-1].isalpha():
            cell = bare
        length = numbers.parse(reading, cell, mark, role, row.line)
        if units[role] != "m":
            length = round(length * METRES_IN[units[role]], 9)  # so that 2.01 km is 2010 m exactly
        return reading.metres(length, role, row.line)

    points = [[value(row, role) for role in axes] for row in rows]
    if "lat" in axes:
        return geo.project(reading, points, [row.line for row in rows])
    if plane is None and geo.like_degrees(points):
        first, second = axes["x"] + 1, axes["y"] + 1
        fix = (
            f"set topology.columns to {{lat: {first}, lon: {second}}} or {{lon: {first}, lat: {second}}}; "
            "or, if they are metres, topology.units to m"
        )
        raise reading.error(rows[0].line, "the coordinates look like degrees, not metres", fix)
    return points
