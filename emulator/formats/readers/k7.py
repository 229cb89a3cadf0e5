"""A K7 connectivity trace: a line of JSON, then a table with many measurements of each directed link."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

from emulator.errors import InputError
from emulator.formats import json_text
from emulator.formats.headings import squeeze
from emulator.formats.network import Network
from emulator.formats.readers.edges import parse_ratio, ratio_mark
from emulator.formats.reading import Reading, quote
from emulator.formats.source import Source
from emulator.formats.tables.table import TextTable

_MEANINGS = "source", "target", "ratio"


def read(reading: Reading, source: Source) -> Network:
    """The links of a K7 trace, each with its mean delivery ratio."""
    about, lines = _about(reading, source.lines)
    table = TextTable(reading, lines) if source.text else source.table
    columns = table.columns(_MEANINGS)
    sender, target, ratio = (columns.one(meaning) for meaning in _MEANINGS)
    if sender is None or target is None or ratio is None:
        fix = "add that header, or name the source, target and ratio in topology.columns"
        raise reading.error(None, "a K7 trace needs the columns src, dst and pdr", fix)
    used = {"source": sender, "target": target, "ratio": ratio}
    if "channel" in (names := [squeeze(name) for name in table.header]):
        used["channel"] = names.index("channel")
    columns.describe(used)
    reading.unused.use("mean_rssi")  # the measured ratios already hold its effect
    mark = ratio_mark(reading, table, ratio)
    wanted = reading.options.channel
    channels: set[str] = set()
    # For each link: the sum and count of its ratios on named channels, then of those with no channel.
    sums: dict[tuple[int, int], list[float]] = {}
    for row in table.rows():
        if not row.cell(sender) or not row.cell(target):
            reading.tally("rows with no src or no dst skipped", row.line)
            continue
        pair = reading.node(row.cell(sender), row.line), reading.node(row.cell(target), row.line)
        share = parse_ratio(reading, row.cell(ratio), mark, row.line)
        channel = row.cell(used["channel"]).removesuffix(".0") if "channel" in used else ""
        channels.add(channel)
        if channel and wanted is not None and channel != str(wanted):
            reading.tally("rows of other channels skipped", row.line)
            continue
        if pair not in sums:
            reading.check_pairs(math.ceil((len(sums) + 1) / 2), row.line)
            sums[pair] = [0.0] * 4
        totals, at = sums[pair], 0 if channel else 2
        totals[at] += share
        totals[at + 1] += 1
    channels.discard("")
    if wanted is not None and str(wanted) not in channels:
        known = ", ".join(map(quote, sorted(channels)[:20])) or "none"
        raise InputError("topology.channel", f"{reading.name} has no channel {wanted}", f"it has {known}")
    # A sweep of the channels that hears nothing is written as one row with no channel. Counted once, it
    # would be outweighed by the sweeps that heard something, and poor links would look better than they are.
    weight = max(len(channels), 1) if wanted is None else 1
    for (a, b), (total, count, bare_total, bare_count) in sums.items():
        reading.link(a, b, (total + weight * bare_total) / (count + weight * bare_count), "its mean")
    over = f"{len(channels)} channels" if wanted is None else f"channel {wanted}"
    reading.note(f"links run one way; each ratio is the mean over the whole trace and {over}")
    stated = about.get("node_count")
    if isinstance(stated, str) and stated != str(len(reading.ranks)):
        reading.note(f"node_count is {quote(stated)}, but the rows name {len(reading.ranks):,} nodes")
    return reading.network("k7", linked=True)


def _about(
    reading: Reading, lines: Iterator[tuple[int, str]]
) -> tuple[dict[str, Any], Iterator[tuple[int, str]]]:
    """The opening line of JSON, if it is there, and the lines that remain."""
    for number, line in lines:
        if line.lstrip().startswith("{"):
            return json_text.parse(reading, "\n" * (number - 1) + line), lines
        if line.lstrip().startswith("#"):
            reading.tally("comments skipped", number)
        elif line.strip():
            return {}, chain([(number, line)], lines)
    return {}, lines
