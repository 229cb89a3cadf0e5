"""A sweep from start to end: load each study, do its missing runs, and write its tables and plots."""

import contextlib
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from emulator.study.analysis.plots import remove_plots, write_plots
from emulator.study.analysis.tables import Rows, Summary, write_tables
from emulator.study.executors import Executor, open_executor
from emulator.study.observer import Observer, RunNotes
from emulator.study.points import Assignments, Study, load_study
from emulator.study.runner import Run, run_and_store
from emulator.study.store.folder import STORE, sweep_folders
from emulator.study.store.sweep import SweepFolder, open_sweep_folder, stored_edition
from emulator.study.upgrade import recheck
from emulator.text import counted, printable


class SweepResult(NamedTuple):
    """A finished sweep."""

    study: Study
    folder: Path
    first_scenario: Path  # the file that runs its first point alone
    summaries: list[Summary]  # one for each point


def run_sweeps(
    files: Sequence[Path],
    sets: Assignments,
    out: Path,
    *,
    workers: int | None,
    scheduler: str | None,
    plots: bool,
    observer: Observer,
) -> Iterator[SweepResult]:
    """Sweep each file in turn. No run starts unless every file and folder has been checked."""
    folders = sweep_folders(files, out)
    with contextlib.redirect_stdout(sys.stderr):  # a user's protocol may print as it is imported
        studies = {
            folder: load_study(file, sets, observer.note, stored_edition(folder))
            for file, folder in zip(files, folders, strict=True)
        }
    yield from run_studies(studies, workers, scheduler, plots=plots, observer=observer)


def run_studies(
    studies: Mapping[Path, Study],
    workers: int | None,
    scheduler: str | None,
    *,
    plots: bool,
    observer: Observer,
    rows: Rows | None = None,
) -> Iterator[SweepResult]:
    """Sweep each study into its folder. `rows` is given the rows of the tables as they are written."""
    with open_executor(workers, scheduler, observer.note) as executor, contextlib.ExitStack() as stack:
        # Those that exist are opened first, so that a refusal leaves nothing new behind.
        pairs = sorted(studies.items(), key=lambda pair: not (pair[0] / STORE).exists())
        stores = {folder: stack.enter_context(open_sweep_folder(folder, study)) for folder, study in pairs}
        try:
            for folder in studies:
                recheck(stores[folder], executor, observer)
            for folder in studies:
                _run_missing(stores[folder], executor, observer)
                yield _write_results(stores[folder], plots, observer, rows)
        except (KeyboardInterrupt, OSError):
            observer.note("The finished runs are stored. The same command resumes the sweep.")
            raise


def _run_missing(store: SweepFolder, executor: Executor, observer: Observer) -> None:
    study, done, failed = store.study, store.done(), 0
    total = len(study.points) * study.runs
    size = f"{counted(len(study.points), 'point')} × {counted(study.runs, 'run')}"
    size += "" if study.keys else ", since nothing is varied"
    size += f"; {done:,} stored already" if done else ""
    observer.note(f"{printable(study.file)}: {size}")
    store.write_points()
    notes = RunNotes()
    runs = (
        ((point, k), Run(point.job, study.seed + k, str(point.number), k)) for point, k in store.pending()
    )
    for finished in run_and_store(runs, executor, store.runs):
        if finished:
            (point, replication), outcome = finished
            done += 1
            notes.add(outcome.notes)
            if outcome.error:
                failed += 1
                seed = study.seed + replication
                observer.failure(study.describe(point), store.scenario(point), seed, outcome)
        observer.progress(
            done, total, f"{done:,} of {total:,} runs" + (f", {failed:,} failed" if failed else "")
        )
    observer.end_progress()
    for text in notes:
        observer.note(f"note: {printable(text)}")


def _write_results(store: SweepFolder, plots: bool, observer: Observer, rows: Rows | None) -> SweepResult:
    study = store.study
    remove_plots(store.folder)  # an old plot must never stand beside a new table
    summaries = write_tables(store, rows)
    if plots and (reason := write_plots(store.folder, study, summaries)):
        observer.note(f"There are no plots, since {reason}. Draw the part that you need from summary.csv.")
    if old := store.lacking("messages"):
        observer.note(
            f"note: {counted(old, 'run')} came from a version that lacked the columns from `energy` to "
            "`slot_needed`. They are empty there, and count as missing in the means."
        )
    if old := store.lacking("kept_up"):
        observer.note(f"note: {counted(old, 'run')} came from a version without `channel_use` and `kept_up`.")
    return SweepResult(study, store.folder, store.scenario(study.points[0]), summaries)
