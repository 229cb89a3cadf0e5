import pytest

import emulator
from emulator.node import Protocol

PAIR = {"links": [["a", "b"]]}


@pytest.mark.parametrize(("offset", "heard"), [(0.001, 2), (-0.001, 2), (0.001000001, 0), (-0.0011, 0)])
def test_frames_are_lost_only_beyond_the_guard_time(beacon, pick, offset, heard):
    result = beacon(1, 1, topology=PAIR, clock={"nodes": {"b": {"offset": offset}}})
    assert len(pick(result, "received")) == heard
    assert pick(result, "dropped", "cause") == [("desync",)] * (2 - heard)


@pytest.mark.parametrize("offset", [0, 0.0049, -0.0049])
def test_a_node_finds_the_slot_from_the_timestamp(beacon, pick, offset):
    clock = {"guard": 0.0049, "nodes": {"a": {"offset": 7.123}, "b": {"offset": 7.123 + offset}}}
    result = beacon(60, topology=PAIR, clock=clock, broadcasts=[{"at": 0.29}])
    assert pick(result, "heard", "slot", "age") == [(29 + age, age) for age in range(1, 61)]


def test_error_that_adds_up_over_hops_shifts_the_slot_that_a_node_believes_in():
    links = [["s", "a"], ["a", "b"], ["b", "c"]]
    clock = {
        "guard": 0.004,
        "nodes": {"a": {"offset": 0.004}, "b": {"offset": 0.008}, "c": {"offset": 0.008}},
    }
    results = [
        emulator.run(emulator.load({"topology": {"links": links}, "protocol": {"u": 2}, "clock": each}))
        for each in ({}, clock)
    ]
    assert [[each.slot for each in result.broadcasts[0].transmitters] for result in results] == [
        [0, 2, 5],
        [0, 2, 4],
    ]


def test_drift_parts_two_clocks_and_a_resync_joins_them(beacon, pick):
    clock = {"resync": 0.3, "nodes": {"b": {"drift_ppm": 10_000}}}
    result = beacon(60, topology=PAIR, clock=clock)
    assert pick(result, "received", "slot") == [(slot,) for slot in (*range(11), *range(30, 41))]


class Timekeeper(Protocol):
    """The first node wakes every hour; the second only at the end."""

    def on_start(self):
        for hour in range(1, 25) if self.node.address == 0 else [24]:
            self.node.upkeep(
                self.node.slots(3600 * hour), lambda: self.node.log("time", None, now=self.node.now)
            )


def test_busy_and_idle_nodes_follow_the_formula_over_a_day(pick):
    clock = {"nodes": {"a": {"drift_ppm": -100}, "b": {"drift_ppm": 30, "offset": 0.5}}}
    keys = {"topology": PAIR, "clock": clock, "protocol": Timekeeper, "broadcasts": [{"at": 86_400}]}
    times = pick(emulator.run(emulator.load(keys), log="decisions"), "time", "node", "now")
    assert times == [*(("a", hour * 3_599_640_000_000) for hour in range(1, 25)), ("b", 86_403_092_000_000)]


def test_drawn_errors_fill_their_bounds():
    from emulator.world.clocks import Clocks, ClockSettings

    clocks = Clocks(ClockSettings(offset=0.002, drift_ppm=50), {}, 2000, seed=1)
    offsets = [clocks.error(node, 0) for node in range(2000)]
    gains = [clocks.error(node, 10**9) - clocks.error(node, 0) for node in range(2000)]
    assert (min(offsets), max(offsets)) == pytest.approx((-2e6, 2e6), rel=0.01)
    assert (min(gains), max(gains)) == pytest.approx((-5e4, 5e4), rel=0.01)
