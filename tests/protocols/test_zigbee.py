from itertools import pairwise

import pytest

from tests.protocols.firmware import RADIOS, WPAN, frames, run, star, times
from tests.protocols.small import events, only, path, relays


def test_a_router_relays_after_a_jitter_of_up_to_64_ms():
    result = run("zigbee", star(150), WPAN)
    waits = sorted(each["wait_seconds"] for each in result.events if each["event"] == "scheduled")
    assert (waits[0], waits[75], waits[-1]) == pytest.approx((0, 0.032, 0.064), abs=0.006)
    assert waits[-1] < 0.064


def test_a_message_travels_30_hops():
    result = run("zigbee", path(35), WPAN)
    assert result.broadcasts[0].covered == 31
    assert only(result, "30", "retired")["exhausted"] == "radius"


@pytest.mark.parametrize("radio", RADIOS[:2])
def test_nobody_repeats_once_all_neighbouring_routers_were_heard(radio):
    result = run("zigbee", "s-a a-b", radio)
    assert relays(result) == ["s", "a", "b"]
    assert only(result, "a", "acknowledged")["by"] == "b"


def test_it_repeats_twice_at_500_ms_while_a_router_is_unheard():
    result = run("zigbee", "s-a a-b", WPAN, faults=[{"crash": "b"}])
    assert [b - a for a, b in pairwise(times(result, "a"))] == pytest.approx([0.5, 0.5], abs=0.003)
    assert [each.get("peers") for each in frames(result, "a")] == [None, ["b"], ["b"]]
    assert len(times(result, "s")) == 1


def test_a_repeat_mends_a_loss_and_is_then_the_last():
    result = run("zigbee", "s-a", WPAN, faults=[{"cut": ["s", "a"]}, {"at": 0.3, "heal": ["s", "a"]}])
    assert relays(result) == ["s", "s", "a"]


@pytest.mark.parametrize("radio", RADIOS)
def test_an_end_device_never_relays(radio):
    result = run("zigbee", "s-r r-e e-x", radio, roles={"s": "end_device", "e": "end_device"})
    assert (set(relays(result)), result.broadcasts[0].covered) == ({"s", "r"}, 3)
    assert relays(result).count("s") == 1


def test_no_router_waits_for_an_end_device():
    assert relays(run("zigbee", "s-e", WPAN, roles={"e": "end_device"})) == ["s"]


def test_only_routers_send_a_link_status_and_every_15_seconds():
    result = run("zigbee", "s-r s-e", WPAN, roles={"e": "end_device"}, broadcasts=[{"at": 600}], log="frames")
    sent = {node: [each for each in events(result, node, "sent") if not each["data"]] for node in "se"}
    assert not sent["e"]
    assert (sent["s"][-1]["time"] - sent["s"][0]["time"]) / (len(sent["s"]) - 1) == pytest.approx(15, abs=0.2)
    assert sent["s"][-1]["size"] == 7 + 1 + 3


def test_a_router_that_has_long_been_silent_is_not_waited_for():
    assert relays(run("zigbee", "s-a", WPAN, faults=[{"crash": "a"}], broadcasts=[{"at": 50}])) == ["s"]


@pytest.mark.parametrize("radio", RADIOS[:2])
def test_a_source_with_a_full_table_sends_nothing_until_an_entry_expires(radio):
    burst = [{"source": "a", "at": n / 4, "size": 10} for n in (*range(30), 37)]
    result = run("zigbee", "a-b b-c", radio, broadcasts=burst)
    assert [each.covered for each in result.broadcasts] == [3] * 9 + [1] * 21 + [3]
    assert result.unsent == {"table": 21}


@pytest.mark.parametrize("radio", RADIOS[:2])
def test_a_receiver_with_a_full_table_is_not_covered(radio):
    protocol = {"name": "zigbee", "nodes": {"b": {"table": 2, "table_time": 5}}}
    result = run(protocol, "a-b b-c", radio, broadcasts=[{"at": at, "size": 10} for at in (0, 1, 2, 6)])
    assert [each.covered for each in result.broadcasts] == [3, 3, 1, 3]
    assert {(each["cause"], each["broadcast"]) for each in events(result, "b", "dropped")} == {("table", 2)}


def test_messages_that_arrive_in_one_slot_do_not_overfill_the_table():
    protocol = {"name": "zigbee", "nodes": {"b": {"table": 2}}}
    result = run(protocol, "a-b", {}, broadcasts=[{"size": 10}] * 3)
    assert [each.covered for each in result.broadcasts] == [2, 2, 1]
