"""An ns-2 movement script, turned into waypoints. The Tcl is matched line by line, never run."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from emulator.formats.entries import record_entries
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote
from emulator.limits import SECONDS

_AT = re.compile(r"\$\w+\s+at\s+(\S+)\s+[\"{“]?(.*)", re.IGNORECASE)
_ORDER = re.compile(r"\\?\$\w+\(\s*([^()\s$]+)\s*\)\s+(?:set\s+([xyz])_|setdest)\s(.*)", re.IGNORECASE)
_MOVEMENT = re.compile(
    r"setdest|set\s+[xyz]_|^\$node_\(\w*\)?\s*\w{0,7}$|^\$ns_?(?!.*\"$)\s+at\b", re.IGNORECASE
)
_FORMS = 'write $node_(0) set X_ 10, or $ns_ at 2 "$node_(0) setdest X Y SPEED", with plain numbers'

Waypoint = tuple[float, float, float, float]


class _Order(NamedTuple):
    time: float
    line: int
    axis: int | None  # of a jump; None for setdest
    values: list[float]


def read(reading: Reading, lines: Iterator[tuple[int, str]]) -> Network:
    """The track of each node that the script places and moves."""
    starts: dict[int, dict[int, float]] = {}
    orders: dict[int, list[_Order]] = {}
    for number, command in _commands(reading, lines):
        at = _AT.match(command)
        order = _ORDER.match(at[2].lstrip() if at else command)
        if not order or command.count('"') % 2:  # an open quote means that the line was cut short
            if "$god_" in command or command.startswith("set god_"):
                reading.tally("$god_ lines skipped, which are not movement", number)
            elif _MOVEMENT.search(command):
                raise reading.error(number, f"cannot read {quote(command)} as movement", _FORMS)
            else:
                reading.tally("other commands skipped", number)
            continue
        rank = reading.node(order[1], number)
        axis = "xyz".index(order[2].lower()) if order[2] else None
        values = _values(reading, order[3].rstrip('"}” \t').split(), axis, number)
        if at or axis is None:
            time = reading.seconds(reading.number(at[1], "the time", number), number) if at else 0.0
            orders.setdefault(rank, []).append(_Order(time, number, axis, values))
        else:
            if starts.setdefault(rank, {}).get(axis, values[0]) != values[0]:
                reading.tally("starting coordinates that replace an earlier one", number)
            starts[rank][axis] = values[0]
    tracks, firsts = [], []
    for node, rank in reading.ranks.items():
        timed = sorted(orders.get(rank, []), key=lambda order: order.time)
        tracks.append(_track(_start(reading, node, starts.get(rank, {}), timed), timed))
        firsts.append(timed[0].time if timed else 0.0)
    record_entries(reading, firsts)
    if any(waypoint[3] for track in tracks for waypoint in track):
        reading.note("X_, Y_ and Z_ in metres; times in seconds")
        return reading.network("ns2", tracks=tracks)
    reading.note("X_ and Y_ in metres; times in seconds")
    return reading.network("ns2", tracks=[[waypoint[:3] for waypoint in track] for track in tracks])


def _commands(reading: Reading, lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for number, line in lines:
        code, comment, _ = line.partition("#")
        if comment and not code.strip():
            reading.tally("comments skipped", number)
        for command in code.split(";"):
            if command := command.strip():
                yield number, command


def _values(reading: Reading, words: list[str], axis: int | None, line: int) -> list[float]:
    names: tuple[str, ...] = ("x", "y", "the speed") if axis is None else ("xyz"[axis],)
    if axis is None and len(words) == 4:  # as BonnMotion writes three dimensions
        names = "x", "y", "z", "the speed"
    if len(words) != len(names):
        raise reading.error(line, f"expected {', '.join(names)}, but found {quote(' '.join(words))}", _FORMS)
    values = [reading.number(word, name, line) for word, name in zip(words, names, strict=True)]
    for value, name in zip(values[:-1] or values, names, strict=False):
        reading.metres(value, name, line)
    if axis is None and values[-1] < 0:
        raise reading.error(line, f"the speed {values[-1]:g} is negative", "use 0 to stop a node")
    return values


def _start(reading: Reading, node: str, start: dict[int, float], orders: list[_Order]) -> Waypoint:
    """A node's position at time 0. One that only a timed `set` places is there from the start."""
    for order in orders:
        if order.axis is not None and order.time == orders[0].time:
            start.setdefault(order.axis, order.values[0])
    if 0 not in start or 1 not in start:
        fix = f"add the lines $node_({node}) set X_ ... and $node_({node}) set Y_ ..."
        raise reading.error(
            orders[0].line if orders else None, f"node {quote(node)} has no starting position", fix
        )
    return 0.0, start[0], start[1], start.get(2, 0.0)


def _track(start: Waypoint, orders: list[_Order]) -> list[Waypoint]:
    """A node's waypoints. A command that comes during a leg ends that leg where the node is then."""
    track = [start]
    for time, _, axis, values in orders:
        if track[-1][0] > time:
            end = track.pop()
            here = _between(track[-1], end, time)
        else:
            here = (time, *track[-1][1:])
        if here != track[-1]:
            track.append(here)
        _, x, y, z = here
        if axis is not None:
            x, y, z = (values[0] if i == axis else old for i, old in enumerate((x, y, z)))
            if len(track) > 1 and track[-2][0] == time:
                track.pop()  # X_ and Y_ are set in turn, and make one jump
            if (time, x, y, z) != track[-1]:
                track.append((time, x, y, z))
            continue
        height = values[2] if len(values) == 4 else z
        if values[-1] > 0 and (distance := math.hypot(values[0] - x, values[1] - y, height - z)) > 0:
            end = (time + distance / values[-1], values[0], values[1], height)
            track.append(end if end[0] <= SECONDS else _between(here, end, SECONDS))
    return track


def _between(a: Waypoint, b: Waypoint, time: float) -> Waypoint:
    share = (time - a[0]) / (b[0] - a[0])
    x, y, z = (start + share * (end - start) for start, end in zip(a[1:], b[1:], strict=True))
    return time, x, y, z
