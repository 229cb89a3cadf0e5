import contextlib
import math
import sys
import textwrap
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.cli.console import command_line, redraw, say, say_table, warn
from emulator.cli.options import Sets
from emulator.text import counted, printable

if TYPE_CHECKING:
    from emulator.study.analysis.intervals import Estimate
    from emulator.study.analysis.tables import Summary
    from emulator.study.executors.local import Executor
    from emulator.study.points import Point, Study
    from emulator.study.store.database import Store

MOST_ROWS = 100
MOST_FAILURES = 10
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
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=1024, help="Runs at once. By default, one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    no_plots: Annotated[bool, typer.Option("--no-plots", help="Write only the tables.")] = False,
    sets: Sets = None,
) -> None:
    """Run every combination of some keys many times, for tables and plots with intervals."""
    from emulator.scenario.overrides import parse_assignment
    from emulator.study.executors.cluster import dask_executor
    from emulator.study.executors.local import local_executor
    from emulator.study.points import load_study
    from emulator.study.sweep import folders, open_stores, recheck

    places, assignments = folders(files, out), [parse_assignment(each) for each in sets or ()]
    with contextlib.redirect_stdout(sys.stderr):  # a user's protocol may print as it is imported
        studies = [load_study(file, assignments, warn) for file in files]
    failed = 0
    with (
        local_executor(workers) if scheduler is None else dask_executor(scheduler, workers, warn) as executor,
        open_stores(places, studies) as stores,
    ):
        try:
            for store in stores:
                recheck(store, executor, warn)
            for store in stores:
                _run(store, executor)
                failed += _conclude(store, not no_plots)
        except (KeyboardInterrupt, OSError):
            warn("The finished runs are stored. The same command resumes the sweep.")
            raise
    if failed:
        warn(
            f"error: {counted(failed, 'run')} failed; see the `error` column. The same command retries them."
        )
        raise typer.Exit(1)


def _run(store: "Store", executor: "Executor") -> None:
    from emulator.study.sweep import run_missing

    study, done, failed = store.study, store.done(), 0
    total = len(study.points) * study.runs
    size = f"{counted(len(study.points), 'point')} × {counted(study.runs, 'run')}"
    remarks = ("" if study.keys else ", since nothing is varied") + (
        f"; {done:,} stored already" * bool(done)
    )
    warn(f"{printable(study.file)}: {size}{remarks}")
    store.write_points()
    with contextlib.closing(_Progress(done, total)) as progress:
        for finished in run_missing(store, executor):
            if finished and finished[2].error:
                point, seed, outcome = finished
                failed += 1
                if failed <= MOST_FAILURES:
                    progress.close()
                    which = ", ".join(filter(None, [study.describe(point), f"seed {seed}"]))
                    warn(f"Failed: {which}: {printable(outcome.error)}")
                    if failed == 1 and outcome.trace:
                        warn(textwrap.indent(outcome.trace, "    "))
                    warn(f"  {_again(store, point, seed)}")
            progress.show(finished is not None, failed)


class _Progress:
    """One line that a terminal redraws, or a line now and then for a file."""

    def __init__(self, done: int, total: int) -> None:
        self._before = self._done = done
        self._total, self._terminal, self._drawn = total, sys.stderr.isatty(), False
        self._began = time.monotonic()
        self._due = self._began + (0 if self._terminal else 2)

    def show(self, advanced: bool, failed: int) -> None:
        self._done += advanced
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + (0.2 if self._terminal else 15)
        line = f"{self._done:,} of {self._total:,} runs ({100 * self._done // self._total}%)"
        line += f", {failed:,} failed" if failed else ""
        if fresh := self._done - self._before:
            line += f", about {_duration((now - self._began) / fresh * (self._total - self._done))} left"
        if self._terminal:
            self._drawn = True
            redraw(line)
        else:
            warn(line)

    def close(self) -> None:
        if self._drawn:
            redraw("")


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _again(store: "Store", point: "Point", seed: int) -> str:
    return command_line("run", store.scenario(point), "--set", f"seed={seed}")


def _conclude(store: "Store", plots: bool) -> int:
    """Returns how many runs failed."""
    from emulator.study.analysis.plots import remove_plots, write_plots
    from emulator.study.analysis.tables import write_tables

    study = store.study
    remove_plots(store.folder)  # an old plot must never stand beside a new table
    summaries = write_tables(store)
    if plots and (reason := write_plots(store.folder, study, summaries)):
        warn(f"There are no plots, since {reason}. Draw the part that you need from summary.csv.")
    _say_means(study, summaries)
    _say_winners(study, summaries)
    say(f"\nSweep folder: {printable(store.folder)}")
    say("To run a row of runs.csv alone, with logs, give its `point` and `seed`. For the first row:")
    say(f"  {_again(store, study.points[0], study.seed)}\n")
    return sum(each.failed for each in summaries)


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
    say_table(rows)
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
    say_table(rows)
    if (more := len(contests) - MOST_ROWS // len(CONTESTED)) > 0:
        say(f"  and {counted(more, 'more setting')}; see differences.csv")
