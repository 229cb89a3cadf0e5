from collections import Counter
from statistics import mean

import attrs
import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.node import param
from emulator.protocols.sequence import place
from emulator.protocols.tss import Tss
from emulator.scenario.build import build_world
from emulator.testing import scenarios
from tests.protocols.small import events, run

schemes = st.fixed_dictionaries({"name": st.sampled_from(["tss", "ntss"])}, optional={"u": st.integers(1, 6)})


def graph_of(scenario):
    world = build_world(scenario)
    return networkx.Graph(
        {world.ids[a]: [world.ids[b] for b in near] for a, near in enumerate(world.neighbours(0))}
    )


@pytest.mark.parametrize("name", ["tss", "ntss"])
def test_the_worked_example(root, name):
    result = emulator.run(emulator.load(root / "scenarios/worked-example.yaml", {"protocol.name": name}))
    (broadcast,) = result.broadcasts
    assert [(each.node, each.slot) for each in broadcast.transmitters] == [
        ("s", 0),
        ("b", 2),
        ("a", 5),
        ("k", 8),
    ]
    assert (broadcast.delay_slots, broadcast.covered, broadcast.depth) == (9, 12, 3)
    assert (broadcast.transmissions_to_80, broadcast.transmissions_to_90) == (3, 4)


def test_the_worked_example_as_node_a_saw_it(root):
    events = emulator.run(emulator.load(root / "scenarios/worked-example.yaml"), log="decisions").events
    fields = "slot", "event", "by", "rc", "peers", "for_slot", "threshold"
    assert [
        [event[name] for name in fields if name in event] for event in events if event["node"] == "a"
    ] == [
        [0, "covered", "s"],
        [1, "counted", 2, ["e", "k"], 4],
        [1, "scheduled", 2, 5, 2],
        [5, "counted", 2, ["e", "k"], 2],
        [5, "transmitted", 2, 2],
    ]


def test_of_neighbours_with_equal_claims_the_later_yields():
    links = [["s", "a"], ["s", "b"], ["a", "b"], ["a", "x"], ["b", "y"]]
    result = emulator.run(
        emulator.load({"topology": {"links": links}, "protocol": {"u": 1}}), log="decisions"
    )
    assert [(each.node, each.slot) for each in result.broadcasts[0].transmitters] == [
        ("s", 0),
        ("a", 1),
        ("b", 2),
    ]
    assert [(each["node"], each["to"]) for each in result.events if each["event"] == "yielded"] == [
        ("b", "a")
    ]


@pytest.mark.parametrize(("leaves", "u"), [(0, 1), (1, 1), (3, 2), (60, 2)])
def test_u_defaults_to_the_rounded_mean_degree(leaves, u):
    star = {"nodes": [0], "links": [[0, leaf + 1] for leaf in range(leaves)]}
    assert emulator.run(emulator.load({"topology": star})).parameters["u"] == u


@given(schemes.flatmap(lambda scheme: scenarios(scheme, ideal=True, max_nodes=25)))
def test_exactly_the_component_is_covered_by_a_connected_dominating_set(keys):
    scenario = emulator.load(keys)
    result, graph = emulator.run(scenario, log="decisions"), graph_of(scenario)
    (broadcast,) = result.broadcasts
    component = networkx.node_connected_component(graph, broadcast.source)
    assert {each["node"] for each in result.events if each["event"] in ("covered", "started")} == component
    assert broadcast.covered == broadcast.reachable == len(component)
    relays = [each.node for each in broadcast.transmitters]
    assert networkx.is_connected(graph.subgraph(relays))
    assert networkx.is_dominating_set(graph.subgraph(component), relays)


@given(schemes.flatmap(scenarios))
def test_no_node_sends_a_message_twice_in_one_life(keys):
    lives, sent = Counter(), Counter()
    for event in emulator.run(emulator.load(keys), log="decisions").events:
        lives[event["node"]] += event["event"] == "restarted"
        sent[event["node"], lives[event["node"]], event["broadcast"]] += event["event"] == "transmitted"
    assert max(sent.values()) <= 1


