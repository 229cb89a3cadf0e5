"""Tests of what the cells of a column hold: numbers, ids or the ends of links."""

import re
from collections.abc import Sequence

from emulator.formats.tables.numbers import MISSING, numeric
from emulator.formats.tables.rows import Row

WHOLE = re.compile(r"[0-9]{1,18}")
# The marks that may stand between the two ends of a link.
TWO_WAY, ONE_WAY = ("-", "--", "<->", "---", "<-->", "<=>", "↔"), ("->", "-->", "=>", "→")


def quantities(rows: Sequence[Row], index: int) -> bool:
    """Whether this column holds numbers. A few slips are allowed, so that they are reported as such."""
    cells = [cell for row in rows[:2000] if (cell := row.cell(index)).lower() not in MISSING]
    return 2 * sum(map(numeric, cells)) > len(cells)


def floats(rows: Sequence[Row], index: int) -> list[float] | None:
    """A column's values, if every one is a plain number."""
    try:
        return [float(row.cell(index).replace(",", ".")) for row in rows]
    except ValueError:
        return None


def fraction(cell: str) -> bool:
    """Whether this is a number that no id would be: one with a sign or a decimal mark."""
    return re.fullmatch(r"-\d+|-?\d*[.,]\d+", cell) is not None


def joined(rows: Sequence[Row], index: int) -> bool:
    """Whether this column and the next could be the two ends of links: they share ids, but in no row."""
    if any(row.cell(index) == row.cell(index + 1) or fraction(row.cell(index)) for row in rows):
        return False
    first, second = ({row.cell(i) for row in rows} for i in (index, index + 1))
    return 3 * len(first & second) >= min(len(first), len(second))


def serial(cells: Sequence[str]) -> bool:
    """Whether these are whole numbers with few gaps, as ids are and coordinates seldom are."""
    if not all(map(WHOLE.fullmatch, cells)):
        return False
    numbers = set(map(int, cells))
    return max(numbers) - min(numbers) < 2 * len(numbers)


def plain_digits(cell: str) -> str:
    """A whole number's digits, if it was written as 7.0, 7e0 or 7 000; any other cell as it is."""
    try:
        value = float("".join(cell.split()).replace(",", "."))
    except ValueError:
        return cell
    return str(int(value)) if value.is_integer() else cell


def shape(node: str) -> str:
    """The pattern of an id, for comparing ids: gate7 and barn12 both give W9."""
    for kind, mark in (("[A-Z]+", "A"), ("[a-z]{2,}", "W"), ("[a-z]", "a"), ("[0-9]+", "9")):
        node = re.sub(kind, mark, node)
    return node
