import pytest

from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.tables import Summary
from emulator.study.analysis.verdict import percent, verdict


def entrant(mean, ci95, coverage=1.0, failed=0, cut_short=0):
    estimates = {"transmissions": Estimate(mean, ci95, failed), "coverage": Estimate(coverage, 0.1, failed)}
    return Summary(None, estimates, failed, cut_short)


@pytest.mark.parametrize(
    ("a", "expected"),
    [
        (entrant(20, 1), "a"),
        (entrant(40, 1), "b"),
        (entrant(28.5, 1), "tie between a and b"),
        (entrant(30, 0), "tie between a and b"),
        (entrant(20, None), "tie between a, b and c"),
        (entrant(None, None, None, failed=9), "b"),
        (entrant(20, 1, 0.97), "no clear winner: lowest is a (covers only 97%); at 100% coverage, b"),
        (entrant(31, 1, 0.97), "tie between b and a (covers only 97%)"),
        (entrant(20, 1, failed=2), "no clear winner: lowest is a (2 failed); at 100% coverage, b"),
        (entrant(20, 1, cut_short=3), "no clear winner: lowest is a (3 cut short); at 100% coverage, b"),
    ],
)
def test_verdict(a, expected):
    assert verdict({"a": a, "b": entrant(30, 1), "c": entrant(90, 1)}, "transmissions") == expected


def test_only_everyone_is_a_hundred_percent():
    assert [percent(share) for share in (1, 0.999999, 0.57)] == ["100%", "99.99%", "57%"]
