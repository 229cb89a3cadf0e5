"""A table: its header and its rows, and how they are found in a sheet or in delimited text."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from emulator.errors import InputError
from emulator.formats.headings import METRES_IN, looser_meanings, unit_of, usual_meaning
from emulator.formats.reading import Place, Reading, quote
from emulator.formats.tables.columns import Columns
from emulator.formats.tables.numbers import MISSING, numeric
from emulator.formats.tables.points import PAIR, WKT, holds_points
from emulator.formats.tables.rows import COMMENT, DELIMITERS, Row, commonest, find_delimiter, split

SAMPLE = 100_000  # rows held for telling formats apart; the rest are read one at a time
_SAMPLE_CELLS = 2_000_000
_TITLE_ROWS = 40


class Table:
    """A table to read. `sample` is the first rows below the header, or all of them."""

    delimiter = ","

    def __init__(
        self,
        reading: Reading,
        header: list[str],
        rows: list[Row],
        id: int | None = None,
        *,
        ordered: bool = True,
    ) -> None:
        self._reading, self.header, self.sample, self.width = reading, header, rows, len(header)
        self.id = id  # the column of ids, where the format settles it
        self.ordered = ordered  # whether the order of the columns can say what they hold

    def columns(self, meanings: Sequence[str]) -> Columns:
        """The meaning of the columns, for a reader that knows these meanings."""
        return Columns(self._reading, self.header, self.width, meanings)

    def rows(self) -> Iterator[Row]:
        """All rows below the header. They can be read only once."""
        return iter(self.sample)


class RowTable(Table):
    """A table found in rows of cells, as a sheet has them. A title and a header may come first."""

    def __init__(
        self, reading: Reading, rows: Iterator[Row], comments: Sequence[tuple[int, str]] = ()
    ) -> None:
        super().__init__(reading, [], [])
        stated = reading.options.header
        self._rest = rows
        cells = 0
        for row in islice(self._rest, SAMPLE):
            self.sample.append(row)
            if (cells := cells + len(row.cells)) > _SAMPLE_CELLS:
                break
        self._require_rows()
        header = None
        if stated:
            header = self._commented([c for c in comments if c[0] == stated]) or self.sample.pop(0)
            if header.line != stated:
                raise InputError("topology.header", f"line {stated} of {reading.name} is empty")
        elif stated is None:
            header = self._find_header(comments)
        self._as_typed = [cell.casefold() for cell in header.cells] if header else None
        self.header = self._names(header) if header else []
        self._require_rows()
        widest = max(len(row.cells) for row in self.sample)
        if header and self.delimiter == " " and len(self.header) > widest:
            self.header = re.sub(r"(?im)\n(?=id$)", " ", "\n".join(self.header)).split("\n")
            if len(self.header) > widest:
                cause = f"the header has {len(self.header)} names, but no row has more than {widest} cells"
                raise reading.error(header.line, cause, "put quotes round a name with spaces in it")
        self.width = len(self.header) or widest
        reading.note(self._layout(header.line if header else None))

    def rows(self) -> Iterator[Row]:
        header = self._as_typed
        for row in chain(self.sample, self._rest):
            if (
                header
                and row.cells[0].casefold() == header[0]
                and header == [c.casefold() for c in row.cells]
            ):
                self._reading.tally("repeats of the header skipped", row.line)
            elif header and len(row.cells) > self.width:
                cause = f"the row has {len(row.cells)} cells, but the header names {self.width}"
                fix = "put quotes round a cell that holds the delimiter, or set topology.delimiter"
                raise self._reading.error(row.line, cause, fix)
            else:
                yield row

    def _layout(self, header: Place | None) -> str:
        return f"header in row {header}" if header else "no header"

    def _require_rows(self) -> None:
        if not self.sample:
            raise self._reading.error(None, "the file holds no rows of data", "check topology.file")

    def _commented(self, comments: Sequence[tuple[int, str]]) -> Row | None:
        """The last of these comments as a row."""
        bare = [(number, line.lstrip().lstrip("#%/")) for number, line in comments[-1:] if '"' not in line]
        return next(split(self._reading, iter(bare), self.delimiter), None)

    def _find_header(self, comments: Sequence[tuple[int, str]]) -> Row | None:
        top = self.sample[: _TITLE_ROWS + 100]
        width = commonest(len(row.cells) for row in top)
        known = [i for i, row in enumerate(top[:_TITLE_ROWS]) if self._known_names(row, top[i + 1 :])]
        if not known:
            known = [i for i, row in enumerate(top[:_TITLE_ROWS]) if self._looser_names(row, width)][:1]
        header: Row | None
        if known:
            # A title may happen to hold such a name too; the header is the one as wide as the rows.
            start = 1 + max(known, key=lambda i: len(self._names(top[i], units=False)) >= width)
            header = top[start - 1]
        else:
            start = 0
            while start < min(_TITLE_ROWS, len(top) - 1) and self._is_heading(top[start], top[start + 1 :]):
                start += 1
            header = top[start - 1] if start and len(top[start - 1].cells) == width else None
        for row in top[:start]:
            if row is not header:
                self._reading.note(f"line {row.line} skipped as a title: {quote(' '.join(row.cells))}")
        del self.sample[:start]
        while comments and not header:
            last = self._commented(comments)
            comments = comments[:-1]
            if last and len(self._names(last, units=False)) == width and self._known_names(last, top[start:]):
                header = last
        return header

    def _known_names(self, row: Row, below: list[Row]) -> bool:
        names = self._names(row, units=False)[:200]
        meanings = [usual_meaning(name) for name in names]
        wanted = {name.casefold() for name in (self._reading.options.columns or {}).values()} - {"none"}
        wanted = {name for name in wanted if not name.isdigit()}
        if wanted and wanted <= {name.casefold() for name in names}:
            return True
        if "source" in meanings and "target" in meanings:
            ends = {names[meanings.index("source")], names[meanings.index("target")]}
            # Nodes may be called node1 and node2; then they turn up again.
            return not any(ends & set(other.cells) for other in self.sample if other.cells != row.cells)
        axes = [i for i, meaning in enumerate(meanings) if meaning in ("x", "y", "lat", "lon")]
        if not axes or (any(map(numeric, names)) and (len(axes) < 2 or self.delimiter == " ")):
            return False
        if {"id", "x"} <= set(meanings) or {"lat", "lon"} <= set(meanings):
            return True
        # Nodes may be called x and y; then what stands below them is not a number.
        placed = sum(any(re.match(r"\W*\d", cell) for cell in other.cells[axes[0] :]) for other in below)
        return 2 * placed >= len(below) if below else row is self.sample[0]

    def _looser_names(self, row: Row, width: int) -> bool:
        """Whether a row names its columns, though not the usual ones for a network."""
        names = self._names(row, units=False)
        if len(names) < width or (self.delimiter == " " and len(names) > width) or any(map(numeric, names)):
            return False
        meanings = [usual_meaning(name) or next(iter(looser_meanings(name)), None) for name in names[:200]]
        below = self.sample[-20:]
        if any(holds_points(below, i) and not holds_points([row], i) for i in range(min(len(names), 200))):
            return any(meanings) or (row is self.sample[0] and len(names) > 1)
        if len({*meanings} - {None}) < 2:
            return False
        # Nodes may be called gateway and peer; then they turn up again.
        known = {name for name, meaning in zip(names, meanings, strict=False) if meaning}
        return not any(
            known.intersection(other.cells[:2]) for other in self.sample if other.cells != row.cells
        )

    def _is_heading(self, row: Row, below: list[Row]) -> bool:
        """Whether a leading row is a title or a header of unknown names, rather than data."""
        below = below[len(below) // 2 :]
        width = commonest(len(other.cells) for other in below)
        if len(row.cells) == 1:
            return width > 1 or (not numeric(row.cells[0]) and numeric(below[-1].cells[0]))
        words = {cell for cell in row.cells[:2] if not numeric(cell)}
        if any(words.intersection(other.cells[:2]) for other in self.sample if other is not row):
            return False
        numbers = sum(cell[:1].isdigit() or numeric(cell) for cell in row.cells)
        if numbers and (len(row.cells) == width or 2 * numbers > len(row.cells) or not words):
            return False
        if self.delimiter == " " and len(row.cells) > width and not any(map(numeric, row.cells[:width])):
            return len(row.cells) > width + 1 or not (numbers or row.cells[-1].startswith("{"))
        text = [
            i for i, cell in enumerate(row.cells[:20]) if not numeric(cell) and cell.lower() not in MISSING
        ]
        return not numbers and any(all(numeric(other.cell(i)) for other in below) for i in text)

    def _names(self, header: Row, units: bool = True) -> list[str]:
        """The header's names, each with the unit that follows it or stands below it."""
        names: list[str] = []
        for cell in header.cells:
            if self.delimiter == " " and names and cell.startswith(("(", "[")):
                names[-1] += f" {cell}"
            else:
                names.append(cell)
        if units and self.sample:
            below = self.sample[0]
            found = [unit_of(f"({cell.strip('()[]')})") for cell in below.cells if cell not in ("", "-")]
            if len(found) > 1 and all(unit in (*METRES_IN, "degrees") for unit in found):
                del self.sample[0]
                for i, cell in enumerate(below.cells[: len(names)]):
                    names[i] += f" ({cell.strip('()[]')})" if cell not in ("", "-") else ""
        return names


