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
    from emulator.explain.evidence import open_evidence
    from emulator.runs.folder import REPLAY
    from emulator.runs.stored import open_run
    from emulator.view.output import SIGNATURE, check_target, write
    from emulator.view.page import page
    from emulator.view.replay import choose_broadcasts, replay
    from emulator.view.still import still

    run = open_run(folder)
    out = out or folder / REPLAY
    kind = check_target(out, force)
    indices = choose_broadcasts(run, broadcast) if kind == "html" else run.broadcasts(broadcast)[:1]
    with open_evidence(run, indices, rerun=rerun, announce=announcer(run)) as evidence:
        if kind == "html":
            data = replay(evidence)
            content, notes = page(data, SIGNATURE), data["notes"]
        else:
            content, notes = still(evidence, kind, SIGNATURE), []
            if broadcast is None and len(run.broadcasts(None)) > 1:
                notes = ["It shows broadcast 0; --broadcast N draws another."]
    verb = "Replaced" if out.exists() else "Wrote"
    write(out, content)
    say(f"{verb} {printable(out)} ({len(content) / 1000:,.0f} kB).")
    for note in notes:
        say(note)
    if kind == "html":
        say(f"Open it in a browser: {out.resolve().as_uri()}")
