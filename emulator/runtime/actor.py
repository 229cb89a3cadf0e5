"""A node: a trio task with a mailbox, which hosts a protocol and is the only thing that calls it."""

from collections.abc import Callable, Coroutine, Generator, Sequence
from operator import index
from random import Random
from typing import Any

import attrs

from emulator.node import Addressed, Data, Frame, Message, Node, Protocol
from emulator.radio.slotted import Channel
from emulator.radio.spread import ARRIVED, HELD
from emulator.runtime.agenda import Agenda, Timer
from emulator.runtime.log import Log
from emulator.runtime.parking import Parking
from emulator.world.clocks import nanoseconds
from emulator.world.faults import Outages
from emulator.world.streams import key
from emulator.world.world import World

MAX_CALLS = 10_000  # timers that one node may chain in one step, beyond which it is taken to be looping


@attrs.define
class Stage:
    """What all the actors share."""

    world: World
    agenda: Agenda
    channel: Channel
    outages: Outages
    log: Log
    scheme: type[Protocol]
    params: Any
    nodes: int
    max_frames: int  # control frames from one node in one step
    clock: Parking = attrs.field(factory=Parking)
    working: int = 0  # actors that the clock is waiting for
    over: bool = False
    failures: dict[int, BaseException] = attrs.field(factory=dict)
    kinds: dict[type, type] = attrs.field(factory=dict)  # each class of frame checked so far, and its base


