"""The rules of tuning and of the verdict, on made-up outcomes."""

import pytest

from emulator.study.compare.candidates import Candidate
from emulator.study.compare.contests import leaders
from emulator.study.compare.costs import with_costs_per_message
from emulator.study.compare.tuning import _best, _choose, _drop_hopeless
from emulator.study.compare.verdict import verdict
from emulator.study.metrics import Outcome


def entrant(name, coverage, airtime, delay=1.0, installable=False, **values):
    """A candidate with a run for each coverage."""
    airtimes = airtime if isinstance(airtime, list) else [airtime] * len(coverage)
    common = {"delay": delay, "messages": 1, "control_airtime_per_message": 0, "reachable": 4, **values}
    rows = [
        {"coverage": share, "airtime_per_message": air, **common}
        for share, air in zip(coverage, airtimes, strict=True)
    ]
    return Candidate(
        protocol={"name": name}, installable=installable, outcomes=[Outcome(row) for row in rows]
    )


def test_the_best_setting_is_the_cheapest_that_safely_reaches_the_goal_and_then_the_quickest():
    short, lucky = entrant("a", [0.9, 0.9], 1), entrant("a", [1, 0.982], 2)
    slow, quick, dear = entrant("a", [1, 1], 3, 9), entrant("a", [1, 1], 3.1, 2), entrant("a", [1, 1], 9, 2)
    assert _best([short, lucky, slow, quick, dear], 0.99) is quick
    assert _best([short, lucky], 0.99) is lucky and _best([short, lucky], 0.999) is lucky
    _drop_hopeless(settings := [short, lucky, slow, quick, dear], 0.99, 0.05, 2)
    assert [each for each in settings if each.dropped] == [short, dear]


def test_a_run_with_more_messages_counts_for_more():
    uneven = entrant("a", [1, 0.5], [2, 12])
    uneven.outcomes[0].values.update(messages=9, control_airtime_per_message=1)
    means = [uneven.mean(figure) for figure in ("coverage", "airtime", "control_airtime")]
    assert means == pytest.approx([0.95, 3, 0.9])


def test_a_scheme_that_can_win_only_on_delay_is_shown_at_its_quickest():
    a = [entrant("a", [1], 1, 5), entrant("a", [1], 4, 1)]
    b = [entrant("b", [1], 2, 9), entrant("b", [1], 3, 2)]
    assert _choose({"a": a, "b": b}, 0.99) == [a[0], b[1]]


def test_a_scheme_whose_set_up_costs_it_the_lead_is_named(scenario):
    backbone = entrant("b", [1, 1], 3)
    backbone.upkeep = True
    for outcome in backbone.outcomes:
        outcome.values["control_airtime_per_message"] = 2.5
    said = " ".join(verdict(scenario(), [entrant("a", [1, 1], 1), backbone], 0.99))
    assert "Least airtime: a" in said and "b might take the least airtime" in said and "0.500 s" in said


def test_schemes_are_told_apart_message_by_message_and_none_under_the_target_ties(scenario):
    def sentence(*rivals):
        return list(verdict(scenario(), [entrant("a", [1] * 3, [1, 5, 9]), *rivals], 0.99))[1]

    assert sentence(entrant("b", [1] * 3, [1.1, 5.1, 9.1])).endswith("Next is b, with 5.10 s.")
    assert sentence(entrant("b", [1] * 3, [2, 4.5, 9])).endswith("cannot be told apart from b.")
    short, dear = entrant("b", [0.98] * 3, [1, 5, 8]), entrant("c", [1] * 3, [2, 6, 10])
    assert sentence(short, dear) == "Least airtime: a, with 5.00 s for a message. Next is c, with 6.00 s."


def test_firmware_is_named_first_even_if_none_meets_the_target(scenario):
    idea = entrant("idea", [1, 1], 1)
    lean, quick = entrant("lean", [1, 1], 2, 9, installable=True), entrant("quick", [1, 1], 3, 4, True)
    first, _, third, *_ = verdict(scenario(), [idea, lean, quick], 0.99)
    assert "lean has the least airtime (2.00 s), and quick has the least delay (4.00 s)" in first
    assert "idea" not in first and third.startswith("Least airtime: idea")
    short = entrant("short", [0.8, 0.8], 2, installable=True)
    assert "none meets the target. short comes closest" in next(verdict(scenario(), [idea, short], 0.99))


def test_a_setting_that_does_not_keep_up_is_not_chosen_and_does_not_lead():
    swamped, sound = entrant("a", [1, 1], 1, kept_up=0), entrant("a", [0.995, 0.995], 5, 2, kept_up=1)
    assert _best([swamped, sound], 0.99) is sound
    assert leaders([swamped, sound], 0.99)["airtime"] is sound


def test_where_radios_sleep_the_total_decides_the_setting_and_the_contest():
    awake = entrant("a", [1, 1], 1, energy_per_message=1, total_energy_per_message=90, asleep=0.1)
    asleep = entrant("a", [1, 1], 2, energy_per_message=2, total_energy_per_message=3, asleep=0.9)
    assert _best([awake, asleep], 0.99) is asleep and leaders([awake, asleep], 0.99)["energy"] is asleep


def test_a_longer_run_is_not_charged_for_its_longer_listening():
    def total(duration):
        values = {"messages": 2, "control_airtime": 0, "energy": 6, "energy_per_message": 3}
        outcome = Outcome({**values, "duration": duration, "total_energy": 6 + 0.5 * duration})
        return with_costs_per_message(10, outcome).values["total_energy_per_message"]

    assert total(20) == total(4000) == 3 + 0.5 * 10
