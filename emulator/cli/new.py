"""`tssemu new`: write a scenario to start from."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.cli.console import command_line, say


def new(file: Annotated[Path, typer.Argument(metavar="FILE", help="The scenario to write.")]) -> None:
    """Write a commented starter scenario."""
    from emulator.scenario.starter import write_starter

    write_starter(file)
    say(f"Wrote {file}. Next: {command_line('run', file)}")
