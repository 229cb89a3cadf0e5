"""Virtual time, and the timers set on it."""

import heapq
from typing import Any

from emulator.world.grid import Grid

Timer = list[Any]
"""[address, life, call, message]: the node that set it, that node's `life` at the time, the function to run,
and the message that the timer belongs to, or None for upkeep. It is a list because runs make millions.

Once a timer has fired or been cancelled, its life is SPENT.
"""

SPENT = -1


class Agenda:
    """The present tick, with its slot and step, and the ticks at which the clock must stop."""

    __slots__ = ("_ticks", "grid", "open_timers", "slot", "step", "tick", "timers")

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.tick = self.slot = self.step = 0
        self.timers: dict[int, list[Timer]] = {}
        self._ticks: list[int] = []
        self.open_timers = 0  # timers that belong to a broadcast and have yet to fire

    def book(self, tick: int) -> list[Timer]:
        """Make the clock stop at a tick. Returns its timers."""
        timers = self.timers.get(tick)
        if timers is None:
            timers = self.timers[tick] = []
            heapq.heappush(self._ticks, tick)
        return timers

    def advance(self, other: int | None, stop: int) -> int | None:
        """Move to the next booked tick, or to `other` if that is sooner, and return it.

        If that tick is not before `stop`, it stays where it is and returns None.
        """
        ticks = self._ticks
        tick = other if other is not None and (not ticks or other < ticks[0]) else ticks[0]
        if tick >= stop:
            return None
        self.tick, grid = tick, self.grid
        if grid.field:
            self.slot, self.step = grid.locate(tick)
        else:
            self.slot = tick // grid.slot_ticks
        return tick

    def move_to(self, tick: int) -> None:
        """Advance the present to a tick."""
        self.tick = tick
        self.slot, self.step = self.grid.locate(tick)

    def take(self) -> list[Timer] | None:
        """Remove and return the timers of the present tick, or None if it was not booked."""
        if self._ticks and self._ticks[0] == self.tick:
            return self.timers.pop(heapq.heappop(self._ticks))
        return None

    def stamp(self) -> dict[str, Any]:
        """The log's fields for the present moment."""
        time = self.grid.seconds(self.tick)
        if self.step == self.grid.field:
            return {"slot": self.slot, "phase": "field", "time": time}
        return {"slot": self.slot, "phase": "preamble", "step": self.step, "time": time}
