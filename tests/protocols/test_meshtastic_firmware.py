"""The firmware's rules that need a physical radio, and those for duplicates, which hold on every radio."""

from itertools import pairwise

import attrs
import pytest

from emulator.node import param
from emulator.protocols.meshtastic import Meshtastic, own_contention
from tests.protocols.firmware import LORA, RADIOS, WPAN, first_copy, frames, run, star, times
from tests.protocols.small import events, only, relays

SLOT, AIRTIME = 0.028, 0.681984  # LongFast, with a payload of 40
ACK = {"name": "meshtastic", "want_ack": True}


def waited(result, node, slot=SLOT):
    return round((times(result, node)[0] - first_copy(result, node)) / slot, 4)


@pytest.mark.parametrize(
    ("radio", "slot", "w"), [(LORA, SLOT, 5), ({**LORA, "preset": "ShortFast"}, 0.008, 6), (WPAN, 0.007, 7)]
)
def test_a_router_waits_under_2w_of_the_firmwares_slots(radio, slot, w):
    result = run({"name": "meshtastic", "role": "router"}, star(100), radio)
    assert {waited(result, str(leaf), slot) for leaf in range(100)} == set(range(2 * w))


@pytest.mark.parametrize("role", ["client", "router_late"])
def test_every_other_role_waits_16_slots_and_under_2_to_the_w_more(role):
    result = run({"name": "meshtastic", "role": role}, star(200))
    assert {waited(result, str(leaf)) for leaf in range(200)} == set(range(16, 48))


def test_a_source_on_an_idle_channel_waits_under_8_slots():
    broadcasts = [{"at": 100 * n, "size": 40} for n in range(50)]
    result = run({"name": "meshtastic", "hop_limit": 0}, "s-a", broadcasts=broadcasts)
    assert {round(time % 100 / SLOT, 4) for time in times(result, "s")} == set(range(8))


@pytest.mark.parametrize(("use", "w"), [(0, 3), (0.199, 3), (0.2, 4), (0.5, 5), (0.99, 7), (1, 8)])
def test_its_own_window_follows_the_channels_use(use, w):
    assert own_contention(use) == w


def test_a_source_waits_longer_after_hearing_a_busy_minute():
    chatter = [{"source": "a", "at": 2 * n, "size": 150} for n in range(30)]  # 73% of the time
    own = [{"source": "s", "at": 60 + n / 100, "size": 0} for n in range(12)]
    result = run({"name": "meshtastic", "hop_limit": 0}, "s-a", broadcasts=chatter + own)
    waits = [each["wait_seconds"] / SLOT for each in events(result, "s", "scheduled") if "for_time" in each]
    assert 32 < max(waits) < 64


def test_a_busy_channel_draws_the_whole_wait_again():
    roles = {"s": "mute", "j": "mute"}
    broadcasts = [{"size": 40}, {"source": "j", "at": 0.9, "size": 240}]  # j cannot hear s
    result = run("meshtastic", "s-c c-j", roles=roles, broadcasts=broadcasts)
    again = [each for each in events(result, "c", "rescheduled") if each["broadcast"] == 0]
    assert again and all(16 <= round(each["wait_seconds"] / SLOT) < 48 for each in again)
    jam = frames(result, "j")[0]
    assert times(result, "c")[0] == pytest.approx(again[-1]["for_time"])
    assert again[0]["reason"] == "the channel was busy"
    assert again[-1]["time"] == pytest.approx(jam["time"] + jam["airtime"])


def test_only_the_head_of_the_queue_waits():
    result = run({"name": "meshtastic", "hop_limit": 0}, "s-a", broadcasts=[{"size": 40}] * 8)
    assert [each["broadcast"] for each in frames(result, "s")] == list(range(8))
    gaps = [round((b - a - AIRTIME) / SLOT, 3) for a, b in pairwise(times(result, "s"))]
    assert set(gaps) <= set(range(8)) and sum(gaps) > 8


def test_the_queue_holds_16():
    result = run({"name": "meshtastic", "hop_limit": 0}, "s-a", broadcasts=[{"size": 40}] * 18)
    assert [each.transmissions for each in result.broadcasts] == [1] * 16 + [0] * 2
    assert events(result, "s", "retired")[0]["reason"] == "its queue was full"
    assert result.unsent == {"queue": 2}


