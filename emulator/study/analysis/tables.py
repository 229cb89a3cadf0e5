"""The CSV files. They depend on the stored runs alone, and not on the order in which those finished."""

import contextlib
import csv
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from emulator.study.analysis.intervals import Estimate, Mean, SignedEstimate
from emulator.study.metrics import METRICS, RECORDED, Outcome, metric_of
from emulator.study.points import Point, is_scheme
from emulator.study.store.folder import replacing
from emulator.study.store.sweep import SweepFolder
from emulator.text import csv_cell

RUNS, SUMMARY, DIFFERENCES = "runs.csv", "summary.csv", "differences.csv"
SUPERSEDED = "superseded.csv"
MOST_PAIRED = 40  # with more schemes than this in a contest, each is compared with the first only

Row = dict[str, Any]


@attrs.frozen
class Summary:
    """The means of one point, and how many of its runs went wrong."""

    point: Point
    estimates: Mapping[str, Estimate]
    failed: int
    cut_short: int
    empty: int = 0  # runs whose seed drew no message


@attrs.frozen
class Rows:
    """The rows of the three tables, as Python's own types."""

    runs: list[Row] = attrs.field(factory=list)
    summary: list[Row] = attrs.field(factory=list)
    differences: list[Row] = attrs.field(factory=list)


def has_many(summaries: Iterable[Summary]) -> bool:
    """Whether the per-message metrics apply: some runs have several messages, and all runs recorded them."""
    counts = [(each.estimates["messages"], each.failed) for each in summaries]
    whole = all(count.missing == failed for count, failed in counts)
    return whole and any((count.mean or 0) > 1 for count, _ in counts)


def write_tables(store: SweepFolder, rows: Rows | None = None) -> list[Summary]:
    """Write the CSV files, and return each point's summary. With `rows`, their rows are kept there too."""
    study, summaries, columns = store.study, [], _columns(store)
    run_header = [*study.keys, "seed", *columns.values(), "cut_short", "error", "point"]
    with table(store.folder / RUNS, run_header) as write:
        for point in study.points:
            means = {key: Mean() for key in columns}
            failed = cut_short = empty = 0
            for seed, outcome in enumerate(store.outcomes(point), study.seed):
                row = _run_cells(point, seed, outcome, columns)
                write([*point.values, *row])
                if rows:
                    rows.runs.append(dict(zip(run_header, [*point.typed, *row], strict=True)))
                for key, mean in means.items():
                    mean.add(outcome.values.get(key))
                failed += bool(outcome.error)
                cut_short += outcome.cut_short
                empty += outcome.values.get("messages") == 0
            estimates = {key: mean.estimate() for key, mean in means.items()}
            estimates |= {key: SignedEstimate(*estimates[key]) for key in columns if key not in METRICS}
            summaries.append(Summary(point, estimates, failed, cut_short, empty))
    header = [*study.keys, "runs", *headings(columns.values()), "cut_short", "failed", "point"]
    with table(store.folder / SUMMARY, header) as write:
        for each in summaries:
            estimated, counts = each.estimates.values(), [each.cut_short, each.failed, each.point.number]
            write([*each.point.values, study.runs, *cells(estimated), *counts])
            if rows:
                typed = [*each.point.typed, study.runs, *_numbers(estimated), *counts]
                rows.summary.append(dict(zip(header, typed, strict=True)))
    if any(len(points) > 1 for _, points in study.contests()):
        _write_differences(store, columns, rows)
    if superseded := store.superseded():
        with table(store.folder / SUPERSEDED, run_header) as write:
            for point, seed, outcome in superseded:
                write([*point.values, *_run_cells(point, seed, outcome, columns)])
    return summaries


def _columns(store: SweepFolder) -> dict[str, str]:
    """The heading for each key of the runs' values. A recorded name that is taken gets an underscore."""
    study, columns = store.study, {name: name for name in METRICS}
    taken = {*study.keys, *METRICS, "seed", "cut_short", "error", "point"}
    keys = {key for point in study.points for outcome in store.outcomes(point) for key in outcome.values}
    for key in sorted(key for key in keys if key.startswith(RECORDED)):
        heading = key.removeprefix(RECORDED)
        while heading in taken:
            heading += "_"
        taken.add(heading)
        columns[key] = heading
    return columns


def _run_cells(point: Point, seed: int, outcome: Outcome, columns: Iterable[str]) -> list[object]:
    cut = None if outcome.error else int(outcome.cut_short)
    return [seed, *map(outcome.values.get, columns), cut, outcome.error, point.number]


def _write_differences(store: SweepFolder, columns: Mapping[str, str], rows: Rows | None) -> None:
    """Write each scheme's difference from a baseline. Runs are paired by seed, so shared noise cancels."""
    study = store.study
    keys = [key for key in columns if metric_of(key).compared]
    shared = [index for index, key in enumerate(study.keys) if not is_scheme(key)]
    header = [*(study.keys[index] for index in shared), "scheme", "baseline", "runs"]
    header += headings(columns[key] for key in keys)
    with table(store.folder / DIFFERENCES, header) as write:
        for setting, points in study.contests():
            pairs = itertools.combinations(points, 2)
            for baseline, point in itertools.islice(
                pairs, len(points) - 1 if len(points) > MOST_PAIRED else None
            ):
                means = {key: Mean() for key in keys}
                for ours, theirs in zip(store.outcomes(point), store.outcomes(baseline), strict=True):
                    for key, mean in means.items():
                        a, b = ours.values.get(key), theirs.values.get(key)
                        mean.add(None if a is None or b is None else a - b)
                estimates = [mean.estimate() for mean in means.values()]
                pair = study.scheme(point), study.scheme(baseline), study.runs
                write([*setting, *pair, *cells(estimates)])
                if rows:
                    typed = [*(point.typed[index] for index in shared), *pair, *_numbers(estimates)]
                    rows.differences.append(dict(zip(header, typed, strict=True)))


def _numbers(estimates: Iterable[Estimate]) -> list[float | None]:
    return [number for estimate in estimates for number in estimate]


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
