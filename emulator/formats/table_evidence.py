"""What shows a table to hold positions, links or tracks. A table that shows none of them is refused."""

import re
from collections.abc import Sequence
from itertools import pairwise

from emulator.errors import InputError
from emulator.formats.lookalikes import refuse_other_tables
from emulator.formats.options import Format
from emulator.formats.reading import Reading, quote, some
from emulator.formats.roles import role_word
from emulator.formats.tables import subjects
from emulator.formats.tables.cells import (
    ONE_WAY,
    TWO_WAY,
    WHOLE,
    floats,
    quantities,
    serial,
    shape,
    unadorned,
)
from emulator.formats.tables.headings import is_placeholder, looser_meanings, meanings, squeeze, usual_meaning
from emulator.formats.tables.numbers import numeric
from emulator.formats.tables.points import holds_points
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

_PLACES = {"x", "y", "lat", "lon", "latlon", "lonlat"}
_HUB = re.compile(r"(?i)(?:hub|gateway|gw|sink|relay|base|ap|parent|router|coordinator)[-_ ]?\d*")
_ADDRESS = re.compile(r"(?i)(?:!|0x)[0-9a-f]{4,}|[0-9a-f]{2}(?:[:-][0-9a-f]{2}){5,7}|\d+(?:\.\d+){3}")
# The names of columns of coordinates that say so, though they are not x and y; joined by spaces.
_AXES = re.compile(
    r"(\w*)x(\w*) \1y\2(?: \1z\2)?|((?:coord|dim|axis)\w*)[01] \3[12](?: \3[23])?|row col\w*|col\w* row"
    r"|across down|horizontal vertical|(?:dist|distance|offset)?(?:k?m|meters|metres)?"
)
_LETTERS = "a b", "i j", "p q", "u v"  # which name the ends of a link, or two coordinates
# Dates, times of day, key=value, brackets and lists.
_NO_ID = re.compile(r"\d{4}-\d\d-\d\d|^\d\d?[/.]\d\d?[/.]\d{4}|^\d\d?:\d\d(?::\d\d[\d.,]*)?$|=|^[(\[{<]|:$")


class NoNetwork(InputError):
    """The refusal of a table that shows no sign of being a network."""


def kind(reading: Reading, table: Table) -> Format:
    """Positions, edges or tracks: by `topology.columns`, else by the header, else by the values."""
    found = kind_by_names(reading, table)
    if not _PLACES.union(("source", "target")).intersection(reading.options.columns or ()):
        refuse_other_tables(reading, table, named=found is not None)
    found = found or _by_looser_names(reading, table) or _by_values(reading, table)
    if found == "positions" and _reports_neighbours(reading, table):
        return "edges"
    return "tracks" if found == "positions" and subjects.is_trace(reading, table) else found


def kind_by_names(reading: Reading, table: Table) -> Format | None:
    """What `topology.columns`, or else the usual names in the header, say that the table is."""
    for named in (set(reading.options.columns or ()), set(map(usual_meaning, table.header))):
        places, links = named & _PLACES, {"source", "target"} <= named
        if (links or "ratio" in named) and not places:
            return "edges"
        if places and not links:
            return "positions"
    if len(table.header) == 2 and all(map(WHOLE.fullmatch, table.header)):
        return "edges"  # under a line of counts
    if places:
        raise ambiguity(reading, table)
    return None


def ambiguity(reading: Reading, table: Table) -> InputError:
    """The refusal of a table that could be read in two ways."""
    fix = (
        "if each row is a node's id and coordinates, set topology.format to positions; if it starts with the "
        "two ends of a link, to edges; or add a header such as id,x,y or source,target"
    )
    return reading.error(table.sample[0].line, "the rows could be positions or links between nodes", fix)


def _reports_neighbours(reading: Reading, table: Table) -> bool:
    """Whether a table with positions has a row for each neighbour of a node, and not for each node."""
    node = subjects.subject(table.header)
    if node is None or reading.options.columns or not any("neighbour" in meanings(n) for n in table.header):
        return False
    return len({row.cell(node) for row in table.sample}) < len(table.sample)


def _by_looser_names(reading: Reading, table: Table) -> Format | None:
    hints = {meaning for name in table.header for meaning in meanings(name)}
    if {"source", "target"} <= hints or {"id", "neighbour"} <= hints or {"source", "neighbour"} <= hints:
        return "edges"
    if {"lat", "lon"} <= hints or {"x", "y"} <= hints:
        return "positions"
    placed = any(holds_points(table.sample, i) for i in range(min(table.width, 200)))
    return "positions" if placed else None