class Actor(Node):
    __slots__ = (
        "_data",
        "_open",
        "_protocol",
        "_random",
        "_sent",
        "_stage",
        "due",
        "life",
        "mail",
        "parking",
    )

    def __init__(self, address: int, stage: Stage) -> None:
        self.address, self._stage = address, stage
        self.parking = Parking()
        self.mail: Sequence[Any] = ()
        self.due: list[Timer] = []
        self.life = 0  # a timer from an earlier life never fires
        self._protocol: Protocol | None = None
        self._random: Random | None = None
        self._open = self._sent = 0  # its share of the open timers; control frames in this step
        self._data: tuple[int, ...] = ()  # a slot, then the messages queued in it

    async def live(self) -> None:
        stage, parking = self._stage, self.parking
        try:
            while not stage.over:
                try:
                    self._work()
                except (Exception, SystemExit) as error:
                    stage.failures[self.address] = error
                stage.working -= 1
                if not stage.working:
                    stage.clock.wake()
                await parking.sleep()
        finally:
            parking.leave()
            self._protocol = None  # it points back here, and a cycle would wait for the collector

    def forget(self) -> None:
        """Lose all state, as in a crash. The next wake while the node is up makes a new protocol."""
        self._stage.agenda.open_timers -= self._open
        self._protocol, self._open, self.life = None, 0, self.life + 1

    def originate(self, message: Message) -> None:
        """Become the source of a message, in this step."""
        self.after(0, self._on_broadcast, message)

    def _on_broadcast(self, message: Message) -> None:
        assert self._protocol is not None
        self._protocol.on_broadcast(message)

    def _work(self) -> None:
        stage, protocol, mail = self._stage, self._protocol, self.mail
        self._sent = 0
        if protocol is None:
            if self.address in stage.outages.down:
                return
            protocol = self._protocol = stage.scheme(self, stage.params)
            protocol.on_start()
        if mail:
            if stage.agenda.step:
                protocol.on_control(mail)
            else:  # the step before was a broadcast field
                spreads, address = stage.channel.spreads, self.address
                for frame in mail:
                    hold = spreads[frame.message.id].hold
                    if hold[address] == ARRIVED:
                        hold[address] = HELD
                        protocol.on_message(frame)
                    else:
                        protocol.on_copy(frame)
        if self.due:
            self._fire()
        self.mail = ()

    def _fire(self) -> None:
        due = self.due
        most = len(due) + MAX_CALLS
        for _, _, call, message in due:  # it grows if a call sets a timer that is not ahead
            if message is not None:
                self._open -= 1
                self._stage.agenda.open_timers -= 1
            returned = call() if message is None else call(message)
            if returned is not None and isinstance(returned, Coroutine | Generator):
                returned.close()
                raise TypeError(f"the timer {call} is async or yields; make it a plain function")
            if len(due) > most:
                raise RuntimeError(
                    f"it set {MAX_CALLS:,} timers without letting time pass; wait at least a step"
                )
        due.clear()

    # The protocol's view; see emulator.node.Node.

    @property
    def now(self) -> int:
        clocks, slot = self._stage.world.clocks, self._stage.agenda.slot
        return slot * clocks.slot + clocks.error(self.address, slot)

    @property
    def slot(self) -> int:
        length = self._stage.world.clocks.slot
        return (self.now + length // 2) // length

    @property
    def step(self) -> int:
        return self._stage.agenda.step

    @property
    def random(self) -> Random:
        if self._random is None:
            self._random = Random(key(self._stage.world.seed, f"node {self.address}"))
        return self._random

    @property
    def position(self) -> tuple[float, ...]:
        world = self._placed()
        positions = world.positions(world.time(self._stage.agenda.slot))
        assert positions is not None
        return tuple(positions[self.address].tolist())

    @property
    def range(self) -> float:
        return self._placed().radio.range or 0.0

    def _placed(self) -> World:
        if not self._stage.scheme.needs_position:
            raise RuntimeError(
                "only a protocol that sets `needs_position = True` knows its position and range"
            )
        return self._stage.world

    @property
    def role(self) -> str | None:
        world = self._stage.world
        return world.roles.get(world.ids[self.address])

    def slots(self, seconds: float) -> int:
        return -(-nanoseconds(seconds) // self._stage.world.clocks.slot)

    def age(self, message: Message) -> int:
        if self._stage.channel.spreads[message.id].hold[self.address] < ARRIVED:
            raise RuntimeError("it asked the age of a message that it lacks; only data frames carry the time")
        length = self._stage.world.clocks.slot
        return (self.now - message.stamp + length // 2) // length

    def snr(self, frame: Frame) -> float | None:
        if not any(frame is each for each in self.mail):
            raise ValueError("the SNR is known only for a frame received in this step")
        propagation, positions = self._stage.world.propagation, self._stage.channel.links.positions
        if propagation is None or positions is None:
            return None
        return propagation.snr(positions, frame.sender, self.address)

    def send(self, frame: Frame, /, **reasons: object) -> None:
        stage = self._stage
        kind = stage.kinds.get(type(frame)) or self._admit(frame)
        if frame.sender != self.address:
            raise ValueError(
                f"the frame's sender is {frame.sender!r}, not this node; make a new frame to relay"
            )
        agenda, size = stage.agenda, frame.size
        if type(size) is not int or not 0 < size < 2**32:
            raise ValueError(f"{type(frame).__name__} has size {size!r}, not a positive int")
        if kind is Data:
            self._send_data(frame, reasons)
        elif agenda.step == agenda.field:
            if frame.message is None:
                self.upkeep(1, lambda: self.send(frame))
            else:
                self.after(1, lambda _: self.send(frame), frame.message)
        else:
            self._sent += 1
            if self._sent > stage.max_frames:
                raise RuntimeError(f"it sent more than {stage.max_frames:,} control frames in one step")
            if kind is Addressed and not 0 <= index(frame.to) < stage.nodes:  # type: ignore[attr-defined]
                raise ValueError("the frame is addressed to no node")
            stage.channel.control.queue.append(frame)

    def _send_data(self, frame: Any, reasons: dict[str, object]) -> None:
        agenda, channel, message = self._stage.agenda, self._stage.channel, frame.message
        if channel.spreads[message.id].hold[self.address] < ARRIVED:
            raise RuntimeError("it sent a message that it has not received")
        queued = self._data if self._data[:1] == (agenda.slot,) else (agenda.slot,)
        if message.id in queued[1:]:
            raise RuntimeError("it sent the same message twice in one slot")
        self._data = (*queued, message.id)
        channel.data.queue.append(frame)
        channel.reasons[self.address, message.id] = reasons
        if agenda.step != agenda.field:
            agenda.book(agenda.slot * agenda.steps + agenda.field)

    def _admit(self, frame: Frame) -> type:
        """Check a class of frame when it is first sent."""
        if not isinstance(frame, Frame) or (isinstance(frame, Data) and isinstance(frame, Addressed)):
            raise TypeError(f"{type(frame).__name__} must be a subclass of one of Frame, Addressed and Data")
        if not isinstance(frame.message, Message | None):
            raise TypeError(f"a frame's second field is the message, or None, not {frame.message!r}")
        for name, value in attrs.asdict(frame, recurse=False).items():
            try:
                hash(value)
            except TypeError:  # receivers would read the sender's live state, in whatever order trio ran them
                raise TypeError(f"the frame's {name} can be changed; use a tuple or a frozenset") from None
        kind = next(base for base in (Data, Addressed, Frame) if isinstance(frame, base))
        self._stage.kinds[type(frame)] = kind
        return kind

    def after(self, slots: int, call: Callable[[Message], None], message: Message, step: int = 0) -> None:
        if type(message) is not Message:
            raise TypeError("after(slots, call, message) needs a message; for other work, use upkeep")
        self._set(slots, step, (self.address, self.life, call, message))
        self._open += 1
        self._stage.agenda.open_timers += 1

    def upkeep(self, slots: int, call: Callable[[], None], step: int = 0) -> None:
        self._set(slots, step, (self.address, self.life, call, None))

    def _set(self, slots: int, step: int, timer: Timer) -> None:
        agenda = self._stage.agenda
        if not callable(timer[2]):
            raise TypeError("a timer needs the function itself, as in after(1, self.relay, message)")
        if slots < 0 or not 0 <= step < agenda.steps:
            raise ValueError(
                f"a timer needs slots >= 0 and a step from 0 to {agenda.field}, not {slots}, {step}"
            )
        tick = (agenda.slot + index(slots)) * agenda.steps + index(step)
        (agenda.book(tick) if tick > agenda.tick else self.due).append(timer)

    def ignore(self, message: Message) -> None:
        self._stage.channel.spreads[message.id].ignored[self.address] = True

    def listen(self, message: Message) -> None:
        self._stage.channel.spreads[message.id].ignored[self.address] = False

    def log(self, event: str, message: Message | None, /, **reasons: object) -> None:
        if message is not None and type(message) is not Message:
            raise TypeError("log(event, message, **reasons) needs a message, or None")
        if self._stage.log.on:
            self._stage.log.decision(self.address, event, message, reasons)
