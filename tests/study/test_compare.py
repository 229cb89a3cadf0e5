import json
from pathlib import Path

import pytest

import emulator
from emulator.protocols import BUILT_IN
from emulator.study.compare import candidates, runs
from emulator.study.compare.candidates import Candidate
from emulator.study.compare.tuning import _best, _choose, _drop_hopeless
from emulator.study.compare.verdict import verdict
from emulator.study.metrics import Outcome

LINKS = "[[a, b], [b, c], [a, c], [c, '<i>d']]"
OWN = """
import attrs
from emulator.node import Data, Protocol, param

class Own(Protocol):
    slotted = False

    @attrs.frozen
    class Params:
        copies: int = param(9, "Of each message")
        fault: bool = param(False, "Whether to raise")

    @classmethod
    def trials(cls, radio):
        return [{"copies": 0}, {"copies": 1}, {"copies": 2}]

    def on_message(self, frame):
        assert not self.params.fault, "as asked"
        for _ in range(self.params.copies):
            self.node.send(Data(self.node.address, frame.message))
"""


@pytest.fixture
def few(lab, monkeypatch):
    """A comparison of only the schemes named, with the few runs of a large network, for speed."""

    def few(*names):
        monkeypatch.setattr(candidates, "BUILT_IN", {name: BUILT_IN[name] for name in names})
        monkeypatch.setattr(runs, "LARGE", 0)

    return few


def scenario(keys="", links=LINKS):
    keys += "" if "protocol" in keys else "\nprotocol: flooding"
    Path("s.yaml").write_text(f"topology: {{links: {links}}}\n{keys}")
    return emulator.load("s.yaml")


def entrant(name, coverage, airtime, delay=1.0):
    """A candidate with a run for each coverage."""
    airtimes = airtime if isinstance(airtime, list) else [airtime] * len(coverage)
    rows = [
        {
            "coverage": share,
            "airtime_per_message": air,
            "delay": delay,
            "energy_per_message": None,
            "messages": 1,
            "control_airtime": 0,
        }
        for share, air in zip(coverage, airtimes, strict=True)
    ]
    return Candidate({"name": name}, {}, False, None, False, (), [Outcome(row) for row in rows])


def test_the_command_gives_an_answer_that_plain_runs_confirm_and_a_page_that_holds_it(
    lab, few, visit, monkeypatch
):
    few("flooding", "meshcore", "rbs", "tss")
    own = scenario("radio: {model: lora}\nbroadcasts: [{source: a}, {source: c, at: 9000}]")
    done = lab.tssemu("compare", "s.yaml", "--json", "--out", "out")
    answer = json.loads(done.stdout)
    assert done.exit_code == 0 and answer == json.loads(Path("out/compare.json").read_text())
    assert "positions" in answer["left_out"]["rbs"]
    schemes = {each["protocol"]["name"]: each for each in answer["schemes"]}
    assert schemes.keys() == {"flooding", "meshcore", "tss"}
    for figure, name in answer["best"].items():
        assert schemes[name][figure] == min(each[figure] for each in schemes.values() if each["meets"])

    tss, count = schemes["tss"], len(answer["seeds"])
    plain = [
        emulator.run(emulator.load("s.yaml", {"protocol": tss["protocol"], "seed": seed}))
        for seed in answer["seeds"]
    ]
    assert tss["airtime"] == pytest.approx(sum(r.data_airtime + r.control_airtime for r in plain) / 2 / count)
    assert tss["energy"] == pytest.approx(sum(r.energy for r in plain) / 2 / count)
    tuned = lab.executor.seeds[: -count * len(schemes)]
    assert tuned and set(tuned).isdisjoint(answer["seeds"]) and own.seed in answer["seeds"]

    page = visit("out/report.html")
    assert answer["verdict"][1] in page.inner_text("main")
    assert page.locator("table").first.locator("tbody tr").count() == 3
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    Path("pasted.yaml").write_text(
        Path("s.yaml").read_text().replace("protocol: flooding", "") + page.locator("pre").first.inner_text()
    )
    assert emulator.load("pasted.yaml").protocol.name in answer["best"].values()
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert {row["scheme"] for row in lab.rows("schemes.csv")} == {*schemes, "rbs"}
    assert sum(int(row["chosen"]) for row in lab.rows("tuning.csv")) == 3

    lab.executor.seeds.clear()
    monkeypatch.setattr("emulator.study.compare.write_files", lambda *_: None)  # plots are slow
    again = lab.tssemu("compare", "s.yaml", "--out", "out")
    assert lab.executor.seeds == [] and all(sentence in again.stdout for sentence in answer["verdict"])


