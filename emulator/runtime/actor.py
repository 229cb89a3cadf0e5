"""A node as an actor: a trio task with a mailbox. It owns one protocol object, and alone calls it."""

from collections.abc import Callable, Coroutine, Sequence
from inspect import isasyncgen, isgenerator
from random import Random
from typing import Any

from emulator.node import Data, Frame, Message, Node, Protocol
from emulator.runtime.agenda import SPENT, Timer
from emulator.runtime.context import Context
from emulator.runtime.foreign import ForeignAwait
from emulator.runtime.ledger import ARRIVED, HELD
from emulator.runtime.parking import Parking
from emulator.runtime.tasks import MAX_CALLS, Cause, Tasks


class Actor(Node):
    """A node's task, mail and timers. `SlottedActor` and `UnslottedActor` add what its protocol can call."""

    __slots__ = (
        "_cause",
        "_context",
        "_deferred",
        "_halting",
        "_open",
        "_protocol",
        "_random",
        "_sent",
        "_tasks",
        "due",
        "life",
        "mail",
        "parking",
    )

    def __init__(self, address: int, context: Context) -> None:
        self.address, self._context = address, context
        self.parking: Parking  # made when its task starts
        self.mail: Sequence[Any] = ()
        self.due: list[Timer] = []
        self.life = 0  # how often it has crashed; a timer set in an earlier life never fires
        self._protocol: Protocol | None = None
        self._tasks: Tasks | None = None  # made when the protocol first needs one
        self._cause: Cause = None  # of the hook or timer that is running
        self._halting = False  # whether its tasks are being cancelled for good, and so can no longer act
        self._random: Random | None = None
        self._open = 0  # its timers that belong to a broadcast and have yet to fire
        self._sent = 0  # control frames sent in this step
        self._deferred: tuple[tuple[Frame, Timer], ...] = ()  # control frames that wait for the next slot

    async def run(self) -> None:
        """The node's task: handle the mail and the due timers, tell the clock, and sleep until woken."""
        context, self.parking = self._context, (parking := Parking())
        try:
            while not context.over:
                try:
                    self._work()
                except ForeignAwait as foreign:
                    context.failures[self.address] = foreign.error()
                    context.cancel_scope.cancel()
                    await foreign.unwind()
                except (Exception, SystemExit) as error:
                    context.failures[self.address] = error
                context.working -= 1
                if not context.working:
                    context.resume_clock()
                if parking.missed_wake:  # the clock, in this task, has woken this node again
                    parking.missed_wake = False
                else:
                    await parking
        finally:
            parking.close()
            self.cancel_tasks()
            self._protocol = None  # it refers back to this actor, and a cycle is freed late

    def forget(self) -> None:
        """Lose all state, as in a crash. The next wake while the node is up makes a new protocol."""
        if self._context.kill_process:
            self._context.kill_process(self.address)
        self.cancel_tasks()
        self._context.agenda.open_timers -= self._open
        self._protocol, self._open, self._deferred, self.life = None, 0, (), self.life + 1

    def upkeep_has_data(self) -> bool:
        """Whether a task of upkeep may be about to act on a message, which the run does not wait for."""
        return self._tasks is not None and self._tasks.upkeep_has_data()

    def cancel_tasks(self) -> None:
        """End the protocol's tasks. Their `finally` blocks run, but can neither send nor log."""
        if self._tasks is None:
            return
        self._halting = True
        try:
            self._tasks.close()
        except Exception as error:
            self._context.failures.setdefault(self.address, error)
        self._tasks, self._halting = None, False
        self.due.clear()

    def originate(self, message: Message, tick: int | None) -> None:
        """Make this node the source of a message, at a later tick or, with None, at this one."""
        self._set_timer(tick, self._on_broadcast, message)

    def _on_broadcast(self, message: Message) -> object:
        assert self._protocol is not None
        return self._protocol.on_broadcast(message)

    def _work(self) -> None:
        context, protocol = self._context, self._protocol
        self._sent = 0
        if protocol is None:
            if self.address in context.outages.down:
                return
            self._cause = None
            protocol = self._protocol = context.scheme(self, context.params[self.address])
            self._run_as_task(protocol.on_start())
        if self.mail:
            if context.agenda.step:
                self._cause = self.mail
                if (returned := protocol.on_control(self.mail)) is not None:
                    self._run_as_task(returned)
            else:
                self._read_mail(protocol)
            if self._tasks is not None:
                self._tasks.deliver()
        if self.due:
            self._run_timers()
        self.mail = ()

    def _read_mail(self, protocol: Protocol) -> None:
        """Give the protocol the mail of step 0, which is all data from the last broadcast field."""
        self._read_data(protocol, self.mail)

    def _read_data(self, protocol: Protocol, frames: Sequence[Data]) -> None:
        records, address = self._context.ledger.records, self.address
        for frame in frames:
            possession = records[frame.message.id].possession
            self._cause = frame
            if possession[address] == ARRIVED:
                possession[address] = HELD
                returned = protocol.on_message(frame)
            else:
                returned = protocol.on_copy(frame)
            if returned is not None:
                self._run_as_task(returned)

    def _run_timers(self) -> None:
        due = self.due
        most = len(due) + MAX_CALLS
        for timer in due:  # the list grows if a call sets a timer for this same moment
            _, life, call, message = timer
            if life == SPENT:
                continue
            timer[1] = SPENT
            if message is not None:
                self._open -= 1
                self._context.agenda.open_timers -= 1
            self._cause = message
            returned = call() if message is None else call(message)
            if returned is not None:
                self._run_as_task(returned)
            if len(due) > most:
                raise RuntimeError(
                    f"it set {MAX_CALLS:,} timers without letting time pass; wait at least a step"
                )
        due.clear()

    def _run_as_task(self, returned: object) -> None:
        """Start what a hook or a timer has returned, if it is a coroutine."""
        if returned is None:
            return
        if isinstance(returned, Coroutine):
            self._own_tasks().start(returned, self._cause)
        elif isgenerator(returned) or isasyncgen(returned):
            raise TypeError(f"{returned.__name__} yields; to wait, make it `async def` and use `await`")

    def _own_tasks(self) -> Tasks:
        if self._tasks is None:
            self._tasks = Tasks(self, lambda: self.mail)
        return self._tasks

    def _set_timer(self, tick: int | None, call: Callable[..., object], message: Message | None) -> Timer:
        """Set a timer for a later tick or, with None, for this one."""
        if not callable(call):
            raise TypeError("a timer needs the function itself, as in after(1, self.relay, message)")
        agenda, timer = self._context.agenda, [self.address, self.life, call, message]
        (self.due if tick is None else agenda.book(tick)).append(timer)
        if message is not None:
            self._open += 1
            agenda.open_timers += 1
        return timer

    def cancel(self, timer: object) -> None:
        if type(timer) is not list or timer[0] != self.address:
            raise TypeError("cancel(timer) needs what this node's after or upkeep returned")
        if timer[1] == self.life and timer[3] is not None:
            self._open -= 1
            self._context.agenda.open_timers -= 1
        timer[1] = SPENT
