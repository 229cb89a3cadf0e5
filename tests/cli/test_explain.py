import json
import re
import shlex
import shutil
from itertools import pairwise
from pathlib import Path

import pytest

import emulator
from emulator.explain import evidence, rerun
from emulator.node import Data, Protocol

MUTE = """
from pathlib import Path
from emulator.node import Data, Protocol

Path("imported").touch()

class Mute(Protocol):
    def on_message(self, frame):
        if self.node.address != 2:
            self.node.send(Data(self.node.address, frame.message))
"""
SUBCLASS = "from emulator.protocols.{0} import {1}\n\nclass Own({1}):\n    pass\n"
LOST_CREP = {"topology": {"links": [["s", "a"], ["a", "b", 1, 1e-9]]}}


def store(keys, log="decisions"):
    emulator.run(emulator.load(keys), log=log, out="run", force=True)


@pytest.fixture
def told(tssemu):
    def explain(*words):
        outcome = tssemu("explain", "run", *words)
        assert outcome.exit_code == 0, outcome.stderr
        return outcome.stdout

    return explain


@pytest.mark.parametrize("log", ["off", "decisions", "frames"])
def test_the_worked_example_at_every_log_level(told, root, log):
    store(root / "scenarios/worked-example.yaml", log)
    assert told("k").splitlines() == [
        "Node k got the message in slot 5 from node a, in 2 hops: s -> a (slot 0) -> k (slot 5).",
        "In slot 6 it counted 2 uncovered neighbours (i and j) and scheduled itself for slot 8, "
        "whose threshold is 2.",
        "In slot 8 it counted 2 uncovered neighbours (i and j), which met the slot's threshold of 2, "
        "so it transmitted. That covered i and j.",
    ]
    spared = (
        "It never had to transmit. "
        "Others covered the neighbours that it had counted: node h by node b in slot 2.\n"
    )
    assert told("c").endswith(spared)
    assert "Nobody was missed.\nEvery transmission covered somebody new." in told()


def test_yielding_names_the_rival_and_a_wasted_transmission_is_listed(told):
    keys = {"topology": {"links": [["s", "a"], ["s", "b"], ["a", "b"], ["a", "c"], ["b", "c"]]}}
    store(keys)
    assert "to node a, which also claimed 1, and is earlier in node order" in told("b")
    store({**keys, "protocol": "ntss"})
    assert "1 transmission covered nobody new: b (slot 5)." in told()
    assert "That covered nobody new." in told("b")


def test_a_node_whose_poll_failed_is_not_said_to_have_been_spared(told):
    store(LOST_CREP)
    assert "It never transmitted." in told("a")
    assert "b never got the message" in told("a")


def test_a_restart_is_part_of_the_story_and_the_route_does_not_loop(told):
    links = [["s", "a"], ["a", "b"]]
    store({"topology": {"links": links}, "protocol": "flooding", "faults": [{"at": 0.02, "restart": "a"}]})
    assert (
        "In slot 2 it restarted, and lost the message.\nIn slot 2 it got the message again, from node b."
        in told("a")
    )
    assert "s -> a (slot 0) -> b (slot 1)." in told("b")


def test_a_crash_during_a_wait_is_told_though_nothing_follows_it(told):
    keys = {"topology": {"links": [["s", "a"], ["a", "b"]]}, "protocol": {"u": 4}}
    store({**keys, "faults": [{"at": 0.06, "crash": "a"}]})
    assert "In slot 6 it crashed, and lost the message.\nIt never transmitted." in told("a")


def test_each_broadcast_is_told_with_slots_from_time_0(told, tssemu):
    store({"topology": {"links": [["s", "a"]]}, "broadcasts": [{}, {"source": "a", "at": 0.5}]})
    assert "Broadcast 1, from a in slot 50\n  Node s got the message in slot 50" in told("s")
    [only] = json.loads(told("a", "--broadcast", 1, "--json"))["broadcasts"]
    assert (only["broadcast"], only["transmitted"]) == (1, [50])
    assert tssemu("explain", "run", "--broadcast", 2).exit_code == 2
    assert "did you mean 'a'?" in tssemu("explain", "run", "aa").stderr


