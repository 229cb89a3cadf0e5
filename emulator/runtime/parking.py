"""How the clock's task and the nodes' tasks wait for each other.

It uses trio's low-level calls, because a trio Event or channel for each wake would double the cost of a run.
"""

from collections.abc import Awaitable

from trio.lowlevel import Abort, Task, current_task, reschedule, wait_task_rescheduled


class Parking:
    """A place where one task sleeps until another wakes it, or it is cancelled."""

    __slots__ = ("_task", "missed_wake")

    def __init__(self) -> None:
        self._task: Task | None = None
        self.missed_wake = False  # whether `wake` found nobody asleep

    def sleep(self) -> Awaitable[object]:
        """Suspend the calling task until `wake`."""
        self._task = current_task()
        return wait_task_rescheduled(self.leave)

    def wake(self) -> None:
        """Wake the sleeping task. There is none if it is still running, or was cancelled."""
        task = self._task
        if task is None:
            self.missed_wake = True
        else:
            self._task = None
            reschedule(task)

    def leave(self, _: object = None) -> Abort:
        """Forget the sleeping task. trio calls this when it cancels that task."""
        self._task = None
        return Abort.SUCCEEDED
