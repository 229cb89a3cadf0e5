"""Reading a log of any size: a block at a time, parsing only the lines that a search of the bytes finds.

The search may find too much, since a reason can look like a field. It never finds too little, because the
log is always written alike: no spaces, `slot` first, and lines in order of slot.
"""

import contextlib
import math
import mmap
import re
import tempfile
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import attrs
import orjson

from emulator.errors import InputError
from emulator.runs.stored import RESTORE, StoredRun
from emulator.world.clocks import nanoseconds

Event = dict[str, Any]

FRAME_EVENTS = frozenset({"sent", "received", "dropped"})
FAULT_EVENTS = frozenset({"crashed", "restarted", "cut", "healed"})
WAITING = frozenset({"scheduled", "rescheduled", "yielded"})

BLOCK = 1 << 20
_LONGEST_LINE = 1 << 26
_OPENING = b'{"slot":'
_SLOT = re.compile(rb'\{"slot":(-?\d{1,20}),')
_BROADCAST = re.compile(rb'"broadcast":(\d{1,20}|null),')
_NUMBER_OR_NULL = (float, int, type(None))
_NAMES_A_NODE = {"covered": "by", "cut": "peer", "healed": "peer", "received": "by", "dropped": "by"}


@attrs.frozen(kw_only=True)
class Query:
    """Which events are wanted. An empty collection allows all."""

    nodes: Collection[str] = ()
    events: Collection[str] = ()
    without: Collection[str] = ()  # events
    first: float = -math.inf  # slots
    last: float = math.inf
    times: tuple[float, float] | None = None  # the first and the last, in seconds; for a physical radio
    broadcasts: Collection[int] = ()  # events that belong to no broadcast are wanted too

    def during(self, run: StoredRun, start: float, end: float) -> "Query":
        """This query, narrowed to a span of seconds. On the slotted radio an event is at its slot's start."""
        slot = nanoseconds(run.slot_seconds)
        first = nanoseconds(start) // slot if run.physical else -(-nanoseconds(start) // slot)
        last = nanoseconds(end) // slot if end < math.inf else end
        times = (start, end) if run.physical else None
        return attrs.evolve(self, first=max(self.first, first), last=min(self.last, last), times=times)

    def wants(self, event: Event) -> bool:
        """Whether an event passes every filter."""
        return (
            (not self.nodes or event["node"] in self.nodes)
            and (not self.events or event["event"] in self.events)
            and event["event"] not in self.without
            and self.first <= event["slot"] <= self.last
            and (self.times is None or _within(event.get("time"), *self.times))
            and (not self.broadcasts or event["broadcast"] is None or event["broadcast"] in self.broadcasts)
        )

    def pattern(self) -> re.Pattern[bytes]:
        """A search that matches from within each wanted line to that line's end."""
        if self.nodes:
            search = b'"node":(?:%s)' % _any_of(self.nodes)
        elif self.events:
            search = b'"event":(?:%s)' % _any_of(self.events)
        elif self.broadcasts:
            search = b'"broadcast":(?:null|%s),"event":' % _digit_tree(sorted(map(str, self.broadcasts)))
            search += b"(?!%s)" % _any_of(self.without) if self.without else b""
        elif self.without:
            search = b'"event":(?!%s)' % _any_of(self.without)
        else:
            search = b""
        return re.compile(search + rb".*\n")


def _within(time: object, first: float, last: float) -> bool:
    """Whether a time is in this span. A damaged time passes, so that the caller reports the damage."""
    return type(time) is not float or first <= time <= last


def _any_of(names: Collection[str]) -> bytes:
    return b"|".join(re.escape(orjson.dumps(name.encode(errors="replace").decode())) for name in names)


def _digit_tree(numbers: Sequence[str]) -> bytes:
    """A pattern for any of some sorted numbers, which tests each digit once however many they are."""
    branches = (
        first.encode() + _digit_tree([number[1:] for number in group]) if first else b""
        for first, group in groupby(numbers, lambda number: number[:1])
    )
    return b"(?:%s)" % b"|".join(branches)


def read(path: Path, ranks: Mapping[str, int], query: Query) -> Iterator[Event]:
    """The events that a query wants. One that lacks a field or names an unknown node is an `InputError`."""
    pattern, broadcasts = query.pattern(), {b"null", *(b"%d" % index for index in query.broadcasts)}
    for block, lines, first, last in _blocks(path):
        if first > query.last:
            return
        if last >= query.first:
            for start, line in find(block, pattern):
                if query.broadcasts and (own := _BROADCAST.search(line)) and own[1] not in broadcasts:
                    continue
                event = _parse(line, ranks)
                if event is None:
                    raise _damaged(path, lines + block.count(b"\n", 0, start))
                if query.wants(event):
                    yield event


