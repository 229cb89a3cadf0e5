"""What a protocol's calls on its node do, where time passes in slots. `emulator.node.Node` describes them."""

from collections.abc import Awaitable, Callable
from functools import partial
from operator import index
from random import Random
from typing import Any

from emulator.node import Addressed, Data, Frame, Message, RadioInfo
from emulator.radio.causes import BY_PROTOCOL
from emulator.runtime.actor import Actor
from emulator.runtime.agenda import SPENT, Timer
from emulator.runtime.tasks import Scope
from emulator.world.clocks import nanoseconds
from emulator.world.streams import key
from emulator.world.world import World


class SlottedActor(Actor):
    """A node whose protocol runs in slots and steps."""

    __slots__ = ()

    @property
    def now(self) -> int:
        clocks = self._context.world.clocks
        time = self._context.agenda.slot * clocks.slot
        return time + clocks.error(self.address, time)

    @property
    def slot(self) -> int:
        length = self._context.world.clocks.slot
        return (self.now + length // 2) // length

    @property
    def step(self) -> int:
        return self._context.agenda.step

    @property
    def random(self) -> Random:
        if self._random is None:
            self._random = Random(key(self._context.world.seed, f"node {self.address}"))
        return self._random

    @property
    def position(self) -> tuple[float, ...]:
        agenda = self._context.agenda
        positions = self._world_with_positions().positions(max(agenda.grid.seconds(agenda.tick), 0))
        assert positions is not None
        return tuple(positions[self.address].tolist())

    @property
    def range(self) -> float:
        return self._world_with_positions().signals.range or 0.0

    def _world_with_positions(self) -> World:
        if not self._context.scheme.needs_position:
            raise RuntimeError(
                "only a protocol that sets `needs_position = True` knows its position and range"
            )
        return self._context.world

    @property
    def role(self) -> str | None:
        world = self._context.world
        return world.roles.get(world.ids[self.address])

    @property
    def role_word(self) -> str | None:
        world = self._context.world
        return world.role_words.get(world.ids[self.address], self.role)

    @property
    def radio(self) -> RadioInfo:
        return self._context.info

    def slots(self, seconds: float) -> int:
        return -(-nanoseconds(seconds) // self._context.world.clocks.slot)

    def age(self, message: Message) -> int:
        if not self._context.ledger.holds(self.address, message):
            raise RuntimeError("it asked the age of a message that it lacks; only data frames carry the time")
        length = self._context.world.clocks.slot
        return (self.now - message.stamp + length // 2) // length

    def snr(self, frame: Frame) -> float | None:
        for each in self.mail:
            if each is frame:
                return self._context.radio.snr(frame, self.address)
        raise ValueError("the SNR is known only for a frame received in this step")

    def radio_off(self) -> None:
        self._context.radio.set_asleep(self.address, True)

    def radio_on(self) -> None:
        self._context.radio.set_asleep(self.address, False)

    def busy(self) -> bool:
        return self._context.radio.busy(self.address)

    def channel_use(self) -> float:
        return self._context.radio.channel_use(self.address)

    def airtime_left(self) -> float:
        return self._context.radio.airtime_left(self.address)

    def discard(self, frame: Frame, cause: str) -> None:
        if not isinstance(frame, Frame) or frame.sender != self.address or cause not in BY_PROTOCOL:
            raise ValueError(f"discard needs a frame of this node, and one of {', '.join(BY_PROTOCOL)}")
        self._context.radio.drop_unsent(frame, isinstance(frame, Data), cause)

    def limit_new_messages(self, count: int | None) -> None:
        self._context.ledger.limit_new_messages(self.address, None if count is None else max(index(count), 0))

    def send(self, frame: Frame, /, **reasons: object) -> None:
        self._send(frame, True, reasons)

    def send_now(self, frame: Frame, /, **reasons: object) -> None:
        self._send(frame, False, reasons)

    def _send(self, frame: Any, sense: bool, reasons: dict[str, object]) -> None:
        if self._halting:
            return
        context = self._context
        kind = context.kinds.get(type(frame)) or context.kinds.admit(frame)
        if frame.sender != self.address:
            raise ValueError(
                f"the frame's sender is {frame.sender!r}, not this node; make a new frame to relay"
            )
        size = frame.size
        if type(size) is not int or not 0 < size < 2**32:
            raise ValueError(f"{type(frame).__name__} has size {size!r}, not a positive int")
        if kind is Data:
            if not context.ledger.holds(self.address, frame.message):
                raise RuntimeError("it sent a message that it has not received")
            context.radio.send_data(frame, sense, reasons)
        elif context.agenda.step == context.agenda.grid.field and self._must_wait(frame):
            self._defer(frame, lambda *_: self._send(frame, sense, reasons))
        else:
            self._sent += 1
            if self._sent > context.max_frames:
                raise RuntimeError(f"it sent more than {context.max_frames:,} control frames in one step")
            if kind is Addressed and not 0 <= index(frame.to) < context.nodes:
                raise ValueError("the frame is addressed to no node")
            context.radio.send_control(frame, sense)

    def _must_wait(self, frame: Frame) -> bool:
        """Whether a control frame that is sent during a broadcast field must wait for the next preamble."""
        return True

    def _defer(self, frame: Frame, call: Callable[..., None]) -> None:
        """Hold a control frame back until the next slot starts, when `call` sends it."""
        timer = self._set_timer(self._tick_of(1, 0, frame.message), call, frame.message)
        self._deferred = (*(each for each in self._deferred if each[1][1] != SPENT), (frame, timer))

    def _deferral(self, frame: Frame) -> Timer | None:
        """The timer that will send a frame, if `_defer` is holding it back."""
        for each, timer in self._deferred:
            if each == frame and timer[1] != SPENT:
                return timer
        return None

    def withdraw(self, frame: Frame) -> bool:
        self._check_own(frame)
        if timer := self._deferral(frame):
            self.cancel(timer)
            return True
        return self._context.radio.withdraw(frame)

    def when_done(self, frame: Frame, call: Callable[[bool], object]) -> None:
        self._check_own(frame)
        if timer := self._deferral(frame):
            send = timer[2]

            def send_and_watch(*_: object) -> None:
                send()
                self.when_done(frame, call)

            timer[2] = send_and_watch
            return
        report = partial(self._report, self.life, call, frame.message)
        if not self._context.radio.watch(frame, report):  # a full queue has dropped it already
            self._set_timer(None, lambda *_: call(False), frame.message)

    def _report(
        self, life: int, call: Callable[[bool], object], message: Message | None, sent: bool, tick: int
    ) -> None:
        """Tell the protocol what became of a frame. This runs in the clock's task, so it uses a timer."""
        if life == self.life:
            self._set_timer(tick, lambda *_: call(sent), message)

    def _check_own(self, frame: Frame) -> None:
        if not isinstance(frame, Frame) or frame.sender != self.address:
            raise ValueError("this needs a frame that this node has sent")

    def after(self, slots: int, call: Callable[[Message], object], message: Message, step: int = 0) -> Timer:
        if type(message) is not Message:
            raise TypeError("after(slots, call, message) needs a message; for other work, use upkeep")
        return self._set_timer(self._tick_of(slots, step, message), call, message)

    def upkeep(self, slots: int, call: Callable[[], object], step: int = 0) -> Timer:
        return self._set_timer(self._tick_of(slots, step, None), call, None)

    def _tick_of(self, slots: int, step: int, message: Message | None) -> int | None:
        """The tick at which a timer is due, or None if it is due at once."""
        agenda = self._context.agenda
        grid = agenda.grid
        if type(slots) is not int or type(step) is not int or slots < 0 or not 0 <= step <= grid.field:
            slots, step = checked_wait(slots, step, grid.field)
        tick = (agenda.slot + slots) * grid.slot_ticks + step * grid.step_ticks
        return tick if tick > agenda.tick else None

    def sleep(self, seconds: float) -> Awaitable[None]:
        return self._own_tasks().sleep(seconds)

    def next_step(self, step: int) -> Awaitable[None]:
        tasks, scheme = self._own_tasks(), self._context.scheme
        if not scheme.slotted or (scheme.slotted == "setup" and tasks.message(self._cause) is not None):
            raise RuntimeError("next_step is for a protocol that sets `slotted = True`; use sleep")
        return tasks.next_step(checked_wait(0, step, 2 * scheme.rounds)[1])

    def receive(self, kind: Any = Frame, message: Message | None = None) -> Awaitable[Any]:
        return self._own_tasks().receive(kind, message)

    def move_on_after(self, seconds: float) -> Scope:
        return self._own_tasks().move_on_after(seconds)

    def start_soon(self, function: Callable[..., Awaitable[object]], /, *args: object) -> None:
        self._own_tasks().start_soon(function, args, self._cause)

    def ignore(self, message: Message) -> None:
        self._context.ledger.set_ignoring(self.address, message, True)

    def listen(self, message: Message) -> None:
        self._context.ledger.set_ignoring(self.address, message, False)

    def record(self, name: str, value: float) -> None:
        self._context.recorded.add(name, value)

    def log(self, event: str, message: Message | None, /, **reasons: object) -> None:
        if message is not None and type(message) is not Message:
            raise TypeError("log(event, message, **reasons) needs a message, or None")
        if self._context.log.on and not self._halting:
            self._context.log.decision(self.address, event, message, reasons)


def checked_wait(slots: Any, step: Any, field: int) -> tuple[int, int]:
    """A timer's slots and step as plain integers, or an error that names the fix."""
    if not hasattr(slots, "__index__") or not hasattr(step, "__index__"):
        raise TypeError(
            f"a timer needs a whole number of slots and a whole step, not {slots!r}, {step!r}; "
            "use round(wait), or for seconds use node.slots(seconds) or node.after_seconds"
        )
    if slots < 0 or not 0 <= step <= field:
        raise ValueError(f"a timer needs slots >= 0 and a step from 0 to {field}, not {slots}, {step}")
    return index(slots), index(step)
