from statistics import mean

import pytest

import emulator
from tests.protocols.firmware import WPAN, first_copy, run, star
from tests.protocols.small import events, only, relays

SLOT = (40 + 15 + 13) * 32e-6  # the message's airtime


def at_margin(decibels):
    """The distance at which a signal is so far above the floor, with a range of 25 m."""
    return 25 / 10 ** (decibels / 30)


@pytest.mark.parametrize(("margin", "share"), [(1.5, 0.25), (3, 0.5), (6, 1), (20, 1)])
def test_the_wait_grows_over_the_first_six_decibels(margin, share):
    positions = {"s": [0], "a": [at_margin(margin)]}
    result = run({"name": "distance", "chance": 0}, radio=WPAN, positions=positions)
    assert only(result, "a", "scheduled")["wait_seconds"] == pytest.approx(share * 27 * SLOT, rel=1e-3)


def test_a_quarter_of_the_window_is_chance():
    result = run("distance", star(200), WPAN)  # listed links are 10 dB above the floor
    shares = [each["wait_seconds"] / (27 * SLOT) for each in result.events if each["event"] == "scheduled"]
    assert (min(shares), mean(shares), max(shares)) == pytest.approx((0.75, 0.875, 1), abs=0.015)


def test_the_window_is_in_the_scenarios_slots():
    result = run({"name": "distance", "window": 1000, "chance": 0}, "s-a", WPAN, clock={"slot": 0.0001})
    assert only(result, "a", "scheduled")["wait_seconds"] == pytest.approx(0.1)


def test_without_an_snr_the_whole_window_is_chance():
    result = run("distance", star(300), {})
    assert {each.slot - 1 for each in result.broadcasts[0].transmitters[1:]} == set(range(27))


@pytest.mark.parametrize("radio", [{}, WPAN, {"model": "lora"}])
def test_the_far_node_goes_first_and_silences_the_near_one(radio):
    result = run("distance", radio=radio, positions={"s": [0], "near": [8], "far": [21]})
    assert relays(result) == ["s", "far"]
    assert only(result, "near", "retired")["peers"] == ["s", "far"]


def test_a_higher_threshold_outlasts_one_duplicate():
    result = run({"name": "distance", "threshold": 3}, radio=WPAN, positions={"s": [0], "a": [8], "b": [21]})
    assert relays(result) == ["s", "b", "a"]


def test_a_duplicate_withdraws_a_frame_from_the_mac():
    result = run({"name": "distance", "chance": 0}, "s-a s-b a-b", WPAN)  # both waits end together
    (loser,) = {"a", "b"} - set(relays(result))
    assert [each["cause"] for each in events(result, loser, "dropped")] == ["withdrawn"]
    assert only(result, loser, "retired")["time"] > first_copy(result, loser) + 27 * SLOT


def test_it_agrees_with_an_independent_model(root):
    """That covered 99.97% of 400 nodes with 52 transmissions, in about 0.2 s."""
    keys = {"radio": {**WPAN, "range": 25}, "protocol": "distance", "broadcasts": [{"size": 89}]}
    files = sorted((root / "tests/reference/802154").glob("n400*.csv"))
    found = [emulator.run(emulator.load({"topology": {"file": str(f)}, **keys})).broadcasts[0] for f in files]
    assert mean(each.covered for each in found) > 398
    assert mean(each.transmissions for each in found) == pytest.approx(52, rel=0.1)
    assert mean(each.delay for each in found) == pytest.approx(0.2, rel=0.25)
