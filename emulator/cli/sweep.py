"""`tssemu sweep`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.cli.console import command_line, say, say_table, warn
from emulator.cli.options import Sets
from emulator.cli.studies import Scheduler, Terminal, Workers
from emulator.text import counted, printable

if TYPE_CHECKING:
    from emulator.study.analysis.intervals import Estimate
    from emulator.study.analysis.tables import Summary
    from emulator.study.points import Study

MOST_ROWS = 100
_COLUMNS = {
    "transmissions": "transmissions",
    "coverage": "coverage",
    "delay_slots": "delay (slots)",
    "control_frames": "control frames",
    "airtime": "airtime (s)",
    "greedy": "greedy",
}


def sweep(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Scenarios with a `sweep` key.", readable=False)
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The sweep folder. The same command resumes it.")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_plots: Annotated[bool, typer.Option("--no-plots", help="Write only the tables.")] = False,
    sets: Sets = None,
) -> None:
    """Run every combination of some keys many times, for tables and plots with intervals."""
    from emulator.scenario.overrides import parse_assignment
    from emulator.study.sweep import run_sweeps

    assignments, failed = [parse_assignment(each) for each in sets or ()], 0
    with Terminal() as terminal:
        for study, folder, first_scenario, summaries in run_sweeps(
            files,
            assignments,
            out,
            workers=workers,
            scheduler=scheduler,
            plots=not no_plots,
            observer=terminal,
        ):
            _say_means(study, summaries)
            _say_winners(study, summaries)
            say(f"\nSweep folder: {printable(folder)}")
            say("To run a row of runs.csv alone, with logs, give its `point` and `seed`. For the first row:")
            say(f"  {command_line('run', first_scenario, '--set', f'seed={study.seed}')}\n")
            failed += sum(each.failed for each in summaries)
    if failed:
        warn(
            f"error: {counted(failed, 'run')} failed; see the `error` column. The same command retries them."
        )
        raise typer.Exit(1)


def _say_means(study: "Study", summaries: Sequence["Summary"]) -> None:
    intervals = " ± 95% interval" if study.runs > 1 else ", too few for an interval or a winner"
    say(f"{printable(study.file)}: mean of {counted(study.runs, 'run')}{intervals}")
    rows = [[*study.keys, *_COLUMNS.values(), ""]]
    for each in summaries[:MOST_ROWS]:
        counts = {
            "failed": each.failed,
            "cut short at limits.slots": each.cut_short,
            "with no delay": each.estimates["delay_slots"].missing - each.failed,
        }
        cells = [_cell(name, each.estimates[name]) for name in _COLUMNS]
        rows.append([*each.point.labels, *cells, ", ".join(f"{n} {what}" for what, n in counts.items() if n)])
    say_table(rows, header=True)
    if len(summaries) > MOST_ROWS:
        say(f"  and {len(summaries) - MOST_ROWS:,} more, in summary.csv")


def _cell(metric: str, estimate: "Estimate") -> str:
    from emulator.study.analysis.verdict import percent

    mean, ci95, _ = estimate
    if mean is None:
        return "none"
    if metric == "coverage":
        return percent(mean) + (f" ± {round(100 * ci95, 2):g}" if ci95 else "")
    places = max(0, 2 - math.floor(math.log10(mean))) if mean else 0
    return f"{mean:,.{places}f}" + ("" if ci95 is None else f" ± {ci95:,.{places}f}")


def _say_winners(study: "Study", summaries: Sequence["Summary"]) -> None:
    from emulator.study.analysis.verdict import CONTESTED, verdict
    from emulator.study.points import is_scheme

    contests = [(setting, points) for setting, points in study.contests() if len(points) > 1]
    if not contests or study.runs < 2:
        return
    say("\nWhich scheme won (overlapping intervals are a tie; airtime includes control frames)")
    rows = [[*(key for key in study.keys if not is_scheme(key)), "contest", "winner"]]
    for setting, points in contests[: MOST_ROWS // len(CONTESTED)]:
        entrants = {study.scheme(point): summaries[point.number - 1] for point in points}
        rows += [[*setting, title, verdict(entrants, metric)] for metric, title in CONTESTED.items()]
    say_table(rows, header=True)
    if (more := len(contests) - MOST_ROWS // len(CONTESTED)) > 0:
        say(f"  and {counted(more, 'more setting')}; see differences.csv")
