import json
from pathlib import Path

import pytest

import emulator
from emulator.protocols import BUILT_IN
from emulator.study.compare import schedule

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


def test_the_command_gives_an_answer_that_plain_runs_confirm_and_a_page_that_holds_it(
    lab, scenario, few, visit, monkeypatch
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

    tss, count = schemes["tss"], schemes["tss"]["runs"]
    plain = [
        emulator.run(emulator.load("s.yaml", {"protocol": tss["protocol"], **tss["set"], "seed": seed}))
        for seed in answer["seeds"][:count]
    ]
    assert tss["airtime"] == pytest.approx(sum(r.data_airtime + r.control_airtime for r in plain) / 2 / count)
    assert tss["energy"] == pytest.approx(sum(r.energy for r in plain) / 2 / count)
    finals = sum(each["runs"] for each in [*schemes.values(), answer["untuned"]] if each)
    tuned = lab.executor.seeds[:-finals]
    assert tuned and set(tuned).isdisjoint(answer["seeds"]) and own.seed in answer["seeds"]

    page = visit("out/report.html")
    assert answer["verdict"][1] in page.inner_text("main")
    assert page.locator("table").first.locator("tbody tr").count() == 3 + bool(answer["untuned"])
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


def test_two_worker_processes_give_what_one_thread_does(lab, scenario, few, monkeypatch):
    few("flooding")
    lossy = scenario("radio: {loss: 0.3}\ntraffic: {interval: 4, duration: 12}")
    expected = emulator.compare(lossy)
    assert (
        expected.best == dict.fromkeys(["airtime", "delay", "energy"]) and "radio.loss" in expected.verdict[1]
    )
    monkeypatch.setattr("emulator.study.executors.local.local_executor", lab.real_executor)
    assert emulator.compare(lossy, workers=2) == expected


def test_a_users_scheme_is_tuned_and_its_failure_is_reported(lab, scenario, few):
    few("flooding")
    Path("own.py").write_text(OWN)
    comparison = emulator.compare(scenario("protocol: own.py:Own"))
    assert {"name": "own.py:Own", "copies": 1} in [each.protocol for each in comparison.schemes]
    assert comparison.best["energy"] is None and "not comparable in seconds" in comparison.verdict[-1]
    broken = emulator.compare(scenario("protocol: {name: own.py:Own, fault: true}"))
    assert (
        broken.failed and "as asked" in broken.left_out["own.py:Own"] and broken.best["airtime"] == "flooding"
    )


def test_a_subclass_with_other_parameters_is_tried_as_it_is(lab, scenario, few):
    few()
    Path("own.py").write_text(
        "import attrs\nfrom emulator.protocols.flooding import Flooding\n\n"
        "class Own(Flooding):\n    @attrs.frozen\n    class Params:\n        p: float = 1\n\n"
        "    def on_message(self, frame):\n        pass\n"
    )
    assert [each.protocol for each in emulator.compare(scenario("protocol: own.py:Own")).schemes] == [
        {"name": "own.py:Own"}
    ]


def test_a_network_in_pieces_is_named_as_the_reason(lab, scenario, few):
    few("flooding")
    comparison = emulator.compare(scenario(links="[[a, b], [b, c], [x, y]]"))
    assert "2 pieces, of 3 and 2 nodes, so a source has a path to only 52%" in comparison.verdict[1]
    assert comparison.schemes[0].coverage == pytest.approx(0.52) and comparison.best["airtime"] is None
    assert emulator.compare(scenario("faults: [{crash: c}]")).verdict[1].startswith("Nodes or links fail")


def test_a_scheme_that_sends_too_much_is_given_up_at_once(lab, scenario, few, monkeypatch):
    few("flooding", "sba")
    monkeypatch.setattr(schedule, "LEAST_FRAMES", 0)
    comparison = emulator.compare(scenario(f"broadcasts: {[{'at': 10**5 + n} for n in range(8)]}"))
    assert comparison.left_out == {"sba": "it sends over 160 frames for a message; flooding, 4"}


def test_a_costly_scheme_that_is_far_behind_gets_only_the_first_runs(lab, scenario, few, monkeypatch):
    few("flooding", "tss2")
    monkeypatch.setattr("emulator.study.compare.tuning.COSTLY", 0)
    sends = [{"size": 0, "at": 99 * n} for n in range(8)]
    ring = [[n, (n + 1) % 6] for n in range(6)]
    comparison = emulator.compare(
        scenario(f"radio: {{model: 802.15.4}}\nbroadcasts: {sends}", ring), coverage=0.1
    )
    assert {each.name: each.runs for each in comparison.schemes} == {"flooding": 12, "tss2": 2}
    assert any("first runs were done for tss2" in sentence for sentence in comparison.method)


def test_a_time_limit_still_gives_an_answer_and_says_so(lab, scenario):
    comparison = emulator.compare(scenario(), time_limit=1e-9)
    assert comparison.timed_out and "time limit" in comparison.verdict[-1] and len(lab.executor.seeds) == 6
    assert comparison.best["airtime"] and comparison.left_out["tss"] == "the time limit came first"
    assert {*comparison.left_out, *(each.name for each in comparison.schemes)} == BUILT_IN.keys()


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--coverage", 99], "99% is 0.99"),
        (["--time-limit", 0], "more than 0"),
        (["--deadline", -1], "more than 0"),
        (["--only", "tss,floding"], "flooding"),
        (["--only", " , "], "names no scheme"),
        (["--set", "limits.search=39"], "4 nodes × 10 messages in a run are past the limit of 39"),
    ],
)
def test_refusals_leave_nothing_behind(lab, scenario, words, complaint):
    scenario()
    refused = lab.tssemu("compare", "s.yaml", "--out", "out", *words)
    assert refused.exit_code == 2 and complaint in refused.stderr and not Path("out").exists()
