"""Numbers as people and spreadsheets write them. The decimal mark is decided once for a whole file."""

import re
from collections.abc import Iterable

from emulator.formats.reading import Place, Reading, at, quote

MISSING = frozenset({"", "-", "?", "na", "n/a", "#n/a", "nan", "none", "null"})
_SIGNS = str.maketrans("−–－．’\xa0\u202f\u2009", "---.'   ")
_NUMERIC = re.compile(r"[-+−–]?[.,]?\d[\d.,'’ \xa0\u202f\u2009]*(?:[eE][-+]?\d+)?(?: ?(?:%|°|[kcm]?m|ft))?")
_ANGLE = re.compile(r"[-+−–NSEW]? ?\d[\d.,°º'′’\"″ ]*[NSEW]?")
_DIGITS = re.compile(r"(?<!\d)\d*[.,]\d[\d.,]*")
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?:,\d*)?"),
}


def numeric(cell: str) -> bool:
    """Whether this looks like a quantity, in any convention."""
    if _NUMERIC.fullmatch(cell):
        return cell.count(".") < 3  # not an IP address
    return ("°" in cell or "." in cell) and _ANGLE.fullmatch(cell) is not None


def decimal_mark(reading: Reading, cells: Iterable[tuple[Place, str]], delimiter: str) -> str:
    """The decimal mark that these cells use. A cell such as 1,5 shows it; 1,234 could be either."""
    if reading.options.decimal:
        return "," if reading.options.decimal == "comma" else "."
    proved: dict[str, tuple[Place, str]] = {}
    doubtful: dict[str, tuple[Place, str]] = {}
    grouped = False
    for line, cell in cells:
        if ("." in proved and "," not in cell) or not (found := _DIGITS.search(cell)):
            continue
        digits = found[0]
        mark = "," if digits.rfind(",") > digits.rfind(".") else "."
        if _COULD_BE_THOUSANDS.fullmatch(digits):
            doubtful.setdefault(mark, (line, cell))
        elif digits.count(mark) == 1:
            proved.setdefault(mark, (line, cell))
            grouped = grouped or ("," in digits and "." in digits)
    seen = proved if grouped else doubtful | proved
    fix = "set topology.decimal to point or comma; the other mark is then read as separating thousands"
    if len(seen) == 2:
        (line, cell), (other_line, other) = sorted(seen.values(), key=lambda each: each[0], reverse=True)
        cause = f"{quote(cell)} and, on {at(other_line)}, {quote(other)} use different marks"
        raise reading.error(line, cause, "write every number one way" if len(proved) == 2 else fix)
    mark = next(iter(seen), ".")
    # Semicolons are what a spreadsheet writes where the comma is the decimal mark.
    if seen and not proved and (mark == ",") != (delimiter == ";"):
        line, cell = seen[mark]
        raise reading.error(line, f"the mark in {quote(cell)} may be decimal or separate thousands", fix)
    if mark == ",":
        reading.note("numbers have a decimal comma")
    return mark


def parse(reading: Reading, cell: str, mark: str, what: str, line: Place) -> float:
    """The number in a cell. `what` names it in an error."""
    text = cell if cell.isascii() else cell.translate(_SIGNS)
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    elif ("," if mark == "." else ".") in text and numeric(text):
        cause = f"{what} is {quote(cell)}, but the decimal mark is {mark!r}"
        raise reading.error(line, cause, "correct the number, or set topology.decimal")
    return reading.number(text.replace(",", ".") if mark == "," and numeric(text) else text, what, line)


def angle(reading: Reading, cell: str, mark: str, what: str, line: Place) -> float:
    """Degrees, from 51.34, 51.34° N or 51°20'24"N."""
    text = cell.upper()
    if not _ANGLE.fullmatch(text):
        return parse(reading, cell, mark, what, line)
    parts = [parse(reading, part, mark, what, line) for part in re.findall(r"[\d.,]+", text)]
    sides = set(text) & set("NSEW")
    if len(parts) > 3 or max(parts[1:], default=0) >= 60 or sides - set("NS" if what == "lat" else "EW"):
        raise reading.error(line, f"{quote(cell)} is no {what}", "write degrees, such as -51.34")
    value = sum(part / 60**i for i, part in enumerate(parts))
    return -value if text[0] in "-−–" or sides & set("SW") else value
