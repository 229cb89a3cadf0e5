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
    folder = out or default_folder("compare", file, scenario)
    with Terminal() as terminal:
        comparison = study.compare(
            scenario,
            coverage=coverage,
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
            say("\n".join(["\nTo paste into a scenario", *map(printable, settings)]))
        say()
    (warn if json else say)(f"Report: {printable(folder / REPORT)}")
    if comparison.failed or not comparison.schemes:
        raise typer.Exit(1)
