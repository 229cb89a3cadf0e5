"""`tssemu compare`."""

from typing import Annotated

import typer

from emulator.cli.console import say, say_json, say_paragraph, say_table, warn
from emulator.cli.options import Json, ScenarioFile, Sets, load_scenario
from emulator.cli.studies import Scheduler, SearchFolder, Terminal, TimeLimit, Workers
from emulator.text import printable


def compare(
    file: ScenarioFile,
    coverage: Annotated[
        float, typer.Option(metavar="SHARE", help="The mean coverage that a scheme needs in order to win.")
    ] = 0.99,
    only: Annotated[
        str | None, typer.Option(metavar="A,B", help="Try only these schemes.", show_default=False)
    ] = None,
    deadline: Annotated[
        float | None,
        typer.Option(
            metavar="S", help="A delivery after this many seconds does not count.", show_default=False
        ),
    ] = None,
    out: SearchFolder = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    sets: Sets = None,
    json: Json = False,
) -> None:
    """Tune every scheme that applies, and say which is best for this network."""
    from emulator.study import compare as study
    from emulator.study.compare.files import REPORT
    from emulator.study.search import default_folder

    scenario = load_scenario(file, sets, runs_protocol=True, notes=False)
    folder = out or default_folder("compare", file, scenario, only, deadline)
    with Terminal() as terminal:
        comparison = study.compare(
            scenario,
            coverage=coverage,
            only=None if only is None else [name.strip() for name in only.split(",") if name.strip()],
            deadline=deadline,
            out=folder,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            observer=terminal,
        )
    if json:
        say_json(comparison.summary())
    else:
        if comparison.schemes:
            say_table(comparison.table(), header=True)
        sections = {
            "Left out": comparison.reasons(),
            "Method": comparison.method,
            "Verdict": comparison.verdict,
        }
        for heading, lines in sections.items():
            if lines:
                say(f"\n{heading}")
            for line in lines:
                say_paragraph(f"  {line}")
        if settings := comparison.settings():
            say("\nTo paste into a scenario, in place of its `protocol`")
            say("\n\n".join("\n".join(map(printable, block.split("\n"))) for block in settings))
        say()
    (warn if json else say)(f"Report: {printable(folder / REPORT)}")
    if comparison.failed or not comparison.schemes:
        raise typer.Exit(1)
