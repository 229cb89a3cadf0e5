"""The CSV files. They depend on the stored runs alone, and not on the order in which those finished."""

import contextlib
import csv
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

import attrs

from emulator.study.analysis.intervals import Estimate, Mean
from emulator.study.metrics import METRICS, Outcome
from emulator.study.points import Point, is_scheme
from emulator.study.store.folder import replacing
from emulator.study.store.sweep import SweepFolder
from emulator.text import csv_cell

RUNS, SUMMARY, DIFFERENCES = "runs.csv", "summary.csv", "differences.csv"
SUPERSEDED = "superseded.csv"
MOST_PAIRED = 40  # with more schemes than this in a contest, each is compared with the first only


@attrs.frozen
class Summary:
    """The means of one point, and how many of its runs went wrong."""

    point: Point
    estimates: Mapping[str, Estimate]
    failed: int
    cut_short: int


def has_many(summaries: Iterable[Summary]) -> bool:
    """Whether the per-message metrics apply: some runs have several messages, and all runs recorded them."""
    counts = [(each.estimates["messages"], each.failed) for each in summaries]
    whole = all(count.missing == failed for count, failed in counts)
    return whole and any((count.mean or 0) > 1 for count, _ in counts)


def write_tables(store: SweepFolder) -> list[Summary]:
    """Write the CSV files, and return each point's summary."""
    study, summaries = store.study, []
    run_header = [*study.keys, "seed", *METRICS, "cut_short", "error", "point"]
    with table(store.folder / RUNS, run_header) as write:
        for point in study.points:
            means = {name: Mean() for name in METRICS}
            failed = cut_short = 0
            for seed, outcome in enumerate(store.outcomes(point), study.seed):
                write(_run_row(point, seed, outcome))
                for name, mean in means.items():
                    mean.add(outcome.values.get(name))
                failed += bool(outcome.error)
                cut_short += outcome.cut_short
            estimates = {name: mean.estimate() for name, mean in means.items()}
            summaries.append(Summary(point, estimates, failed, cut_short))
    header = [*study.keys, "runs", *headings(METRICS), "cut_short", "failed", "point"]
    with table(store.folder / SUMMARY, header) as write:
        for each in summaries:
            numbers = cells(each.estimates.values())
            write([*each.point.values, study.runs, *numbers, each.cut_short, each.failed, each.point.number])
    if any(len(points) > 1 for _, points in study.contests()):
        _write_differences(store)
    if superseded := store.superseded():
        with table(store.folder / SUPERSEDED, run_header) as write:
            for point, seed, outcome in superseded:
                write(_run_row(point, seed, outcome))
    return summaries


def _run_row(point: Point, seed: int, outcome: Outcome) -> list[object]:
    cut = None if outcome.error else int(outcome.cut_short)
    return [*point.values, seed, *map(outcome.values.get, METRICS), cut, outcome.error, point.number]


def _write_differences(store: SweepFolder) -> None:
    """Write each scheme's difference from a baseline. Runs are paired by seed, so shared noise cancels."""
    study = store.study
    names = [name for name, metric in METRICS.items() if metric.compared]
    header = [*(key for key in study.keys if not is_scheme(key)), "scheme", "baseline", "runs"]
    with table(store.folder / DIFFERENCES, [*header, *headings(names)]) as write:
        for setting, points in study.contests():
            pairs = itertools.combinations(points, 2)
            for baseline, point in itertools.islice(
                pairs, len(points) - 1 if len(points) > MOST_PAIRED else None
            ):
                means = {name: Mean() for name in names}
                for ours, theirs in zip(store.outcomes(point), store.outcomes(baseline), strict=True):
                    for name, mean in means.items():
                        a, b = ours.values.get(name), theirs.values.get(name)
                        mean.add(None if a is None or b is None else a - b)
                numbers = cells(mean.estimate() for mean in means.values())
                write([*setting, study.scheme(point), study.scheme(baseline), study.runs, *numbers])


def headings(names: Iterable[str]) -> list[str]:
    """The three columns of each metric's estimate."""
    return [f"{name}_{part}" for name in names for part in Estimate._fields]


def cells(estimates: Iterable[Estimate]) -> list[str]:
    """Those columns' values, to twelve figures, so that all machines write the same digits."""
    return ["" if number is None else f"{number:.12g}" for estimate in estimates for number in estimate]


@contextlib.contextmanager
def table(path: Path, header: Iterable[str]) -> Iterator[Callable[[Iterable[object]], object]]:
    """Open a CSV file, for a function that writes a row to it."""
    with replacing(path, "w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(csv_cell, header))
        yield lambda row: writer.writerow(map(csv_cell, row))
