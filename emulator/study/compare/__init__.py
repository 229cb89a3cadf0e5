"""`compare`: tune every scheme that applies to a network, and say which is best there."""

import os
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

from emulator.errors import InputError
from emulator.limits import SECONDS
from emulator.scenario.load import require_scenario
from emulator.scenario.model import Scenario
from emulator.study.analysis.wording import listed
from emulator.study.compare.candidates import Candidate, not_dropped
from emulator.study.compare.contests import kept_up, leaders, qualifies
from emulator.study.compare.files import write_files
from emulator.study.compare.finals import measure
from emulator.study.compare.method import method, scheme_notes
from emulator.study.compare.result import Comparison, scheme_result
from emulator.study.compare.schedule import Schedule
from emulator.study.compare.settings import find_candidates, scheme_names, untuned_setting
from emulator.study.compare.tuning import tune
from emulator.study.compare.verdict import verdict
from emulator.study.observer import Observer
from emulator.study.search import TIMED_OUT, open_search
from emulator.text import counted, printable

TARGET = 0.99


def compare(
    scenario: Scenario,
    *,
    coverage: float = TARGET,
    only: Sequence[str] | None = None,
    deadline: float | None = None,
    out: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    observer: Observer | None = None,
) -> Comparison:
    """Tune every scheme that applies, and name the best of those whose mean coverage reaches `coverage`.

    `only` names the schemes to try. A delivery later than `deadline` seconds does not count.
    With `out`, it writes `report.html` and the tables and plots there, and resumes from that folder.
    `time_limit` is in seconds. `workers` and `scheduler` are as for `tssemu sweep`.
    """
    require_scenario(scenario)
    if not 0 < coverage <= 1:
        raise InputError("--coverage", f"{coverage:g} is not a share", "write a fraction: 99% is 0.99")
    if deadline is not None and not 0 < deadline <= SECONDS:
        raise InputError(
            "--deadline",
            f"{deadline:g} is no length of time",
            f"give seconds, more than 0 and at most {SECONDS:g}",
        )
    only = [only] if isinstance(only, str) else only
    names, folder = scheme_names(scenario, only), None if out is None else Path(out)
    with open_search(
        "compare",
        scenario,
        folder,
        workers=workers,
        scheduler=scheduler,
        time_limit=time_limit,
        observer=observer,
    ) as search:
        schedule, note = Schedule(search, deadline), search.observer.note
        schemes, left_out = find_candidates(search, names, schedule.degree)
        settings = [each for candidates in schemes.values() for each in candidates]
        common = [
            text for one in settings[:1] for text in one.notes if all(text in s.notes for s in settings)
        ]
        for text in common:
            note(f"note: {printable(text)}")
        note(f"Trying {counted(len(settings), 'setting')} of {counted(len(schemes), 'scheme')}.")

        chosen = tune(schedule, schemes, coverage)
        finalists, untuned = measure(schedule, chosen, untuned_setting(search, chosen), coverage)
        search.observer.end_progress()

        measured = _ranked(not_dropped(finalists), coverage)
        left_out |= _reasons_dropped(schemes, finalists)
        failures = [each.failed for each in (*settings, *finalists) if each.own and each.failed]
        if failures:
            note(f"Failed: {printable(failures[0].error)}")
            note(textwrap.indent(failures[0].trace, "    "))
        gap = None if schedule.workload.own else schedule.workload.gap
        runs = max((len(each.outcomes) for each in measured), default=0)
        comparison = Comparison(
            target=coverage,
            best=_names(leaders(measured, coverage)),
            best_installable=_names(leaders(measured, coverage, installable=True)),
            schemes=[scheme_result(each, coverage, gap) for each in measured],
            untuned=scheme_result(untuned, coverage, gap) if untuned else None,
            left_out=left_out,
            verdict=[
                *verdict(scenario, measured, coverage),
                *_not_measured(names, left_out, only is not None),
                *[TIMED_OUT] * search.timed_out,
            ],
            method=list(method(schedule, measured, sum(bool(each.outcomes) for each in settings))),
            notes=[*common, *scheme_notes(measured, common)],
            seeds=[run.seed for run in schedule.fresh(runs)],
            timed_out=search.timed_out,
            failed=bool(failures),
        )
        for text in comparison.notes[len(common) :]:
            note(f"note: {printable(text)}")
        if folder:
            write_files(folder, scenario, comparison, settings, chosen)
    return comparison


def _ranked(measured: Sequence[Candidate], target: float) -> list[Candidate]:
    """Those that may win, by airtime; then the others, by coverage; last, those that did not keep up."""
    return sorted(
        measured,
        key=lambda each: (
            not kept_up(each),
            -2 if qualifies(each, target) else -each.mean("coverage"),
            each.mean("airtime"),
        ),
    )


def _names(best: Mapping[str, Candidate | None]) -> dict[str, str | None]:
    return {contest: leader.name if leader else None for contest, leader in best.items()}


def _reasons_dropped(
    schemes: Mapping[str, Sequence[Candidate]], finalists: Sequence[Candidate]
) -> dict[str, str]:
    """Why each scheme that was tried has no figures: its chosen setting's reason, or else its first's."""
    deciding = {name: settings[0] for name, settings in schemes.items()}
    deciding |= {each.name: each for each in finalists}
    return {name: each.dropped for name, each in deciding.items() if each.dropped}


def _not_measured(names: Sequence[str], left_out: Mapping[str, str], chosen_by_user: bool) -> list[str]:
    """The verdict's sentences on the schemes that it says nothing about."""
    sentences = [f"Only {listed(names)} {'were' if names[1:] else 'was'} asked for."] * chosen_by_user
    if left_out:
        sentences.append(
            f"{len(left_out)} of {counted(len(names), 'scheme')} {'were' if len(left_out) > 1 else 'was'} "
            "never measured, and may do better. The list of those left out says why."
        )
    return sentences
