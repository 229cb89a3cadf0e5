"""`tssemu plan`: weak nodes, worst failures and better roles."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from emulator.cli.console import command_line, say, say_json, say_paragraph, say_table, warn
from emulator.cli.options import Json, ScenarioFile, Sets, load_scenario
from emulator.cli.studies import Scheduler, SearchFolder, Terminal, TimeLimit, Workers
from emulator.text import printable

if TYPE_CHECKING:
    from emulator.study.plan.result import Plan

MOST_NAMED = 20  # nodes for each new role


def plan(
    file: ScenarioFile,
    out: SearchFolder = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    sets: Sets = None,
    json: Json = False,
) -> None:
    """Find the weak nodes, the worst failures and better roles, for the scenario's scheme."""
    from emulator.study.plan import answer
    from emulator.study.search import default_folder

    scenario = load_scenario(file, sets, runs_protocol=True)
    folder = out or default_folder("plan", file, scenario)
    with Terminal() as terminal, contextlib.redirect_stdout(sys.stderr):  # a user's protocol may print
        found = answer.plan(
            scenario,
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


def _summarise(found: "Plan", folder: Path) -> None:
    from emulator.study.plan.files import PLANNED, REPORT
    from emulator.study.plan.tables import Table, failures_table, figures_table
    from emulator.study.plan.verdict import by_new_role

    for sentence in found.verdict:
        say_paragraph(sentence)
    tables: list[Table] = [
        figures_table(found),
        [("new role", "nodes"), *((role, _some(nodes)) for role, nodes in by_new_role(found).items())],
        failures_table(found) if found.failures else [],
    ]
    for rows in tables:
        if len(rows) > 1:
            say()
            say_table(rows, header=True)
    say()
    for note in found.notes:
        say_paragraph(note)
    say(f"\nReport: {printable(folder / REPORT)}")
    if found.roles:
        say(f"Try the new roles: {command_line('run', folder / PLANNED)}")


def _some(nodes: list[str]) -> str:
    more = len(nodes) - MOST_NAMED
    return ", ".join(nodes[:MOST_NAMED]) + (f", and {more:,} more" if more > 0 else "")
