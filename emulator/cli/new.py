"""`tssemu new`: write a scenario to start from."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.cli.console import command_line, say, warn
from emulator.errors import InputError
from emulator.text import printable


def new(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="The scenario to write; or, if it ends in .csv, a sample list of nodes."
        ),
    ],
    data: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="DATA", help="Write it for this file of nodes or links.", readable=False
        ),
    ] = None,
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="With --from: radio.range, or a key of topology."),
    ] = None,
) -> None:
    """Write a commented starter scenario."""
    from emulator.scenario.overrides import parse_assignment
    from emulator.scenario.starter import starter_for, usual_starter, write_starter

    table = data is None and file.suffix.lower() == ".csv"
    if data is None:
        if sets:
            raise InputError("--set", "it serves only with --from", "edit the scenario once it is written")
        write_starter(file, usual_starter(table))
    else:
        text, notes = starter_for(data, file.parent, [parse_assignment(each) for each in sets or ()])
        write_starter(file, text)
        for note in notes:
            warn(f"note: {printable(note)}")
    words = (
        ("topology", file, "--set", "radio.range=2000") if table else ("topology" if data else "run", file)
    )
    say(f"Wrote {printable(file)}. Next: {command_line(*words)}")
