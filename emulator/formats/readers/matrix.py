"""An adjacency matrix: a row and a column for each node, with or without their ids."""

from itertools import chain, islice, permutations

from emulator.errors import InputError
from emulator.formats.headings import usual_meaning
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote
from emulator.formats.source import Source
from emulator.formats.tables import numbers
from emulator.formats.tables.rows import Row

_HEAD = 45  # rows looked at, of which the first may be titles
_AS_RATIOS = "write 1 or a delivery ratio where two nodes are linked, and 0 elsewhere"
_MARKS = {"": 0.0, "-": 0.0, "0": 0.0, "1": 1.0, "x": 1.0, "true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}


def looks_like(source: Source) -> bool:
    """Whether the rows' ids repeat the header; or, without ids, it is square with a constant diagonal."""
    try:
        rows = source.rows(source.reading.trial())
        head = list(islice(rows, _HEAD))
        if _labels(head):
            return True
        head = head[_above(head) :]
        size = len(head[-1].cells) if head else 0
        if size < 3 or any(len(row.cells) != size for row in head) or len(head) < min(size, _HEAD - 1):
            return False
        values = [[float(cell.replace(",", ".")) for cell in row.cells[: len(head)]] for row in head]
        if len(head) + sum(1 for _ in islice(rows, size)) != size:
            return False
    except (InputError, ValueError):
        return False
    diagonal = {row[index] for index, row in enumerate(values)}
    symmetric = values == [list(column) for column in zip(*values, strict=True)]
    binary = {value for row in values for value in row} == {0, 1}
    # Three or four rows of an id and coordinates can be square by chance.
    counting = [row[0] - values[0][0] for row in values] == list(range(len(values)))
    return (
        (diagonal in ({0}, {1}) or (len(diagonal) == 1 and symmetric and size > 4))
        and not counting
        and (size > 4 or (symmetric if size == 3 else symmetric or binary))
    )


def read(reading: Reading, source: Source) -> Network:
    """A link from each row's node to each column's, where the cell is 1 or a delivery ratio."""
    rows = source.rows(reading)
    head = list(islice(rows, _HEAD))
    if not head:
        return reading.network("matrix")
    labels = _labels(head)
    start, ids = labels or (_above(head), head[0].cells if _above(head) and head[0].cells[1:] else [])
    labelled = labels is not None
    for node in ids or map(str, range(len(head[start].cells))):
        reading.node(node, head[max(start - 1, 0)].line)
    size, seen, weighted = len(reading.ranks), set(), False
    for count, row in enumerate(chain(head[start:], rows)):
        sender = reading.ranks.get(reading.spelt(row.cells[0]), -1) if labelled else count
        if not 0 <= sender < size or sender in seen or len(row.cells) - labelled > size:
            fix = "give each node one row and one column, under the same id"
            raise reading.error(
                row.line, f"row {quote(row.cells[0])} does not fit a matrix of {size:,} nodes", fix
            )
        seen.add(sender)
        for receiver, cell in enumerate(row.cells[labelled:]):
            if cell != "0" and receiver != sender and (value := _value(reading, cell, row)):
                weighted = weighted or value > 1
                reading.link(sender, receiver, min(value, 1.0), row.line)
    if len(seen) < size:
        raise reading.error(None, f"the matrix has {size:,} columns but {len(seen):,} rows", "make it square")
    if weighted:
        reading.links = dict.fromkeys(reading.links, 1.0)
        reading.warn("every cell but 0 is a link that always delivers; the weights are not used")
    elif any(ratio < 1 for ratio in reading.links.values()):
        if not reading.options.format and _like_distances(reading):
            cause = "this is a matrix, but its cells are like distances, and not like delivery ratios"
            raise reading.error(
                None, cause, f"{_AS_RATIOS}; if they are ratios, set topology.format to matrix"
            )
        reading.warn("the cells between 0 and 1 are taken as delivery ratios")
    _directions(reading)
    return reading.network("matrix", linked=True)


def _labels(head: list[Row]) -> tuple[int, list[str]] | None:
    """The index of the first row below the header, and the ids that the header gives."""
    for index, header in enumerate(head[:-2]):
        below = head[index + 1 :]
        firsts = [row.cells[0] for row in below]
        widest = max(len(row.cells) for row in below)
        columns = header.cells[not header.cells[0] :]
        if columns[: len(firsts)] == [f"V{node}" for node in firsts] and len(columns) == widest - 1:
            return index + 1, [name[1:] for name in columns]  # R's own names for rows and columns
        if not header.cells[0] and 2 * len({*map(str.lower, firsts)} & {*map(str.lower, header.cells)}) > max(
            len(firsts), 3
        ):
            return index + 1, header.cells[1:]  # with an empty corner, a slip in an id is named as one
        cells = (cell.lower() for row in below for cell in row.cells[1:50])
        for ids in header.cells[1:], header.cells:  # the corner may be missing
            complete = len(firsts) == len(ids) or (len(head) == _HEAD and len(firsts) < len(ids))
            fits = len(set(ids)) == len(ids) >= widest - 1 and len(set(firsts) & set(ids)) == len(firsts)
            if not complete or not fits or (len(ids) <= 2 and header.cells[0]):
                continue
            # A row of nothing but numbers is a header only if it lacks the corner, and keeps the rows' order.
            ordered = len(header.cells) == widest - 1 and firsts == ids[: len(firsts)]
            named = ordered or not all(map(numbers.numeric, header.cells))
            if named and all(
                numbers.numeric(cell) or cell in _MARKS or cell in numbers.MISSING for cell in cells
            ):
                return index + 1, ids
            break
    return None


def _above(head: list[Row]) -> int:
    """How many lines, 0 or 1, come before a matrix with no row ids: its size, or its columns' ids."""
    if len(head) < 4:
        return 0
    first, size = head[0].cells, len(head[1].cells)
    counts = [[str(start + index) for index in range(size)] for start in (0, 1)]
    words = len(set(first)) == size and not any(map(numbers.numeric, first))
    other_table = any(usual_meaning(name) in ("x", "lat", "source") for name in first)
    return int(first == [str(size)] or first in counts or (words and not other_table))


def _value(reading: Reading, cell: str, row: Row) -> float:
    if cell.lower() in _MARKS or cell.lower() in numbers.MISSING:
        return _MARKS.get(cell.lower(), 0.0)
    value = numbers.parse(
        reading, cell.removesuffix("%").rstrip(), "," if "," in cell else ".", "a cell", row.line
    )
    value = value / 100 if cell.endswith("%") else value
    if value < 0 or (value > 1 and reading.options.format != "matrix"):
        cause = (
            f"this is a matrix, but {quote(cell)} may be a distance, a cost or a signal level, and not a link"
        )
        raise reading.error(row.line, cause, _AS_RATIOS)
    return value


def _like_distances(reading: Reading) -> bool:
    """Whether the first nodes' values look like distances: they vary, and keep the triangle inequality."""
    nodes, links = range(min(len(reading.ranks), 12)), reading.links
    values = [links.get(pair, 0) for pair in permutations(nodes, 2)]
    if len(nodes) < 5 or not 0 < 3 * min(values) < max(values):
        return False
    return all(links[a, c] <= links[a, b] + links[b, c] + 0.011 for a, b, c in permutations(nodes, 3))


def _directions(reading: Reading) -> None:
    """Make the links run both ways if the user says so, or only one side of the diagonal is filled."""
    directed, sides = reading.options.directed, {sender < receiver for sender, receiver in reading.links}
    if directed is False or (directed is None and len(sides) == 1):
        reading.note("links run both ways; topology.directed makes them one-way")
        reading.mirror()
    elif one_way := sum(pair[::-1] not in reading.links for pair in reading.links):
        reading.warn(f"links that run one way, from the row's node to the column's: {one_way:,}")
