"""The event log. docs/reference/logs.md describes each event.

trio runs the nodes of one step in any order, so a step's lines are held, and sorted by node.
"""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, Literal, get_args

from emulator.errors import InputError
from emulator.node import Frame, Message
from emulator.runtime.agenda import Agenda
from emulator.world.clocks import SECOND, nanoseconds

Level = Literal["off", "decisions", "frames"]

RUNTIME_EVENTS = frozenset(
    {
        "started",
        "covered",
        "transmitted",
        "crashed",
        "restarted",
        "cut",
        "healed",
        "sent",
        "received",
        "dropped",
    }
)
"""The events that a protocol cannot write, so a reader of the log may rely on their fields."""

_COMMON = frozenset({"slot", "phase", "step", "time", "node", "broadcast", "event"})
_LONGEST = 2**63  # a wait beyond this, or not a number, is logged with no end


def checked_level(level: Level) -> Level:
    """A level that a user gave, or an `InputError` if there is no such level."""
    if level not in get_args(Level):
        raise InputError("log", f"{level!r} is not a level", f"choose from {', '.join(get_args(Level))}")
    return level


class Log:
    """Collects a run's events, and writes them as lines of JSON.

    Call `record` only where `on` or `frames` says that the event is wanted.
    """

    __slots__ = ("_agenda", "_ids", "_lines", "_logger", "_stamp", "_tick", "_write", "frames", "on")

    def __init__(
        self, level: Level, write: Callable[[bytes], object], ids: Sequence[str], agenda: Agenda
    ) -> None:
        self.on, self.frames = level != "off", level == "frames"
        self._write, self._ids, self._agenda = write, ids, agenda
        self._lines: list[tuple[int, bytes]] = []
        self._tick: int | None = None
        self._stamp: dict[str, Any] = {}
        if self.on:  # structlog is slow to import, and a sweep's workers never need it
            from emulator.runtime.render import line_logger

            self._logger = line_logger(ids)

    def record(self, node: int, event: str, message: Message | None, reasons: dict[str, Any]) -> None:
        """Record an event at a node. A reason named like a common field gets an underscore after it."""
        if not _COMMON.isdisjoint(reasons):
            reasons = {name + "_" * (name in _COMMON): value for name, value in reasons.items()}
        if self._tick != self._agenda.tick:
            self._tick, self._stamp = self._agenda.tick, self._agenda.stamp()
        entry = self._stamp.copy()
        entry["node"] = self._ids[node]
        entry["broadcast"] = message and message.id
        entry["event"] = event
        entry.update(reasons)
        self._lines.append((node, self._logger.line(entry)))

    def record_frame(self, node: int, event: str, frame: Frame, fields: dict[str, Any]) -> None:
        """Record the radio's event about a frame, under the broadcast that the frame belongs to."""
        self.record(node, event, frame.message, fields)

    def decision(self, node: int, event: str, message: Message | None, reasons: dict[str, Any]) -> None:
        """Record a protocol's event. A name that is the runtime's gets an underscore after it."""
        agenda, grid = self._agenda, self._agenda.grid
        if type(wait := reasons.get("wait")) is int and abs(wait) < _LONGEST:
            self._note_due(
                reasons, agenda.slot + wait, grid.nanoseconds(agenda.tick) + wait * grid.slot_nanoseconds
            )
        elif isinstance(wait := reasons.get("wait_seconds"), int | float) and abs(wait) < _LONGEST:
            slots = -(-nanoseconds(wait) // grid.slot_nanoseconds)
            self._note_due(reasons, agenda.slot + slots, grid.nanoseconds(agenda.tick) + nanoseconds(wait))
        self.record(node, f"{event}_" if event in RUNTIME_EVENTS else str(event), message, reasons)

    def _note_due(self, reasons: dict[str, Any], slot: int, time: int) -> None:
        """Add when a wait ends: at the start of a slot or, where there is no preamble, at an exact time."""
        grid = self._agenda.grid
        if grid.field:
            time = slot * grid.slot_nanoseconds
        reasons["for_slot"], reasons["for_time"] = time // grid.slot_nanoseconds, time / SECOND

    def flush(self) -> None:
        """Write the events that are held, in node order."""
        if self._lines:
            self._lines.sort(key=itemgetter(0))
            self._write(b"".join(map(itemgetter(1), self._lines)))
            self._lines.clear()
