"""`tssemu plan`: the steps worth taking, weak nodes and worst failures."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from emulator.cli.console import command_line, say, say_json, say_paragraph, say_table, warn
from emulator.cli.options import Json, ScenarioFile, Sets, load_scenario
from emulator.cli.studies import Scheduler, SearchFolder, Terminal, TimeLimit, Workers
from emulator.errors import InputError
from emulator.text import printable

if TYPE_CHECKING:
    from emulator.study.plan.result import Plan

MOST_NAMED = 20  # nodes for each new role


Changes = Annotated[
    str,
    typer.Option(
        metavar="N", help="The most nodes to give a new role, or `all`, to also silence spare relays."
    ),
]
Sites = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Positions at which a new relay could be built.")
]
Add = Annotated[int | None, typer.Option(metavar="N", help="The most sites to build; 1 by default.")]


def plan(
    file: ScenarioFile,
    changes: Changes = "3",
    sites: Sites = None,
    add: Add = None,
    out: SearchFolder = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    sets: Sets = None,
    json: Json = False,
) -> None:
    """Find the few changes that help most, the weak nodes and the worst failures."""
    from emulator.study.plan import answer
    from emulator.study.search import default_folder

    scenario = load_scenario(file, sets, runs_protocol=True)
    most = _read_changes(changes)
    if sites:
        scenario = answer.with_sites(scenario, sites)
    folder = out or default_folder("plan", file, scenario, most, add)
    with Terminal() as terminal, contextlib.redirect_stdout(sys.stderr):  # a user's protocol may print
        found = answer.plan(
            scenario,
            changes=most,
            add=add,
            out=folder,
            workers=workers,
            scheduler=scheduler,
            time_limit=time_limit,
            observer=terminal,
        )
    if not json:
        _summarise(found, folder)
        return
    say_json(found.summary())
    if out is None:
        warn(f"Plan folder: {printable(folder)}")


def _read_changes(text: str) -> int | Literal["all"]:
    if text.strip().lower() == "all":
        return "all"
    try:
        return int(text)
    except ValueError:
        raise InputError(
            "--changes", f"{text!r} is not a number of changes", "give 0 or more, or all"
        ) from None


def _summarise(found: "Plan", folder: Path) -> None:
    from emulator.study.plan.files import PLANNED, REPORT
    from emulator.study.plan.tables import Table, failures_table, figures_table, sites_table, steps_table
    from emulator.study.plan.wording import by_new_role

    for sentence in found.verdict:
        say_paragraph(sentence)
    roles = by_new_role(found) if found.silencing else {}
    tables: list[Table] = [
        steps_table(found) or figures_table(found),
        [("new role", "nodes"), *((role, _some(nodes)) for role, nodes in roles.items())],
        sites_table(found),
        failures_table(found),
    ]
    for rows in tables:
        if len(rows) > 1:
            say()
            say_table(rows, header=True)
    say()
    for note in found.notes:
        say_paragraph(note)
    say(f"\nReport: {printable(folder / REPORT)}")
    if found.roles or found.steps:
        say(f"Try the plan: {command_line('run', folder / PLANNED)}")


def _some(nodes: list[str]) -> str:
    more = len(nodes) - MOST_NAMED
    return ", ".join(nodes[:MOST_NAMED]) + (f", and {more:,} more" if more > 0 else "")
