"""An edge list: two ids a row, and maybe a delivery ratio or an SNR."""

import re
import statistics
from collections.abc import Callable
from itertools import chain

import attrs

from emulator.formats.graph import RATIOS, skips_tunnel
from emulator.formats.headings import is_timed, words
from emulator.formats.network import Network
from emulator.formats.reading import Place, Reading, quote
from emulator.formats.tables import numbers
from emulator.formats.tables.cells import ONE_WAY, TWO_WAY, WHOLE, floats, shape
from emulator.formats.tables.columns import Columns
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

MEANINGS = "source", "target", "ratio", "loss", "snr", "route"
_PER_CENT = re.compile("(?i)%|pct|percent")
_COUNT = "(?:(?:n|num|packets?|pkts?|frames) ?)?(?:{})(?: ?(?:packets|pkts|frames|count))?"
_SENT, _RECEIVED = (re.compile(_COUNT.format(each)) for each in ("sent", "received|recv|rcvd"))
_ATTRIBUTE = re.compile(r"'([^']+)': (?:np\.\w+\()?'?([^,'})]*)")


def read(reading: Reading, table: Table, format: str = "edges") -> Network:
    """The links that a table lists."""
    if not table.header and table.sample[0].cells[-1].startswith("{"):
        table = _with_attributes(reading, table)
    return read_columns(reading, table, format)


def read_rows(reading: Reading, header: list[str], rows: list[Row], format: str) -> Network:
    """The links of rows that another reader made. Their columns are not the file's, so no note names them."""
    return read_columns(reading, Table(reading, header, rows), format, describe=False)


def read_columns(reading: Reading, table: Table, format: str = "edges", *, describe: bool = True) -> Network:
    """The links of a table in which every figure has its own column."""
    columns = table.columns(MEANINGS)
    source, target = _ends(reading, table, columns)
    ratio = columns.one("ratio")
    snr = next(iter(columns.hinted("snr")), None) if ratio is None else None
    kind = next(iter(columns.hinted("kind")), None)
    loss_columns, loss_of = (
        _losses(reading, table, columns, (source, target)) if ratio is None else ({}, None)
    )
    used = {"source": source, "target": target, "ratio": ratio, **loss_columns, "snr": snr}
    if describe:
        columns.describe({meaning: index for meaning, index in used.items() if index is not None})
    unrated = ratio is None and snr is None and loss_of is None
    if unrated:
        _note_unused_numbers(reading, table, max(source, target) + 1)
    others = [name for i, name in enumerate(table.header) if i not in (source, target)]
    if timed := any(is_timed(name) or name.lower() == "start" for name in others):
        reading.warn("the rows' times are not replayed: every pair that is listed is linked throughout")
    mark = next((ratio_mark(reading, table, index) for index in (ratio, snr) if index is not None), ".")
    percent = ratio is not None and _in_per_cent(table, columns, ratio)
    sampled = timed or "channel" in map(str.lower, others)  # so a link may have a row for each
    spellings = reading.meshtastic_ids(row.cell(i) for i in (source, target) for row in table.sample)
    reports: dict[tuple[int, int], list[float]] = {}
    shares: dict[tuple[int, int], list[float]] = {}  # of links whose ratio is the mean of their rows
    reporting = next(
        (end for end, other in ((source, target), (target, source)) if other in columns.hinted("neighbour")),
        None,
    )
    reporters: dict[str, None] = {}

    def add(row: Row) -> None:
        a, b = row.cell(source), row.cell(target)
        a, b = spellings.get(a, a), spellings.get(b, b)
        if not a or not b:
            fix = "give both; a node with no links is written as a link to itself"
            raise reading.error(row.line, f"a link needs two ids: {quote(' '.join(row.cells))}", fix)
        if table.delimiter == " " and not reading.options.delimiter and ("," in a + b or ";" in a + b):
            fix = "use one delimiter throughout, or set topology.delimiter"
            raise reading.error(row.line, f"{quote(f'{a} {b}')} does not look like two ids", fix)
        if target < source and columns.hinted("neighbour") == [source]:
            reading.node(b, row.line)  # the node that reports comes first
        pair = reading.node(a, row.line), reading.node(b, row.line)
        if reporting is not None:
            reporters[reading.spelt(a if reporting == source else b)] = None
        if kind is not None and skips_tunnel(reading, {columns.name(kind).lower(): row.cell(kind)}, row.line):
            return
        share = 1.0
        if ratio is not None and row.cell(ratio):
            share = parse_ratio(reading, row.cell(ratio), mark, row.line, percent)
        elif ratio is not None:
            reading.tally("links with no ratio, taken as 1", row.line)
        if sampled and ratio is not None and row.cell(ratio) and a != b:
            shares.setdefault(pair, []).append(share)
        elif reading.links.get(pair, share) != share:
            cause = f"the link from {quote(a)} to {quote(b)} is listed again with another ratio"
            raise reading.error(row.line, cause, "keep one row for each direction")
        if pair not in reading.links or (snr is None and loss_of is None and pair not in shares):
            reading.link(*pair, share, row.line)
        if loss_of is not None and a != b and (loss := loss_of(row)) is not None:
            shares.setdefault(pair, []).append(round(1 - loss, 12))
        if (
            snr is not None
            and (cell := re.sub("(?i) ?db$", "", row.cell(snr))).lower() not in numbers.MISSING
        ):
            reports.setdefault(pair, []).append(numbers.parse(reading, cell, mark, "the SNR", row.line))

    if not table.header:
        _check_headerless(reading, table, source, target)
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
    reading.snrs = {pair: statistics.median(values) for pair, values in reports.items()}
    reading.links |= {
        pair: values[0] if len({*values}) == 1 else round(statistics.fmean(values), 12)
        for pair, values in shares.items()
    }
    if any(len(values) > 1 for values in shares.values()):
        reading.note("a link that has several rows delivers their mean")
    if reports:
        reading.note(
            "each direction's SNR is the median of its reports, in dB; only a physical radio uses it"
        )
    _directions(reading)
    nodes = len(reading.ranks)
    if nodes > 4 and len(reading.links) == nodes * (nodes - 1) and unrated and table.width > 2:
        reading.warn("every pair of nodes is listed, so all are linked, whatever the other columns say")
    return attrs.evolve(reading.network(format, linked=True), reporters=tuple(reporters) or None)


