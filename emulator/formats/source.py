"""A file's content in each of the forms that readers take: text, lines, a document, rows or a table."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from emulator.formats import json_text, signatures, tree
from emulator.formats.reading import Reading
from emulator.formats.tables.rows import COMMENT, DELIMITERS, Row, find_delimiter, split
from emulator.formats.tables.table import RowTable, Table, TextTable
from emulator.formats.text import GUESSED, decode_and_name, numbered, unfenced, unpack

LINES = 20_000_000  # twice the default limit on links: each may be listed both ways


def text_of(reading: Reading, data: bytes) -> str:
    """A file's text, unpacked and decoded."""
    options, limits = reading.options, reading.limits
    if data.startswith(b"\x1f\x8b"):
        data = unpack(reading.name, data, limits.unpacked_mb)
        reading.note("unpacked with gzip")
    text, encoding = decode_and_name(reading.name, data, options.encoding)
    if encoding == GUESSED and not options.encoding:
        reading.guessed = True
        reading.note(f"not UTF-8, so read as {GUESSED}; if names look wrong, set topology.encoding")
    elif encoding != "UTF-8":
        reading.note(f"encoding: {encoding}")
    if text.count("\n") > (most := max(LINES, 2 * limits.links)):
        raise reading.error(None, f"the file passes the limit of {most:,} lines", "raise limits.links")
    text = unfenced(text)
    if not text or text.isspace():
        raise reading.error(None, "the file is empty", "check topology.file")
    return text


class Source:
    """A text file. Each form is made when it is first asked for."""

    def __init__(self, reading: Reading, text: str) -> None:
        self.reading, self.text = reading, text

    @property
    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line, after its number."""
        return numbered(self.text)

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are neither blank nor comments, each cut short."""
        stripped = (line.strip()[:2000] for _, line in self.lines)
        return list(islice((line for line in stripped if line and not line.startswith(("#", "//"))), 300))

    @cached_property
    def syntax(self) -> signatures.Syntax | None:
        """The syntax that those lines show."""
        return signatures.syntax(self.head)

    @cached_property
    def document(self) -> Any:
        """The text as JSON or YAML: lists, dictionaries, booleans and text, which numbers are too."""
        if self.syntax == "yaml":
            document = _as_json(tree.parse(self.text, self.reading.name))
        else:
            document = json_text.parse_all(self.reading, self.text)
        self.reading.unused.scan(document)
        return document

    @cached_property
    def table(self) -> Table:
        """The text as a table."""
        return TextTable(self.reading, self.lines)

    def rows(self, reading: Reading) -> Iterator[Row]:
        """Every row, with none taken for a header. What is skipped is noted in `reading`."""
        text = self.text
        if re.match(r"\s*\[\s*\[\s*\d", text):  # a list of rows, as JSON, Python and numpy write it
            text = " ".join(text.replace(",", " ").replace("[", " ").split()).replace("]", "\n")
        lines = [line for _, line in islice(numbered(text), 200) if line.strip(" \t,;")]
        sample = [line for line in lines if not line.lstrip().startswith(COMMENT)] or [""]
        stated = reading.options.delimiter
        rows = split(reading, numbered(text), DELIMITERS[stated] if stated else find_delimiter(sample))
        return (row for row in rows if not row.cells[0].lower().startswith("sep="))


class SheetSource(Source):
    """A sheet of a workbook. It has cells and no text, so no character in a cell has any special meaning."""

    def __init__(self, reading: Reading, rows: list[Row]) -> None:
        super().__init__(reading, "")
        self._rows = rows

    @cached_property
    def syntax(self) -> signatures.Syntax | None:
        """Of the formats with a signature, only K7 is a table."""
        return "k7" if signatures.syntax([",".join(row.cells) for row in self._rows[:5]]) == "k7" else None

    @cached_property
    def table(self) -> Table:
        """The sheet as a table."""
        return RowTable(self.reading, self.rows(self.reading))

    def rows(self, reading: Reading) -> Iterator[Row]:
        """Every row from the stated header on, but for ruled lines and comments that fill no other cell."""
        wide = any(len(row.cells) > 1 for row in self._rows)
        for row in self._rows:
            if int(row.line) < (reading.options.header or 0):
                reading.tally("lines above the header skipped", row.line)
            elif wide and len(row.cells) == 1 and row.cells[0].startswith(COMMENT):
                reading.tally("comments skipped", row.line)
            elif not "".join(row.cells).strip("-=+:_* "):
                reading.tally("ruled lines skipped", row.line)
            else:
                yield row


def _as_json(item: tree.Item) -> Any:
    """A YAML tree as the same data would be read from JSON."""
    if isinstance(item.value, dict):
        return {key: _as_json(each) for key, each in item.value.items()}
    if isinstance(item.value, list):
        return list(map(_as_json, item.value))
    if item.value is not None and re.fullmatch(r"-?\d+(?:\.\d+)?", item.value):
        return json_text.Number(item.value)
    return {"true": True, "false": False}.get(str(item.value).lower(), item.value)
