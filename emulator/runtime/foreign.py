"""What happens when a protocol awaits trio or asyncio, whose time is not the emulated time."""

import contextlib
import types
from collections.abc import Coroutine, Generator, Iterator
from typing import Any

import trio

_LIBRARIES = "trio", "asyncio", "anyio"
_ADVICE = (
    "A protocol can wait only in emulated time, with its node's own calls: "
    "`await self.node.sleep(seconds)`, `await self.node.receive(kind)`, "
    "`with self.node.move_on_after(seconds)` and `self.node.start_soon(function)`"
)
_MAX_STEPS = 1000  # of a coroutine that is being unwound


class ForeignAwait(Exception):
    """A protocol's coroutine is suspended in another library, or inside one of trio's scopes or nurseries.

    `signal` is what it yielded. `own` is the class of the node's own waits, and `cancelled` what ends one.
    """

    def __init__(
        self, coroutine: Coroutine[Any, Any, Any], signal: object, own: type, cancelled: type[BaseException]
    ) -> None:
        self._coroutine, self._signal, self._own, self._cancelled = coroutine, signal, own, cancelled

    def error(self) -> TypeError:
        """The error to show, with a traceback to the protocol's own line."""
        frames, what = [], "it awaited something that is not its node's"
        for frame in _frames(self._coroutine):
            library = frame.f_globals.get("__name__", "").partition(".")[0]
            if library in _LIBRARIES:
                what = f"it awaited {library}'s {frame.f_code.co_qualname}"
                break
            frames.append(frame)
        if type(self._signal) is self._own:
            what = "it awaited inside a cancel scope or a nursery of trio's"
        traceback = None
        for frame in reversed(frames):
            traceback = types.TracebackType(traceback, frame, frame.f_lasti, frame.f_lineno)
        return TypeError(f"{what}. {_ADVICE}").with_traceback(traceback)

    @types.coroutine
    def unwind(self) -> Generator[Any, Any, None]:
        """Run the coroutine to its end, in a trio task that has been cancelled.

        It may have entered scopes and nurseries in that task, and trio breaks unless they are left in order.
        """
        coroutine, signal = self._coroutine, self._signal
        with contextlib.suppress(Exception, BaseExceptionGroup, trio.Cancelled, self._cancelled):
            for _ in range(_MAX_STEPS):
                if type(signal) is self._own:
                    signal = coroutine.throw(self._cancelled())
                else:
                    signal = coroutine.send((yield signal))


def trio_scope() -> object:
    """Identifies the innermost of trio's cancel scopes, for which trio has no public call."""
    return getattr(trio.lowlevel.current_task(), "_cancel_status", None)


def explain_asyncio_error(error: BaseException) -> None:
    """asyncio fails before it suspends, for want of an event loop. Add what to do instead."""
    if isinstance(error, RuntimeError) and "event loop" in str(error):
        error.add_note(_ADVICE)


def _frames(awaitable: Any) -> Iterator[types.FrameType]:
    """The frames of a suspended coroutine and of all that it awaits, the outermost first."""
    while frame := getattr(awaitable, "cr_frame", None) or getattr(awaitable, "gi_frame", None):
        yield frame
        awaitable = getattr(awaitable, "cr_await", None) or getattr(awaitable, "gi_yieldfrom", None)