@pytest.mark.parametrize(("radio", "least"), [({}, 7), (WPAN, 1), ({**LORA, "preset": "ShortTurbo"}, 1)])
def test_a_copy_with_more_hops_left_replaces_the_one_queued(radio, least):
    """x hears the routers' path first, with too few hops left to reach z."""
    links, roles = "s-r1 r1-r2 r2-x s-c c-x x-y y-z", {"r1": "router", "r2": "router"}
    results = [run("meshtastic", links, radio, roles=roles, seed=seed) for seed in range(12)]
    upgraded = [each for each in results if len(events(each, "x", "scheduled")) == 2]
    assert len(upgraded) >= least
    for result in upgraded:
        assert only(result, "x", "covered")["by"] == "r2"
        assert (only(result, "x", "transmitted")["hop_limit"], result.broadcasts[0].covered) == (1, 7)


def test_a_copy_with_as_many_hops_left_is_a_plain_duplicate():
    result = run("meshtastic", "s-a s-b a-c b-c", {}, roles={"a": "router", "b": "router"})
    assert only(result, "c", "retired")["reason"] == "a client cancels on a duplicate"


def test_a_better_copy_means_nothing_once_no_relay_is_queued():
    roles = {"r1": "router", "r2": "router"}
    result = run({"name": "meshtastic", "hop_limit": 2}, "s-r1 r1-r2 r2-x s-c c-x", {}, roles=roles, seed=2)
    assert "c" in relays(result) and "x" not in relays(result)
    assert only(result, "x", "retired")["exhausted"] == "hop_limit"


@pytest.mark.parametrize("radio", RADIOS)
def test_a_duplicate_cancels_a_client_but_neither_kind_of_router(radio):
    roles = {"r": "router", "q": "router", "late": "router_late"}
    result = run("meshtastic", "s-r s-q s-c s-late r-q r-c r-late", radio, roles=roles, seed=3)
    assert sorted(relays(result)) == ["late", "q", "r", "s"]


@pytest.mark.parametrize(("radio", "slot"), [({}, 0.01), ({**LORA, "preset": "ShortTurbo"}, 0.008)])
def test_a_late_router_moves_once_to_the_end_of_the_window(radio, slot):
    roles = {"r": "router", "q": "router", "late": "router_late"}
    result = run("meshtastic", "s-r r-q s-late r-late q-late", radio, roles=roles, log="frames")
    assert [each["by"] for each in events(result, "late", "received")] == ["s", "r", "q"]
    (moved,) = (each for each in events(result, "late", "rescheduled") if "by" in each)
    w = only(result, "late", "scheduled")["w"]
    assert moved["by"] == "r"
    assert moved["for_time"] - moved["time"] == pytest.approx((16 + 2**w) * slot)
    assert times(result, "late")[0] == pytest.approx(events(result, "late", "rescheduled")[-1]["for_time"])


def test_a_late_relay_lets_later_frames_pass():
    broadcasts = [{"size": 0}, {"source": "late", "at": 1.2, "size": 0}]
    roles = {"s": "mute", "r": "router", "late": "router_late"}
    result = run("meshtastic", "s-r s-late r-late", roles=roles, broadcasts=broadcasts)
    assert [each["broadcast"] for each in frames(result, "late")] == [1, 0]


def test_a_frame_past_the_duty_cycle_is_dropped_and_not_held():
    radio = {**LORA, "duty_cycle": 2.2 / 3600}  # three frames an hour
    broadcasts = [{"at": at, "size": 40} for at in (0, 0, 0, 0, 60, 3700)]
    result = run({"name": "meshtastic", "hop_limit": 0}, "s-a", radio, broadcasts=broadcasts)
    assert [each.transmissions for each in result.broadcasts] == [1, 1, 1, 0, 0, 1]
    assert result.unsent == {"duty": 2} and max(each.delay or 0 for each in result.broadcasts) < 3


@pytest.mark.parametrize(("size", "on_air"), [(40, 122), (173, 255), (174, 190)])
def test_a_signature_adds_66_bytes_if_it_fits(size, on_air):
    result = run({"name": "meshtastic", "signed": True}, "s-a", broadcasts=[{"size": size}])
    assert (relays(result), result.data_bytes) == (["s", "a"], 2 * on_air)


def test_a_text_of_40_bytes_takes_723_ms():
    assert run("meshtastic", "s-a", broadcasts=[{"size": 46}]).data_airtime / 2 == pytest.approx(
        0.723, abs=1e-3
    )