def test_two_worker_processes_give_what_one_thread_does(lab, few, monkeypatch):
    few("flooding")
    lossy = scenario("radio: {loss: 0.3}\ntraffic: {interval: 4, duration: 12}")
    expected = emulator.compare(lossy)
    assert (
        expected.best == dict.fromkeys(["airtime", "delay", "energy"]) and "radio.loss" in expected.verdict[1]
    )
    monkeypatch.setattr("emulator.study.executors.local.local_executor", lab.real_executor)
    assert emulator.compare(lossy, workers=2) == expected


def test_a_users_scheme_is_tuned_and_its_failure_is_reported(lab, few):
    few("flooding")
    Path("own.py").write_text(OWN)
    comparison = emulator.compare(scenario("protocol: own.py:Own"))
    assert {"name": "own.py:Own", "copies": 1} in [each.protocol for each in comparison.schemes]
    assert comparison.best["energy"] is None and "not comparable in seconds" in comparison.verdict[-1]
    broken = emulator.compare(scenario("protocol: {name: own.py:Own, fault: true}"))
    assert (
        broken.failed and "as asked" in broken.left_out["own.py:Own"] and broken.best["airtime"] == "flooding"
    )


def test_a_subclass_with_other_parameters_is_tried_as_it_is(lab, few):
    few()
    Path("own.py").write_text(
        "import attrs\nfrom emulator.protocols.flooding import Flooding\n\n"
        "class Own(Flooding):\n    @attrs.frozen\n    class Params:\n        p: float = 1\n\n"
        "    def on_message(self, frame):\n        pass\n"
    )
    assert [each.protocol for each in emulator.compare(scenario("protocol: own.py:Own")).schemes] == [
        {"name": "own.py:Own"}
    ]


def test_a_network_in_pieces_is_named_as_the_reason(lab, few):
    few("flooding")
    comparison = emulator.compare(scenario(links="[[a, b], [b, c], [x, y]]"))
    assert "2 pieces, of 3 and 2 nodes, so a source has a path to only 52%" in comparison.verdict[1]
    assert comparison.schemes[0].coverage == pytest.approx(0.52) and comparison.best["airtime"] is None
    assert emulator.compare(scenario("faults: [{crash: c}]")).verdict[1].startswith("Nodes or links fail")


def test_a_scheme_that_sends_too_much_is_given_up_at_once(lab, few, monkeypatch):
    few("flooding", "sba")
    monkeypatch.setattr(runs, "LEAST_FRAMES", 0)
    comparison = emulator.compare(scenario(f"broadcasts: {[{'at': 10**5 + n} for n in range(8)]}"))
    assert comparison.left_out == {"sba": "it sends over 160 frames for a message; flooding, 4"}


def test_a_costly_scheme_that_is_far_behind_gets_only_the_first_runs(lab, few, monkeypatch):
    few("flooding", "tss2")
    monkeypatch.setattr("emulator.study.compare.tuning.COSTLY", 0)
    sends = [{"size": 0, "at": 99 * n} for n in range(8)]
    ring = [[n, (n + 1) % 6] for n in range(6)]
    comparison = emulator.compare(
        scenario(f"radio: {{model: 802.15.4}}\nbroadcasts: {sends}", ring), coverage=0.1
    )
    assert {each.name: each.runs for each in comparison.schemes} == {"flooding": 4, "tss2": 2}
    assert any("first runs were done for tss2" in sentence for sentence in comparison.method)


