"""An edge list: two ids a row, and maybe a delivery ratio."""

import re
from itertools import chain

from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote
from emulator.formats.tables import numbers
from emulator.formats.tables.guess import WHOLE
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

ROLES = ("source", "target", "ratio")


def read(reading: Reading, table: Table) -> Network:
    """The links that a table lists."""
    columns = table.columns(ROLES)
    source, target, ratio = (columns.one(role) for role in ROLES)
    spare = (i for i in range(5) if i not in (source, target, ratio))
    source = next(spare) if source is None else source
    if target is None:
        target = next(spare)
        if _arrows(reading, table, target):
            target = next(spare)
    columns.describe({"source": source, "target": target} | ({} if ratio is None else {"ratio": ratio}))
    if ratio is None and table.width > max(2, target + 1):
        reading.note(
            "every link delivers; to use a column as delivery ratios, set topology.columns: {ratio: 3}"
        )
    mark = "." if ratio is None else ratio_mark(reading, table, ratio)
    percent = ratio is not None and "%" in columns.name(ratio)

    def add(row: Row) -> None:
        a, b = row.cell(source), row.cell(target)
        if not a or not b:
            fix = "give both; a node with no links is written as a link to itself"
            raise reading.error(row.line, f"a link needs two ids: {quote(' '.join(row.cells))}", fix)
        if table.delimiter == " " and not reading.options.delimiter and ("," in a + b or ";" in a + b):
            fix = "use one delimiter throughout, or set topology.delimiter"
            raise reading.error(row.line, f"{quote(f'{a} {b}')} does not look like two ids", fix)
        pair = reading.node(a, row.line), reading.node(b, row.line)
        share = 1.0
        if ratio is not None and row.cell(ratio):
            share = parse_ratio(reading, row.cell(ratio), mark, row.line, percent)
        elif ratio is not None:
            reading.tally("links with no ratio, taken as 1", row.line)
        if reading.links.get(pair, share) != share:
            cause = f"the link from {quote(a)} to {quote(b)} is listed again with another ratio"
            raise reading.error(row.line, cause, "keep one row for each direction")
        reading.link(*pair, share, row.line)

    if not table.header:
        _check_bare(reading, table, source, target)
    rows = table.rows()
    counts = table.sample[0].cells
    if reading.options.header is None and not table.header and _two_counts(counts):
        first = next(rows)
        following = 0
        for row in rows:
            following += 1
            add(row)
        if not _is_header(reading, first, following):
            _put_first(reading, first)
            add(first)
    else:
        for row in rows:
            add(row)
        if _two_counts(table.header):
            _add_unlinked(reading, int(table.header[0]))
    _directions(reading)
    return reading.network("edges", linked=True)


def ratio_mark(reading: Reading, table: Table, index: int) -> str:
    """The decimal mark of a column of ratios. None reaches a thousand, so a comma is a decimal one."""
    if reading.options.decimal:
        return "," if reading.options.decimal == "comma" else "."
    return "," if any("," in row.cell(index) for row in table.sample) else "."


def parse_ratio(reading: Reading, cell: str, mark: str, line: int, percent: bool = False) -> float:
    """A delivery ratio, from a share or a percentage."""
    value = numbers.parse(reading, cell.removesuffix("%").rstrip(), mark, "the delivery ratio", line)
    return reading.ratio(round(value / 100, 12) if percent or cell.endswith("%") else value, line)


def _arrows(reading: Reading, table: Table, index: int) -> bool:
    """Whether this column only joins the ids on either side of it, as in `a -- b`."""
    marks = {row.cell(index) for row in table.sample}
    if marks == {"->"} and reading.options.directed is None:
        cause = "the arrows may mean that each link works only one way"
        raise reading.error(table.sample[0].line, cause, "set topology.directed to true or false")
    return marks == {"->"} or marks <= {"-", "--", "<->"}