class TextTable(RowTable):
    """A table in delimited text, which may also have comments."""

    def __init__(self, reading: Reading, lines: Iterator[tuple[int, str]]) -> None:
        self._reading = reading
        head, comments = self._head(lines, reading.options.header or 0)
        self.delimiter = self._delimiter(head)
        super().__init__(reading, split(reading, chain(head, lines), self.delimiter), comments)

    def _layout(self, header: Place | None) -> str:
        word = next(word for word, mark in DELIMITERS.items() if mark == self.delimiter)
        return f"delimiter: {word}; " + (f"header on line {header}" if header else "no header")

    def _head(
        self, lines: Iterator[tuple[int, str]], start: int
    ) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
        """The first lines, and the last comments before them, one of which may be the header."""
        head: list[tuple[int, str]] = []
        comments: list[tuple[int, str]] = []
        for number, line in lines:
            if not head and not line.strip(" \t,;"):
                continue
            if number < start:
                self._reading.tally("lines above the header skipped", number)
            elif not head and line.lstrip().startswith(COMMENT):
                comments = [*comments[-2:], (number, line)] if number <= start or not start else comments
                self._reading.tally("comments skipped", number)
            else:
                head.append((number, line))
                if len(head) > 1000:
                    break
        return head, comments

    def _delimiter(self, head: list[tuple[int, str]]) -> str:
        excel = re.fullmatch(r'"?sep=([,;|\t])"?[,;\s]*', head[0][1], re.IGNORECASE) if head else None
        if excel:
            del head[0]
        if self._reading.options.delimiter:
            return DELIMITERS[self._reading.options.delimiter]
        sample = [line for _, line in head if line.strip(" \t,;") and not line.lstrip().startswith(COMMENT)]
        if excel:
            return excel[1]
        return self._delimiter_of_header(sample or [""]) or self._find_delimiter(sample or [""])

    def _delimiter_of_header(self, sample: list[str]) -> str | None:
        """The comma, if the first line is a header with commas alone. Cells may then hold ; or |."""
        names = sample[0].split(",")
        named = sum(bool(usual_meaning(name.strip())) for name in names[:200]) > 1
        fitting = all(line.count(",") >= len(names) - 1 for line in sample)
        return "," if named and fitting and not re.search("[;|\t]", sample[0]) else None

    def _find_delimiter(self, sample: list[str]) -> str:
        """The delimiter of these lines. The spaces and commas within a point separate no cells."""
        if len(sample) > 1:
            named = "point" in looser_meanings(sample[0].strip()) and not re.search("[,;\t]", sample[0])
            cells = [line.strip() for line in sample[1:]]
            if all(WKT.fullmatch(cell) or (named and PAIR.fullmatch(cell)) for cell in cells):
                return "\t"  # one column of points
            sample = [WKT.sub("q", line) for line in sample[:200]]
        return find_delimiter(sample[:200])
