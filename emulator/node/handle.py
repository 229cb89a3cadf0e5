"""A protocol's view of its own node: the radio, the clock, timers and the log.

A slot is `2 * rounds` preamble steps, numbered from 0, and then the broadcast field. A protocol runs at the
start of a step. It first gets the frames of the step before, then its due timers. So a message sent in one
slot's field arrives at step 0 of the next slot.

An unslotted protocol on a physical radio has no steps. It runs when a frame ends or a timer is due, its
frames go to the MAC at once, and a slot is only the unit of its waits.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from random import Random
from typing import Any, Protocol, Self, TypeVar, overload

from emulator.node.frames import Frame, Message
from emulator.node.radio import RadioInfo

Kind = TypeVar("Kind", bound=Frame)


class CancelScope(Protocol):
    """A block whose waits can be cut short, as with trio's. `Node.move_on_after` makes one."""

    cancel_called: bool
    """Whether the time is up, or `cancel` was called."""

    cancelled_caught: bool
    """Whether the block was cut short, once it has been left."""

    def cancel(self) -> None:
        """Cut the block short now. Any hook, timer or task of the same node may do so."""

    def __enter__(self) -> Self: ...

    def __exit__(self, kind: Any, error: Any, traceback: Any, /) -> bool: ...


class Node(ABC):
    """A protocol's handle on its own node, and its only way to act.

    A fake node in a unit test needs to implement only the abstract methods.
    """

    __slots__ = ("address",)

    address: int
    """The node's index in the list of nodes. Frames carry it, and the lower address wins a tie."""

    @property
    @abstractmethod
    def now(self) -> int:
        """The local clock in nanoseconds: at the start of this slot or, if unslotted, at this moment."""

    @property
    @abstractmethod
    def slot(self) -> int:
        """The local clock, to the nearest slot."""

    @property
    @abstractmethod
    def step(self) -> int:
        """The step within this slot."""

    @property
    @abstractmethod
    def random(self) -> Random:
        """The node's own random generator. Using any other makes runs unrepeatable."""

    @property
    @abstractmethod
    def position(self) -> tuple[float, ...]:
        """Where the node is now, in metres. Only for a protocol that sets `needs_position`."""

    @property
    @abstractmethod
    def range(self) -> float:
        """The nominal radio range, in metres. Only for a protocol that sets `needs_position`."""

    @property
    @abstractmethod
    def role(self) -> str | None:
        """What the operator configured this node as (`topology.roles`), if anything."""

    @property
    def role_word(self) -> str | None:
        """That role as the scenario or file spells it, in lower case, such as router_late."""
        return self.role

    @property
    def radio(self) -> RadioInfo:
        """The radio's timings and behaviour."""
        raise NotImplementedError

    @abstractmethod
    def slots(self, seconds: float) -> int:
        """A duration in whole slots, rounded up."""

    @abstractmethod
    def age(self, message: Message) -> int:
        """Slots since the broadcast began, from its timestamp and the local clock, to the nearest slot.

        Only for a message that the node has received.
        """

    @abstractmethod
    def snr(self, frame: Frame) -> float | None:
        """The signal-to-noise ratio of a frame just received, in dB.

        On the slotted radio, listed links have none.
        """

    @abstractmethod
    def send(self, frame: Frame, /, **reasons: object) -> None:
        """Send data in this slot's field, or a control frame in this preamble step.

        A control frame sent during the field waits for step 0 of the next slot. If unslotted, any frame
        joins the MAC's queue at once. For data, `reasons` go into the log's `transmitted` event.
        """

    def send_now(self, frame: Frame, /, **reasons: object) -> None:
        """Like `send`, with no sensing or back-off. It still waits for earlier frames and the duty cycle."""
        raise NotImplementedError

    def withdraw(self, frame: Frame) -> bool:
        """Remove a queued frame equal to this one, if it is not yet on the air. Returns whether it did."""
        raise NotImplementedError

    def when_done(self, frame: Frame, call: Callable[[bool], object]) -> None:
        """Run `call(True)` once a frame just given to `send` has ended, or `call(False)` if it is dropped.

        Nothing is run if the frame is withdrawn.
        """
        raise NotImplementedError

    def radio_off(self) -> None:
        """Put the radio to sleep. It then receives nothing, and wakes only to send the node's own frames."""
        raise NotImplementedError

    def radio_on(self) -> None:
        """Undo `radio_off`, for the frames that start from now on. A restart does so too."""
        raise NotImplementedError

    def busy(self) -> bool:
        """Whether the channel is in use now, by the radio's rule for sensing. Never on the slotted radio."""
        raise NotImplementedError

    def channel_use(self) -> float:
        """The share of the last minute in which this node was sending or a frame was audible, at most 1."""
        raise NotImplementedError

    def airtime_left(self) -> float:
        """The seconds that the node may send now, before `radio.duty_cycle` would hold a frame back."""
        return math.inf

    def discard(self, frame: Frame, cause: str) -> None:  # noqa: B027 - a fake node need not count
        """Report a frame that the protocol drops instead of sending, so that it counts in `unsent`.

        The cause is `queue`, `duty` or `table`. `explain` names it.
        """

    def limit_new_messages(self, count: int | None) -> None:  # noqa: B027 - a fake node need not refuse
        """Take only this many more messages that the node lacks, or with None any number.

        Further ones are dropped with the cause `table`, and do not cover the node.
        """

    @abstractmethod
    def after(self, slots: int, call: Callable[[Message], object], message: Message, step: int = 0) -> object:
        """Run `call(message)` that many slots from this one, at `step`; at once if that has passed.

        The run does not end before the timer has fired. Returns the timer, for `cancel`.
        """

    @abstractmethod
    def upkeep(self, slots: int, call: Callable[[], object], step: int = 0) -> object:
        """Like `after`, for work that belongs to no broadcast. It does not keep the run going."""

    def after_seconds(self, seconds: float, call: Callable[[Message], object], message: Message) -> object:
        """Like `after`. The wait is exact if unslotted on a physical radio, and else rounded up to slots."""
        return self.after(self.slots(seconds), call, message)

    def upkeep_seconds(self, seconds: float, call: Callable[[], object]) -> object:
        """Like `upkeep`, with a wait as in `after_seconds`."""
        return self.upkeep(self.slots(seconds), call)

    def cancel(self, timer: object) -> None:
        """Stop a timer, so that the node is not woken for it. One that has fired is left alone."""
        raise NotImplementedError

    def sleep(self, seconds: float) -> Awaitable[None]:
        """Await this in a hook or a timer that is `async def`. It waits as long as `after_seconds` does."""
        raise NotImplementedError

    def next_step(self, step: int) -> Awaitable[None]:
        """Await the next start of that step: in this slot if it is still ahead, and else in the next."""
        raise NotImplementedError

    @overload
    def receive(self, kind: type[Kind], message: Message | None = None) -> Awaitable[Kind]: ...

    @overload
    def receive(self, kind: Any = ..., message: Message | None = None) -> Awaitable[Frame]: ...

    def receive(self, kind: Any = Frame, message: Message | None = None) -> Awaitable[Any]:
        """Await the next frame of a class, or of any in a tuple, and about `message` if that is given.

        It gives at once a frame that has arrived at this moment, if this task has not had it yet. Frames of
        earlier moments are not kept. The hooks, and every other task that waits for it, get the frame too.
        """
        raise NotImplementedError

    def move_on_after(self, seconds: float) -> CancelScope:
        """A `with` block that is left at its next `await` once the time is up. It counts as `sleep` does."""
        raise NotImplementedError

    def start_soon(self, function: Callable[..., Awaitable[object]], /, *args: object) -> None:
        """Run `function(*args)` as another task, at this moment. It belongs to the same message, if any."""
        raise NotImplementedError

    @abstractmethod
    def ignore(self, message: Message) -> None:
        """Stop calling the protocol for frames about this message, except those addressed to this node.

        The radio still receives them. This only makes the emulation faster.
        """

    @abstractmethod
    def listen(self, message: Message) -> None:
        """Undo `ignore`, for the frames that start from this step on."""

    def record(self, name: str, value: float) -> None:
        """Report a figure of the protocol's own. The result's `metrics` has each name's mean over all calls.

        True and False count as 1 and 0, so their mean is a share. A sweep gains a column for each name.
        """
        raise NotImplementedError

    @abstractmethod
    def log(self, event: str, message: Message | None, /, **reasons: object) -> None:
        """Record a decision. Addresses under `by`, `to`, `peer` and `peers` are written as node ids.

        A `wait` in slots, or `wait_seconds`, also gives `for_slot` and `for_time`. `scheduled`,
        `rescheduled`, `yielded` and `retired` set the node's state in the replay page, and `explain` quotes
        their `reason`.
        """
