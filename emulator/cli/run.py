"""`tssemu run`: one emulation, and its results in a few lines."""

import contextlib
import gc
import sys
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from emulator.cli.console import ProgressBar, command_line, say, say_json, warn
from emulator.cli.options import Json, ScenarioFile, Sets, load_scenario
from emulator.text import counted, printable

if TYPE_CHECKING:
    from emulator.runtime.clock import Progress
    from emulator.runtime.ledger import BroadcastRecord
    from emulator.runtime.result import BroadcastResult, Result
    from emulator.scenario.model import Scenario


def run(
    file: ScenarioFile,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run folder. By default a new one under runs/.")
    ] = None,
    log: Annotated[
        Literal["off", "decisions", "frames"], typer.Option(help="Each node's choices, or every frame too.")
    ] = "decisions",
    force: Annotated[bool, typer.Option("--force", help="Replace the run in --out.")] = False,
    sets: Sets = None,
    json: Json = False,
) -> None:
    """Emulate a scenario, and write a run folder."""
    from emulator.cli.results import say_result
    from emulator.runs.folder import reserving
    from emulator.runs.run import blocking, into_folder

    gc.freeze()  # the libraries last until the exit, and need not be searched for garbage then
    scenario = load_scenario(file, sets, runs_protocol=True)
    place = contextlib.nullcontext(out) if out else reserving(Path("runs", file.stem.strip(".") or "run"))
    with place as folder, contextlib.redirect_stdout(sys.stderr), ProgressBar() as bar:
        progress = _progress(bar, scenario)
        result = blocking(partial(into_folder, scenario, log, folder, force, progress))
    last = max(_last_transmission(each, result) for each in result.broadcasts)
    if late := sum(fault.at > last + 1e-9 for fault in scenario.faults):
        warn(f"note: the last transmission came before {counted(late, 'fault')}. Times are in seconds.")
    if json:
        say_json(result.summary())
        if out is None:
            warn(f"Run folder: {folder}")
        return
    say_result(scenario, result)
    say(f"\nRun folder: {printable(folder)}\nTry next:")
    relays = result.broadcasts[0].transmitters
    node = relays[-1].node if relays else result.broadcasts[0].source
    if log != "off":
        say(f"  {command_line('logs', folder, '--node', node)}")
    say(f"  {command_line('explain', folder)}\n  {command_line('view', folder)}")


def _last_transmission(broadcast: "BroadcastResult", result: "Result") -> float:
    """The last moment at which a fault could touch a broadcast's frames."""
    if not broadcast.transmitters:
        return 0
    last = broadcast.transmitters[-1]
    if (time := getattr(last, "time", None)) is None:
        return broadcast.start + last.slot * result.slot_seconds
    return float(broadcast.start + time + broadcast.airtime / broadcast.transmissions)


def _progress(bar: ProgressBar, scenario: "Scenario") -> "Progress":
    """Counts the nodes that one message has covered, or the messages that have started."""
    nodes, messages = len(scenario.network.ids), len(scenario.messages)

    def report(slot: int, started: Collection["BroadcastRecord"]) -> None:
        if not bar.due:
            return
        when = f"at {slot * scenario.clock.slot:,.1f} s" if scenario.radio.physical else f"slot {slot:,}"
        when = f"set-up, {when}" if slot < 0 else when
        if messages > 1:
            bar.show(len(started), messages, f"{when}: {len(started):,} of {messages:,} messages started")
        else:
            covered = sum(each.covered for each in started)
            bar.show(covered, nodes, f"{when}: {covered:,} of {nodes:,} nodes covered")

    return report
