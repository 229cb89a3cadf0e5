import json
from pathlib import Path

import pytest

import emulator
from emulator.runs import events, split

CHATTY = """
from emulator.node import Data, Protocol

class Chatty(Protocol):
    setup_slots = 3

    def on_start(self):
        self.node.log("woke", None)

    def on_message(self, frame):
        self.node.log("mused", frame.message, reason="\\x1b[2Jwhy\\nnot", odds=0.5, about={"node": "a"})
        self.node.send(Data(self.node.address, frame.message))
"""


@pytest.fixture
def example(tssemu, root):
    tssemu("run", root / "scenarios/worked-example.yaml", "--out", "run")
    return lambda *words: tssemu("logs", "run", *words)


def chatty(**keys):
    Path("chatty.py").write_text(CHATTY)
    scenario = {"topology": {"links": [["a", "b"], ["b", "c"]]}, "protocol": "chatty.py:Chatty", **keys}
    emulator.run(emulator.load(scenario), log="frames", out="run")


def parsed(outcome):
    assert outcome.exit_code == 0, outcome.stderr
    return [json.loads(line) for line in outcome.stdout.splitlines()]


def test_one_node_reads_as_a_history(example):
    assert example("--node", "c").stdout.splitlines() == [
        "  slot  phase       node  event",
        "     0  field       c     covered by s",
        "     1  preamble 2  c     counted RC 1 [h] (round=count, threshold=4)",
        "     1  preamble 2  c     scheduled for slot 9 (rc=1, threshold=1)",
        "     9  field       c     counted RC 0 (round=confirm, threshold=1)",
        "     9  field       c     retired: no uncovered neighbour answered",
    ]


def test_json_is_the_stored_log(example):
    assert example("--json").stdout_bytes == Path("run/events.jsonl").read_bytes()


@pytest.mark.parametrize("block", [1, 300, events.BLOCK])
def test_filters_agree_with_a_plain_scan_at_any_block_size(example, monkeypatch, block):
    everything = parsed(example("--json"))
    monkeypatch.setattr(events, "BLOCK", block)
    for words, wanted in [
        ("--slots 5", lambda e: e["slot"] == 5),
        ("--slots 2-5", lambda e: 2 <= e["slot"] <= 5),
        ("--slots 8-", lambda e: e["slot"] >= 8),
        ("--time 0.02-0.05", lambda e: 0.02 <= e["time"] <= 0.05),
        ("--time 15-50ms --slots 0-4", lambda e: 2 <= e["slot"] <= 4),
        ("--time 0.08s-", lambda e: e["time"] >= 0.08),
        ("--event retired --event covered", lambda e: e["event"] in ("retired", "covered")),
        ("--node a --node k --event counted", lambda e: e["node"] in "ak" and e["event"] == "counted"),
    ]:
        assert parsed(example("--json", *words.split())) == list(filter(wanted, everything)) != []


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--node aa", "did you mean 'a'?"),
        ("--slots 9-3", "write 3-9"),
        ("--time 5", "not a range of times"),
        ("--time 1s-900ms", "ends before it starts"),
        ("--slots soon", "not a slot"),
        ("--event retird", "did you mean 'retired'?"),
        ("--event received", "--log frames"),
        ("--broadcast 1", "has 1 broadcast"),
    ],
)
def test_a_bad_filter_is_named(example, words, message):
    outcome = example(*words.split())
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_no_match_is_said_but_is_no_error(example):
    outcome = example("--event", "crashed")
    assert (outcome.exit_code, outcome.stdout, outcome.stderr) == (0, "", "No event matches.\n")


def test_a_node_that_logged_nothing_points_to_explain(tssemu):
    emulator.run(emulator.load({"topology": {"links": [["s", "a"], ["b", "c"]]}}), log="decisions", out="run")
    assert (
        tssemu("logs", "run", "--node", "b").stderr
        == "Node b logged nothing. To see why: tssemu explain run b\n"
    )
    assert tssemu("logs", "run", "--node", "a", "--slots", 99).stderr == "No event matches.\n"


def test_a_run_without_a_log_says_how_to_get_one(tssemu, root):
    tssemu("run", root / "scenarios/worked-example.yaml", "--out", "run", "--log", "off")
    outcome = tssemu("logs", "run")
    assert outcome.exit_code == 2
    assert "tssemu run run/scenario.yaml --log decisions" in outcome.stderr


def test_set_up_slots_are_negative(tssemu):
    chatty()
    for slots in "-3", "-5--1":
        assert {e["event"] for e in parsed(tssemu("logs", "run", "--json", "--slots", slots))} == {"woke"}


def test_a_users_event_is_readable_and_stays_text(tssemu):
    chatty()
    lines = tssemu("logs", "run", "--event", "mused", "--node", "b").stdout.splitlines()
    assert lines[1].endswith('mused: \\x1b[2Jwhy\\nnot (odds=0.5, about={"node":"a"})')
    assert {e["node"] for e in parsed(tssemu("logs", "run", "--node", "a", "--json"))} == {"a"}


def test_frames_faults_and_broadcasts_are_in_words(tssemu):
    faults = [{"cut": ["b", "c"], "one_way": True}, {"at": 0.02, "crash": "c"}]
    chatty(faults=faults, broadcasts=[{}, {"at": 0.05}])
    text = tssemu("logs", "run", "--broadcast", 0).stdout
    for words in (
        "-          link to c cut",
        "-          crashed",
        "0          sent Data, 115 bytes",
        "0          received Data from a",
        "0          dropped Data from b: the link was cut",
    ):
        assert words in text
    assert "this node was down" not in text
    assert "this node was down" in tssemu("logs", "run", "--broadcast", 1).stdout


def test_split_gives_every_id_a_safe_file_of_its_own(tssemu, monkeypatch):
    monkeypatch.setattr(split, "BUFFER", 200)
    ids = [
        "../x",
        "CON",
        "nul.txt",
        "a",
        "A",
        "a@3",
        "_index",
        "é",
        "x" * 256,
        "x" * 255,
        "10.0.0.1",
        "alone",
    ]
    topology = {"nodes": ids, "links": [[ids[0], other] for other in ids[1:-1]]}
    emulator.run(emulator.load({"topology": topology}), log="decisions", out="run")
    assert tssemu("logs", "run", "--split", "out/parts", "--json").stdout == ""
    names = json.loads(Path("out/parts/_index.json").read_text(encoding="utf-8"))
    assert sorted(path.name for path in Path("out").rglob("*")) == sorted(
        ["parts", "_index.json", *names.values()]
    )
    assert len({name.lower() for name in names.values()}) == len(ids)
    assert not {name.split(".")[0].lower() for name in names.values()} & {"con", "nul", ""}
    assert names["10.0.0.1"] == "10.0.0.1.jsonl"
    for node in ids:
        own = tssemu("logs", "run", "--json", "--node", node).stdout_bytes
        assert Path("out/parts", names[node]).read_bytes() == own
        assert bool(own) == (node != "alone")


def test_split_never_overwrites(example):
    assert example("--split", "parts", "--node", "a").exit_code == 0
    assert sorted(path.name for path in Path("parts").iterdir()) == ["_index.json", "a.log"]
    Path("parts/a.log").write_text("my notes")
    assert example("--split", "parts").exit_code == 2
    assert Path("parts/a.log").read_text() == "my notes"
