"""`tssemu new`: write a scenario to start from."""

import contextlib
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
    observed: Annotated[
        Path | None,
        typer.Option(
            metavar="LINKS",
            help="Links that were seen. For a sample, write invented ones here.",
            readable=False,
        ),
    ] = None,
    terrain: Annotated[
        Path | None,
        typer.Option(
            metavar="RASTER", help="Elevations. For a sample, write invented hills here.", readable=False
        ),
    ] = None,
    sets: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="With --from: radio.range, radio.model, or a key of topology."
        ),
    ] = None,
) -> None:
    """Write a commented starter scenario."""
    from emulator.formats.tree import Item
    from emulator.scenario.overrides import parse_assignment
    from emulator.scenario.starter import starter_for, usual_starter, write_starter

    extras = {name: path for name, path in (("observed", observed), ("terrain", terrain)) if path is not None}
    if data is not None:
        keys = [(f"topology.{name}", Item(str(path), f"--{name}")) for name, path in extras.items()]
        text, notes = starter_for(data, file.parent, [*map(parse_assignment, sets or ()), *keys])
        write_starter(file, text.encode())
        for note in notes:
            warn(f"note: {printable(note)}")
        say(f"Wrote {printable(file)}. Next: {command_line('topology', file)}")
    elif sets:
        raise InputError("--set", "it serves only with --from", "edit the scenario once it is written")
    elif file.suffix.lower() == ".csv":
        _write_sample(file, extras)
    elif extras:
        cause = "it serves only with --from, or with a sample list of nodes"
        raise InputError(f"--{next(iter(extras))}", cause, "add --from with your file of nodes")
    else:
        write_starter(file, usual_starter().encode())
        say(f"Wrote {printable(file)}. Next: {command_line('run', file)}")


def _write_sample(file: Path, extras: dict[str, Path]) -> None:
    """Write the sample's nodes and any extras: all of them, or none."""
    from emulator.scenario.sample import sample_hills, sample_nodes, sample_reports
    from emulator.scenario.starter import write_starter

    files = [(file, sample_nodes())]
    for name, path in extras.items():
        files.append((path, sample_reports() if name == "observed" else sample_hills(path)))
    with contextlib.ExitStack() as undo:
        for path, contents in files:
            write_starter(path, contents)
            undo.callback(path.unlink)
        undo.pop_all()
    options = [word for name, path in extras.items() for word in (f"--{name}", path)]
    written = ", ".join(printable(path) for path, _ in files)
    say(f"Wrote {written}. Next: {command_line('new', 'mesh.yaml', '--from', file, *options)}")