def _losses(
    reading: Reading, table: Table, columns: Columns, ends: tuple[int, int]
) -> tuple[dict[str, int], Callable[[Row], float | None] | None]:
    """The columns that tell a link's loss, in a table with no usual column of ratios; and each row's loss."""

    def first(pattern: re.Pattern[str]) -> int | None:
        names = () if columns.chosen.keys() & {"ratio", "loss"} else table.header
        fitting = (i for i, name in enumerate(names) if pattern.fullmatch(words(name[:60])))
        return next((i for i in fitting if i not in ends), None)

    def share(row: Row, index: int, percent: bool) -> float | None:
        if (cell := row.cell(index)).lower() in numbers.MISSING:
            return None
        return parse_ratio(reading, cell, "," if "," in cell else ".", row.line, percent)

    if (loss := _loss_column(table, columns)) is not None:
        percent = bool(_PER_CENT.search(columns.name(loss)))
        return {"loss": loss}, lambda row: share(row, loss, percent)
    sent, received = first(_SENT), first(_RECEIVED)
    if sent is None or received is None or not all(_are_counts(table, index) for index in (sent, received)):
        return {}, None

    def lost(row: Row) -> float | None:
        if not row.cell(sent):
            return None
        total, arrived = (
            reading.number(row.cell(i), quote(columns.name(i)), row.line) for i in (sent, received)
        )
        if not 0 <= arrived <= total:
            fix = "correct the counts; or to use neither, set topology.columns to {ratio: none}"
            raise reading.error(row.line, f"{arrived:g} packets were received, of {total:g} sent", fix)
        return 1 - arrived / total if total else None

    return {"packets sent": sent, "packets received": received}, lost


def _are_counts(table: Table, index: int) -> bool:
    """Whether a column holds counts of packets, and not dates or seconds since 1970."""
    counts = floats([row for row in table.sample if row.cell(index)], index)
    return bool(counts) and all(count.is_integer() and count < 1e8 for count in counts or ())


def _in_per_cent(table: Table, columns: Columns, index: int) -> bool:
    name = columns.name(index)
    return "%" in name or bool(_PER_CENT.search(name) and max(floats(table.sample, index) or [0]) > 1)


def _loss_column(table: Table, columns: Columns) -> int | None:
    """The column of packet losses. Numbers above 1 may be dB, and are used only if said to be per cent."""
    for index in columns.hinted("loss"):
        name = columns.name(index)
        rows = [row for row in table.sample if row.cell(index).lower() not in numbers.MISSING]
        plain = floats([row for row in rows if not row.cell(index).endswith("%")], index)
        shares = plain is not None and all(0 <= value <= 1 for value in plain)
        if "loss" in columns.chosen or _PER_CENT.search(name) or (shares and "db" not in name.lower()):
            return index
    return None


def _ends(reading: Reading, table: Table, columns: Columns) -> tuple[int, int]:
    """The columns of the sender and the receiver."""
    source, target = columns.ends() or (columns.one("source"), columns.one("target"))
    if source is None and target is None and columns.hinted("source") and columns.hinted("target"):
        source, target = columns.hinted("source")[0], columns.hinted("target")[0]
    elif target is None and (neighbours := columns.hinted("neighbour")):
        nodes = [i for i in columns.named("id") if i not in neighbours] if source is None else [source]
        # A column called `id` beside one called `node` only counts the rows.
        nodes.sort(key=lambda index: columns.name(index).lower() == "id")
        if nodes:
            # A node reports the SNR at which it hears its neighbour, so the neighbour is the sender.
            heard = columns.hinted("snr") and "source" not in columns.chosen
            source, target = (neighbours[0], nodes[0]) if heard else (nodes[0], neighbours[0])
    elif (source is None) != (target is None):
        source = next(iter(columns.hinted("source")), None) if source is None else source
        target = next(iter(columns.hinted("target")), None) if target is None else target
    spare = (
        i for i in range(6) if i not in (source, target, columns.one("ratio"), *columns.hinted("time")[:1])
    )
    source = next(spare) if source is None else source
    if target is None:
        target = next(spare)
        if _arrows(reading, table, target):
            target = next(spare)
    return source, target