def test_long_routes_and_histories_are_abridged_in_words_only(told):
    topology = {"links": [list(pair) for pair in pairwise(range(30))]}
    store({"topology": topology, "protocol": {"name": "trickle", "intervals": 9, "k": 9}})
    text = told(29)
    assert "in 29 hops: 0 -> 1 (slot 0) ->" in text and "-> 17 more ->" in text
    assert "it scheduled 4 times and transmitted 4 times." in text
    assert len(json.loads(told(29, "--json"))["broadcasts"][0]["route"]) == 30


def test_a_users_silent_protocol_is_explained_without_running_it(told):
    Path("mute.py").write_text(MUTE)
    keys = {
        "topology": {"links": [["s", "a"], ["a", "b"], ["b", "c"], ["a", "d", 1e-9]]},
        "protocol": "mute.py:Mute",
    }
    store(keys)
    Path("imported").unlink()
    assert "b got the message in slot 1, but did not relay it, and logged no reason." in told("c")
    assert "Node a transmitted in slot 1, but node d lost the frame" in told("d")
    assert "It logged no decision." in told("b")
    assert "--log" not in told()
    store(keys, "off")
    text = told("a")
    assert "a transmitted in slot 1." in text and "--log decisions would settle it" in text
    assert not Path("imported").exists()


@pytest.mark.parametrize(
    ("scheme", "ratios", "cause"),
    [
        ("tss", [1, 0], "one_way"),
        ("tss", [1, 1e-9], "poll"),
        ("vote", [1, 0], "one_way"),
        ("vote", [1, 1e-9], "poll"),
    ],
)
def test_a_users_subclass_gets_the_answer_of_its_scheme_from_the_default_log(told, scheme, ratios, cause):
    Path("own.py").write_text(SUBCLASS.format(scheme, scheme.title()))
    answers = []
    for protocol in scheme, "own.py:Own":
        store({"topology": {"links": [["s", "a"], ["a", "b", *ratios]]}, "protocol": protocol})
        answers.append([json.loads(told(node, "--json")) for node in "ab"])
    assert answers[0] == answers[1]
    assert (answers[1][1]["broadcasts"][0]["missed"]["cause"], answers[1][1]["notes"]) == (cause, [])


def test_a_users_lost_hellos_need_a_log_of_frames(told):
    Path("own.py").write_text(SUBCLASS.format("sba", "Sba"))
    store({**LOST_CREP, "protocol": "own.py:Own"})
    assert "--log frames" in told("b") and "a user's code" in told("b") and "ListHello" not in told("b")
    store({**LOST_CREP, "protocol": "own.py:Own"}, "frames")
    assert "ListHello frames from node b" in told("b") and "--log" not in told("b")


def test_a_second_run_is_believed_only_if_it_matches(told):
    store({**LOST_CREP, "protocol": "sba", "broadcasts": [{}, {"at": 1}]})
    assert "ListHello frames from node b" in told("b")
    assert "--no-rerun was given" in told("b", "--no-rerun")
    summary = Path("run/summary.json")  # as if another version had given another result
    summary.write_text(summary.read_text().replace('"control_frames": ', '"control_frames": 1'))
    text = told("b")
    assert "ListHello" not in text and "no longer gives the stored result" in text


def test_nothing_is_run_again_where_the_log_settles_it(told, monkeypatch):
    store({"topology": {"links": [["s", "a"], ["a", "b", 1, 1e-9], ["s", "c"]]}, "faults": [{"crash": "c"}]})
    monkeypatch.delattr(rerun, "emulate")
    assert "c was down" in told("c")
    assert "because node a lost the CRep from node b to the link's delivery ratio of 1e-09" in told("b")
    assert "straight from the source" in told("a")