def _by_values(reading: Reading, table: Table) -> Format:
    rows = table.sample
    if reading.options.directed is not None and table.width > 1:
        return "edges"
    if not table.header and _node_time_x_y(rows):
        return "tracks"
    found = kind_by_values(rows)
    if found is None:
        raise ambiguity(reading, table)
    if found == "edges" and _joins_nodes(table):
        return found
    if found == "positions" and _places_nodes(table):
        return found
    seen = f"the columns {some(list(map(quote, table.header)))}" if table.header else "no header"
    cause = (
        f"nothing shows this to be a network: it is a table with {seen}, and no known coordinates or links"
    )
    fix = (
        "a network needs columns such as id,x,y or name,lat,lon or source,target; if these are there, "
        "name them so in a header, or give their numbers in topology.columns"
    )
    raise NoNetwork(*reading.error(rows[0].line, cause, fix).args)


def _node_time_x_y(rows: Sequence[Row]) -> bool:
    """Cooja's positions: whole ids that recur, each time at a later moment that is written with a point."""
    times = floats(rows, 1)
    if not times or any(len(row.cells) != 4 or not row.cells[0].isdigit() for row in rows):
        return False
    latest: dict[str, float] = {}
    for row, time in zip(rows, times, strict=True):
        if time < latest.get(row.cells[0], 0) or row.cells[1].isdigit():
            return False
        latest[row.cells[0]] = time
    return len(latest) < len(rows) and min(times) == 0


def _joins_nodes(table: Table) -> bool:
    """Whether the first two columns are ids of one kind of thing."""
    rows = table.sample
    end = 2 if {row.cell(1) for row in rows} <= {*TWO_WAY, *ONE_WAY} else 1
    first, second = {row.cell(0) for row in rows}, {row.cell(end) for row in rows} - {""}
    if 2 * sum(bool(_NO_ID.search(node)) for node in first | second) > min(len(first), len(second)):
        return False
    named = [usual_meaning(name) or next(iter(looser_meanings(name)), None) for name in table.header[:2]]
    if {*named} & {"role", "time", "lat", "lon", "point", "kind", "snr", "power", "gain", "height"}:
        return False
    if table.width > 4 and 5 * len(first & second) < min(len(first), len(second)):
        return False  # among many columns of numbers, two may share a value by chance
    if end == 2 or first & second:
        # In sentences, some word stands in both places too; but more words follow.
        return 2 * sum(_words(row.cells[end + 1 :]) > 2 for row in rows[:2000]) <= len(rows[:2000]) or (
            4 * len(first & second) > len(first | second) > 8
        )
    return _two_sides(table, first, second)


def _two_sides(table: Table, first: set[str], second: set[str]) -> bool:
    """Whether columns that share no id are links all the same, as in a star, or from sensors to gateways."""
    rows, names = table.sample[:2000], table.header[:2]
    if any(_words(row.cells[2:]) > 1 or len(row.cells) > 5 for row in rows):
        return False
    if all(map(role_word, second)) and not all(map(_HUB.fullmatch, second)):
        return False
    weighted = {"weight", "cost"} & {*map(squeeze, table.header[2:])}
    if weighted or " ".join(map(squeeze, names)) in (*_LETTERS, "tail head"):
        return True
    if quantities(rows, 0) != quantities(rows, 1) and quantities(rows, 2) and quantities(rows, 3):
        return False  # these may be a time, a node, and its position
    if not all(map(is_placeholder, names)):
        nodes = all(usual_meaning(name) == "id" or _HUB.fullmatch(name) or role_word(name) for name in names)
        return nodes and len(names) == 2 and "name" not in looser_meanings(names[1])
    pairs = len({tuple(row.cells[:2]) for row in rows})
    if quantities(rows, 1) and 5 * pairs < 4 * len({tuple(row.cells) for row in rows}):
        return False  # a node and its readings
    ids = first | second
    if all(map(WHOLE.fullmatch, ids)) or len(second) == 1 or 2 * len(first) <= len(second):
        return True
    to_hubs = sum(any(map(_HUB.fullmatch, row.cells[:2])) for row in rows)
    if all(map(_ADDRESS.fullmatch, ids)) or 2 * to_hubs > len(rows):
        return True
    if table.width == 2 and max(len(first), len(second)) < pairs == len(table.sample):
        return True  # nodes of either side have several links
    if not quantities(rows, 1) and all(re.fullmatch(r"0\.\d+|1\.0*", row.cell(2)) for row in rows):
        return True  # delivery ratios
    shapes = [{shape(node) for node in sorted(column)[:2000]} for column in (first, second)]
    numbered = all("9" in each and each != "9" for column in shapes for each in column)
    return numbered or shapes[0] | shapes[1] <= {"a", "A"}


def _words(cells: Sequence[str]) -> int:
    return sum(not numeric(cell) and not cell.startswith("{") and cell != "" for cell in cells)