def _with_attributes(reading: Reading, table: Table) -> Table:
    """An edge list as networkx writes it, with the attributes that matter here as columns."""
    wanted = {*RATIOS, "loss", "snr", "type", "vpn", *(reading.options.columns or {}).values()}
    header, rows = dict.fromkeys(("source", "target"), 0), []
    for row in table.rows():
        attributes = dict(_ATTRIBUTE.findall(" ".join(row.cells[2:])))
        reading.unused.offer(attributes)
        header |= dict.fromkeys((key for key in attributes if key in wanted or key.lower() in wanted), 0)
        rows.append(
            Row(row.line, [row.cell(0), row.cell(1), *(attributes.get(key, "") for key in [*header][2:])])
        )
    reading.note("the attributes in braces are read as columns; topology.columns can name one as the ratio")
    return Table(reading, list(header), rows)


def _note_unused_numbers(reading: Reading, table: Table, index: int) -> None:
    if table.width <= index:
        return
    values = floats(table.sample, index) or [0]
    if max(values) < -20:
        reading.warn(
            f"column {index + 1} may be signal levels, but every listed pair is a link, however weak"
        )
    elif min(values) == 0 < max(values) <= 1:
        reading.warn(f"pairs with 0 in column {index + 1} are linked too, unless it is named as the ratio")
    elif not table.header and 3 * len({tuple(row.cells[:2]) for row in table.sample}) < 2 * len(set(values)):
        reading.warn("pairs recur with other numbers, as in a contact trace; each is linked throughout")
    reading.note(
        "every link delivers; if a column holds delivery ratios, name it, as in topology.columns: {ratio: 3}"
    )


def ratio_mark(reading: Reading, table: Table, index: int) -> str:
    """The decimal mark of a column of ratios or SNRs. They are small, so any comma is a decimal one."""
    if reading.options.decimal:
        return "," if reading.options.decimal == "comma" else "."
    return "," if any("," in row.cell(index) for row in table.sample) else "."


def parse_ratio(reading: Reading, cell: str, mark: str, line: Place, percent: bool = False) -> float:
    """A delivery ratio, from a share or a percentage."""
    value = numbers.parse(reading, cell.removesuffix("%").rstrip(), mark, "the delivery ratio", line)
    return reading.ratio(round(value / 100, 12) if percent or cell.endswith("%") else value, line)


def _arrows(reading: Reading, table: Table, index: int) -> bool:
    """Whether this column only joins the ids on either side of it, as in `a -- b`."""
    marks = {row.cell(index) for row in table.sample}
    if marks.issubset(ONE_WAY) and reading.options.directed is None:
        cause = "the arrows may mean that each link works only one way"
        raise reading.error(table.sample[0].line, cause, "set topology.directed to true or false")
    return marks.issubset(ONE_WAY) or marks.issubset(TWO_WAY)


def _check_headerless(reading: Reading, table: Table, source: int, target: int) -> None:
    """Refuse a table with no header if its first row may be a heading, or a row names a third node."""
    first, *rest = table.sample
    ids = {row.cell(index) for row in rest for index in (source, target)}
    ends = {first.cell(source), first.cell(target)}
    if reading.options.header is None and len(rest) > 1 and not ends & ids:
        shapes = {shape(row.cell(index)) for row in rest[:1000] for index in (source, target)}
        unlike = {shape(node) for node in ends if not node.isdigit()} - shapes
        if unlike or ends == {"u", "v"}:
            cause = f"{quote(' '.join(first.cells))} could be a heading, or a link apart from all others"
            fix = f"set topology.header to {first.line} if it names the columns, or to 0 if it is a link"
            raise reading.error(first.line, cause, f"{fix}; put # before a title")
    if not (reading.options.columns or {}).keys() - {"loss"}:
        for row in table.sample:
            if (extra := row.cell(target + 1)) in ids and extra and not numbers.numeric(extra):
                cause = f"the row names a third node, {quote(extra)}, as an adjacency list would"
                end = 3 if len({row.cell(1) for row in table.sample}) == 1 else 2  # as in `a hears b`
                fix = f"if a row is one link, set topology.columns to {{source: 1, target: {end}}}"
                raise reading.error(row.line, cause, f"write one link a row; {fix}")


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
    """Add the nodes that the first line counts, but that no link names."""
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
