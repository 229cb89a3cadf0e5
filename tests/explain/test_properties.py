"""On generated scenarios and every radio, each cause is held against the log of frames."""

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

KINDS = {
    **dict.fromkeys(["down", "truncated", "crashed"], "crash"),
    **{"desync": "clocks", "link": "loss", "burst": "loss", "access": "busy", "ended": "limit"},
}


class Witness:
    """The log of frames, read without any of the code under test."""

    def __init__(self, scenario, result, index):
        self.world, self.result = build_world(scenario), result.broadcasts[index]
        self.all = result.events
        self.own = [each for each in result.events if each["broadcast"] == index]
        self.start = self.result.start
        self.covered = {
            e["node"] for e in self.own if e["event"] in ("started", "covered") and "down" not in e
        }

    def find(self, event, node, **fields):
        wanted = {"event": event, "node": node, **fields}.items()
        return [each for each in self.own if wanted <= each.items()]

    def in_range(self, a, b, time):
        return self.world.ranks[b] in self.world.links(time).hearers[self.world.ranks[a]]

    def reaches(self, start, among):
        seen = [start]
        for node in seen:
            seen += [other for other in among if other not in seen and self.in_range(node, other, self.start)]
        return seen

    def blocked(self, cause, a, b, time):
        outages, ranks = self.world.outages(time), self.world.ranks
        return ranks[b] in (outages.down if cause == "crash" else outages.cut.get(ranks[a], ()))

    def dropped(self, a, b, **fields):
        """A frame from a that did not reach b, or never left."""
        return self.find("dropped", b, by=a, **fields) or self.find("dropped", a, by=a, unsent=True, **fields)

    def check(self, node, miss):
        cause, peer = miss["cause"], miss["peer"]
        fields = {"slot": miss["slot"], "time": miss["time"], "cause": miss["dropped"]}
        if cause == "source_down":
            assert self.find("started", peer, down=True)
        elif cause == "no_path":
            assert node not in self.reaches(self.result.source, self.world.ids)
            assert not self.find("dropped", node, data=True)
        elif miss["frame"] == "data":
            drop, *_ = self.dropped(peer, node, data=True, **fields)
            assert cause == KINDS.get(miss["dropped"], miss["dropped"])
            assert "peers" not in drop or f"node {drop['peers'][0]}" in miss["text"]
        elif frame := miss["frame"]:
            assert self.dropped(peer, node, frame=frame, **fields) or self.dropped(
                node, peer, frame=frame, **fields
            )
            assert frame not in ("CReq", "CRep") or self.find("retired", peer, slot=miss["slot"])
        else:
            self.check_no_frame(node, cause, peer, miss["time"], miss["text"])

    def check_no_frame(self, node, cause, peer, time, text):
        tried = self.find("dropped", node, by=peer, data=True)
        if cause == "limit":
            assert self.result.ended == "limit"
            assert not self.find("retired", peer)[len(self.find("covered", peer, again=True)) :]
        elif "when it crashed" in text:
            assert peer in self.covered
            assert {e["event"] for e in self.all if (e["node"], e["time"]) == (peer, time)} & {
                "crashed",
                "restarted",
            }
        elif cause in ("crash", "cut"):
            assert self.blocked(cause, peer, node, time) and not tried
        elif cause == "one_way":
            assert self.in_range(peer, node, time) and not self.in_range(node, peer, time) and not tried
        elif cause == "movement":
            placed = int(time * 1000) / 1000  # a physical radio places moving nodes each millisecond
            assert self.world.moves and not tried
            assert not (self.in_range(peer, node, time) and self.in_range(peer, node, placed))
        elif cause == "queue":
            assert self.find("retired", peer, time=time, cause="queue") and not tried
        elif cause == "hop_limit":
            assert self.find("retired", peer, time=time)[-1]["exhausted"] and not tried
        else:
            assert cause in ("declined", "silent") and peer in self.covered and not tried
            said = [e["reason"] for e in self.own if (e["node"], e["time"]) == (peer, time) and "reason" in e]
            assert cause == "silent" or any(f'"{reason}"' in text for reason in said)

    def check_route(self, route):
        for before, hop in pairwise(route):
            assert self.find("received", hop["node"], by=before["node"], time=hop["time"], data=True)

    def redundant(self):
        """The transmissions that were not the first to reach any node."""
        firsts = [e for e in self.own if e["event"] == "covered" and "again" not in e]
        arrivals = [
            self.find("received", e["node"], by=e["by"], time=e["time"], data=True)[0] for e in firsts
        ]
        gainful = {(e["by"], e.get("start", e["time"])) for e in arrivals}
        sent = [(e["node"], e["time"]) for e in self.own if e["event"] == "transmitted"]
        return [each for each in sent if each not in gainful]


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


def on_radio(keys, model):
    radio = {name: value for name, value in keys.get("radio", {}).items() if name != "collisions"}
    if model != "slotted" and keys.get("clock", {}).get("guard"):  # it may not fit this radio's slot
        del keys["clock"]["guard"]
    presets = {"preset": "ShortTurbo"} if model == "lora" else {}
    return keys if model == "slotted" else {**keys, "radio": {**radio, "model": model, **presets}}


def add_fading_and_sleep(draw, keys):
    radio = keys.get("radio", {})
    if "model" in radio and draw(st.booleans()):
        radio["fading"] = {"m": 1}
    if (
        radio.get("model") == "802.15.4"
        and not emulator.load(keys).protocol.cls.slotted
        and draw(st.booleans())
    ):
        radio["listen_interval"] = 0.016
    if keys["protocol"] == "glossy" and draw(st.booleans()):
        keys["protocol"] = {"name": "glossy", "period": 0.1, "listen": 0.01}


@pytest.mark.parametrize("protocol", [*BUILT_IN, Wordless])
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data())
def test_every_missed_node_has_a_cause_that_the_frames_bear_out(protocol, data):
    keys = data.draw(scenarios(protocol, connected=data.draw(st.booleans()), max_nodes=9))
    keys = on_radio(keys, data.draw(st.sampled_from(["slotted", "802.15.4", "lora"])))
    add_fading_and_sleep(data.draw, keys)
    keys["limits"] = {"slots": data.draw(st.sampled_from([400, 400, 400, 3]))}
    scenario = emulator.load(keys)
    result = emulator.run(scenario, log="frames")
    levels = ["decisions", "frames", "off"] if protocol in BUILT_IN else ["decisions", "frames"]
    with tempfile.TemporaryDirectory() as scratch:
        emulator.run(scenario, log=data.draw(st.sampled_from(levels)), out=Path(scratch, "run"))
        run = open_run(Path(scratch, "run"))
        with open_evidence(run, run.broadcasts(None)) as evidence:
            document = about_run(evidence)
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
            for other in miss["others"]:
                witness.check(node, other)
        for node in witness.covered:
            route = stories[node][index]["route"]
            assert (route[0]["node"], route[-1]["node"]) == (part["source"], node)
            witness.check_route(route)
        assert sorted((e["node"], e["time"]) for e in part["redundant"]) == sorted(witness.redundant())
