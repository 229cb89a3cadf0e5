"""How a run's time divides into slots and steps.

Time is counted in ticks. On the slotted radio a tick is one step, and on a physical radio one nanosecond.
"""

import attrs

from emulator.world.clocks import SECOND


@attrs.frozen(kw_only=True)
class Grid:
    """Slots of equal length. Each is `field` preamble steps, numbered from 0, then the broadcast field."""

    field: int
    slot_ticks: int
    step_ticks: int
    slot_nanoseconds: int

    @classmethod
    def of_steps(cls, rounds: int, slot: int) -> "Grid":
        """The slotted radio's grid, in which a preamble takes no time."""
        return cls(field=2 * rounds, slot_ticks=2 * rounds + 1, step_ticks=1, slot_nanoseconds=slot)

    @classmethod
    def of_nanoseconds(cls, slot: int, rounds: int = 0, step: int = 1) -> "Grid":
        """A physical radio's grid. With no rounds, it only counts an unslotted scheme's waits."""
        return cls(field=2 * rounds, slot_ticks=slot, step_ticks=step, slot_nanoseconds=slot)

    def tick(self, slot: int, step: int = 0) -> int:
        """When a step starts."""
        return slot * self.slot_ticks + step * self.step_ticks

    def locate(self, tick: int) -> tuple[int, int]:
        """The slot and the step that a tick lies in."""
        slot, within = divmod(tick, self.slot_ticks)
        return slot, min(within // self.step_ticks, self.field)

    def slots(self, ticks: int) -> int:
        """A span in whole slots, rounded up."""
        return -(-ticks // self.slot_ticks)

    def next_start(self, tick: int, step: int = 0) -> int:
        """The first start of that step, in any slot, at or after a tick."""
        return self.tick(self.slots(tick - step * self.step_ticks), step)

    def nanoseconds(self, tick: int) -> int:
        """The true time of a tick. On the slotted radio, all steps are at the start of their slot."""
        if self.slot_ticks == self.slot_nanoseconds:
            return tick
        return tick // self.slot_ticks * self.slot_nanoseconds

    def last_tick(self, time: int) -> int:
        """The last tick whose true time is no later than `time`, in nanoseconds."""
        if self.slot_ticks == self.slot_nanoseconds:
            return time
        return self.tick(time // self.slot_nanoseconds + 1) - 1

    def seconds(self, tick: int) -> float:
        """`nanoseconds`, in seconds."""
        return self.nanoseconds(tick) / SECOND
