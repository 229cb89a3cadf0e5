import numpy as np
import pytest

from emulator.radio.phy.ieee802154 import airtime
from emulator.radio.phy.oqpsk import bit_error_rate

MODEL = "802.15.4"
FRAME = 0.003744


@pytest.mark.parametrize(("size", "microseconds"), [(104, 3744), (9, 704), (120, 4256), (121, 4704)])
def test_airtime_counts_the_overhead_of_each_fragment(size, microseconds):
    assert airtime(size) == 1000 * microseconds


def test_bit_errors():
    rates = bit_error_rate(10 ** (np.array([2, -1, -4]) / 10))
    assert rates.tolist() == pytest.approx([5.13e-7, 0.00115, 0.0392], rel=0.005)


def test_a_receiver_stays_locked_though_a_stronger_frame_drowns_its_own(air, fates, pick):
    result = air(MODEL, {"r": 0, "far": 20, "near": -10}, ("far", 0), ("near", 0.001))
    assert fates(result, "r") == [("far", "collision"), ("near", "locked")]
    assert pick(result, "dropped", "peers", "margin") == [(["near"], 9.03), (["far"], -9.03)]


def test_of_frames_that_start_together_it_takes_the_strongest(air, fates):
    result = air(MODEL, {"r": 0, "a": 20, "b": -10}, ("a", 0), ("b", 0))
    assert fates(result, "r") == [("a", "collision"), ("b", "received")]


def test_interference_that_ends_before_the_frame_is_not_forgotten(air, fates):
    sources = [{"source": "a", "size": 100}, {"source": "b", "size": 0, "at": 0.001}]
    assert fates(air(MODEL, {"r": 0, "a": 20, "b": -10}, broadcasts=sources), "r")[1] == ("a", "collision")


def test_interference_is_summed(air):
    def share(others):
        line = {"r": 0, "s": 20, **{f"i{n}": -45 for n in range(others)}}
        sources = [(node, trial) for trial in range(30) for node in line if node != "r"]
        result = air(MODEL, line, *sources)
        return np.mean([each.covered > 1 for each in result.broadcasts if each.source == "s"])

    assert share(1) > 0.9 and share(12) < 0.1


def test_a_frame_lost_with_no_interference_is_weak(air, fates):
    result = air(MODEL, {"s": 0, "r": 24.9}, *(("s", trial) for trial in range(30)))
    assert {fate for _, fate in fates(result, "r")} == {"received", "weak"}


def test_a_node_just_beyond_range_is_sometimes_covered(air):
    result = air(MODEL, {"s": 0, "r": 25.5}, *(("s", trial) for trial in range(30)))
    assert {(each.covered, each.reachable) for each in result.broadcasts} == {(1, 1), (2, 1)}


@pytest.mark.parametrize(("gap", "fate"), [(191e-6, "sending"), (192e-6, "received")])
def test_a_node_is_deaf_until_it_has_turned_round(air, fates, gap, fate):
    assert fates(air(MODEL, {"a": 0, "b": 5}, ("a", 0), ("b", FRAME + gap)), "a") == [("b", fate)]


def test_sending_ends_a_reception(air, fates):
    result = air(MODEL, {"a": 0, "b": 5}, ("a", 0), ("b", 0.001))
    assert fates(result, "b") == [("a", "sending")]
    assert result.receive_energy == pytest.approx(0.001 * 0.0564)


def test_on_a_clear_channel_a_frame_waits_whole_periods_and_320_microseconds(air):
    result = air(MODEL, {"a": 0, "b": 5}, *(("a", trial) for trial in range(80)), mac=True)
    assert {round(each.transmitters[0].time * 1e6) for each in result.broadcasts} == set(
        range(320, 2561, 320)
    )


def test_the_fifth_busy_assessment_drops_the_frame(air, pick):
    sources = [{"source": "a", "size": 200_000}, *({"source": "b", "at": n / 20} for n in range(1, 101))]
    result = air(MODEL, {"a": 0, "b": 5}, mac=True, broadcasts=sources)
    assert result.unsent == {"access": 100}
    waits = [time % 0.05 for time, unsent in pick(result, "dropped", "time", "unsent") if unsent]
    assert np.mean(waits) == pytest.approx(5 * 128e-6 + (7 + 15 + 3 * 31) / 2 * 320e-6, rel=0.08)


def test_a_queue_holds_32_frames(air):
    result = air(MODEL, {"a": 0, "b": 5}, *[("a", 0)] * 40, mac=True)
    assert [each.transmissions for each in result.broadcasts] == [1] * 32 + [0] * 8
    assert result.unsent == {"queue": 8}


def test_a_node_turns_round_after_its_frame_before_it_backs_off_for_the_next(air):
    result = air(MODEL, {"a": 0, "b": 5}, *[("a", 0)] * 30, mac=True)
    starts = [each.transmitters[0].time for each in result.broadcasts]
    gaps = {round((gap - FRAME) * 1e6) for gap in np.diff(starts)}
    assert gaps <= {192 + wait for wait in range(320, 2561, 320)}
