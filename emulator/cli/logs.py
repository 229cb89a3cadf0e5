"""`tssemu logs`: print or split a run's log, filtered by node, time, event or broadcast."""

import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.cli.console import command_line, say, warn
from emulator.errors import InputError
from emulator.text import counted, printable

if TYPE_CHECKING:
    from emulator.runs.events import Event, Query
    from emulator.runs.stored import StoredRun

RunFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.", readable=False)]
Broadcast = Annotated[int | None, typer.Option(metavar="N", help="Only this broadcast, counted from 0.")]

_SLOTS = re.compile(r"\s*(-?\d{1,18})\s*(?:([-–])\s*(-?\d{1,18})?\s*)?")
_TIME = r"\s*(-?(?:\d{1,12}\.?\d{0,12}|\.\d{1,12}))\s*(ms|s)?\s*"
_TIMES = re.compile(rf"{_TIME}[-–](?:{_TIME}|\s*)")


def logs(
    folder: RunFolder,
    node: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="Only this node: its id, its name or a unique part. May be repeated."
        ),
    ] = None,
    slots: Annotated[
        str | None,
        typer.Option(metavar="A-B", help="Only these slots, as in 7, 3-9, 20- or, for set-up, -4--1."),
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(metavar="A-B", help="Only these times, as in 1.5-2 (seconds), 40-45ms or 600-."),
    ] = None,
    event: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this event. May be repeated.")
    ] = None,
    broadcast: Broadcast = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON Lines, and nothing else.")] = False,
    split: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a file for each node into this new folder.")
    ] = None,
) -> None:
    """Show what each node did, and why."""
    from emulator.runs import split as splitting
    from emulator.runs.events import Query
    from emulator.runs.stored import open_run

    (first, last), times = _slot_range(slots), _time_range(time)
    run = open_run(folder)
    if run.level == "off":
        raise InputError(str(folder), "it was run with --log off, so it has no log", _again(run, "decisions"))
    left_out = {"sent", "received"} if run.logs_drops else {"sent", "received", "dropped"}
    if run.level != "frames" and (absent := left_out.intersection(event or ())):
        cause = f"{min(absent)!r} is logged only with --log frames, and this run has {run.level}"
        raise InputError("--event", cause, _again(run, "frames"))
    nodes = [run.ids[run.rank(each, "--node")] for each in node or ()]
    only = () if broadcast is None else run.broadcasts(broadcast, background=True)
    query = Query(nodes=set(nodes), events=set(event or ()), first=first, last=last, broadcasts=only)
    if times:
        query = query.during(run, *times)
    _check_events(run, query)
    header, lines = _lines(run, query, json)
    if split is None:
        if not _print(header, lines):
            warn(_nothing_found(run, nodes))
        return
    names = splitting.file_names(run.ids, ".jsonl" if json else ".log")
    names = {each: names[each] for each in nodes or names}
    splitting.split(((each, line.encode()) for each, line in lines), names, split)
    done = (
        f"Wrote {counted(len(names), 'log')} to {printable(split)}; {splitting.INDEX} names each node's file."
    )
    (warn if json else say)(done)


def _slot_range(text: str | None) -> tuple[float, float]:
    if text is None:
        return -math.inf, math.inf
    match = _SLOTS.fullmatch(text)
    if not match:
        fix = "write 7, 3-9 or 20-; set-up slots are negative, as in -4--1"
        raise InputError("--slots", f"{text!r} is not a slot or a range of slots", fix)
    first = int(match[1])
    last = int(match[3]) if match[3] else math.inf if match[2] else first
    if last < first:
        raise InputError("--slots", f"{text!r} ends before it starts", f"write {last}-{first}")
    return first, last


def _time_range(text: str | None) -> tuple[float, float] | None:
    """Parse `--time` into seconds. A unit that follows only one of the two times applies to both."""
    if text is None:
        return None
    if not (match := _TIMES.fullmatch(text)):
        raise InputError(
            "--time", f"{text!r} is not a range of times", "write 1.5-2 (seconds), 40-45ms or 600-"
        )
    start, start_unit, end, end_unit = match.groups()
    first = float(f"{start}e-3" if (start_unit or end_unit) == "ms" else start)
    last = float(f"{end}e-3" if (end_unit or start_unit) == "ms" else end) if end else math.inf
    if last < first:
        raise InputError("--time", f"{text!r} ends before it starts", "write the earlier time first")
    return first, last


def _nothing_found(run: "StoredRun", nodes: list[str]) -> str:
    from emulator.explain.wording import Wording, capitalised
    from emulator.runs.events import Query, read

    for node in nodes:
        if not any(read(run.events, run.ranks, Query(nodes=[node]))):
            command = command_line("explain", run.folder, *(["--", node] if node.startswith("-") else [node]))
            return capitalised(f"{Wording(run).name(run.ranks[node])} logged nothing. To see why: {command}")
    return "No event matches."


def _again(run: "StoredRun", level: str) -> str:
    return f"run it again: {command_line('run', run.folder / 'scenario.yaml', '--log', level)}"


def _check_events(run: "StoredRun", query: "Query") -> None:
    """Refuse an `--event` that is neither standard nor in this log. A protocol may log any name."""
    from emulator.runs.events import WAITING, Query, read
    from emulator.runtime.log import RUNTIME_EVENTS
    from emulator.scenario.structure import suggest

    standard = RUNTIME_EVENTS | WAITING | {"counted", "retired"}
    for name in sorted(set(query.events) - standard):
        if not any(read(run.events, run.ranks, Query(events=[name]))):
            own = {event["event"] for event in read(run.events, run.ranks, Query(without=standard))}
            raise InputError(
                "--event", f"this log has no event {name!r}", suggest(name, sorted(standard | own))
            )


def _lines(run: "StoredRun", query: "Query", json: bool) -> tuple[str, Iterator[tuple[str, str]]]:
    """The header, and each line with its node."""
    import orjson

    from emulator.runs.events import read
    from emulator.runs.lines import Columns

    columns = Columns(run, max(len(run.label(node)) for node in query.nodes or run.ids))

    def render(event: "Event") -> tuple[str, str]:
        return event["node"], (orjson.dumps(event).decode() if json else columns.line(event)) + "\n"

    return "" if json else columns.header() + "\n", map(render, read(run.events, run.ranks, query))


def _print(header: str, lines: Iterator[tuple[str, str]]) -> bool:
    """Print the lines under their header, and return whether there were any."""
    opening = next(lines, None)
    if opening is None:
        return False
    if header:
        sys.stdout.write(header + opening[1])
        sys.stdout.writelines(line for _, line in lines)
    else:  # JSON is UTF-8, whatever the terminal's encoding
        sys.stdout.buffer.write(opening[1].encode())
        sys.stdout.buffer.writelines(line.encode() for _, line in lines)
    return True
