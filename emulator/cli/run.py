"""`tssemu run`: one emulation, and its results in a few lines."""

import contextlib
import sys
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from emulator.cli.console import ProgressBar, command_line, say, say_json, say_table, warn
from emulator.cli.options import Json, ScenarioFile, Sets, load_scenario
from emulator.text import counted, printable

if TYPE_CHECKING:
    from emulator.radio.spread import Spread
    from emulator.runtime.clock import Progress
    from emulator.runtime.result import BroadcastResult, Result

MOST_SHOWN = 20  # broadcasts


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
    from emulator.runs.folder import reserving
    from emulator.runs.run import blocking, into_folder

    scenario = load_scenario(file, sets, runs_protocol=True)
    place = contextlib.nullcontext(out) if out else reserving(Path("runs", file.stem.strip(".") or "run"))
    total = len(scenario.network.ids) * len(scenario.broadcasts)
    with place as folder, contextlib.redirect_stdout(sys.stderr), ProgressBar() as bar:
        result = blocking(partial(into_folder, scenario, log, folder, force, _progress(bar, total)))
    sent = [each.start_slot + relay.slot for each in result.broadcasts for relay in each.transmitters[-1:]]
    if late := sum(scenario.clock.slots(fault.at) > max(sent, default=0) for fault in scenario.faults):
        warn(f"note: the last transmission came before {counted(late, 'fault')}. Times are in seconds.")
    if json:
        say_json(result.summary())
        if out is None:
            warn(f"Run folder: {folder}")
        return
    _summarise(result, scenario.clock.slot)
    say(f"\nRun folder: {printable(folder)}\nTry next:")
    relays = result.broadcasts[0].transmitters
    node = relays[-1].node if relays else result.broadcasts[0].source
    if log != "off":
        say(f"  {command_line('logs', folder, '--node', node)}")
    say(f"  {command_line('explain', folder)}\n  {command_line('view', folder)}")


def _progress(bar: ProgressBar, total: int) -> "Progress":
    def report(slot: int, spreads: Collection["Spread"]) -> None:
        if bar.due:
            bar.show(
                sum(each.covered for each in spreads), total, f"{'set-up, ' if slot < 0 else ''}slot {slot:,}"
            )

    return report


def _summarise(result: "Result", slot: float) -> None:
    settings = ", ".join(f"{name} = {value}" for name, value in result.parameters.items())
    title = result.protocol + (f" ({settings})" if settings else "")
    say(printable(f"{title} on {counted(result.nodes, 'node')}, seed {result.seed}"))
    rows: list[tuple[str, str]] = []
    if len(result.broadcasts) == 1:
        only = result.broadcasts[0]
        rows += [
            ("source", only.source + ("" if only.reachable else " (down when it was to start)")),
            ("covered", _coverage(only, result.nodes)),
            ("transmissions", f"{only.transmissions:,}"),
            ("delay", f"{_delay(only, slot)}; the network is {counted(only.depth, 'hop')} deep"),
        ]
    else:
        header = ("source", "start slot", "covered", "transmissions", "delay")
        lines = [
            (
                each.source,
                each.start_slot,
                _coverage(each, result.nodes),
                each.transmissions,
                _delay(each, slot),
            )
            for each in result.broadcasts[:MOST_SHOWN]
        ]
        say_table([header, *lines], header=True)
        more = len(result.broadcasts) - MOST_SHOWN
        say(f"  and {more} more, in summary.json\n" if more > 0 else "")
    control = f"{counted(result.control_frames, 'frame')}, {result.control_bytes:,} bytes"
    rows.append(("data", f"{result.data_bytes:,} bytes, {result.data_airtime:.3g} s on air"))
    rows.append(("control", f"{control}, {result.control_airtime:.3g} s on air"))
    say_table(rows)
    if any(each.ended == "limit" for each in result.broadcasts):
        say("\nThe run was cut short at limits.slots, before it was quiet.")
    if result.slot_airtime and result.slot_airtime > slot:
        say(
            f"\nAt this bit rate a slot's mini-slots and field would last {result.slot_airtime:.3g} s, "
            f"but clock.slot is {slot:g} s.\nSet it to match before you read the delay in seconds."
        )


def _coverage(broadcast: "BroadcastResult", nodes: int) -> str:
    share = f"{1000 * broadcast.covered // nodes / 10:g}%"  # rounded down, so that 100% means all
    reach = f"; {broadcast.reachable:,} reachable at the start" if broadcast.reachable < nodes else ""
    return f"{broadcast.covered:,} of {nodes:,} ({share}{reach})"


def _delay(broadcast: "BroadcastResult", slot: float) -> str:
    slots = broadcast.delay_slots
    return "none: nobody received it" if slots is None else f"{counted(slots, 'slot')} ({slots * slot:g} s)"