def test_a_node_goes_by_its_name_or_a_part_of_its_id_and_is_shown_by_name(told, tssemu):
    rows = "id,name,x,y", "!a1b2,Hill top,0,0", "!c3d4,Barn,10,0", "c3,Twin,20,0", "!e5f6,Twin,90,0"
    Path("sites.csv").write_text("\n".join(rows))
    store({"topology": {"file": "sites.csv"}, "radio": {"range": 12}, "protocol": "flooding"})
    assert told("Barn").startswith("Barn got the message in slot 0, straight from the source, Hill top.")
    assert told("3d4") == told("barn") == told("!c3d4") == told("Barn")
    assert told("c3").startswith("Twin (c3) got the message")  # an exact id, though part of another
    assert "could be any of 2 nodes" in tssemu("explain", "run", "Twin").stderr
    assert "Missed, 1 node (Twin (!e5f6))" in told()
    assert json.loads(told("Barn", "--json"))["node"] == "!c3d4"
    assert "Barn  covered by Hill top" in tssemu("logs", "run", "--node", "3d4").stdout
    assert Path("run/nodes.csv").read_text().splitlines()[1].endswith(",Hill top")
    assert tssemu("view", "run").exit_code == 0


def test_ids_cannot_steer_the_terminal(told):
    odd = "\x1b[2J\u202e[bold]"
    store({"topology": {"links": [["s", odd], [odd, "b", 1, 1e-9], ["s", "c"]]}})
    for words in [], [odd], ["s"], ["b"]:
        text = told(*words)
        assert "\\x1b[2J\\u202e[bold]" in text and "\x1b" not in text


def test_too_many_records_at_once_are_refused(tssemu, monkeypatch):
    store({"topology": {"links": [["s", "a"]]}, "broadcasts": [{}, {}]})
    monkeypatch.setattr(evidence, "MAX_RECORDS", 3)
    assert "--broadcast" in tssemu("explain", "run").stderr
    assert tssemu("explain", "run", "--broadcast", 1).exit_code == 0


@pytest.mark.parametrize("page", ["logs.md", "explain.md"])
def test_the_manual_shows_what_is_printed(tssemu, root, page):
    shutil.copytree(root / "scenarios", "scenarios")
    text = (root / "docs/reference" / page).read_text(encoding="utf-8")
    examples = re.findall(r"^\$ tssemu (.*)\n((?:(?!\$ |```).*\n)*)", text, re.MULTILINE)
    assert any(shown for _, shown in examples)
    for command, shown in examples:
        outcome = tssemu(*shlex.split(command))
        assert outcome.exit_code == 0 and shown in ("", outcome.stdout)


def test_a_long_history_is_summed_up_but_keeps_the_reason_for_a_transmission(told):
    class Ponder(Protocol):
        def on_message(self, frame):
            for wait in range(12):
                self.node.after(wait, self.think, frame.message)

        def think(self, message):
            self.node.log("counted", message, rc=self.node.slot)
            if self.node.slot == 6:
                self.node.send(Data(self.node.address, message), reason="its turn came")
            else:
                self.node.log("yielded", message, reason="not now")

    store({"topology": {"links": [["s", "a"]]}, "protocol": Ponder})
    assert told("a").splitlines()[3:6] == [
        "From slot 3 to 5 it yielded 3 times.",
        "In slot 6 it counted RC 6, and transmitted: its turn came. That covered nobody new.",
        "From slot 7 to 8 it yielded twice.",
    ]


def test_a_vote_holder_that_retired_is_not_said_to_await_votes(told):
    links = [*([i, i + 1] for i in range(270)), [270, "end", 1, 0]]
    faults = [{"at": 0, "crash": 270}, {"at": 2.6, "restart": 270}]
    store({"topology": {"links": links}, "protocol": "vote", "faults": faults})
    assert "Node 270 did not relay. It retired in slot 270: " in told("end")
