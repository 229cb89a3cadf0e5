"""Running a scenario, from plain code, from trio, or from a notebook."""

import contextlib
import os
import sys
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import attrs
import orjson
import trio

from emulator.errors import InputError
from emulator.runs.folder import EVENTS, drafting, store
from emulator.runtime.clock import Progress
from emulator.runtime.engine import emulate, tuned
from emulator.runtime.log import Level, checked_level
from emulator.runtime.result import Result
from emulator.scenario.build import build_world
from emulator.scenario.model import Scenario

Folder = str | os.PathLike[str]


def run(
    scenario: Scenario,
    *,
    log: Level | None = None,
    out: Folder | None = None,
    force: bool = False,
    logger: Any = None,
) -> Result:
    """Emulate a scenario. Raises `ProtocolError` if the protocol fails.

    With `out`, it writes a run folder, and replaces an earlier one only with `force`. Without, it writes
    nothing, and a `log` of "decisions" or "frames" is kept in the result's `events`.

    A structlog `logger` also gets each event, in order, through its `info`. The log is "off" unless it is
    set, or "decisions" with a logger.
    """
    return blocking(partial(arun, scenario, log=log, out=out, force=force, logger=logger))


async def arun(
    scenario: Scenario,
    *,
    log: Level | None = None,
    out: Folder | None = None,
    force: bool = False,
    logger: Any = None,
) -> Result:
    """`run`, inside trio."""
    if not isinstance(scenario, Scenario):
        raise TypeError("this takes a scenario: pass the path or mapping to emulator.load first")
    if log is None:
        log = "off" if logger is None else "decisions"
    checked_level(log)
    if logger is not None and log == "off":
        raise InputError(
            "logger", "with the log off it would get nothing", 'set log to "decisions" or "frames"'
        )
    if out is not None:
        return await into_folder(scenario, log, Path(out), force, logger=logger)
    world = build_world(scenario)
    chunks: list[bytes] = []
    result = await emulate(tuned(scenario, world), world, log, _also_to(logger, chunks.append), None)
    return attrs.evolve(
        result, events=[orjson.loads(line) for chunk in chunks for line in chunk.splitlines()]
    )


async def into_folder(
    scenario: Scenario,
    level: Level,
    out: Path,
    force: bool,
    progress: Progress | None = None,
    logger: Any = None,
) -> Result:
    """Emulate a scenario, and store it as a run folder."""
    with drafting(out, force) as folder:
        world = build_world(scenario)
        scenario = tuned(scenario, world)
        with (folder / EVENTS).open("wb") as events:
            result = await emulate(scenario, world, level, _also_to(logger, events.write), progress)
        store(folder, scenario, result, level)
    return result


def _also_to(logger: Any, write: Callable[[bytes], object]) -> Callable[[bytes], object]:
    """Pass on the log's lines, and give a user's logger the same events as it would read from them."""

    def both(lines: bytes) -> None:
        write(lines)
        for line in lines.splitlines():
            fields = orjson.loads(line)
            for taken in fields.keys() & {"self", "method_name"}:  # structlog's own arguments
                fields[f"{taken}_"] = fields.pop(taken)
            logger.info(fields.pop("event"), **fields)

    return write if logger is None else both


def blocking(job: Callable[[], Awaitable[Result]]) -> Result:
    """`trio.run`, moved to a thread if this one already runs an event loop, as a notebook's does."""
    if not _in_event_loop():
        return trio.run(job)
    scope, started = trio.CancelScope(), threading.Event()
    tokens: list[trio.lowlevel.TrioToken] = []

    async def cancellable() -> Result:
        tokens.append(trio.lowlevel.current_trio_token())
        started.set()
        with scope:
            return await job()
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(trio.run, cancellable)
        try:
            return future.result()
        finally:  # an interrupted cell must stop the thread too
            started.wait()
            with contextlib.suppress(trio.RunFinishedError):
                tokens[0].run_sync_soon(scope.cancel)


def _in_event_loop() -> bool:
    with contextlib.suppress(RuntimeError):
        trio.lowlevel.current_trio_token()
        return True
    with contextlib.suppress(RuntimeError):
        return "asyncio" in sys.modules and sys.modules["asyncio"].get_running_loop() is not None
    return False
