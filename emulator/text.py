"""Text for people to read: numbers in words, and users' text made safe to show."""

import math
import re
from collections.abc import Mapping

_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_FORMULA = re.compile(r"\s*[-+=@＝＋－＠]|[\t\n']")


def printable(text: object) -> str:
    """Text on one line, with an escape for each character that a terminal would obey or that XML forbids."""
    shown = str(text)
    return shown if shown.isprintable() else _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], shown)


def csv_cell(cell: object) -> object:
    """A value for a CSV file, such that neither a spreadsheet nor a terminal will obey it.

    Text like a formula gets an apostrophe in front. One already there is doubled, so that it can be undone.
    Control characters are written as escapes, but for tabs and line breaks, which CSV can hold.
    """
    if not isinstance(cell, str):
        return cell
    text = _UNSAFE.sub(lambda match: match[0] if match[0] in "\t\n" else printable(match[0]), cell)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 run" or "2,000 runs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """A share as a percentage, rounded down so that 100% means all."""
    return f"{math.floor(round(share * 10_000, 6)) / 100:g}%"


def quantity(value: float, unit: str) -> str:
    """A value to three figures or to a whole number, with its unit and no exponent."""
    places = max(0, 2 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:,.{places}f} {unit}".rstrip()


def long_time(seconds: float) -> str:
    """A time that may be as long as a battery's life, in the unit that suits it."""
    for unit, length in ("years", 365.25 * 86_400), ("days", 86_400), ("hours", 3600):
        if seconds >= 2 * length:
            return quantity(seconds / length, unit)
    return quantity(seconds, "s")


def assignments(parameters: Mapping[str, object]) -> str:
    """A protocol's parameters, as in "hop_limit = 3, role = client". Those of single nodes are counted."""
    return printable(
        ", ".join(
            f"others at {counted(len(value), 'node')}"
            if name == "nodes" and isinstance(value, Mapping)
            else f"{name} = {value}"
            for name, value in parameters.items()
        )
    )