def _places_nodes(table: Table) -> bool:
    """Whether the numbers are coordinates: no name says that they are something else."""
    rows = table.sample
    if 2 * sum(bool(_NO_ID.search(row.cell(0))) for row in rows[:2000]) > len(rows[:2000]):
        return False
    if not quantities(rows, 0) and 3 * len({row.cell(0) for row in rows}) <= 2 * len(rows):
        return False  # a word that recurs is a kind of line, or a node that moves
    counted = [i for i in range(min(table.width, 20)) if quantities(rows, i)]
    names = [name for i, name in enumerate(table.header) if i in counted and usual_meaning(name) != "id"]
    spelt = " ".join(map(squeeze, names))
    if spelt in _LETTERS:  # so may the ends of a link be called, but those are whole and never alike
        return any(not cell.isdigit() for row in rows for cell in row.cells[1:3]) or any(
            row.cell(1) == row.cell(2) for row in rows
        )
    if 0 < len(spelt) < 100 and _AXES.fullmatch(spelt):
        return True
    # A name that begins as a coordinate's does, such as x_mi, is left for the reader to ask about.
    return bool(counted) and all(is_placeholder(n) or re.match("(?i)[xy]|pos|lat|lon", n) for n in names)


def kind_by_values(rows: Sequence[Row]) -> Format | None:
    """The only one of positions and edges that these rows could be, or None if they could be either."""
    width = max(len(row.cells) for row in rows)
    sources, targets = {row.cell(0) for row in rows}, {row.cell(1) for row in rows}
    ids, unique = sources | targets, len(sources) == len(rows)
    if width == 1:
        return "positions"
    if not quantities(rows, 1):
        placed = unique and not sources & targets and quantities(rows, 2) and quantities(rows, 3)
        return "positions" if placed else "edges"
    if any(numeric(cell) and not cell.isdigit() for cell in ids):
        # No id has a fraction or a sign; but numpy and spreadsheets write the id 7 as 7.0.
        if not all(WHOLE.fullmatch(unadorned(cell)) for row in rows for cell in row.cells[:2]):
            return "positions"
        plain = [Row(row.line, [*map(unadorned, row.cells[:2]), *row.cells[2:]]) for row in rows]
        changed = len(rows) > 3 and plain != list(rows)
        return None if changed and kind_by_values(plain) == "edges" else "positions"
    if not all(map(WHOLE.fullmatch, ids)):
        apart = not sources & targets  # in links, some node is likely to stand in both columns
        if width == 2:
            return "positions" if unique and apart and all(map(numeric, targets)) else "edges"
        return None if unique != apart else "positions" if unique else "edges"
    return _by_whole_numbers(rows, width)


def _by_whole_numbers(rows: Sequence[Row], width: int) -> Format | None:
    first, second = [row.cell(0) for row in rows], [row.cell(1) for row in rows]
    sources, targets = set(first), set(second)
    ids, unique = sources | targets, len(sources) == len(rows)
    loops = sum(a == b for a, b in zip(first, second, strict=True))
    if width > 2 and unique and quantities(rows, 2):
        # Links in which no source repeats form trees, and each tree has one target that is no source.
        thirds = [row.cell(2) for row in rows]
        shares = width == 3 and all(re.fullmatch(r"0?[.,]\d+|1(?:[.,]0*)?", cell) for cell in thirds)
        trees = len(targets - sources)
        if shares and not loops:
            return "edges" if trees <= 1 else None
        return "positions" if loops or len(rows) == 1 or (trees > 1 and not _gapless(ids)) else None
    if width > 2 and not quantities(rows, 2):
        return None if loops else "edges"
    if len(rows[0].cells) == 2 and int(second[0]) == len(rows) - 1 and int(first[0]) >= len(ids) - 2:
        return "edges"  # it starts with its counts
    # Whole coordinates meet the diagonal x = y, or lie on a round grid, or hardly ever repeat.
    if loops or ("0" in ids and all(int(node) % 5 == 0 for node in ids)):
        return None
    if width > 3 and (width == len(rows) or len({len(row.cells) for row in rows}) > 2):
        return None  # an adjacency matrix or list
    if not serial(list(ids)) and len(ids) > 1.25 * len(rows) + 1:
        return None
    # Scattered coordinates may pass all that; links come in some order, leave no id out, or join up.
    a, b = list(map(int, first)), list(map(int, second))
    rising = sum(x < y for x, y in zip(a, b, strict=True))
    ordered = rising in (0, len(rows)) or any(_mostly_sorted(column) for column in (a, b))
    return "edges" if ordered or _gapless(ids) or len(ids) >= 1000 or _connected(a, b) else None


def _connected(a: list[int], b: list[int]) -> bool:
    groups = {node: {node} for node in (*a, *b)}
    for x, y in zip(a, b, strict=True):
        if groups[x] is not groups[y]:
            groups[x] |= groups[y]
            groups.update(dict.fromkeys(groups[y], groups[x]))
    return len(groups[a[0]]) == len(groups)


def _gapless(ids: set[str]) -> bool:
    return max(map(int, ids)) - min(map(int, ids)) < len(ids)


def _mostly_sorted(column: list[int]) -> bool:
    return 10 * sum(b < a for a, b in pairwise(column)) < len(column)
