"""The arguments that several commands share."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.cli.console import warn
from emulator.text import printable

if TYPE_CHECKING:
    from emulator.scenario.model import Scenario

ScenarioFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A scenario, or a data file.", readable=False)
]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Replace a key, as in radio.loss=0.1. May be repeated."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]


def load_scenario(
    file: Path,
    sets: list[str] | None,
    *,
    runs_protocol: bool = False,
    file_notes: bool = True,
    notes: bool = True,
) -> "Scenario":
    """Load a command's scenario, and print its notes. A user's protocol is imported only to be run."""
    import attrs

    from emulator.scenario.load import from_origin, read_origin
    from emulator.scenario.notes import scenario_notes
    from emulator.scenario.overrides import parse_assignment

    overrides = [parse_assignment(each) for each in sets or ()]
    with contextlib.redirect_stdout(sys.stderr):  # a user's protocol may print as it is imported
        scenario = from_origin(attrs.evolve(read_origin(file), trusted=runs_protocol), overrides)
    for note in scenario_notes(scenario) if notes else ():
        if file_notes or note not in scenario.network.warnings:
            warn(f"note: {printable(note)}")
    return scenario
