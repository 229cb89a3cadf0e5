"""`tssemu sweep`: run a grid of settings, and print the means and the winners."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.cli.console import command_line, say, say_table, warn
from emulator.cli.options import Sets
from emulator.cli.studies import Scheduler, Terminal, Workers
from emulator.text import counted, percent, printable

if TYPE_CHECKING:
    from emulator.study.analysis.tables import Summary
    from emulator.study.points import Study

MOST_ROWS, MOST_CONTESTS = 100, 33
MOST_RECORDED = 4  # names from `node.record` in the printed table
_COLUMNS = {
    "transmissions": "transmissions",
    "coverage": "coverage",
    "delay_slots": "delay (slots)",
    "delay": "delay (s)",
    "control_frames": "control frames",
    "airtime": "airtime (s)",
    "energy": "energy (J)",
    "greedy": "greedy",
}
_TRAFFIC_COLUMNS = {
    "coverage": "coverage",
    "reached_all": "reached all",
    "delay_median": "median delay (s)",
    "delay_p95": "95th pct. (s)",
    "transmissions": "transmissions",
    "airtime_per_message": "airtime (s)",
    "busiest_share": "busiest node on air",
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
    from emulator.study.analysis.tables import has_many
    from emulator.study.analysis.wording import with_interval
    from emulator.study.metrics import RECORDED, metric_of

    def known(metric: str) -> bool:
        return any(each.estimates[metric].mean is not None for each in summaries)

    many = has_many(summaries)
    unwanted = "delay_slots" if known("energy") else "energy"  # a physical radio has no common slot
    columns = (
        _TRAFFIC_COLUMNS if many else {name: each for name, each in _COLUMNS.items() if name != unwanted}
    )
    if many and known("channel_use_worst"):
        columns = {**columns, "channel_use_worst": "worst channel use"}
    recorded = [key for key in summaries[0].estimates if key.startswith(RECORDED)][:MOST_RECORDED]
    columns = columns | {key: key.removeprefix(RECORDED) for key in recorded}
    intervals = " with 95% intervals" if study.runs > 1 else ", too few for an interval or a winner"
    each_message = "; transmissions and airtime are for one message" if many else ""
    say(f"{printable(study.file)}: mean of {counted(study.runs, 'run')}{intervals}{each_message}")
    rows = [[*study.keys, *columns.values(), ""]]
    for each in summaries[:MOST_ROWS]:
        counts = {
            "failed": each.failed,
            "cut short at limits.slots": each.cut_short,
            "with no message": each.empty,
            "with no delay": each.estimates["delay_slots"].missing - each.failed - each.empty,
            "did not keep up": _fell_behind(each, study.runs),
        }
        cells = [with_interval(each.estimates[name], share=metric_of(name).share) for name in columns]
        rows.append([*each.point.values, *cells, ", ".join(f"{n} {what}" for what, n in counts.items() if n)])
    say_table(rows, header=True)
    if len(summaries) > MOST_ROWS:
        say(f"  and {len(summaries) - MOST_ROWS:,} more, in summary.csv")


def _fell_behind(summary: "Summary", runs: int) -> int:
    """How many of a point's runs did not keep up with the traffic."""
    mean, _, missing = summary.estimates["kept_up"]
    return 0 if mean is None else round((1 - mean) * (runs - missing))


def _say_winners(study: "Study", summaries: Sequence["Summary"]) -> None:
    from emulator.scenario.bundle import unbundle
    from emulator.scenario.link_basis import link_basis
    from emulator.study.analysis.verdict import slot_note, verdict
    from emulator.study.points import is_scheme

    contests = {
        setting: {study.scheme(point): summaries[point.number - 1] for point in points}
        for setting, points in study.contests()
        if len(points) > 1
    }
    if contests and study.runs > 1:
        say(f"\nWhich scheme won, of those that cover {percent(study.target)}")
        say("Overlapping intervals are a tie. Airtime and energy include control frames.")
        rows = [[*(key for key in study.keys if not is_scheme(key)), "contest", "winner"]]
        for setting, entrants in list(contests.items())[:MOST_CONTESTS]:
            rows += [[*setting, *line] for line in verdict(entrants, study.target)]
        say_table(rows, header=True)
        if (more := len(contests) - MOST_CONTESTS) > 0:
            say(f"  and {counted(more, 'more setting')}; see differences.csv")
        if (
            basis := link_basis(unbundle(study.points[0].job.files, trusted=False))
        ).real_mesh or basis.kind == "guessed":
            say(basis.sentence)
    if note := slot_note(list(contests.values())):
        warn(f"note: {printable(note)}")
