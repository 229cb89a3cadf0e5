"""The coordinates in a table: which columns hold them, and their values in metres or degrees."""

import math
import re

from emulator.formats import geo
from emulator.formats.headings import METRES_IN, firmware, squeeze, unit_of, words
from emulator.formats.reading import Reading, at, quote
from emulator.formats.tables import numbers
from emulator.formats.tables.cells import floats, plain_digits, quantities, serial
from emulator.formats.tables.columns import Columns
from emulator.formats.tables.points import WKT, holds_points, split_point
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

MEANINGS = "x", "y", "z", "lat", "lon", "alt", "latlon", "lonlat"
_ID_OR_X = "set topology.columns to {id: 1, x: 2, y: 3} or {x: 1, y: 2, z: 3}"
_PLAIN = re.compile(r"-?[0-9]{1,12}(?:\.[0-9]+)?")
_SIDES = {"lat": {"n": 1, "north": 1, "s": -1, "south": -1}, "lon": {"e": 1, "east": 1, "w": -1, "west": -1}}


class Axes:
    """The columns of a table's coordinates. `used` gives the column for each of x, y, z or lat, lon, alt."""

    def __init__(self, reading: Reading, table: Table, columns: Columns, rows: list[Row]) -> None:
        self._reading, self._table, self._columns = reading, table, columns
        self.used = self._by_name(loosely=False) or self._in_one_column(rows) or self._by_name(loosely=True)
        self.used = self.used or self._by_order(rows)
        self._plane = [axis for axis in self.used if axis not in ("z", "alt")]
        self._parsed: tuple[list[Row], list[list[float]]] = [], []  # so that rows are parsed only once
        self.in_degrees = "lat" in self.used
        self.in_one_column = len({self.used[axis] for axis in self._plane}) < len(self._plane)
        self.sides = self._hemispheres(rows)

    def placed(self, row: Row) -> bool:
        """Whether a row gives a position. In metres, half of one counts, so that it is refused later."""
        cells = [row.cell(self.used[axis]) for axis in self._plane]
        if self.in_one_column and re.match(
            r"(?i)(?:MULTI)?(?:LINESTRING|POLYGON)|GEOMETRYC|POINT EMPTY", cells[0]
        ):
            return False
        if len(row.cells) == 1 and re.search(r"\d[,;\t ]+-?\d", row.cells[0]):
            return True  # a row with another delimiter, which is an error
        given = [cell.lower() not in numbers.MISSING for cell in cells]
        return all(given) if self.in_degrees else any(given)

    def false_fixes(self, rows: list[Row]) -> dict[int, str]:
        """The indices of the rows whose degrees cannot be believed, each with the reason."""
        if not rows or not self.in_degrees:
            return {}
        self._parsed = rows, self.points(rows, heights=False)
        return geo.false_fixes(self._parsed[1])

    def drop_incomplete_heights(self, rows: list[Row]) -> None:
        """Leave out a column of heights that some of these rows lack."""
        for axis in {"z", "alt"} & self.used.keys():
            if gaps := [row.line for row in rows if row.cell(self.used[axis]).lower() in numbers.MISSING]:
                label = self._columns.label(self.used.pop(axis))
                self._reading.note(f"heights left out: {label} has gaps ({len(gaps):,}, from {at(gaps[0])})")

    def points(self, rows: list[Row], *, heights: bool = True) -> list[list[float]]:
        """Each row's coordinates: lengths in metres, and degrees as they are."""
        reading = self._reading
        axes = list(self.used) if heights else self._plane
        if len(axes) == 2 and rows == self._parsed[0]:
            return self._parsed[1]
        texts = [self._cells(row, axes) for row in rows]
        cells = ((row.line, cell) for row, text in zip(rows, texts, strict=True) for cell in text)
        mark = "." if self.in_one_column else numbers.decimal_mark(reading, cells, self._table.delimiter)
        stated = {axis: self._unit(rows[0], axis) for axis in axes if axis not in ("lat", "lon")}
        plane = stated.get("x") or stated.get("y")
        if plane not in (None, "m") and None in stated.values():
            fix = "state each column's unit in the header, as in z (m), or set topology.units for all"
            raise reading.error(None, f"some lengths are in {plane}, and others have no unit", fix)
        units = {axis: unit or "m" for axis, unit in stated.items()}
        if units:
            reading.note("units: " + ", ".join(f"{axis} in {unit}" for axis, unit in units.items()))
        points = [
            [
                self._value(row, axis, cell, mark, units.get(axis))
                for axis, cell in zip(axes, text, strict=True)
            ]
            for row, text in zip(rows, texts, strict=True)
        ]
        if self.in_one_column and self.in_degrees and not geo.on_earth(*points[0][:2]):
            order = "".join(reversed(self._order))
            fix = f"if the other comes first, set topology.columns to {{{order}: {self.used['lat'] + 1}}}; "
            cause = f"{quote(rows[0].cell(self.used['lat']))} is not on Earth as {', '.join(self._order)}"
            raise reading.error(rows[0].line, cause, f"{fix}if they are metres, set topology.units to m")
        if self.in_degrees:
            self._unscale(points, rows)
        elif plane is None and geo.like_degrees(points):
            first, second = self.used["x"] + 1, self.used["y"] + 1
            fix = (
                f"set topology.columns to {{lat: {first}, lon: {second}}} "
                f"or {{lon: {first}, lat: {second}}}; or, if they are metres, topology.units to m"
            )
            raise reading.error(rows[0].line, "the coordinates look like degrees, not metres", fix)
        return points

    def _by_name(self, *, loosely: bool) -> dict[str, int]:
        columns = self._columns
        asked = {meaning for meaning, index in columns.chosen.items() if index is not None}
        if asked & {"latlon", "lonlat"}:
            return {}
        find = columns.hinted if loosely else columns.named
        if loosely or not asked & {"x", "y"}:
            flat = not asked & {"lat", "lon"} and bool(columns.named("x")) and not self._x_is_lon()
            plane = ("lat", "lon") if not flat and (find("lat") or find("lon")) else ("x", "y")
        else:
            plane = "x", "y"
        if loosely and not all(map(find, plane)):
            return {}
        axes = {axis: index for axis in plane if (index := columns.one(axis, loosely=loosely)) is not None}
        if not axes:
            return {}
        axes |= self._height(loosely and "x" in axes)
        if len(axes) > 1 or "x" not in axes:
            for axis in plane:
                if axis not in axes:
                    cause = f"there is a column for {next(iter(axes))}, but none for {axis}"
                    raise self._reading.error(
                        None, cause, f"name it with topology.columns, as in {{{axis}: 3}}"
                    )
        return axes

    def _x_is_lon(self) -> bool:
        """Whether x only repeats the longitude, as where a GIS has added its own columns."""
        rows, named = self._table.sample[:100], self._columns.named
        xs, lons = (floats(rows, named(axis)[0]) if named(axis) else None for axis in ("x", "lon"))
        return bool(xs and lons and math.dist(xs, lons) < 0.001)

    def _height(self, loosely: bool = False) -> dict[str, int]:
        columns = self._columns
        axis = next((axis for axis in ("z", "alt") if axis in columns.chosen), None)
        axis = axis or ("z" if columns.named("z") or (loosely and columns.hinted("z")) else "alt")
        found = columns.named(axis)
        # Beside an altitude, a height is the antenna's.
        altitudes = [i for i in found if not squeeze(columns.name(i)).startswith("height")]
        index = altitudes[0] if len(altitudes) == 1 else columns.one(axis, loosely=True)
        return {} if index is None else {axis: index}

    def _in_one_column(self, rows: list[Row]) -> dict[str, int]:
        columns, reading = self._columns, self._reading
        order = next((key for key in ("latlon", "lonlat") if columns.chosen.get(key) is not None), None)
        if order:
            index = columns.named(order)[0]
        elif columns.hinted("lat") and columns.hinted("lon"):
            return {}
        else:
            tried = dict.fromkeys([*columns.hinted("point"), *range(min(columns.width, 200))])
            if (index := next((i for i in tried if holds_points(rows, i)), -1)) < 0:
                return {}
        cell = next((row.cell(index) for row in rows if split_point(row.cell(index))), "")
        name = words(columns.name(index))
        if WKT.search(cell) and not order:
            plane = ("x", "y") if reading.options.units else ("lon", "lat")
        elif order or "lat" in name:
            plane = (
                ("lon", "lat")
                if order == "lonlat" or (not order and re.search("(lon|lng).*lat", name))
                else ("lat", "lon")
            )
        elif reading.options.units:
            plane = "x", "y"
        elif re.search(r"\.\d{3}|°|[NS]", " ".join(row.cell(index) for row in rows[:100])):
            plane = "lat", "lon"
        else:
            fix = f"set topology.columns to {{latlon: {index + 1}}}; or, for metres, topology.units to m"
            raise reading.error(rows[0].line, f"{columns.label(index)} could be degrees or metres", fix)
        self._order = plane
        reading.note(f"{columns.label(index)} holds {plane[0]}, then {plane[1]}")
        return dict.fromkeys(sorted(plane), index) | self._height()

    def _by_order(self, rows: list[Row]) -> dict[str, int]:
        reading, table, columns = self._reading, self._table, self._columns
        taken = {*columns.chosen.values(), *columns.named("id")}
        free = [i for i in range(min(table.width, 20)) if i not in taken and quantities(rows, i)]
        first = [row.cell(0) for row in rows]
        if len(free) > 1 and free[0] == 0 and "id" not in columns.chosen and all(map(str.isdigit, first)):
            unique = len(set(first)) == len(first)
            counting = self._are_ids(first, len(free) - 1)
            fractions = any(not row.cell(i).lstrip("-").isdigit() for row in rows for i in free[1:])
            if len(free) == 4:
                self._refuse_repeated_ids(rows)
            if len(free) == 4 or (unique and (counting or (len(free) == 3 and fractions))):
                del free[0]
            elif len(free) == 3 and (
                unique or fractions or table.header or len(set(first)) > 0.8 * len(rows)
            ):
                raise reading.error(rows[0].line, "column 1 could be ids or a coordinate", _ID_OR_X)
        elif len(free) > 2 and free[0] == 0 and "id" not in columns.chosen:
            self._refuse_ids_with_points(rows)
        # Under names that we do not know, a third number is as likely a battery level as a height.
        # A name that only begins as ours do, such as x_mi, may state a scale.
        scaled = any(re.match("[xy]|lat|lon", columns.name(i), re.IGNORECASE) for i in free)
        if scaled or not table.ordered or not 1 <= len(free) <= (2 if table.header else 3):
            cause = "it is not clear which columns are the coordinates"
            fix = "give x and y, or lat and lon, in topology.columns; or name them in a header"
            raise reading.error(rows[0].line, cause, fix)
        axes = dict(zip("xyz", free, strict=False))
        for axis in ("z", "alt"):
            if axis in columns.chosen and len(axes) > 1:
                axes.pop("z", None)
                if (index := columns.one(axis)) is not None:
                    axes[axis] = index
        return axes

    def _are_ids(self, cells: list[str], coordinates: int) -> bool:
        """Whether whole numbers before that many coordinates are close enough together to be ids."""
        return serial(cells) and (len(cells) > 9 or coordinates > 1 or _counts_rows(cells))

    def _refuse_repeated_ids(self, rows: list[Row]) -> None:
        if 3 * len({row.cell(0) for row in rows}) < 2 * len(rows):
            fix = "add a header that names the columns in their order, such as node time x y or id x y z"
            raise self._reading.error(
                rows[0].line, "column 1 repeats, so it may be a time or a moving node", fix
            )

    def _refuse_ids_with_points(self, rows: list[Row]) -> None:
        """Ids are written as 0.0, 1.0 and so on if they were saved in one array with the coordinates."""
        if len(rows) > 1 and _counts_rows([row.cell(0) for row in rows]):
            raise self._reading.error(rows[0].line, "column 1 could be ids or a coordinate", _ID_OR_X)

    def _hemispheres(self, rows: list[Row]) -> dict[str, int]:
        """The columns of N or S and of E or W. An antenna's bearing is written alike, so more must fit."""
        found: dict[str, int] = {}
        named = set()
        for axis in ("lat", "lon") if self.in_degrees else ():
            for index in range(min(self._columns.width, 200)):
                name = squeeze(self._columns.name(index))
                known = re.fullmatch(
                    rf"ns|ew|northsouth|eastwest|.*hemi.*|(?:gps)?{axis}.*(?:ref|dir\w*)", name
                )
                if known or abs(index - self.used[axis]) == 1:
                    cells = {row.cell(index).lower() for row in rows[:2000] if self.placed(row)}
                    if cells and cells - {""} <= _SIDES[axis].keys() and cells != {""}:
                        found[axis] = index
                        named |= {axis} if known else set()
        return found if len(found) == 2 else {axis: found[axis] for axis in named}

    def _cells(self, row: Row, axes: list[str]) -> list[str]:
        cells = [row.cell(self.used[axis]) for axis in axes]
        if self.in_one_column:
            if not (both := split_point(cells[0])):
                fix = f"write {self._order[0]}, {self._order[1]} with decimal points, or POINT (lon lat)"
                raise self._reading.error(row.line, f"{quote(cells[0])} is not a pair of coordinates", fix)
            cells[:2] = both if self._order[0] == axes[0] else both[::-1]
        return cells

    def _unit(self, first: Row, axis: str) -> str | None:
        """The unit of a column of lengths, if the user, the header or the first cell states one."""
        index, reading = self.used[axis], self._reading
        suffix = re.search(r"(?<=[\d ])(?:[kcm]?m|ft)$", first.cell(index))
        unit = reading.options.units or unit_of(self._columns.name(index)) or (suffix[0] if suffix else None)
        if unit is not None and unit not in METRES_IN:
            fix = f"set topology.units to one of {', '.join(METRES_IN)}; or, for degrees, topology.columns"
            raise reading.error(None, f"{self._columns.label(index)} is in an unknown unit of length", fix)
        return unit

    def _value(self, row: Row, axis: str, cell: str, mark: str, unit: str | None) -> float:
        reading = self._reading
        if not cell:
            raise reading.error(row.line, f"{axis} is missing", "fill it in, or put # before the row")
        plain = mark == "." and _PLAIN.fullmatch(cell)
        if plain and unit == "m":
            return reading.metres(float(cell), axis, row.line)
        if unit is None:
            angle = float(cell) if plain else numbers.angle(reading, cell, mark, axis, row.line)
            side = _SIDES[axis].get(row.cell(self.sides[axis]).lower()) if axis in self.sides else None
            if side is None and axis in self.sides and row.cell(self.sides[axis]):
                cause = f"{quote(row.cell(self.sides[axis]))} is no hemisphere of a {axis}"
                raise reading.error(row.line, cause, "write N or S beside a latitude, and E or W")
            return -abs(angle) if side == -1 else angle
        if numbers.numeric(bare := cell.removesuffix(unit).rstrip()) and not bare[-1].isalpha():
            cell = bare
        length = numbers.parse(reading, cell, mark, axis, row.line)
        if unit != "m":
            length = round(length * METRES_IN[unit], 9)  # so that 2.01 km is 2010 m exactly
        return reading.metres(length, axis, row.line)

    def _unscale(self, points: list[list[float]], rows: list[Row]) -> None:
        """Turn whole numbers of 10⁻⁷ or 10⁻⁶ degrees into degrees, if their names or sizes say which."""
        lats, lons = ([abs(point[axis]) for point in points] for axis in (0, 1))
        if (
            self.in_one_column
            or max(*lats, *lons) < 100_000
            or not all(v.is_integer() for v in (*lats, *lons))
        ):
            return
        name = words(self._columns.name(self.used["lat"]))
        maker, large = firmware(self._table.header), max(lats) > 90e6 or max(lons) > 180e6
        if name.endswith("e6") or (maker == "meshcore" and name in ("adv lat", "gps lat") and not large):
            power = 6
        elif re.search(r"(?:e7|ude ?i|lat ?i|^last lat)$", name) or large or maker == "meshtastic":
            power = 7
        else:
            cause = "the degrees are whole numbers, which may be millionths or ten-millionths"
            fix = "if they are, end their names in _e6 or _e7; if they are metres, name them x and y"
            raise self._reading.error(rows[0].line, cause, fix)
        self._reading.note(f"degrees are given as whole numbers, times 10^{power}")
        for point in points:
            point[:2] = point[0] / 10**power, point[1] / 10**power


def _counts_rows(cells: list[str]) -> bool:
    """Whether these number the rows from 0 or from 1, in any order."""
    return any(
        set(map(plain_digits, cells)) == {str(start + i) for i in range(len(cells))} for start in (0, 1)
    )
