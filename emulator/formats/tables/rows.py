"""Splitting lines into rows of cells, with their delimiter, comments and quotes."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from emulator.formats.reading import Place, Reading

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
COMMENT = ("#", "%", "//")
LINE_LENGTH = 100_000
# A remark starts at " # ", unless only a number such as 4 or 12b follows in that cell, as in "Pole # 4".
_REMARK = re.compile(r"\s# (?![A-Za-z-]{0,3}\d\w{0,8} *(?:[,;\t|]|$)).*")
_HASH = re.compile(r"\s# ")
_RULE = "-=+:_*,;| \t"
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r"""\"([^"]*)"|(\{'.*|\S+)""")  # networkx ends an edge's line with a dict
_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_TWO_NUMBERS = re.compile(r"\d +[-+]?(?!\d{3}\b)\d")


class Row(NamedTuple):
    """The cells of one row, and the line on which it starts or its path in a document."""

    line: Place
    cells: list[str]  # trimmed; the last is never empty

    def cell(self, index: int) -> str:
        """A cell's text, which is empty past the end of the row."""
        return self.cells[index] if index < len(self.cells) else ""


def commonest(widths: Iterable[int]) -> int:
    """The commonest width. In a tie the one seen last wins, since titles come first."""
    return Counter(reversed(list(widths))).most_common(1)[0][0]


def find_delimiter(sample: Sequence[str]) -> str:
    """The character that separates the columns of these lines."""
    # The later lines are the ones least likely to be a title.
    lines = [_QUOTED.sub("q", _REMARK.sub("", line[:400])) for line in sample[len(sample) // 2 :]]
    lines = [re.sub(r"\s\{'.*", " q", line).strip() for line in lines]

    def most(marks: Iterable[object]) -> bool:
        return 2 * sum(map(bool, marks)) > len(lines)

    def even(widths: list[int]) -> int:
        return widths.count(commonest(widths))

    if most("\t" in line for line in lines) and not most(re.search(r"[,;] *\t", line) for line in lines):
        # Tabs that only line the columns up come in runs, or mixed with spaces.
        aligned = even([len(line.split()) for line in lines]) > even([line.count("\t") for line in lines])
        padded = all("\t\t" in line for line in [*sample[:1], *lines])
        mixed = all(_TWO_NUMBERS.search(line) and not re.search(r"\d[:/]\d", line) for line in lines)
        gaps = any("\t\t" in line or " " in line for line in lines) or not all("\t" in x for x in lines)
        return " " if (aligned and gaps) or (padded and " " not in "".join(sample)) or mixed else "\t"
    for mark in ";|":
        if most(mark in line for line in lines):
            return mark
    commas = [line for line in lines if "," in line]
    if most("," in line for line in lines) and not all(_decimal_commas(line) for line in commas):
        return ","
    return " "


def _decimal_commas(line: str) -> bool:
    words = line.split()
    numbers = [re.fullmatch(_NUMBER, word) is not None for word in words]
    inside = all(number for word, number in zip(words, numbers, strict=True) if "," in word)
    return inside and (len(words) > 2 or numbers == [True, True])


def split(reading: Reading, lines: Iterator[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    """The rows that hold something. Comments and ruled lines are skipped, with a note."""
    widest = 0
    for number, line in lines:
        if len(line) > LINE_LENGTH:
            cause = f"the line passes the limit of {LINE_LENGTH:,} characters for a table"
            raise reading.error(number, cause, "put each row on its own line, or set topology.format")
        if line.lstrip(' \t"').startswith(COMMENT) and not re.match(r'\s*"[^"]*"[,;\t| ]+[^,;\t| ]', line):
            reading.tally("comments skipped", number)
            continue
        if "#" in line and '"' not in line:
            line = _without_remark(reading, number, line, delimiter, widest)
        if delimiter == " ":
            plain = '"' not in line and "{" not in line
            cells = line.split() if plain else [a or b for a, b in _WORD.findall(line.rstrip())]
        elif '"' in line:
            cells = _unquote(reading, number, line, lines, delimiter)
        else:
            cells = [cell.strip() for cell in line.split(delimiter)]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not line.strip(_RULE):
            reading.tally("ruled lines skipped", number)
        elif cells:
            widest = max(widest, len(cells))
            yield Row(number, cells)


def _without_remark(reading: Reading, number: int, line: str, delimiter: str, widest: int) -> str:
    """A line up to its remark, if it has one. After a word, " # " may instead be part of the cell."""
    if not (mark := _HASH.search(line)):
        return line
    before = line[: mark.start()]
    cell = line[: mark.start() + 1].rpartition(delimiter)[2].strip()
    if delimiter == " " or not cell or re.fullmatch(_NUMBER, cell):
        return before
    fills_row = before.count(delimiter) < line.count(delimiter) == widest - 1
    if _REMARK.match(line, mark.start()) and not fills_row:
        reading.tally("remarks after ' # ' skipped; put quotes round a cell that holds it", number, warn=True)
        return before
    reading.tally(
        "cells in which ' # ' is taken as text, and not as the start of a remark", number, warn=True
    )
    return line


def _unquote(
    reading: Reading, number: int, line: str, rest: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    def record() -> Iterator[str]:
        yield re.sub(rf'" +(?=[{delimiter}]|$)', '"', line) + "\n"
        for later, text in rest:  # read only while a quote is open
            reading.tally("lines that continue a quoted cell", later)
            yield text + "\n"

    try:
        cells = next(csv.reader(record(), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        fix = 'close the quote; within quotes, write " as ""'
        raise reading.error(number, "a quoted cell does not end where its column does", fix) from None
    return [cell.replace("\n", " ").strip() for cell in cells]
