"""The last evidence of what a table is: its values, where neither the user's keys nor a header says.

They must fit positions, links or tracks, and nothing else that we know. No rule looks at the order of rows.
"""

import math
import re
from collections.abc import Sequence

from emulator.errors import InputError
from emulator.formats.headings import is_placeholder, looser_meanings, squeeze, usual_meaning
from emulator.formats.options import Format
from emulator.formats.reading import Reading, quote, some
from emulator.formats.roles import role_word
from emulator.formats.tables import lookalikes
from emulator.formats.tables.cells import (
    ONE_WAY,
    TWO_WAY,
    WHOLE,
    floats,
    plain_digits,
    quantities,
    serial,
    shape,
)
from emulator.formats.tables.numbers import numeric
from emulator.formats.tables.points import holds_points
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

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
    """The one format that a table's values fit. If there are several or none, it is refused."""
    rows = table.sample
    pointed = any(holds_points(rows, i) for i in range(min(table.width, 200)))
    if reading.options.directed is not None and table.width > 1 and not pointed:
        return "edges"
    if not table.header and _is_cooja_trace(rows):
        return "tracks"
    if not (pointed and table.header) and (other := lookalikes.verdict(table)):
        raise lookalikes.refusal(reading, table, other)
    if pointed:
        return "positions"
    if (found := _positions_or_edges(rows)) is None:
        raise ambiguity(reading, table)
    if _joins_nodes(table) if found == "edges" else _places_nodes(table):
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


def ambiguity(reading: Reading, table: Table) -> InputError:
    """The refusal of a table that could be read in two ways."""
    fix = (
        "if each row is a node's id and coordinates, set topology.format to positions; if it starts with the "
        "two ends of a link, to edges; or add a header such as id,x,y or source,target"
    )
    return reading.error(table.sample[0].line, "the rows could be positions or links between nodes", fix)


def _is_cooja_trace(rows: Sequence[Row]) -> bool:
    """Whether these are `node time x y`: whole ids that recur, and times from 0 that have a decimal point."""
    times = floats(rows, 1)
    if not times or any(len(r.cells) != 4 or not r.cells[0].isdigit() or r.cells[1].isdigit() for r in rows):
        return False
    nodes = len({row.cells[0] for row in rows})
    return (
        min(times) == 0 and nodes < len(rows) and (3 * nodes <= 2 * len(rows) or 2 * times.count(0) > nodes)
    )


def _joins_nodes(table: Table) -> bool:
    """Whether the first two columns both hold ids of nodes, as the ends of links do."""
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
    return _links_two_groups(table, first, second)


def _links_two_groups(table: Table, first: set[str], second: set[str]) -> bool:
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


def _positions_or_edges(rows: Sequence[Row]) -> Format | None:
    """Whether these rows are more like positions or edges. None if they could be either."""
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
        if not all(WHOLE.fullmatch(plain_digits(cell)) for row in rows for cell in row.cells[:2]):
            return "positions"
        plain = [Row(row.line, [*map(plain_digits, row.cells[:2]), *row.cells[2:]]) for row in rows]
        changed = len(rows) > 3 and plain != list(rows)
        return None if changed and _positions_or_edges(plain) == "edges" else "positions"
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
    return (
        "edges"
        if len(ids) >= 1000 or _like_a_graph(set(zip(map(int, first), map(int, second), strict=True)))
        else None
    )


def _like_a_graph(pairs: set[tuple[int, int]]) -> bool:
    """Whether pairs of whole numbers have a pattern that links often have, and scattered points seldom do."""
    sources, targets = map(set, zip(*pairs, strict=True))
    neighbours: dict[int, set[int]] = {node: set() for node in sources | targets}
    for a, b in pairs:
        neighbours[a].add(b)
        neighbours[b].add(a)
    low, high = min(neighbours), max(neighbours)
    reached, seen = [low], {low}
    for node in reached:
        reached += neighbours[node] - seen
        seen |= neighbours[node]
    by_chance = (
        len(sources) * len(targets) * math.gcd(*(node - low for node in neighbours)) / (high - low or 1)
    )
    return (
        len({a < b for a, b in pairs}) == 1  # the smaller id is always first, or always last
        or high - low < len(neighbours)  # no id is left out
        or len(seen) == len(neighbours)  # they are connected
        or len(sources & targets) > by_chance + 4 * math.sqrt(by_chance)  # many ids are in both columns
        # Many are listed from both ends, or are sides of triangles.
        or 3 * sum((b, a) in pairs or bool(neighbours[a] & neighbours[b]) for a, b in pairs) > len(pairs)
    )


def _gapless(ids: set[str]) -> bool:
    return max(map(int, ids)) - min(map(int, ids)) < len(ids)
