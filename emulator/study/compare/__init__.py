"""`compare`: tune every scheme that applies to a network, and say which is best there."""

import math
import os
import textwrap
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from emulator.errors import InputError
from emulator.scenario.model import Scenario
from emulator.study.analysis.verdict import meets
from emulator.study.analysis.wording import listed
from emulator.study.compare.candidates import FIGURES, Candidate, find_candidates
from emulator.study.compare.files import write_files
from emulator.study.compare.result import Comparison, SchemeResult
from emulator.study.compare.runs import Schedule
from emulator.study.compare.tuning import leaders, measure, tune
from emulator.study.compare.verdict import verdict
from emulator.study.observer import Observer, kind_of
from emulator.study.search import TIMED_OUT, open_search
from emulator.text import counted, printable, quantity

TARGET = 0.99


def compare(
    scenario: Scenario,
    *,
    coverage: float = TARGET,
    out: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    observer: Observer | None = None,
) -> Comparison:
    """Tune every scheme that applies, and name the best of those whose mean coverage reaches `coverage`.

    With `out`, it writes `report.html` and the tables and plots there, and resumes from that folder.
    `time_limit` is in seconds. `workers` and `scheduler` are as for `tssemu sweep`.
    """
    if not 0 < coverage <= 1:
        raise InputError("--coverage", f"{coverage:g} is not a share", "write a fraction: 99% is 0.99")
    folder = None if out is None else Path(out)
    with open_search(
        "compare",
        scenario,
        folder,
        workers=workers,
        scheduler=scheduler,
        time_limit=time_limit,
        observer=observer,
    ) as search:
        schedule = Schedule(search)
        schemes, left_out = find_candidates(search)
        settings = [each for candidates in schemes.values() for each in candidates]
        common = [text for text in settings[0].notes if all(text in each.notes for each in settings)]
        for text in common:
            search.observer.note(f"note: {printable(text)}")
        search.observer.note(
            f"Trying {counted(len(settings), 'setting')} of {counted(len(schemes), 'scheme')}."
        )
        chosen = tune(schedule, schemes, coverage)
        finalists = {each.name: each for each in measure(schedule, chosen, coverage)}
        search.observer.end_progress()

        measured = sorted((each for each in finalists.values() if not each.dropped), key=_rank(coverage))
        for name, candidates in schemes.items():
            if reason := finalists.get(name, candidates[0]).dropped:
                left_out[name] = reason
        failures = [each.failed for each in (*settings, *finalists.values()) if each.own and each.failed]
        if failures:
            search.observer.note(f"Failed: {printable(failures[0].error)}")
            search.observer.note(textwrap.indent(failures[0].trace, "    "))
        comparison = Comparison(
            target=coverage,
            best={
                figure: leader.name if leader else None
                for figure, leader in leaders(measured, coverage).items()
            },
            schemes=[_result(each, coverage) for each in measured],
            left_out=left_out,
            verdict=[*verdict(scenario, measured, coverage), *[TIMED_OUT] * search.timed_out],
            method=list(
                _method(schedule, measured, sum(bool(each.outcomes or each.dropped) for each in settings))
            ),
            notes=[*common, *_scheme_notes(measured, common)],
            seeds=[
                run.seed
                for run in schedule.fresh[: max((len(each.outcomes) for each in measured), default=0)]
            ],
            timed_out=search.timed_out,
            failed=bool(failures),
        )
        for text in comparison.notes[len(common) :]:
            search.observer.note(f"note: {printable(text)}")
        if folder:
            write_files(folder, scenario, comparison, settings, chosen)
    return comparison


def _rank(target: float) -> Callable[[Candidate], tuple[float, float]]:
    return lambda each: (
        -2 if meets(each.mean("coverage"), target) else -each.mean("coverage"),
        each.mean("airtime"),
    )


def _result(candidate: Candidate, target: float) -> SchemeResult:
    """To twelve figures, which hides how a machine rounds the last bit."""
    estimates = {figure: candidate.estimate(figure) for figure in FIGURES}
    means: dict[str, Any] = {figure: _rounded(each.mean) for figure, each in estimates.items()}
    return SchemeResult(
        protocol=candidate.protocol,
        meets=meets(candidate.mean("coverage"), target),
        ci95={figure: _rounded(each.ci95) for figure, each in estimates.items()},
        runs=len(candidate.outcomes),
        **means,
    )


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.12g}")


def _method(schedule: Schedule, measured: Sequence[Candidate], settings: int) -> Iterator[str]:
    yield schedule.workload.describe()
    if not measured:
        return
    fullest = max(measured, key=lambda each: len(each.outcomes)).outcomes
    messages = sum(int(each.values["messages"] or 0) for each in fullest)
    yield (
        f"Figures are means for one message, control traffic included, with 95% intervals. They come from "
        f"{counted(len(fullest), 'run')} with {counted(messages, 'message')} in all, the same for "
        f"every scheme, on seeds that the tuning of {counted(settings, 'setting')} did not use."
    )
    if few := [each.name for each in measured if len(each.outcomes) < len(fullest)]:
        yield f"Only the first runs were done for {listed(few)}: far behind in tuning, and slow to emulate."
    scenario = schedule.search.scenario
    if scenario.radio.physical and (slotted := [each for each in measured if each.slot]):
        shortest = quantity(min(each.slot or 0 for each in slotted), "s")
        names = listed([each.name for each in slotted])
        yield (
            f"A preamble makes each slot last {shortest} or more for {names}. "
            "That follows from radio.minislots, which is not tuned: fewer are quicker, and collide more."
        )
    slow = [each.name for each in measured if schedule.workload.gap < each.mean("delay") < math.inf]
    if slow and not schedule.workload.own:
        yield (
            f"With {listed(slow)}, a message takes longer than the gap between two, so several are under "
            "way at once and can collide. A lone message may reach far more nodes."
        )
    if scenario.topology.count:
        yield "Each run places the nodes anew."


def _scheme_notes(measured: Sequence[Candidate], common: Sequence[str]) -> list[str]:
    """The notes on single schemes. One that differs only in its scheme and its figures is given once."""
    kinds: dict[str, dict[str, str]] = {}
    for each in measured:
        for text in (*each.notes, *(text for outcome in each.outcomes for text in outcome.notes)):
            if text not in common:
                kinds.setdefault(kind_of(text.replace(each.name, "")), {}).setdefault(each.name, text)
    notes = []
    for texts in kinds.values():
        (name, text), *others = texts.items()
        likewise = f" The like holds for {listed([other for other, _ in others])}." if others else ""
        notes.append((text if name in text else f"for {name}, {text}") + likewise)
    return notes
