"""Both coordinates in one cell: WKT's `POINT (lon lat)`, or `lat, lon` as it is copied from a map."""

import re
from collections.abc import Sequence

from emulator.formats.tables import numbers
from emulator.formats.tables.rows import Row

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
WKT = re.compile(
    rf"(?i)(?:SRID=\d+;)?(?:MULTI)?POINT ?Z?M? ?\(\(? ?({_NUMBER}) +({_NUMBER})(?: +{_NUMBER}){{0,2}} ?\)\)?"
)
_DEGREES = r"""[-+−]?\d+\.\d+ ?°? ?[NSEW]?|\d+°[\d.'′"″ ]*[NSEW]"""
PAIR = re.compile(rf"(?:geo:)?[(\[]? ?({_DEGREES})(?: ?[,;/] ?| +)({_DEGREES}) ?[)\]]?")


def holds_points(rows: Sequence[Row], index: int) -> bool:
    """Whether a column holds both coordinates, as `POINT (lon lat)` or as `lat, lon`."""
    cells = [cell for row in rows[:2000] if (cell := row.cell(index)).lower() not in numbers.MISSING]
    wkt = sum(
        cell[:10].upper().startswith(("POINT", "MULTIPOINT", "SRID=")) and "(" in cell for cell in cells
    )
    return wkt > 0 or 2 * sum(PAIR.fullmatch(cell) is not None for cell in cells) > len(cells)


def split_point(cell: str) -> tuple[str, str] | None:
    """A cell's two coordinates, in the order written."""
    found = WKT.fullmatch(cell) or PAIR.fullmatch(cell) or re.fullmatch(rf"({_NUMBER}), ?({_NUMBER})", cell)
    return (found[1].strip(), found[2].strip()) if found else None