def _check_bare(reading: Reading, table: Table, source: int, target: int) -> None:
    """With no header, almost any words would pass for links. Refuse those that are likely something else."""
    first, *rest = table.sample
    ids = {row.cell(index) for row in rest for index in (source, target)}
    ends = {first.cell(source), first.cell(target)}
    if reading.options.header is None and len(rest) > 1 and not ends & ids:
        shapes = {_shape(row.cell(index)) for row in rest[:1000] for index in (source, target)}
        unlike = {_shape(node) for node in ends if not node.isdigit()} - shapes
        if unlike or ends == {"u", "v"}:
            cause = f"{quote(' '.join(first.cells))} could be a heading, or a link apart from all others"
            fix = f"set topology.header to {first.line} if it names the columns, or to 0 if it is a link"
            raise reading.error(first.line, cause, f"{fix}; put # before a title")
    if reading.options.columns is None:
        for row in table.sample:
            if (extra := row.cell(target + 1)) in ids and extra and not numbers.numeric(extra):
                cause = f"the row names a third node, {quote(extra)}, as an adjacency list would"
                fix = "write one link a row, or set topology.columns to {source: 1, target: 2}"
                raise reading.error(row.line, cause, fix)


def _shape(node: str) -> str:
    """An id's pattern of capitals, words, letters and digits."""
    for kind, mark in (("[A-Z]+", "A"), ("[a-z]{2,}", "W"), ("[a-z]", "a"), ("[0-9]+", "9")):
        node = re.sub(kind, mark, node)
    return node


def _two_counts(cells: list[str]) -> bool:
    return len(cells) == 2 and all(map(WHOLE.fullmatch, cells))


def _is_header(reading: Reading, first: Row, following: int) -> bool:
    """Whether the first row is `n m`, with m links over n ids to follow."""
    nodes, links = map(int, first.cells)
    agree = nodes == len(reading.ranks), links == following
    if all(agree):
        reading.note(f"line {first.line} is not a link: it counts {nodes:,} nodes and {links:,} links")
        return True
    # In a file of some size, one count that fits and names no node is hardly chance.
    if any(agree) and following >= 10 and first.cells[1] not in reading.ranks:
        cause = (
            f"'{nodes} {links}' may count nodes and links, "
            f"but {len(reading.ranks):,} nodes and {following:,} links follow"
        )
        fix = f"set topology.header to {first.line} if these are counts, or to 0 if this is a link"
        raise reading.error(first.line, cause, fix)
    return False


def _put_first(reading: Reading, first: Row) -> None:
    """Restore the order of first appearance, for a row that was held back."""
    old = reading.ranks
    reading.ranks = {}
    for node in chain(first.cells, old):
        reading.node(node, first.line)
    new = [reading.ranks[node] for node in old]
    reading.links = {(new[a], new[b]): ratio for (a, b), ratio in reading.links.items()}


def _add_unlinked(reading: Reading, count: int) -> None:
    """The nodes that a line of counts promises, and no link names."""
    line = reading.options.header or 1
    reading.check_nodes(count, line)
    start = 0 if "0" in reading.ranks else 1
    missing = [node for node in map(str, range(start, start + count)) if node not in reading.ranks]
    if missing and len(reading.ranks) + len(missing) == count:
        for node in missing:
            reading.node(node, line)
        reading.note(f"nodes added with no links, to make up the count of {count:,}: {len(missing):,}")


def _directions(reading: Reading) -> None:
    links, directed = reading.links, reading.options.directed
    one_way = [pair for pair in links if pair[::-1] not in links]
    if directed is None and one_way:
        uneven = next((pair for pair, ratio in links.items() if links.get(pair[::-1], ratio) != ratio), None)
        if uneven:
            ids = list(reading.ranks)
            both, one = (" and ".join(quote(ids[rank]) for rank in pair) for pair in (uneven, one_way[0]))
            cause = f"{both} have a ratio for each direction, but {one} are listed only one way"
            fix = "set topology.directed to true if such a link is one-way, or to false if it works both ways"
            raise reading.error(None, cause, fix)
    if directed:
        reading.note("links run one way, from source to target")
    else:
        reading.note("links run both ways; topology.directed makes them one-way")
        reading.mirror()
