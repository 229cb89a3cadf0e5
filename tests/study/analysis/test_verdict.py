from pathlib import Path

import pytest

from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.tables import Summary
from emulator.study.analysis.verdict import verdict
from emulator.study.analysis.wording import with_interval
from emulator.study.metrics import METRICS
from emulator.text import percent


def entrant(mean, ci95, coverage=1.0, failed=0, cut_short=0):
    estimates = dict.fromkeys(METRICS, Estimate(None, None, 9))
    estimates |= {"delay": Estimate(mean, ci95, failed), "coverage": Estimate(coverage, 0.1, failed)}
    return Summary(None, estimates, failed, cut_short)


@pytest.mark.parametrize(
    ("a", "winner", "ruled_out"),
    [
        (entrant(20, 1), "a", None),
        (entrant(40, 1), "b", None),
        (entrant(28.5, 1), "tie between a and b", None),
        (entrant(30, 0), "tie between a and b", None),
        (entrant(20, None), "tie between a, b and c", None),
        (entrant(20, 1, 0.9991), "a", None),
        (entrant(None, None, None, failed=9), "b", "a (9 failed)"),
        (entrant(20, 1, 0.97), "b", "a (covers 97%)"),
        (entrant(31, 1, 0.38), "b", "a (covers 38%)"),
        (entrant(20, 1, failed=2), "b", "a (2 failed)"),
        (entrant(20, 1, cut_short=3), "b", "a (3 cut short)"),
    ],
)
def test_verdict(a, winner, ruled_out):
    lines = dict(verdict({"a": a, "b": entrant(30, 1), "c": entrant(90, 1)}, 0.99))
    assert (lines.pop("least delay"), lines.pop("ruled out", None), lines) == (winner, ruled_out, {})


def test_the_target_is_the_sweeps_own(lab):
    Path("study.yaml").write_text(
        "topology: {links: [[a, b], [b, c]], nodes: [a, b, c, lone]}\n"
        "sweep: {runs: 2, vary: {protocol: [tss, {name: flooding, window: 1, label: Flood}]}}"
    )
    said = " ".join(lab.sweep().stdout.split())
    assert "no scheme reaches 99%" in said and "Flood (covers 75%)" in said and "least" not in said
    assert "least delay tie between tss and Flood" in " ".join(
        lab.sweep("--set", "sweep.coverage=0.75").stdout.split()
    )
    assert lab.executor.seeds == []


def test_a_note_says_when_rivals_need_slots_of_different_lengths(lab):
    def complaints(schemes, out):
        return lab.sweep("--set", f"sweep={{runs: 1, vary: {{protocol: {schemes}}}}}", out=out).stderr

    assert (
        "slots of different lengths" in (said := complaints("[tss, flooding]", "a")) and "radio.model" in said
    )
    assert "different lengths" not in complaints("[counter, flooding]", "b")


def test_only_everyone_is_a_hundred_percent():
    assert [percent(share) for share in (1, 0.999999, 0.57)] == ["100%", "99.99%", "57%"]


def test_the_interval_of_a_share_stays_within_all_and_none():
    assert with_interval(Estimate(0.99, 0.03, 0), share=True) == "99% (96 to 100)"
    assert with_interval(Estimate(0.01, 0.03, 0), share=True) == "1% (0 to 4)"


@pytest.mark.parametrize(("seconds", "title"), [(102, "least power, with sleep"), (300, "energy")])
def test_where_radios_sleep_frames_alone_win_nothing(seconds, title):
    entrants = {"quiet": entrant(1, 0), "sleepy": entrant(2, 0)}
    for each, figures in zip(entrants.values(), [(1, 9, 0.5, 100), (5, 1, 0.99, seconds)], strict=True):
        for metric, mean in zip(("energy", "power", "asleep", "duration"), figures, strict=True):
            each.estimates[metric] = Estimate(mean, 0, 0)
    lines = dict(verdict(entrants, 0.99))
    assert lines.keys() == {"least delay", title} and lines[title].startswith(("sleepy", "not ranked"))