def read_slots(
    path: Path, ranks: Mapping[str, int], query: Query, stretches: Iterable[tuple[int, int]]
) -> Iterator[Event]:
    """As `read`, but only in some stretches, each a first and a last slot, which are found by bisection.

    They must be in order of their first slots, and may overlap. Damage elsewhere in the log is not noticed.
    """
    if not path.stat().st_size:
        return
    pattern, done = query.pattern(), 0
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as log:

        def line_start(offset: int) -> int:
            return log.rfind(b"\n", 0, offset) + 1

        def damaged(start: int) -> InputError:
            return _damaged(path, log[:start].count(b"\n"))

        def slot_at(offset: int) -> int:
            start = line_start(offset)
            if not (opening := _SLOT.match(log[start : start + 32])):
                raise damaged(start)
            return int(opening[1])

        for first, last in stretches:
            offset, done = (
                bisect_left(range(len(log)), slot, done, key=slot_at) for slot in (first, last + 1)
            )
            while offset < done:
                block = log[offset : log.find(b"\n", min(offset + BLOCK, done - 1)) + 1 or done]
                for start, line in find(block, pattern):
                    if (event := _parse(line, ranks)) is None:
                        raise damaged(offset + start)
                    if query.wants(event):
                        yield event
                offset += len(block)


@contextlib.contextmanager
def narrowed(path: Path, ranks: Mapping[str, int], broadcasts: Collection[int]) -> Iterator[Path]:
    """A temporary copy of a log that leaves out all but some broadcasts, and so is quick to read again."""
    query = Query(broadcasts=broadcasts)
    pattern = query.pattern()
    with tempfile.TemporaryDirectory(prefix="tssemu-") as scratch:
        copy = Path(scratch, path.name)
        with copy.open("wb") as file:
            for block, *_ in _blocks(path):
                file.writelines(line for _, line in find(block, pattern))
        try:
            yield copy
        except InputError as error:
            # Find the damaged line again, to name it in the user's file.
            if error.where.startswith(str(copy)):
                for _ in read(path, ranks, query):
                    pass
            raise


def last_slots(path: Path) -> dict[int, int]:
    """For each broadcast, a slot after which the log has nothing on it. No line is parsed."""
    found = {index: last for block, *_, last in _blocks(path) for index in set(_BROADCAST.findall(block))}
    return {int(index): last for index, last in found.items() if index != b"null"}


def _blocks(path: Path) -> Iterator[tuple[bytes, int, int, int]]:
    """Blocks of whole lines, each with the number of lines before it, and its first and last slot."""
    lines = 0
    with path.open("rb") as file:
        while block := file.read(BLOCK) + file.readline(_LONGEST_LINE):
            count = block.count(b"\n")
            first, last = _SLOT.match(block), _SLOT.match(block, block.rfind(b"\n", 0, -1) + 1)
            lines_start_well = block.endswith(b"\n") and block.count(b"\n" + _OPENING) == count - 1
            # Zeros over several lines join them into one, which still starts as a line should.
            if not (first and last and lines_start_well) or b"\0" in block:
                whole = block.split(b"\n")[:-1]
                bad = (n for n, line in enumerate(whole) if not _SLOT.match(line) or b"\0" in line)
                raise _damaged(path, lines + next(bad, count))
            yield block, lines, int(first[1]), int(last[1])
            lines += count


def find(block: bytes, pattern: re.Pattern[bytes]) -> Iterator[tuple[int, bytes]]:
    """The lines of a block that a `Query.pattern` matches, each with its offset in the block."""
    for match in pattern.finditer(block):
        start = block.rfind(b"\n", 0, match.start()) + 1
        yield start, block[start : match.end()]


def _parse(line: bytes, ranks: Mapping[str, int]) -> Event | None:
    try:
        event: Event = orjson.loads(line)
        name, broadcast = event["event"], event["broadcast"]
        valid = (
            type(event["slot"]) is int
            and type(name) is str
            and event["phase"] in ("preamble", "field")
            and type(event.get("step", 0)) is int
            and event["node"] in ranks
            and (broadcast is None or type(broadcast) is int)
            and (name not in _NAMES_A_NODE or event[_NAMES_A_NODE[name]] in ranks)
            and (name not in FRAME_EVENTS or type(event["frame"]) is str)
            and (name != "dropped" or _is_drop(event, ranks))
        )
    except (ValueError, KeyError, TypeError):
        return None
    return event if valid else None


def _is_drop(event: Event, ranks: Mapping[str, int]) -> bool:
    return (
        type(event["cause"]) is str
        and all(peer in ranks for peer in event.get("peers", ()))
        and type(event.get("margin")) in _NUMBER_OR_NULL
        and type(event.get("start", 0.0)) is float
        and type(event.get("snr")) in _NUMBER_OR_NULL
    )


def _damaged(path: Path, lines_before: int) -> InputError:
    return InputError(
        f"{path}:{lines_before + 1}", "it is damaged: this is not an event of this run", RESTORE
    )