@given(schemes.flatmap(lambda scheme: scenarios(scheme, max_nodes=25)))
def test_the_broadcast_rule(keys):
    """The RC is taken from the channel's record of CReps, and the threshold from true time."""
    result = emulator.run(emulator.load({**keys, "clock": {}}), log="frames")
    replies = Counter(
        (each["broadcast"], each["node"], each["slot"])
        for each in result.events
        if each["event"] == "received" and each["frame"] == "CRep" and each["step"] == 3
    )
    for index, broadcast in enumerate(result.broadcasts):
        for relay in broadcast.transmitters[1:]:
            threshold = place(result.parameters["u"], relay.slot)[1]
            assert replies[index, relay.node, broadcast.start_slot + relay.slot] >= threshold


@given(
    st.fixed_dictionaries({"name": st.sampled_from(["tss", "ntss", "tss2"]), "u": st.integers(1, 6)}).flatmap(
        lambda scheme: scenarios(scheme, ideal=True, max_nodes=25)
    ),
    st.sampled_from([None, 0, 0.02]),
)
def test_shared_replies_change_no_decision_on_a_lossless_network(keys, second):
    if second is not None:
        keys["broadcasts"].append({"source": 0, "at": second})
    separate, shared = (
        emulator.run(emulator.load(keys, {"protocol.replies": replies}), log="decisions")
        for replies in ("separate", "shared")
    )
    assert shared.events == separate.events
    assert shared.control_frames <= separate.control_frames


@pytest.mark.parametrize("name", ["tss", "ntss", "tss2"])
def test_an_uncovered_node_shares_one_short_reply_among_its_askers(name):
    result = run({"name": name, "u": 1, "replies": "shared"}, "s-a s-b a-x b-x", log="frames")
    sent = [each for each in events(result, "x", "sent") if each["slot"] == 1 and "CRep" in each["frame"]]
    assert [(each["step"], each["size"]) for each in sent] == [(1, 7), (3, 7)]
    assert [events(result, node, "counted")[0]["peers"] for node in "ab"] == [["x"], ["x"]]


def test_a_subclass_whose_params_lack_replies_runs_as_the_paper_has_it():
    class Mine(Tss):
        @attrs.frozen
        class Params:
            u: int = param(1, "The top threshold")

    links = "s-a s-b a-x b-x"
    assert run(Mine, links).control_bytes == run({"name": "tss", "u": 1}, links).control_bytes


@given(st.integers(1, 1000), st.integers(1, 8))
def test_no_two_neighbours_transmit_in_one_slot(seed, u):
    uniform = {"count": 40, "area": [60, 60]}
    scenario = emulator.load(
        {"seed": seed, "topology": uniform, "radio": {"range": 20}, "protocol": {"u": u}}
    )
    slots = {each.node: each.slot for each in emulator.run(scenario).broadcasts[0].transmitters}
    assert not [(a, b) for a, b in graph_of(scenario).subgraph(slots).edges if slots[a] == slots[b]]


@pytest.mark.parametrize(
    ("file", "reach", "expected"),
    [("intel_mote_locs.txt", 10, (10, 27, 251)), ("iotlab_grenoble.csv", 2.513, (27, 108, 3911))],
)
def test_real_deployments(data, file, reach, expected):
    keys = {"topology": {"file": data / "positions" / file}, "radio": {"range": reach}, "protocol": {"u": 8}}
    result = emulator.run(emulator.load(keys))
    assert (
        result.broadcasts[0].transmissions,
        result.broadcasts[0].delay_slots,
        result.control_frames,
    ) == expected


@pytest.mark.parametrize(
    ("name", "loss", "expected", "error"),
    [("tss", 0, 28.3, 1.4), ("ntss", 0, 58, 7), ("tss", 0.2, 40.5, 2.3)],
)
def test_means_agree_with_an_independent_slot_level_model(root, name, loss, expected, error):
    """`error` is about 2.5 standard errors of the difference between the two means."""
    keys = {"topology.count": 200, "radio.loss": loss, "protocol": {"name": name, "u": 20}}
    loaded = [emulator.load(root / "scenarios/uniform.yaml", {**keys, "seed": seed}) for seed in range(1, 21)]
    assert mean(emulator.run(each).broadcasts[0].transmissions for each in loaded) == pytest.approx(
        expected, abs=error
    )
