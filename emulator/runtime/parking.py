"""How the clock's task and the nodes' tasks wait for each other.

Waking a task is a run's largest single cost, and a trio Event or channel for each wake would double the cost
of a run. So this uses trio's low-level calls, and allocates nothing for a wake. `wait_task_rescheduled` works
by yielding a request to trio's scheduler, which later sends in the result. A `Parking` asks for that request
once, and yields it for every sleep.
"""

from collections.abc import Generator
from typing import Any

from trio.lowlevel import Abort, current_task, reschedule, wait_task_rescheduled

_NO_RESULT: Any = None


class Parking:
    """A place where one task sleeps, with `await parking`, until another wakes it or it is cancelled."""

    __slots__ = ("_asleep", "_request", "_task", "missed_wake")

    def __init__(self) -> None:
        """Call it in the task that will sleep here."""
        self._task, self._asleep = current_task(), False
        self.missed_wake = False  # whether `wake` found the task awake
        sleep = wait_task_rescheduled(self._abort)
        self._request = sleep.send(None)
        sleep.close()

    def __await__(self) -> Generator[Any, Any, None]:
        self._asleep = True
        if (result := (yield self._request)) is not _NO_RESULT:
            result.unwrap()  # it raises Cancelled or KeyboardInterrupt

    def wake(self) -> None:
        """Wake the task. It is not asleep if it is the caller itself, or was cancelled."""
        if self._asleep:
            self._asleep = False
            reschedule(self._task, _NO_RESULT)
        else:
            self.missed_wake = True

    def close(self) -> None:
        """The task is done with it. The request refers back here, and a cycle is freed late."""
        self._asleep, self._request = False, None

    def _abort(self, _: object) -> Abort:
        """trio calls this when it cancels the sleeping task."""
        self._asleep = False
        return Abort.SUCCEEDED
