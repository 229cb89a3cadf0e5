import math
from collections import Counter
from itertools import groupby
from statistics import mean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator
from emulator.protocols import BUILT_IN
from emulator.scenario.build import build_world
from emulator.testing import scenarios

PAIR = {"links": [["a", "b"]]}
HIDDEN = {"links": [["a", "m"], ["m", "b"], ["b", "far"]]}
BOTH = [{"source": "a"}, {"source": "b"}]


@settings(max_examples=4 * settings().max_examples)
@given(st.sampled_from(list(BUILT_IN)).flatmap(scenarios))
def test_each_frame_in_range_is_delivered_or_dropped_with_a_cause(keys):
    scenario = emulator.load(keys)
    result, world = emulator.run(scenario, log="frames"), build_world(scenario)
    owed, settled, sent = Counter(), Counter(), Counter()
    for event in result.events:
        moment = event["slot"], event.get("step"), event["broadcast"], event.get("frame")
        if event["event"] == "sent":
            sent["frames", event["data"]] += 1
            sent["bytes", event["data"]] += event["size"]
            hearers = world.links(world.time(event["slot"])).hearers[world.ranks[event["node"]]]
            for node in [event["to"]] if "to" in event else [world.ids[each] for each in hearers]:
                owed[moment, event["node"], node, world.ranks[node] in hearers] += 1
        elif event["event"] in ("received", "dropped"):
            assert ("cause" in event) == (event["event"] == "dropped")
            settled[moment, event["by"], event["node"], event.get("cause") != "range"] += 1
    assert settled == owed
    assert (result.control_frames, result.control_bytes) == (sent["frames", False], sent["bytes", False])
    assert result.data_bytes == sent["bytes", True]
    assert sum(each.transmissions for each in result.broadcasts) == sent["frames", True]
    for index, broadcast in enumerate(result.broadcasts):
        mine = [each for each in result.events if each["broadcast"] == index]
        got = {each["node"] for each in mine if each["event"] == "received" and each["data"]}
        assert broadcast.covered == len(got | {broadcast.source}) * (broadcast.reachable > 0)


def delivered(result, pick, node, data=True):
    return pick(result, "received", "node", "data").count((node, data))


def test_loss_strikes_at_its_rate_and_control_may_have_its_own(beacon, pick):
    shared = beacon(2000, 1, topology=PAIR, radio={"loss": 0.3})
    apart = beacon(2000, 1, topology=PAIR, radio={"loss": 0.3, "control_loss": 0})
    assert [delivered(shared, pick, "b", data) for data in (True, False)] == pytest.approx([1400] * 2, abs=70)
    assert delivered(apart, pick, "b") == pytest.approx(1400, abs=70)
    assert delivered(apart, pick, "b", data=False) == 2000


def test_a_link_has_a_ratio_in_each_direction(beacon, pick):
    result = beacon(2000, topology={"links": [["a", "b", 0.8, 0.25]]}, broadcasts=BOTH)
    assert [delivered(result, pick, node) for node in "ba"] == pytest.approx([1600, 500], abs=70)
    assert set(pick(result, "dropped", "cause")) == {("link",)}


def test_a_ratio_of_zero_is_no_link(beacon):
    result = beacon(topology={"links": [["a", "b", 1, 0]]}, broadcasts=BOTH)
    assert [(each.covered, each.reachable) for each in result.broadcasts] == [(2, 2), (1, 1)]


def test_bursts_have_their_share_and_their_length(beacon, pick):
    result = beacon(10_000, topology=PAIR, radio={"burst": {"good": 0.15, "bad": 0.05}})
    lost = {slot for (slot,) in pick(result, "dropped", "slot")}
    runs = [len(list(run)) for bad, run in groupby(range(10_000), lost.__contains__) if bad]
    recovers = 0.75 * (1 - math.exp(-0.01 * (1 / 0.15 + 1 / 0.05)))  # within a slot
    assert len(lost) == pytest.approx(2500, rel=0.12)
    assert mean(runs) == pytest.approx(1 / recovers, rel=0.12)


def test_hidden_terminals_collide_only_where_both_reach(beacon, pick):
    result = beacon(topology=HIDDEN, broadcasts=BOTH, radio={"collisions": True})
    assert pick(result, "dropped", "node", "by", "cause", "peers") == [
        ("m", "a", "collision", ["b"]),
        ("m", "b", "collision", ["a"]),
    ]
    assert pick(result, "covered", "node") == [("far",)]
    assert not pick(beacon(topology=HIDDEN, broadcasts=BOTH), "dropped")


