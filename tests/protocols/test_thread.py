import pytest

from tests.protocols.firmware import RADIOS, WPAN, first_copy, run, star, times
from tests.protocols.small import events, only, relays


def test_a_router_sends_at_a_uniform_time_in_each_of_two_intervals():
    result = run("thread", star(150), WPAN)
    start = first_copy(result, "0")
    planned = [[each["for_time"] - start for each in events(result, str(n), "scheduled")] for n in range(150)]
    first, second = (sorted(each) for each in zip(*planned, strict=True))
    assert (first[0], first[75], first[-1]) == pytest.approx((0, 0.032, 0.064), abs=0.006)
    assert (second[0], second[75], second[-1]) == pytest.approx((0.064, 0.096, 0.128), abs=0.006)
    assert first[-1] < 0.064 <= second[0] and second[-1] < 0.128


@pytest.mark.parametrize("radio", RADIOS)
def test_no_copy_suppresses_a_router(radio):
    assert sorted(relays(run("thread", "s-a s-b a-b", radio))) == ["a", "a", "b", "b", "s", "s"]


def test_a_source_that_is_a_router_sends_at_once_and_again_within_an_interval():
    result = run("thread", "s-a", WPAN, roles={"a": "child"})
    first, _ = times(result, "s")
    assert first < 0.003 and only(result, "s", "scheduled")["for_time"] < 0.064


@pytest.mark.parametrize("radio", RADIOS)
def test_a_child_sends_its_own_message_once_and_never_relays(radio):
    result = run("thread", "s-r r-c c-x", radio, roles={"s": "child", "c": "child"})
    assert (relays(result), result.broadcasts[0].covered) == (["s", "r", "r"], 3)
    assert only(result, "c", "retired")["role"] == "child"


def test_two_sendings_never_share_a_slot_that_is_longer_than_the_intervals():
    result = run("thread", "s-a", {}, clock={"slot": 1})
    assert [(each.node, each.slot) for each in result.broadcasts[0].transmitters] == [
        ("s", 0),
        ("s", 1),
        ("a", 2),
        ("a", 3),
    ]