def test_a_copy_of_any_message_restarts_the_wait():
    """c has finished with message 0 when j's relay of it arrives, during c's wait for message 1."""
    roles, restarts = {"s": "mute", "c": "router", "j": "client"}, 0
    for seed in range(20):
        broadcasts = [{"size": 0}, {"source": "c", "at": 1.4, "size": 0}]
        result = run("meshtastic", "s-c c-j", roles=roles, broadcasts=broadcasts, seed=seed, log="frames")
        sent = frames(result, "c")[-1]["time"]
        arrivals = [each["time"] for each in events(result, "c", "received") if 1.4 < each["time"] <= sent]
        again = [each for each in events(result, "c", "rescheduled") if "received" in each["reason"]]
        assert [each["time"] for each in again] == arrivals
        assert not again or sent == pytest.approx(again[-1]["for_time"])
        restarts += len(again)
    assert restarts > 1


def test_each_frame_puts_a_late_relay_off_by_up_to_twice_the_longest_wait():
    others = [{"source": "j", "at": 1.4 + n / 2, "size": 0} for n in range(12)]
    roles = {"s": "mute", "j": "mute", "r": "router", "late": "router_late"}
    protocol = {"name": "meshtastic", "nodes": {"j": {"hop_limit": 0}}}
    result = run(protocol, "s-r s-late r-late j-late", roles=roles, broadcasts=[{"size": 0}, *others])
    moved, *later = events(result, "late", "rescheduled")
    assert moved["wait_seconds"] == pytest.approx(48 * SLOT) and len(later) == 12
    assert [each["for_time"] for each in later] == sorted(each["for_time"] for each in later)
    assert max(each["wait_seconds"] for each in later) == pytest.approx(96 * SLOT)
    assert times(result, "late") == [pytest.approx(later[-1]["for_time"])]


def test_want_ack_sends_three_times_if_no_relay_is_heard():
    result = run(ACK, "s-a", roles={"a": "mute"})
    waits = [each["wait_seconds"] for each in events(result, "s", "scheduled")[1:]]
    gaps = [b - a - wait for (a, b), wait in zip(pairwise(times(result, "s")), waits, strict=True)]
    assert gaps == pytest.approx([2 * AIRTIME + (8 + 48) * SLOT + 4.5] * 2)


def test_want_ack_is_off_by_default_and_on_the_slotted_radio():
    assert relays(run("meshtastic", "s-a", roles={"a": "mute"})) == ["s"]
    assert relays(run(ACK, "s-a", {}, roles={"a": "mute"})) == ["s"]


def test_a_relay_that_is_heard_ends_the_repeats():
    result = run(ACK, "s-a")
    assert relays(result) == ["s", "a"]
    assert only(result, "s", "acknowledged")["by"] == "a"


def test_a_repeat_is_relayed_again_but_only_by_the_sources_neighbours():
    result = run(ACK, "s-a a-b", faults=[{"cut": ["a", "s"], "one_way": True}])
    assert sorted(relays(result)) == ["a", "a", "a", "b", "s", "s", "s"]


def test_a_repeat_does_not_cancel_a_relay_that_still_waits():
    radio = {**LORA, "preset": "ShortFast"}
    others = [{"source": "j", "at": 0.1 + n / 10, "size": 0} for n in range(70)]  # they keep a's wait going
    protocol = {**ACK, "nodes": {"j": {"hop_limit": 0, "want_ack": False}}}
    result = run(protocol, "s-a a-j", radio, broadcasts=[{"size": 0}, *others], log="frames")
    heard = [each["time"] for each in events(result, "a", "received") if each["by"] == "s"]
    assert len(heard) == 2 and heard[1] < times(result, "a")[0]
    assert relays(result) == ["s", "s", "a", "j"]


class Choosy(Meshtastic):
    """Written against the first release: its own Params, and a `relay` that declines at one node."""

    @attrs.frozen
    class Params:
        hop_limit: int = param(7, "Hops")
        role: str = param("client", "Role")
        shy: int = param(2, "The address that declines")

    def relay(self, message):
        if self.node.address == self.params.shy:
            del self.queued[message]
            self.retire(message, reason="it declines")
        else:
            super().relay(message)


@pytest.mark.parametrize("radio", RADIOS)
def test_a_subclass_with_its_own_params_runs(radio):
    result = run(Choosy, "s-a a-b b-c", radio, broadcasts=[{"size": 9}, {"size": 9, "at": 30}])
    assert relays(result, 0) == relays(result, 1) == ["s", "a"]
