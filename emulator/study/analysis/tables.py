"""The CSV files. They depend on the stored runs alone, and not on the order in which those finished."""

import contextlib
import csv
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

import attrs

from emulator.study.analysis.intervals import Estimate, Mean
from emulator.study.metrics import METRICS
from emulator.study.points import Point, is_scheme
from emulator.study.store.folder import replacing
from emulator.study.store.sweep import Store
from emulator.text import csv_cell

RUNS, SUMMARY, DIFFERENCES = "runs.csv", "summary.csv", "differences.csv"
MOST_PAIRED = 40  # with more schemes than this in a contest, each is compared with the first only


@attrs.frozen
class Summary:
    """The means of one point, and how many of its runs went wrong."""

    point: Point
    estimates: Mapping[str, Estimate]
    failed: int
    cut_short: int


def write_tables(store: Store) -> list[Summary]:
    """Write the CSV files, and return each point's summary."""
    study, summaries = store.study, []
    with _table(store.folder / RUNS, [*study.keys, "seed", *METRICS, "cut_short", "error", "point"]) as write:
        for point in study.points:
            means = {name: Mean() for name in METRICS}
            failed = cut_short = 0
            for seed, outcome in enumerate(store.outcomes(point), study.seed):
                values = [outcome.values.get(name) for name in METRICS]
                cut = None if outcome.error else int(outcome.cut_short)
                write([*point.labels, seed, *values, cut, outcome.error, point.number])
                for mean, value in zip(means.values(), values, strict=True):
                    mean.add(value)
                failed += bool(outcome.error)
                cut_short += outcome.cut_short
            estimates = {name: mean.estimate() for name, mean in means.items()}
            summaries.append(Summary(point, estimates, failed, cut_short))
    header = [*study.keys, "runs", *_headings(METRICS), "cut_short", "failed", "point"]
    with _table(store.folder / SUMMARY, header) as write:
        for each in summaries:
            cells = _cells(each.estimates.values())
            write([*each.point.labels, study.runs, *cells, each.cut_short, each.failed, each.point.number])
    if any(len(points) > 1 for _, points in study.contests()):
        _write_differences(store)
    return summaries


def _write_differences(store: Store) -> None:
    """Scheme minus baseline, replication by replication: what the shared network adds to both cancels."""
    study = store.study
    names = [name for name, metric in METRICS.items() if metric.compared]
    header = [*(key for key in study.keys if not is_scheme(key)), "scheme", "baseline", "runs"]
    with _table(store.folder / DIFFERENCES, [*header, *_headings(names)]) as write:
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
                cells = _cells(mean.estimate() for mean in means.values())
                write([*setting, study.scheme(point), study.scheme(baseline), study.runs, *cells])


def _headings(names: Iterable[str]) -> list[str]:
    return [f"{name}_{part}" for name in names for part in Estimate._fields]


def _cells(estimates: Iterable[Estimate]) -> list[str]:
    """To twelve figures, which hides how a machine rounds the last bit."""
    return ["" if number is None else f"{number:.12g}" for estimate in estimates for number in estimate]


@contextlib.contextmanager
def _table(path: Path, header: Iterable[str]) -> Iterator[Callable[[Iterable[object]], object]]:
    with replacing(path, "w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(csv_cell, header))
        yield lambda row: writer.writerow(map(csv_cell, row))
