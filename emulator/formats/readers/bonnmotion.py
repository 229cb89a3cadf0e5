"""A BonnMotion trace: a line for each node, of repeated `t x y` or `t x y z`."""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import pairwise

from emulator.errors import InputError
from emulator.formats.entries import record_entries
from emulator.formats.network import Network
from emulator.formats.reading import Reading

NUMBERS = 15_000_000  # in a whole trace; as waypoints they take about 0.8 GB
_WORD = re.compile(r"\S+")


def looks_like(lines: Sequence[str]) -> bool:
    """Whether a file's first lines, without comments, are waypoints rather than a table's rows."""
    if not could_be(lines):
        return False
    rows = [line.split() for line in lines]
    widths, starts = {len(row) for row in rows}, {row[0] for row in rows}
    if len(rows) == 1 or max(widths) <= 4:
        return True
    if len(widths) > 1:  # so are the lists of a node's neighbours, but they make no whole waypoints
        fitting = max(sum(len(row) % step == 0 or len(row) > 80 for row in rows) for step in (3, 4))
        table_like = sum(len(row) > 4 for row in rows) == 1 < len(rows) // 4  # under a line of bounds
        return len(starts) == 1 or (fitting > 0.9 * len(rows) and not table_like)
    try:
        table = [[float(word) for word in row[:60]] for row in rows]
    except ValueError:
        return len(starts) == 1  # for the reader to name the slip
    if max(widths) == 6 and all(row[2] <= row[3] and row[0] != row[1] and row[4] >= 1 for row in table):
        # So is a contact trace, in whole numbers: node, node, start, end, count, gap.
        contacts = all(word.isdigit() for row in rows for word in row)
        if contacts and (len(starts) > 1 or len({row[1] for row in rows}) < len(set(lines))):
            return False
    return len(starts) == 1 or any(_moves(table, step) for step in (3, 4))


def _moves(table: Sequence[Sequence[float]], step: int) -> bool:
    """Whether time rises and the nodes stay in one area, if each waypoint has `step` numbers."""
    if any(b <= a for row in table for a, b in pairwise(row[::step])) or len(table[0]) < 2 * step:
        return False
    spans = [max(abs(row[index]) for row in table) for index in range(2 * step)]
    return all(spans[axis] <= 20 * spans[axis + step] <= 400 * spans[axis] for axis in (1, 2))


def could_be(lines: Sequence[str]) -> bool:
    """Whether a file's first lines, without comments, hold enough numbers to be waypoints."""
    rows = [line.split(None, 12) for line in lines]
    if not rows or not all(re.fullmatch(r"[-+.\deE]+", word) for word in rows[0][:12]):
        return False
    widths, firsts = {len(row) for row in rows}, {row[0] for row in rows}
    if max(widths) <= 4:  # nodes that never move; in a table, the first column would vary
        return min(widths) >= 3 and len(rows) > 1 and firsts == {"0.0"}
    numbered = len(rows) > 1 and len(firsts) == len(rows) and all(map(str.isdigit, firsts))
    return max(widths) >= 6 and not (numbered and len(widths) == 1 and max(widths) < 13)


def read(reading: Reading, lines: Iterator[tuple[int, str]]) -> Network:
    """Each line's waypoints, as the track of one node."""
    stated = reading.options.dimensions
    rows: dict[int, Sequence[float]] = {}
    room = NUMBERS
    for number, line in lines:
        code, comment, remark = line.partition("#")
        if code.strip():
            reading.node(str(len(rows)), number)
            rows[number] = row = array("d")
            for word in _WORD.finditer(code):
                row.append(reading.number(word[0], "a time or coordinate", number))
                if len(row) > room:
                    fix = "cut the trace to the time that you need"
                    raise reading.error(number, f"the trace passes the limit of {NUMBERS:,} numbers", fix)
            room -= len(row)
        elif remark.strip().upper() == "3D":
            stated = stated or 3
        elif comment:
            reading.tally("comments skipped", number)
    step = _step(reading, rows, stated) if rows else 3
    tracks = []
    for number, values in rows.items():
        reading.seconds(values[0], number)
        reading.seconds(values[-step], number)
        for axis in range(1, step):
            reading.metres(max(values[axis::step], key=abs), "a coordinate", number)
        tracks.append(list(zip(*(values[i::step] for i in range(step)), strict=True)))
    reading.note(
        f"waypoints are {'t x y z'[: 2 * step - 1]}, in seconds and metres; nodes are numbered from 0"
    )
    record_entries(reading, [track[0][0] for track in tracks])
    return reading.network("bonnmotion", tracks=tracks)


def _step(reading: Reading, rows: dict[int, Sequence[float]], dimensions: int | None) -> int:
    """How many numbers make a waypoint, decided for the whole file."""
    faults = {step: _faults(reading, rows, step) for step in ((dimensions + 1,) if dimensions else (3, 4))}
    fitting = [step for step, found in faults.items() if not found]
    if not fitting:
        raise min(faults.values(), key=len)[0]
    if len(fitting) == 2:
        # Coordinates that are mistaken for times may happen to be in order, but they tend to repeat.
        fitting = [s for s in fitting if all(a < b for row in rows.values() for a, b in pairwise(row[::s]))]
    if len(fitting) != 1:
        cause = "the waypoints could be t x y or t x y z"
        raise reading.error(None, cause, "set topology.dimensions to 2 or 3")
    return fitting[0]


def _faults(reading: Reading, rows: dict[int, Sequence[float]], step: int) -> list[InputError]:
    faults = []
    shape = "t x y z"[: 2 * step - 1]
    for number, row in rows.items():
        if len(row) % step:
            cause = f"{len(row)} numbers do not make whole BonnMotion waypoints of {shape}"
        elif back := next(((a, b) for a, b in pairwise(row[::step]) if b < a), None):
            cause = f"read as BonnMotion waypoints of {shape}, time runs back from {back[0]:g} to {back[1]:g}"
        else:
            continue
        faults.append(
            reading.error(number, cause, "correct the line, or set topology.dimensions or topology.format")
        )
    return faults
