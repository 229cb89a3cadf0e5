"""`tssemu view`: write a run's replay page, or a still picture."""

from pathlib import Path
from typing import Annotated

import typer

from emulator.cli.console import say
from emulator.cli.explain import Rerun, announcer
from emulator.cli.logs import Broadcast, RunFolder
from emulator.text import printable


def view(
    folder: RunFolder,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default DIR/replay.html. A .png or .svg gets a still picture."),
    ] = None,
    broadcast: Broadcast = None,
    rerun: Rerun = True,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a file that this command did not write.")
    ] = False,
) -> None:
    """Write a page that replays a run in the browser, offline."""
    from emulator.runs.stored import open_run
    from emulator.view.export import export

    run = open_run(folder)
    done = export(run, out, broadcast, force=force, rerun=rerun, announce=announcer(run))
    say(f"{'Replaced' if done.replaced else 'Wrote'} {printable(done.path)} ({done.size / 1000:,.0f} kB).")
    for note in done.notes:
        say(note)
    if done.is_page:
        say(f"Open it in a browser: {done.path.resolve().as_uri()}")
