"""With many messages, `explain` sums up what it would say of each."""

import json
import re
from collections import Counter
from pathlib import Path

import pytest

import emulator
from emulator.explain import evidence, history
from emulator.explain.totals import share, sum_up
from emulator.runs import events
from emulator.runs.stored import open_run

BUSY = {
    "topology": {"count": 12, "area": [70, 70]},
    "radio": {"range": 25, "collisions": True, "loss": 0.1},
    "protocol": "counter",
    "traffic": {"interval": 2, "duration": 6},
    "churn": {"rate": 0.05, "downtime": 0.5},
}


def store(keys):
    emulator.run(emulator.load(keys), log="decisions", out="run")
    return open_run(Path("run"))


@pytest.mark.parametrize("movement", [None, {"model": "gauss-markov", "speed": 20}])
def test_the_streamed_totals_are_those_of_each_message_alone(tssemu, monkeypatch, movement):
    run = store({**BUSY, "mobility": movement})
    expected, at_node = Counter(), Counter()
    for index in run.broadcasts(None):
        with evidence.open_evidence(run, [index]) as alone:
            misses = alone.misses(alone.histories[0])
        expected.update(miss.cause.kind for miss in misses.values())
        at_node.update([misses[3].cause.kind] if 3 in misses else [])
    monkeypatch.setattr(events, "BLOCK", 500)
    monkeypatch.setattr(evidence, "_RECORDS_AT_ONCE", 60)
    with evidence.open_evidence(run, run.broadcasts(None)) as whole:
        assert {each.kind: each.misses for each in sum_up(whole).causes} == expected
        assert {each.kind: each.misses for each in sum_up(whole, 3).causes} == at_node != {}
    assert len(expected) > 3
    assert expected.total() == sum(12 - each["covered"] for each in run.summary["broadcasts"])
    causes = json.loads(tssemu("explain", "run", "--json").stdout)["causes"]
    assert [each["misses"] for each in causes] == sorted(expected.values(), reverse=True)


def test_the_summary_fits_a_screen_with_the_most_frequent_cause_first(tssemu, monkeypatch):
    messages = len(store(BUSY).broadcasts(None))
    assert tssemu("explain", "run", "--each").stdout.count("Broadcast ") == messages
    assert tssemu("explain", "run", "--broadcast", 5).stdout.startswith("Broadcast 5, from ")
    monkeypatch.setattr(evidence, "MAX_RECORDS", 1)  # a summary holds no records, so it has no such limit
    for node in [], ["3"]:
        text = tssemu("explain", "run", *node).stdout
        counts = [int(count) for count in re.findall(r"^  (\d+) +[\d.]+%", text, re.MULTILINE)]
        assert f" {messages} messages" in text and len(text.splitlines()) <= 24
        assert len(counts) > 1 and counts == sorted(counts, reverse=True)


def test_a_broadcast_is_let_go_soon_after_its_end(tssemu, monkeypatch):
    run, begun, blank = store({**BUSY, "protocol": "flooding"}), [], history._empty_history
    monkeypatch.setattr(events, "BLOCK", 500)
    monkeypatch.setattr(
        history, "_empty_history", lambda run, index: begun.append(index) or blank(run, index)
    )
    with evidence.open_evidence(run, run.broadcasts(None)) as whole:
        held = [len(begun) - done for done, _ in enumerate(whole.stream())]
    assert max(held) <= 5 < 25 < len(held)


def test_a_share_is_never_rounded_to_none_or_all():
    assert [share(part, 10**5) for part in (0, 1, 99_999, 10**5)] == ["0.0%", "0.1%", "99.9%", "100.0%"]