def test_a_time_limit_still_gives_an_answer_and_says_so(lab):
    comparison = emulator.compare(scenario(), time_limit=1e-9)
    assert comparison.timed_out and "time limit" in comparison.verdict[-1] and len(lab.executor.seeds) == 6
    assert comparison.best["airtime"] and comparison.left_out["tss"] == "the time limit came first"
    assert {*comparison.left_out, *(each.name for each in comparison.schemes)} == BUILT_IN.keys()


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--coverage", 99], "99% is 0.99"),
        (["--time-limit", 0], "more than 0"),
        (["--set", "limits.search=39"], "4 nodes × 10 messages in a run are past the limit of 39"),
    ],
)
def test_refusals_leave_nothing_behind(lab, words, complaint):
    scenario()
    refused = lab.tssemu("compare", "s.yaml", "--out", "out", *words)
    assert refused.exit_code == 2 and complaint in refused.stderr and not Path("out").exists()


def test_the_best_setting_is_the_cheapest_that_safely_reaches_the_goal_and_then_the_quickest():
    short, lucky = entrant("a", [0.9, 0.9], 1), entrant("a", [1, 0.982], 2)
    slow, quick, dear = entrant("a", [1, 1], 3, 9), entrant("a", [1, 1], 3.1, 2), entrant("a", [1, 1], 9, 2)
    assert _best([short, lucky, slow, quick, dear], 0.99) is quick
    assert _best([short, lucky], 0.99) is lucky and _best([short, lucky], 0.999) is lucky
    _drop_hopeless(settings := [short, lucky, slow, quick, dear], 0.99, 0.05, 2)
    assert [each for each in settings if each.dropped] == [short, dear]


def test_a_run_with_more_messages_counts_for_more():
    uneven = entrant("a", [1, 0.5], [2, 12])
    uneven.outcomes[0].values.update(messages=9, control_airtime=9)
    means = [uneven.mean(figure) for figure in ("coverage", "airtime", "control_airtime")]
    assert means == pytest.approx([0.95, 3, 0.9])


def test_a_scheme_that_can_win_only_on_delay_is_shown_at_its_quickest():
    a = [entrant("a", [1], 1, 5), entrant("a", [1], 4, 1)]
    b = [entrant("b", [1], 2, 9), entrant("b", [1], 3, 2)]
    assert _choose({"a": a, "b": b}, 0.99) == [a[0], b[1]]


def test_a_scheme_whose_set_up_costs_it_the_lead_is_named(lab):
    backbone = entrant("b", [1, 1], 3)
    backbone.upkeep = True
    for outcome in backbone.outcomes:
        outcome.values["control_airtime"] = 2.5
    said = " ".join(verdict(scenario(), [entrant("a", [1, 1], 1), backbone], 0.99))
    assert "Least airtime: a" in said and "b might take the least airtime" in said and "0.500 s" in said


def test_schemes_are_told_apart_message_by_message_and_none_under_the_target_ties(lab):
    def sentence(*rivals):
        return list(verdict(scenario(), [entrant("a", [1] * 3, [1, 5, 9]), *rivals], 0.99))[1]

    assert sentence(entrant("b", [1] * 3, [1.1, 5.1, 9.1])).endswith("Next is b, with 5.10 s.")
    assert sentence(entrant("b", [1] * 3, [2, 4.5, 9])).endswith("cannot be told apart from b.")
    short, dear = entrant("b", [0.98] * 3, [1, 5, 8]), entrant("c", [1] * 3, [2, 6, 10])
    assert sentence(short, dear) == "Least airtime: a, with 5.00 s for a message. Next is c, with 6.00 s."
