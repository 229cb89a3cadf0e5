"""A small scenario for each cause of a miss."""

import re
from itertools import pairwise

import attrs
import pytest

import emulator
from emulator.explain.answers import about_node, about_run
from emulator.explain.causes import CAUSES
from emulator.explain.evidence import open_evidence
from emulator.node import Data, Protocol, param
from emulator.radio import causes as radio_causes
from emulator.runs.stored import open_run

PATH = {"links": [["s", "a"], ["a", "b"], ["b", "c"]]}
DIAMOND = {"links": [["s", "a"], ["s", "x"], ["a", "b"], ["x", "b"], ["b", "c"]]}


def path(*ratios):
    return {"links": [["s", "a"], ["a", "b", *ratios], ["b", "c"]]}


def answer(keys, folder, log="decisions", node=None, **options):
    emulator.run(emulator.load(keys), log=log, out=folder, force=True)
    run = open_run(folder)
    with open_evidence(run, run.broadcasts(None), **options) as evidence:
        return about_run(evidence) if node is None else about_node(evidence, run.ranks[node])


NEVER = 1e-9
FLOOD = {"protocol": "flooding"}
CASES = {
    "source down": ({"faults": [{"crash": "s"}]}, "source_down", "The source, node s, was down in slot 0"),
    "no path": ({"topology": {"links": [["s", "a"], ["b", "c"]]}}, "no_path", "No chain of links"),
    "link points back": ({"topology": path(0, 1)}, "no_path", "carries frames only from node b"),
    "link points on": ({"topology": path(1, 0)}, "one_way", "node a cannot hear node b"),
    "down all along": ({"faults": [{"crash": "b"}]}, "crash", "b was down (since slot 0)"),
    "down for the frame": (
        {**FLOOD, "faults": [{"at": 0.01, "crash": "b"}, {"at": 0.02, "restart": "b"}]},
        "crash",
        "Node a transmitted in slot 1, but node b was down (since slot 1)",
    ),
    "relay crashed at once": ({"faults": [{"at": 0.01, "crash": "a"}]}, "crash", "it crashed in slot 1"),
    "relay rebooted while waiting": (
        {"protocol": {"u": 4}, "faults": [{"at": 0.03, "restart": "a"}]},
        "crash",
        "a was still waiting for slot 9 when it crashed in slot 3",
    ),
    "cut": ({"faults": [{"cut": ["a", "b"]}]}, "cut", "the link from node a to node b was cut"),
    "cut of the way back": (
        {"faults": [{"cut": ["b", "a"], "one_way": True}]},
        "cut",
        "retired, because the link from node b to node a was cut",
    ),
    "clocks": (
        {"clock": {"nodes": {"b": {"offset": 0.003}, "c": {"offset": 0.003}}}},
        "clocks",
        "guard time (3 ms in slot 1, against 1 ms)",
    ),
    "data lost": ({**FLOOD, "topology": path(NEVER)}, "loss", "to the link's delivery ratio of 1e-09"),
    "data collided": (
        {**FLOOD, "topology": DIAMOND, "radio": {"collisions": True}},
        "collision",
        "at node b the frame collided with one from node x",
    ),
    "sending": (
        {**FLOOD, "radio": {"collisions": True}, "broadcasts": [{}, {"source": "b", "at": 0.01}]},
        "sending",
        "b was itself sending",
    ),
    "CReq lost": ({"topology": path(NEVER, 1)}, "poll", "because node b lost the CReq from node a"),
    "CRep lost": ({"topology": path(1, NEVER)}, "poll", "because node a lost the CRep from node b"),
    "vote lost": (
        {"protocol": "vote", "topology": path(1, NEVER)},
        "poll",
        "node a lost the Demand from node b",
    ),
    "limit": (
        {"protocol": {"u": 4}, "limits": {"slots": 5}},
        "limit",
        "waiting for slot 9 when limits.slots",
    ),
    "declined": (
        {"protocol": {"name": "gossip", "p": 0, "k": 0}},
        "declined",
        'retired in slot 1: "it is beyond k hops and lost the toss"',
    ),
    "hop limit": (
        {"protocol": {"name": "meshtastic", "hop_limit": 0}},
        "hop_limit",
        "the hop limit, protocol.hop_limit = 0, had run out",
    ),
    "a protocol's own queue": (
        {
            "topology": {"links": [["s", "b"], ["b", "c"]]},
            "protocol": "meshtastic",
            "radio": {"model": "lora"},
            "broadcasts": [{"at": 0.002}, {"at": 0.001}] + [{}] * 20,
        },
        "queue",
        "at 2 ms the frame never went on the air: the sender's queue was full",
    ),
    "declined, never having heard it": (
        {"protocol": "sba", "topology": path(1, NEVER)},
        "declined",
        "Dropped between the two: 2 ListHello frames from node b",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_cause_at_the_frontier_and_behind_it(case, tmp_path):
    keys, cause, words = CASES[case]
    document = answer({"topology": PATH, **keys}, tmp_path / "run")
    missed = {each["node"]: each for each in document["broadcasts"][0]["missed"]}
    b, c = missed["b"], missed["c"]
    assert (b["cause"], c["cause"], b["settled"], document["notes"]) == (cause, cause, True, [])
    assert words in b["text"]
    if cause not in ("source_down", "no_path"):
        assert (b["at"], b["hops"], c["at"], c["hops"]) == ("b", 0, "b", 1)


@pytest.mark.parametrize("protocol", ["tss", "flooding"])
def test_movement(protocol, tmp_path):
    trace = tmp_path / "walk.movements"
    trace.write_text("0 0 0\n0 8 0\n0 16 0 0.01 100 0\n")
    keys = {"topology": {"file": str(trace)}, "radio": {"range": 10}, "protocol": protocol}
    [miss] = answer(keys, tmp_path / "run")["broadcasts"][0]["missed"]
    assert miss["cause"] == "movement"
    assert miss["text"].startswith("Node 2 was in range of node 1 in slot 0, but not when node 1 ")


def test_a_node_that_has_not_entered_the_trace_is_not_said_to_have_crashed(tmp_path, root):
    topology = {"file": str(root / "tests/formats/inputs/sumo-late-cars.tcl"), "enter_late": True}
    document = answer({**FLOOD, "topology": topology, "radio": {"range": 10}}, tmp_path / "run")
    miss = document["broadcasts"][0]["missed"][0]
    assert miss["cause"] == "movement"
    assert "node 1 had not yet entered the trace, which it does at 100 s" in miss["text"]


def test_nodes_that_were_left_out_of_the_network_are_noted(tmp_path, root):
    topology = {"file": str(root / "tests/formats/inputs/meshtastic-export-nofix.csv")}
    note, guess = answer({"topology": topology, "radio": {"range": 10}}, tmp_path / "run")["notes"]
    assert "no position" in note and "a guess" in guess


def test_a_lasting_fault_is_the_cause_only_where_no_way_was_open(tmp_path):
    links = [["s", "a", NEVER], ["a", "b"], ["s", "b"], ["a", "c"], ["c", "d"]]
    keys = {**FLOOD, "topology": {"links": links}, "faults": [{"cut": ["s", "b"]}, {"crash": "c"}]}
    missed = answer(keys, tmp_path / "run")["broadcasts"][0]["missed"]
    assert [(each["node"], each["cause"], each["at"]) for each in missed] == [
        ("a", "loss", "a"),
        ("b", "loss", "a"),
        ("c", "crash", "c"),
        ("d", "crash", "c"),
    ]
    assert [each["cause"] for each in missed[1]["others"]] == ["cut"]


def test_the_default_log_tells_two_kinds_of_chance_apart(tmp_path):
    keys = {**FLOOD, "topology": path(NEVER), "radio": {"loss": NEVER}}
    assert answer(keys, tmp_path / "run", rerun=False)["broadcasts"][0]["missed"][0]["dropped"] == "link"


def test_a_sender_beyond_a_cut_link_is_not_blamed_for_a_collision(tmp_path):
    links = [pair for relay in "axy" for pair in (["s", relay], [relay, "b"])]
    keys = {**FLOOD, "topology": {"links": links}, "radio": {"collisions": True}}
    [miss] = answer({**keys, "faults": [{"cut": ["y", "b"]}]}, tmp_path / "run")["broadcasts"][0]["missed"]
    assert [each["text"] for each in (miss, *miss["others"])] == [
        "Node a transmitted in slot 1, but at node b the frame collided with one from node x.",
        "Node x transmitted in slot 1, but at node b the frame collided with one from node a.",
        "Node y transmitted in slot 1, but the link from node y to node b was cut (since slot 0).",
    ]


def test_hops_behind_the_frontier_are_counted(tmp_path):
    keys = {**FLOOD, "topology": {"links": [["s", "a", NEVER], *map(list, pairwise("abcd"))]}}
    missed = answer(keys, tmp_path / "run")["broadcasts"][0]["missed"]
    assert [(each["at"], each["hops"]) for each in missed] == [("a", 0), ("a", 1), ("a", 2), ("a", 3)]
    story = answer(keys, tmp_path / "run", node="d")["broadcasts"][0]["story"]
    assert "It lies 3 hops behind node a, which was missed too." in story


class Limited(Protocol):
    """A user's scheme with a hop limit, which it counts by the slot."""

    @attrs.frozen
    class Params:
        ttl: int = param(1, "Relays in a row")

    def on_message(self, frame):
        if self.node.slot <= self.params.ttl:
            self.node.send(Data(self.node.address, frame.message))
        else:
            self.node.log("retired", frame.message, reason="too far", exhausted="ttl")


def test_a_hop_limit_that_ran_out_names_its_parameter(tmp_path):
    [part] = answer({"topology": PATH, "protocol": Limited}, tmp_path / "run")["broadcasts"]
    assert [(each["node"], each["cause"]) for each in part["missed"]] == [("c", "hop_limit")]
    assert part["story"][1:3] == [
        "Missed, 1 node (c): the hop limit ran out (protocol.ttl = 1).",
        "  At node c: Node b got the message after 2 hops, but did not relay it: "
        "the hop limit, protocol.ttl = 1, had run out.",
    ]


@pytest.mark.parametrize(("page", "causes"), [("explain.md", CAUSES), ("logs.md", radio_causes.CAUSES)])
def test_the_manual_has_every_cause(root, page, causes):
    rows = re.findall(
        r"^\| (`.*?) \|", (root / "docs/reference" / page).read_text(encoding="utf-8"), re.MULTILINE
    )
    assert set(causes) <= set(re.findall(r"`(\w+)`", " ".join(rows)))


def test_a_frame_that_arrives_after_the_limit_is_not_blamed_on_the_protocol(tssemu):
    keys = {"topology": {"links": [["a", "b"], ["b", "c"]]}, "radio": {"model": "802.15.4"}}
    emulator.run(
        emulator.load({**keys, "protocol": "flooding", "limits": {"slots": 1}}), log="decisions", out="run"
    )
    assert "cut the run short, after 4.1 ms" in tssemu("explain", "run", "c").stdout
