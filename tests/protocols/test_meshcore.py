from itertools import pairwise

import pytest

from tests.protocols.firmware import LORA, RADIOS, first_copy, frames, run, star, times
from tests.protocols.small import events, only, path, relays


@pytest.mark.parametrize("radio", RADIOS)
def test_only_repeaters_relay_and_a_companion_can_be_the_source(radio):
    roles = {"s": "companion", "r": "repeater", "c": "companion"}
    result = run("meshcore", "s-r r-c c-x", radio, roles=roles)
    assert (relays(result), result.broadcasts[0].covered) == (["s", "r"], 3)
    assert only(result, "c", "retired")["role"] == "companion"


@pytest.mark.parametrize("radio", RADIOS)
def test_each_repeater_relays_once_whatever_it_hears(radio):
    assert sorted(relays(run("meshcore", "s-a s-b s-c a-b b-c a-c", radio))) == ["a", "b", "c", "s"]


def test_the_wait_is_uniform_up_to_two_and_a_half_airtimes():
    result = run("meshcore", star(200))
    waits = sorted(
        (frames(result, str(leaf))[0]["time"] - first_copy(result, "0")) / 0.682 for leaf in range(200)
    )
    assert (waits[0], waits[100], waits[-1]) == pytest.approx((0, 1.25, 2.5), abs=0.15)
    assert waits[-1] < 2.5


def test_each_relay_adds_a_byte():
    result = run("meshcore", path(4), log="frames")
    assert [each["size"] for each in result.events if each["event"] == "sent"] == [55, 56, 57, 58]


def test_a_message_passes_64_repeaters_at_most():
    result = run("meshcore", path(70))
    assert (len(relays(result)), result.broadcasts[0].covered) == (65, 66)
    assert only(result, "65", "retired")["exhausted"] == "max_hops"


def talk_over(radio):
    """`a` starts a message while a long frame from `s` is on the air."""
    return run("meshcore", "s-a", radio, broadcasts=[{"size": 200}, {"source": "a", "at": 0.2, "size": 9}])


def test_a_busy_channel_is_tried_again_after_120_240_or_360_ms():
    result = talk_over({**LORA, "preset": "LongTurbo"})
    tries = [each["time"] for each in events(result, "a", "rescheduled") if each["broadcast"] == 1]
    sent = times(result, "a")[0]
    assert {round(b - a, 6) for a, b in pairwise([*tries, sent])} == {0.12, 0.24, 0.36}
    assert 0 <= sent - frames(result, "s")[0]["airtime"] < 0.36


def test_after_four_seconds_of_a_busy_channel_it_sends_regardless():
    sent = frames(talk_over({**LORA, "preset": "LongSlow"}), "a")[0]
    assert sent["forced"] and 4.2 < sent["time"] <= 4.56


def test_the_four_seconds_start_afresh_for_each_frame():
    pairs = [[{"at": at, "size": 200}, {"source": "a", "at": at + 0.2, "size": 9}] for at in (0, 100)]
    result = run("meshcore", "s-a", broadcasts=[*pairs[0], *pairs[1]])
    assert [each.covered for each in result.broadcasts] == [2] * 4
    assert not any(each.get("forced") for each in frames(result, "a"))


def test_a_full_queue_drops_the_newest():
    result = run("meshcore", "s-a", broadcasts=[{"size": 9}] * 34, roles={"a": "companion"})
    assert [each.transmissions for each in result.broadcasts] == [1] * 32 + [0] * 2
    assert result.unsent == {"queue": 2}
