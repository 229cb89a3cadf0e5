"""A small scenario for each cause, and on generated ones, each cause held against the log of frames."""

import tempfile
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator
from emulator.explain.answers import about_node, about_run
from emulator.explain.causes import CAUSES
from emulator.explain.evidence import open_evidence
from emulator.node import Data, Protocol
from emulator.protocols import BUILT_IN
from emulator.runs.stored import open_run
from emulator.scenario.build import build_world
from emulator.testing import scenarios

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
    "data lost": ({**FLOOD, "topology": path(NEVER)}, "loss", "b lost the frame to the link's delivery"),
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
        {"protocol": {"name": "meshtastic", "hop_limit": 0}},
        "declined",
        'retired in slot 1: "its first copy had no hops left"',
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


class Witness:
    """The log of frames, read without any of the code under test."""

    def __init__(self, scenario, result, index):
        self.world, self.result = build_world(scenario), result.broadcasts[index]
        self.all = result.events
        self.own = [each for each in result.events if each["broadcast"] == index]
        self.start = self.result.start_slot
        self.covered = {
            e["node"] for e in self.own if e["event"] in ("started", "covered") and "down" not in e
        }

    def find(self, event, node, **fields):
        wanted = {"event": event, "node": node, **fields}.items()
        return [each for each in self.own if wanted <= each.items()]

    def in_range(self, a, b, slot):
        world = self.world
        return world.ranks[b] in world.links(world.time(slot)).hearers[world.ranks[a]]

    def reaches(self, start, among):
        seen = [start]
        for node in seen:
            seen += [other for other in among if other not in seen and self.in_range(node, other, self.start)]
        return seen

    def blocked(self, cause, a, b, slot):
        world, ranks = self.world, self.world.ranks
        outages = world.outages(world.time(slot))
        gap = abs(world.clocks.error(ranks[a], slot) - world.clocks.error(ranks[b], slot))
        cut = ranks[b] in outages.cut.get(ranks[a], ()) or ranks[a] in outages.cut.get(ranks[b], ())
        return {"crash": ranks[b] in outages.down, "cut": cut, "clocks": gap > world.clocks.guard}[cause]

    def check(self, node, lead):
        cause, peer, slot = lead["cause"], lead["peer"], lead["slot"]
        if cause == "source_down":
            assert self.find("started", peer, down=True)
        elif cause == "no_path":
            assert node not in self.reaches(self.result.source, self.world.ids)
            assert not self.find("dropped", node, data=True)
        elif lead["frame"] == "data":
            assert self.find("dropped", node, by=peer, slot=slot, data=True, cause=lead["dropped"])
            names = {"down": "crash", "desync": "clocks", "link": "loss", "burst": "loss"}
            assert cause == names.get(lead["dropped"], lead["dropped"])
        elif lead["frame"]:
            fields = {"slot": slot, "frame": lead["frame"], "cause": lead["dropped"]}
            assert self.find("dropped", node, by=peer, **fields) or self.find(
                "dropped", peer, by=node, **fields
            )
            assert lead["frame"] not in ("CReq", "CRep") or self.find("retired", peer, slot=slot)
        else:
            self.check_no_frame(node, cause, peer, slot, lead["text"])

    def check_no_frame(self, node, cause, peer, slot, text):
        tried = self.find("dropped", node, by=peer, data=True)
        if cause == "limit":
            assert (
                self.result.ended == "limit"
                and not self.find("retired", peer)[len(self.find("covered", peer, again=True)) :]
            )
        elif "when it crashed" in text:
            assert peer in self.covered
            assert any(
                e["event"] in ("crashed", "restarted")
                for e in self.all
                if (e["node"], e["slot"]) == (peer, slot)
            )
        elif cause in ("crash", "cut", "clocks"):
            assert self.blocked(cause, peer, node, slot) and not tried
        elif cause == "one_way":
            assert self.in_range(peer, node, slot) and not self.in_range(node, peer, slot) and not tried
        elif cause == "movement":
            assert self.world.moves and not self.in_range(peer, node, slot) and not tried
        else:
            assert cause in ("declined", "silent") and peer in self.covered and not tried
            said = [e["reason"] for e in self.own if (e["node"], e["slot"]) == (peer, slot) and "reason" in e]
            assert cause == "silent" or any(f'"{reason}"' in text for reason in said)


class Wordless(Protocol):
    """A user's scheme that relays now, later or never, and logs nothing."""

    def on_message(self, frame):
        node = self.node
        if node.random.random() < 0.7:
            node.after(
                node.random.randrange(4),
                lambda message: node.send(Data(node.address, message)),
                frame.message,
            )


@pytest.mark.parametrize("protocol", [*BUILT_IN, Wordless])
@settings(max_examples=settings().max_examples * 3 // 5)
@given(data=st.data())
def test_every_missed_node_has_a_cause_that_the_frames_bear_out(protocol, data):
    keys = data.draw(scenarios(protocol, connected=data.draw(st.booleans()), max_nodes=9))
    keys["limits"] = {"slots": data.draw(st.sampled_from([400, 400, 400, 3]))}
    scenario = emulator.load(keys)
    result = emulator.run(scenario, log="frames")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "run")
        levels = ["decisions", "frames", "off"] if protocol in BUILT_IN else ["frames"]
        document = answer(keys, folder, data.draw(st.sampled_from(levels)))
        run = open_run(folder)
        with open_evidence(run, run.broadcasts(None)) as evidence:
            stories = {node: about_node(evidence, rank)["broadcasts"] for node, rank in run.ranks.items()}
    assert document["notes"] == []
    for index, part in enumerate(document["broadcasts"]):
        witness = Witness(scenario, result, index)
        missed = {each["node"]: each for each in part["missed"]}
        assert missed.keys() == set(run.ids) - witness.covered
        for node, miss in missed.items():
            assert miss["cause"] in CAUSES and miss["settled"]
            assert stories[node][index]["missed"] == miss
            assert miss["at"] is None or node in witness.reaches(miss["at"], missed)
            witness.check(miss["at"] or node, miss)
            for lead in miss["others"]:
                witness.check(node, lead)
        for node in witness.covered:
            route = stories[node][index]["route"]
            assert (route[0]["node"], route[-1]["node"]) == (part["source"], node)
            for before, hop in pairwise(route):
                assert witness.find("received", hop["node"], by=before["node"], slot=hop["slot"], data=True)
        gainful = {(e["by"], e["slot"]) for e in witness.own if e["event"] == "covered" and "again" not in e}
        sent = [(e["node"], e["slot"]) for e in witness.own if e["event"] == "transmitted"]
        assert [(e["node"], e["slot"]) for e in part["redundant"]] == [e for e in sent if e not in gainful]
