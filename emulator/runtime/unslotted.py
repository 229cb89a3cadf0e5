"""The actor for an unslotted protocol on a physical radio, where time is continuous."""

import math
from collections.abc import Callable

from emulator.node import Data, Frame, Message, Protocol
from emulator.runtime.agenda import Timer
from emulator.runtime.slotted import SlottedActor, checked_wait
from emulator.world.clocks import nanoseconds


class UnslottedActor(SlottedActor):
    """A node that has no steps. If its scheme needs slots for set-up, only its upkeep uses a preamble."""

    __slots__ = ()

    def _read_mail(self, protocol: Protocol) -> None:
        data, control = self.mail, self.mail
        if len(self.mail) > 1:
            data = [frame for frame in self.mail if isinstance(frame, Data)]
            control = [frame for frame in self.mail if not isinstance(frame, Data)]
        if control and not isinstance(control[0], Data):
            self._cause = control
            self._run_as_task(protocol.on_control(control))
        if data and isinstance(data[0], Data):
            self._read_data(protocol, data)

    @property
    def now(self) -> int:
        time = self._context.agenda.tick
        return time + self._context.world.clocks.error(self.address, time)

    @property
    def step(self) -> int:
        preamble = self._context.preamble
        return preamble.locate(self._context.agenda.tick)[1] if preamble else 0

    def _must_wait(self, frame: Frame) -> bool:
        preamble = self._context.preamble
        return preamble is not None and frame.message is None and self.step == preamble.field

    def after_seconds(self, seconds: float, call: Callable[[Message], object], message: Message) -> Timer:
        if type(message) is not Message:
            raise TypeError("after_seconds(seconds, call, message) needs a message; or use upkeep_seconds")
        return self._set_timer(self._end_of(_checked_seconds(seconds)), call, message)

    def upkeep_seconds(self, seconds: float, call: Callable[[], object]) -> Timer:
        return self._set_timer(self._end_of(_checked_seconds(seconds)), call, None)

    def _tick_of(self, slots: int, step: int, message: Message | None) -> int | None:
        context = self._context
        slots, step = checked_wait(slots, step, 2 * context.scheme.rounds)
        if context.preamble is None or message is not None:
            return self._end_of(slots * context.world.clocks.slot)
        now = context.agenda.tick
        tick = context.preamble.tick(context.preamble.locate(now)[0] + slots, step)
        return tick if tick > now else None

    def _end_of(self, wait: int) -> int | None:
        """The tick at which a wait in nanoseconds ends by the node's own clock, or None for a wait of 0."""
        context = self._context
        return context.world.clocks.after(self.address, context.agenda.tick, wait) if wait else None


def _checked_seconds(seconds: float) -> int:
    if not 0 <= seconds < math.inf:
        raise ValueError(f"a timer needs a finite wait of 0 seconds or more, not {seconds}")
    return nanoseconds(seconds)
