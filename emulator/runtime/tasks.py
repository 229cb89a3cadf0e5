"""A node's tasks: the coroutines of a protocol whose hooks or timers are `async def`.

The node's own trio task runs them, one at a time, and each until it has to wait. So their order is fixed,
which trio's is not, and a run repeats exactly. A wait is an ordinary timer of the node. At one moment:

1. the hooks get the mail, and a hook that is a coroutine starts at once;
2. the tasks that wait in `receive` get it, the one that has waited longest first;
3. the timers fire, in the order in which they were set. These end sleeps and deadlines, and start the tasks
   given to `start_soon`.
"""

import math
from collections.abc import Callable, Coroutine, Generator, Sequence
from numbers import Real
from typing import Any, Self

from emulator.node import Data, Frame, Message, Node
from emulator.runtime.foreign import ForeignAwait, explain_asyncio_error, trio_scope

MAX_CALLS = 10_000  # a node that runs more timers than this at one moment is stuck in a loop

Cause = Frame | Sequence[Frame] | Message | None
"""Why a hook or a timer is running: the frame or frames that the hook was given, or else the message."""

_CANCEL = object()  # resumes a task by raising Cancelled in it


class Cancelled(BaseException):
    """Raised at an `await`, by a cancel scope or a crash. As with trio's, `except Exception` lets it pass."""


class Wait:
    """What a task awaits: a timer that `arm` sets or, without one, a frame."""

    __slots__ = ("_tasks", "arm", "kind", "message", "name")

    def __init__(
        self,
        tasks: "Tasks",
        name: str,
        arm: Callable[["Task"], object] | None = None,
        kind: Any = Frame,
        message: Message | None = None,
    ) -> None:
        self._tasks, self.name, self.arm, self.kind, self.message = tasks, name, arm, kind, message
        tasks.current_task(f"await node.{name}(...)")
        tasks.check_awaited()
        tasks.unawaited = self

    def __await__(self) -> Generator[Self, Any, Any]:
        self._tasks.unawaited = None
        return (yield self)


class Task:
    """One coroutine, and what it waits for."""

    __slots__ = ("coroutine", "got_data", "had", "mail", "message", "scopes", "timer")

    def __init__(self, coroutine: Coroutine[Any, Any, Any], message: Message | None) -> None:
        self.coroutine, self.message = coroutine, message
        self.scopes: list[Scope] = []  # the outermost first
        self.timer: object = None  # the one that will resume it
        self.mail: Sequence[Frame] = ()  # that of the moment at which it last looked
        self.had: set[int] = set()  # the positions in that mail of the frames that it has had
        self.got_data = False  # whether `receive` has given it, or its parent, a data frame


class Scope:
    """The result of `node.move_on_after`. See `emulator.node.handle.CancelScope`."""

    __slots__ = ("_seconds", "_task", "_tasks", "_timer", "cancel_called", "cancelled_caught")

    def __init__(self, tasks: "Tasks", seconds: float) -> None:
        self._tasks, self._seconds = tasks, seconds
        self._task: Task | None = None
        self._timer: object = None
        self.cancel_called = self.cancelled_caught = False

    def __enter__(self) -> Self:
        if self._task is not None:
            raise RuntimeError("a cancel scope serves one `with` block; call move_on_after again")
        self._task = task = self._tasks.current_task("with node.move_on_after(...)")
        task.scopes.append(self)
        if self._seconds < math.inf:
            self._timer = self._tasks.after_seconds(self._seconds, self._expire, task)
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        task = self._task
        assert task is not None
        task.scopes.remove(self)
        if self._timer is not None:
            self._tasks.node.cancel(self._timer)
            self._timer = None
        # As in trio, the outermost scope that was cancelled is the one that catches.
        self.cancelled_caught = (
            kind is Cancelled and self.cancel_called and not self._tasks.is_cancelled(task)
        )
        return self.cancelled_caught

    def cancel(self) -> None:
        if not self.cancel_called:
            self.cancel_called = True
            if self._task is not None:
                self._tasks.after_seconds(0, self._expire, self._task)

    def _expire(self, *_: object) -> None:
        if self._task is not None and self in self._task.scopes:
            self.cancel_called = True
            self._tasks.resume(self._task, _CANCEL)