def test_a_cut_link_does_not_interfere(beacon, pick):
    result = beacon(
        topology=HIDDEN, broadcasts=BOTH, radio={"collisions": True}, faults=[{"cut": ["b", "m"]}]
    )
    assert pick(result, "covered", "node", "by") == [("m", "a"), ("far", "b")]


def test_a_node_cannot_hear_while_it_sends(beacon, pick):
    result = beacon(topology=PAIR, broadcasts=BOTH, radio={"collisions": True})
    assert pick(result, "dropped", "node", "cause") == [("a", "sending"), ("b", "sending")]


def test_control_frames_collide_when_they_draw_one_minislot(beacon, pick):
    result = beacon(1000, 1, topology=HIDDEN, broadcasts=BOTH, radio={"collisions": True, "minislots": 4})
    assert delivered(result, pick, "m", data=False) == pytest.approx(2 * 750, abs=90)


@pytest.mark.parametrize(("pings", "heard"), [(4, 4), (5, 3)])
def test_a_node_keeps_its_own_frames_apart_while_it_can(beacon, pick, pings, heard):
    result = beacon(1, pings, topology=PAIR, radio={"collisions": True, "minislots": 4})
    assert delivered(result, pick, "b", data=False) == heard


def test_airtime_follows_from_sizes_and_the_bit_rate(beacon):
    radio = {"bitrate": 1000, "collisions": True, "minislots": 8}
    result = beacon(2, 3, topology=PAIR, radio=radio, broadcasts=[{"size": 35}])
    assert (result.data_bytes, result.control_bytes) == (2 * 50, 6 * 10)
    assert (result.data_airtime, result.control_airtime) == pytest.approx((0.8, 0.48))
    assert result.slot_airtime == pytest.approx(8 * (2 * 8 * 10 + 50) / 1000)


@pytest.mark.parametrize(
    ("radio", "expected"),
    [
        ({}, [10, -20 + 30 * math.log10(2)]),
        ({"path_loss": {"shadowing": 0, "exponent": 2, "floor": 3}}, [43, 9.0206]),
    ],
)
def test_a_protocol_reads_the_snr(beacon, pick, radio, expected):
    result = beacon(
        topology={"positions": {"s": [0], "near": [1], "far": [50]}}, radio={"range": 100, **radio}
    )
    assert [snr for (snr,) in pick(result, "heard", "snr")] == pytest.approx(expected, abs=1e-3)


def test_links_follow_a_trace_during_a_broadcast(beacon, pick, tmp_path):
    (tmp_path / "apart.movements").write_text("0 0 0 1 0 0\n0 5 0 1 105 0\n")
    result = beacon(20, topology={"file": tmp_path / "apart.movements"}, radio={"range": 10.5})
    assert pick(result, "received", "slot") == [(slot,) for slot in range(6)]


def test_total_loss_and_a_lone_node_give_nulls(beacon):
    (lost,) = beacon(topology=PAIR, radio={"loss": 1}).broadcasts
    assert (lost.covered, lost.coverage, lost.delay_slots, lost.transmissions_to_80) == (1, 0.5, None, None)
    (alone,) = emulator.run(emulator.load({"topology": {"nodes": ["a"], "links": []}})).broadcasts
    assert (alone.transmissions, alone.coverage, alone.delay_slots, alone.ended) == (1, 1, None, "quiet")


def test_overlapping_broadcasts_keep_their_own_state(root):
    both = [{"source": 5, "at": 0.03}, {"source": 9}]
    results = [
        emulator.run(
            emulator.load(root / "scenarios/uniform.yaml", {"topology.count": 150, "broadcasts": each})
        )
        for each in (both, both[:1], both[1:])
    ]
    assert results[0].broadcasts == results[1].broadcasts + results[2].broadcasts
    assert results[0].control_frames == results[1].control_frames + results[2].control_frames
    assert [each.start_slot for each in results[0].broadcasts] == [3, 0]


def test_spells_do_not_depend_on_the_traffic(beacon, pick):
    results = [beacon(300, pings, topology=PAIR, radio={"burst": {"good": 0.1}}) for pings in (0, 3)]
    first, second = ({slot for (slot,) in pick(each, "dropped", "slot")} for each in results)
    assert first == second != set()
