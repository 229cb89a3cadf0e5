from itertools import pairwise
from statistics import fmean

import attrs
import pytest

import emulator
from emulator.node import Addressed, Protocol
from emulator.scenario.notes import scenario_notes

MODEL, LISTENING = "802.15.4", {"listen_interval": 0.125}
FRAME, TRAIN = 0.003744, 31 * 0.004144 - 0.0004
PAIR = {"s": 0, "r": 10}


def spread(source, count, shift=0):
    """Start times that meet a receiver at all phases of its interval."""
    return [(source, n * (1 + 0.125 / count) + shift) for n in range(count)]


def load(protocol="flooding", size=89, **radio):
    keys = {"topology": {"links": [["a", "b"]]}, "protocol": protocol, "broadcasts": [{"size": size}]}
    return emulator.load({**keys, "radio": {"model": MODEL, **LISTENING, **radio}})


def test_an_idle_radio_is_on_for_a_fifth_of_a_percent(air):
    draw = {"receive": 1, "sleep": 0}
    result = air(MODEL, {"s": 0, "far": 1000}, ("s", 100), radio={**LISTENING, "draw": draw})
    assert result.per_node["total_energy"][1] / result.duration == pytest.approx(2 * 122e-6 / 0.125)


def test_a_hop_takes_70_ms_and_the_sender_116_ms_of_air(air, pick):
    result = air(MODEL, PAIR, *spread("s", 100), mac=True, radio=LISTENING)
    assert fmean(each.delay for each in result.broadcasts) == pytest.approx(0.071, abs=0.001)
    assert {(each.transmissions, round(each.airtime, 6)) for each in result.broadcasts} == {(1, 0.116064)}
    assert set(pick(result, "transmitted", "repeats", "lasts")) == {(31, round(TRAIN, 6))}


def test_a_node_is_handed_a_train_once_though_it_wakes_twice_during_some(air, pick):
    result = air(MODEL, PAIR, *spread("s", 100), size=0, radio=LISTENING)
    assert len(pick(result, "received", "node")) == 100


def test_a_receiver_stays_on_until_the_next_repeat_has_arrived(air):
    result = air(MODEL, PAIR, *spread("s", 100), radio={**LISTENING, "draw": {"receive": 1}})
    # Half a repeat and a whole one; a little more for a sample in a gap, or a second wake-up.
    assert 0 < result.receive_energy / 100 - (0.004144 / 2 + FRAME) < 0.001


def test_hidden_senders_collide_and_keep_the_receiver_up_for_its_patience(air, fates):
    line = {"a": -20, "r": 0, "b": 20}
    result = air(MODEL, line, ("a", 0), ("b", 0), mac=True, radio={**LISTENING, "draw": {"receive": 1}})
    assert fates(result, "r") == [("a", "collision"), ("b", "collision")]
    assert result.per_node["energy"][1] == pytest.approx(0.0125)


def test_a_receiver_takes_one_train_at_a_wake_up(air, fates):
    result = air(MODEL, {"near": -5, "r": 0, "far": 20}, ("near", 0), ("far", 0), radio=LISTENING)
    assert fates(result, "r") == [("near", "received"), ("far", "collision")]


def test_a_sender_waits_for_a_train_that_it_hears_and_never_gives_up(air):
    line = {f"n{n}": n for n in range(12)}
    result = air(MODEL, line, *((node, n / 1000) for n, node in enumerate(line)), mac=True, radio=LISTENING)
    starts = sorted(each.start + each.transmitters[0].time for each in result.broadcasts)
    gaps = [later - earlier - TRAIN for earlier, later in pairwise(starts)]
    assert result.unsent == {} and all(0.0034 < gap < 0.129 for gap in gaps)


def test_a_crash_cuts_a_train_short(air, fates):
    faults = [{"at": 0.003, "crash": "s"}]
    result = air(MODEL, PAIR, ("s", 0), radio=LISTENING, faults=faults)
    assert fates(result, "r") == [("s", "truncated")] and result.data_airtime == pytest.approx(0.003)


def test_random_loss_strikes_a_train_once(air):
    result = air(MODEL, PAIR, *spread("s", 300), radio={**LISTENING, "loss": 0.5})
    assert fmean(each.covered - 1 for each in result.broadcasts) == pytest.approx(0.5, abs=0.08)


def test_a_frame_too_long_for_the_patience_is_sometimes_slept_through(air, fates):
    result = air(MODEL, PAIR, *spread("s", 30), size=220, radio=LISTENING)
    assert {fate for _, fate in fates(result, "r")} == {"received", "asleep"}
    assert any("12.5 ms" in note for note in result.notes)


@attrs.frozen
class Question(Addressed):
    size = 12


class Asker(Protocol):
    slotted = False

    def on_broadcast(self, message):
        self.node.send(Question(self.node.address, message, 1))

    def on_control(self, frames):
        self.node.log("asked", frames[0].message)


def test_an_addressed_train_reaches_only_its_addressee(air, pick):
    result = air(MODEL, {**PAIR, "other": 5}, ("s", 0), radio=LISTENING, protocol=Asker)
    assert pick(result, "asked", "node") == [("r",)] and result.per_node["energy"][2] > 0


def test_waits_count_in_trains():
    assert load().clock.slot == pytest.approx(TRAIN)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"protocol": "tss"}, "tss needs slots"),
        ({"protocol": "wan"}, "wan needs slots"),
        ({"model": "lora"}, r"set radio.model to 802\.15\.4"),
        ({"size": 400}, "use at most 145"),
        ({"listen_interval": 0.001}, "too small"),
    ],
)
def test_what_cannot_sleep_so_is_refused(keys, words):
    with pytest.raises(emulator.InputError, match=words):
        load(**keys)


def test_the_size_that_is_advised_always_fits():
    assert not emulator.run(load(size=145)).notes


def test_a_scheme_with_its_own_sleep_is_left_to_it():
    scenario = load("glossy")
    assert any("listen_interval plays no part" in note for note in scenario_notes(scenario))
    assert emulator.run(scenario).broadcasts[0].delay == pytest.approx(FRAME)