class Tasks:
    """All the tasks of one node, from its start until it crashes or the run ends."""

    __slots__ = ("_all", "_closing", "_current", "_mail", "node", "receivers", "unawaited")

    def __init__(self, node: Node, mail: Callable[[], Sequence[Frame]]) -> None:
        self.node = node
        self._mail = mail  # gives the frames that the node has received at this moment
        self.receivers: dict[Task, Wait] = {}  # the tasks that wait for a frame
        self.unawaited: Wait | None = None
        self._all: dict[Task, None] = {}  # in the order of their starts
        self._current: Task | None = None
        self._closing = False

    # For the actor.

    def start(self, coroutine: Coroutine[Any, Any, Any], cause: Cause) -> None:
        """Run the coroutine that a hook or a timer has returned, until it first waits."""
        self.resume(self._new_task(coroutine, cause), None)

    def deliver(self) -> None:
        """Resume each task that waits for a frame in the mail."""
        for task, wait in list(self.receivers.items()):
            if not self.is_cancelled(task) and (frame := self._take(task, wait)) is not None:
                self.resume(task, frame)

    def upkeep_has_data(self) -> bool:
        """Whether a task of upkeep has received a data frame, and now sleeps or has a deadline ahead."""
        return any(
            task.timer is not None or any(scope._timer is not None for scope in task.scopes)
            for task in self._all
            if task.got_data and task.message is None
        )

    def close(self) -> None:
        """Cancel every task, so that its `finally` blocks run. Raises the first error of any."""
        self._closing, errors = True, []
        while self._all:
            try:
                self.resume(next(iter(self._all)), _CANCEL)
            except Exception as error:
                errors.append(error)
        if errors:
            raise errors[0]

    # For the protocol; see emulator.node.Node.

    def sleep(self, seconds: float) -> Wait:
        _check_seconds("sleep", seconds)
        if seconds == math.inf:
            return Wait(self, "sleep", lambda _: None)
        return Wait(self, "sleep", lambda task: self.after_seconds(seconds, self._waker(task), task))

    def next_step(self, step: int) -> Wait:
        def arm(task: Task) -> object:
            node, call = self.node, self._waker(task)
            slots = int(step <= node.step)
            if task.message is None:
                return node.upkeep(slots, call, step)
            return node.after(slots, call, task.message, step)

        return Wait(self, "next_step", arm)

    def receive(self, kind: Any, message: Message | None) -> Wait:
        if not isinstance(kind, type) or not issubclass(kind, Frame):
            kinds = kind if isinstance(kind, tuple) else getattr(kind, "__args__", ())
            if not kinds or not all(isinstance(each, type) and issubclass(each, Frame) for each in kinds):
                raise TypeError(f"receive(kind, message) needs a class of frame, such as Data, not {kind!r}")
        if message is not None and type(message) is not Message:
            raise TypeError("receive(kind, message) needs a message, such as frame.message, or None")
        return Wait(self, "receive", None, kind, message)

    def move_on_after(self, seconds: float) -> Scope:
        _check_seconds("move_on_after", seconds)
        return Scope(self, seconds)

    def start_soon(self, function: Callable[..., Any], args: tuple[object, ...], cause: Cause) -> None:
        if isinstance(function, Coroutine):
            function.close()
            raise TypeError("start_soon needs the function and its arguments: start_soon(self.poll, message)")
        coroutine = function(*args)
        if not isinstance(coroutine, Coroutine):
            raise TypeError(f"start_soon needs an `async def` function, which {function!r} is not")
        task = self._new_task(coroutine, cause)
        task.timer = self.after_seconds(0, self._waker(task), task)

    # For waits and scopes.

    def current_task(self, use: str) -> Task:
        """The task that is running. `use` is the code that needs one, for the error if there is none."""
        if self._current is None:
            raise RuntimeError(f"`{use}` works only in a hook or a timer that is `async def`")
        return self._current

    def message(self, cause: Cause) -> Message | None:
        """The message that the running task belongs to or, if none is running, the hook or timer."""
        if self._current is not None:
            return self._current.message
        if cause is None or isinstance(cause, Message):
            return cause
        frames = [cause] if isinstance(cause, Frame) else cause
        return next((each.message for each in frames if each.message is not None), None)

    def check_awaited(self) -> None:
        """Fail if the protocol asked for a wait and never awaited it, which would take no time."""
        if (wait := self.unawaited) is not None:
            self.unawaited = None
            raise RuntimeError(f"it called node.{wait.name} without `await`")

    def after_seconds(self, seconds: float, call: Callable[..., None], task: Task) -> object:
        """Set a timer that belongs where a task does: to its message, or to upkeep."""
        if task.message is None:
            return self.node.upkeep_seconds(seconds, call)
        return self.node.after_seconds(seconds, call, task.message)

    def is_cancelled(self, task: Task) -> bool:
        """Whether a task's next `await` must raise `Cancelled`."""
        return self._closing or any(scope.cancel_called for scope in task.scopes)

    def resume(self, task: Task, value: object) -> None:
        """Run a task until it has to wait, or ends. `value` is the result of the `await` that it is in."""
        self.receivers.pop(task, None)
        if task.timer is not None:
            self.node.cancel(task.timer)
            task.timer = None
        self._current = task
        try:
            self._run(task, value)
        except BaseException as error:
            del self._all[task]
            if isinstance(error, StopIteration):
                self.check_awaited()
            elif not isinstance(error, Cancelled):
                explain_asyncio_error(error)
                raise
            elif not self._closing:
                problem = "it was cancelled outside the scope's `with` block; do not `yield` inside one"
                raise RuntimeError(problem).with_traceback(error.__traceback__) from None
        finally:
            self._current = None

    def _run(self, task: Task, value: object) -> None:
        coroutine, scope, cancels = task.coroutine, trio_scope(), 0
        while True:
            wait = coroutine.throw(Cancelled()) if value is _CANCEL else coroutine.send(value)
            if type(wait) is not Wait or trio_scope() is not scope:
                self._closing = True
                raise ForeignAwait(coroutine, wait, Wait, Cancelled)
            if self.is_cancelled(task):
                value, cancels = _CANCEL, cancels + 1
                if cancels > MAX_CALLS:
                    raise RuntimeError("a task goes on after it was cancelled; do not catch BaseException")
            elif wait.arm is not None:
                task.timer = wait.arm(task)
                return
            elif (value := self._take(task, wait)) is None:
                self.receivers[task] = wait
                return

    def _new_task(self, coroutine: Coroutine[Any, Any, Any], cause: Cause) -> Task:
        """A task does not receive again the frames that its parent, or its hook, has had."""
        task, parent, mail = Task(coroutine, self.message(cause)), self._current, self._mail()
        if parent is not None:
            task.mail, task.had, task.got_data = parent.mail, parent.had.copy(), parent.got_data
        elif isinstance(cause, Frame):
            position = next(index for index, frame in enumerate(mail) if frame is cause)
            task.mail, task.had = mail, set(range(position + 1))
        elif isinstance(cause, Sequence):
            given = set(map(id, cause))
            task.mail, task.had = mail, {index for index, frame in enumerate(mail) if id(frame) in given}
        self._all[task] = None
        return task

    def _waker(self, task: Task) -> Callable[..., None]:
        """What a timer calls to resume a task."""
        return lambda *_: self.resume(task, _CANCEL if self.is_cancelled(task) else None)

    def _take(self, task: Task, wait: Wait) -> Frame | None:
        """The first frame of this moment that a task waits for and has not had, if there is one."""
        mail, kind, message = self._mail(), wait.kind, wait.message
        if task.mail is not mail:
            task.mail, task.had = mail, set()
        for index, frame in enumerate(mail):
            if index not in task.had and message in (None, frame.message) and issubclass(type(frame), kind):
                task.had.add(index)
                task.got_data = task.got_data or isinstance(frame, Data)
                return frame
        return None


def _check_seconds(name: str, seconds: Any) -> None:
    if not isinstance(seconds, float | int | Real) or not float(seconds) >= 0:
        raise ValueError(f"{name} needs 0 seconds or more, not {seconds!r}")
