"""A table of node, time and position, as Cooja's mobility plug-in and SUMO write, and GPS logs."""

import datetime
import re

from emulator.formats import geo
from emulator.formats.entries import record_entries
from emulator.formats.headings import meanings
from emulator.formats.network import Network
from emulator.formats.readers import positions
from emulator.formats.reading import Reading, quote
from emulator.formats.tables import numbers
from emulator.formats.tables.axes import Axes
from emulator.formats.tables.details import Details
from emulator.formats.tables.rows import Row
from emulator.formats.tables.subjects import is_trace, subject
from emulator.formats.tables.table import Table
from emulator.limits import SECONDS

ROWS = 2_000_000  # as cells and then waypoints, they take about 1.5 GB
_SECONDS_IN = {
    "s": 1,
    "sec": 1,
    "seconds": 1,
    "utc": 1,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
    "min": 60,
    "h": 3600,
}


def read_if_moving(reading: Reading, table: Table, format: str) -> Network:
    """A document's records as tracks, if its nodes recur at different times; or else as fixed nodes."""
    return read(reading, table) if is_trace(reading, table) else positions.read(reading, table, format)


def read(reading: Reading, table: Table) -> Network:
    """Each node's track, which runs straight from each of its rows to the next in time."""
    if not table.header and not reading.options.columns:
        table.header = ["node", "time", "x", "y", "z"][: table.width]
    columns = table.columns(positions.MEANINGS)
    ids = columns.chosen["id"] if "id" in columns.chosen else subject(table.header)
    clock = next(iter(columns.hinted("time")), None)
    if ids is None or clock is None:
        fix = "add a header such as node,time,x,y, or name id and time in topology.columns"
        raise reading.error(None, "a table of tracks needs a column of nodes and one of times", fix)
    columns.chosen |= {"id": ids, "time": clock}  # so that neither is taken for a coordinate
    axes = Axes(reading, table, columns, table.sample)
    rows = []
    for row in table.rows():
        if axes.placed(row):
            rows.append(row)
        else:  # SUMO writes a row for a time step with no vehicle
            reading.tally("rows with no position skipped", row.line, warn=bool(row.cell(ids)))
        if len(rows) > ROWS:
            cause = f"the trace passes the limit of {ROWS:,} rows"
            raise reading.error(row.line, cause, "cut it to the time that you need")
    faults = axes.false_fixes(rows)
    for index, why in faults.items():
        reading.tally(f"rows left out, {why}", rows[index].line, warn=True)
    rows = [row for index, row in enumerate(rows) if index not in faults]
    if not rows:
        return reading.network("tracks")
    axes.drop_incomplete_heights(rows)
    details = Details(reading, columns, rows, ids, axes.used)
    columns.describe({"id": ids, "time": clock} | axes.used | details.used)
    points = axes.points(rows)
    if axes.in_degrees:
        points = geo.project(reading, points, [row.line for row in rows])
    tracks: list[list[tuple[float, ...]]] = []
    for row, time, point in zip(rows, _times(reading, table, rows, clock), points, strict=True):
        if (rank := reading.node(row.cell(ids), row.line)) == len(tracks):
            tracks.append([])
            details.record(row.cell(ids), row)
        tracks[rank].append((time, *point))
    if len(tracks) == 1 and len(rows) > 9 and not reading.options.format:
        cause = f"this is the track of one node, {quote(rows[0].cell(ids))}, and not a network"
        raise reading.error(None, cause, "give a trace of all the nodes, or a list of them")
    if "source" in meanings(columns.name(ids)):
        reading.warn(
            "the rows seem to be packets: each position is taken as its sender's, not the receiver's"
        )
    for track in tracks:
        track.sort(key=lambda waypoint: waypoint[0])
    reading.note("each node moves straight from each of its rows to the next")
    record_entries(reading, [track[0][0] for track in tracks])
    return reading.network("tracks", tracks=tracks)


def _times(reading: Reading, table: Table, rows: list[Row], index: int) -> list[float]:
    """Each row's time in seconds. Dates, and counts since 1970, start from the earliest."""
    name = table.header[index].lower() if index < len(table.header) else ""
    days = next((i for i, each in enumerate(table.header) if each.lower() == "date"), None)
    of_day = re.match(r"\d\d?:\d\d:\d\d", rows[0].cell(index))
    dated = of_day or re.match(r"\d{4}-\d\d-\d\d", rows[0].cell(index))
    if of_day:
        times = [
            _moment(reading, row, f"{'2000-01-01' if days is None else row.cell(days)} {row.cell(index)}")
            for row in rows
        ]
        if days is None and max(times) - min(times) > 12 * 3600:
            raise reading.error(None, "the times of day may run past midnight", "add a column called date")
    elif dated:
        times = [_moment(reading, row, row.cell(index)) for row in rows]
    else:
        mark = numbers.decimal_mark(reading, ((row.line, row.cell(index)) for row in rows), table.delimiter)
        times = [numbers.parse(reading, row.cell(index), mark, "the time", row.line) for row in rows]
    unit = re.search(r"[(\[]\s*(\w+)\s*[)\]]$|[ _]([mun]s)$", name)
    if (scale := _SECONDS_IN.get(unit[1] or unit[2]) if unit else 1.0) is None:
        raise reading.error(None, f"the times are in an unknown unit: {quote(name)}", "give them in seconds")
    start = min(times)
    if start > 1e11 and not unit:  # seconds since 1970 reach that only in the year 5138
        scale = 0.001
    if dated or start * scale > SECONDS:
        reading.note("times count from the earliest row")
    else:
        start = 0.0
    if scale != 1:
        reading.note(f"times are in units of {scale:g} s")
    return [reading.seconds((time - start) * scale, row.line) for time, row in zip(times, rows, strict=True)]


def _moment(reading: Reading, row: Row, text: str) -> float:
    try:
        moment = datetime.datetime.fromisoformat(re.sub(r" (?=\d:)", " 0", text).replace("/", "-"))
        return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp()
    except (ValueError, OverflowError):
        cause = f"the time {quote(text)} is not a date and time"
        raise reading.error(row.line, cause, "write it as in 2024-05-01 11:00:00, or in seconds") from None
