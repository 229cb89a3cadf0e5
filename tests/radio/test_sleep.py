import attrs
import pytest

import emulator
from emulator import testing
from emulator.node import Data, Frame, Protocol

PAIR = {"s": 0, "r": 10}
DRAW = {"send": 4, "receive": 2, "sleep": 0.5}


class Napper(Protocol):
    """Every radio is off for the first second. A source sends through the MAC."""

    slotted = False

    def on_start(self):
        if self.node.now == 0:
            self.node.radio_off()
            self.node.upkeep_seconds(1, self.node.radio_on)


@pytest.mark.parametrize("model", ["802.15.4", "lora"])
def test_a_radio_that_is_off_still_sends_but_receives_nothing(air, fates, model):
    result = air(model, PAIR, ("s", 0), ("r", 0.5), ("s", 2), size=0, protocol=Napper)
    assert fates(result, "r") == [("s", "asleep"), ("s", "received")]
    assert fates(result, "s") == [("r", "asleep")]  # it went back to sleep after its own frame


def test_the_slotted_radio_sleeps_too(air, fates):
    result = air("slotted", PAIR, ("s", 0), ("s", 2), protocol=Napper)
    assert fates(result, "r") == [("s", "asleep"), ("s", "received")]


@pytest.mark.parametrize("model", ["802.15.4", "lora"])
def test_waking_in_the_middle_of_a_frame_is_too_late(air, fates, model):
    assert fates(air(model, PAIR, ("s", 0.9973), protocol=Napper), "r") == [("s", "asleep")]


def test_a_restart_turns_the_radio_on(air, fates):
    result = air("802.15.4", PAIR, ("s", 0.5), protocol=Napper, faults=[{"at": 0.1, "restart": "r"}])
    assert fates(result, "r") == [("s", "received")]


def test_a_sleeper_senses_a_weak_frame_before_it_sends(air):
    result = air(
        "802.15.4",
        {"s": 0, "r": 20},
        protocol=Napper,
        broadcasts=[{"size": 3000}, {"source": "r", "at": 0.01}],
    )
    assert result.unsent == {"access": 1}


def test_each_state_draws_its_own_power_and_the_busiest_battery_ends_first(air):
    radio = {"draw": DRAW, "battery": 1000}
    result = air("802.15.4", PAIR, ("s", 0.5), ("s", 3), radio=radio, protocol=Napper)
    frame, sensing, awake = 0.003744, 320e-6, result.duration - 1
    sender = 4 * 2 * frame + 2 * (awake - frame + sensing) + 0.5 * (1 - frame - sensing)
    assert result.per_node["total_energy"] == pytest.approx([sender, 2 * awake + 0.5])
    assert result.total_energy == pytest.approx(result.energy + result.idle_energy + result.sleep_energy)
    assert result.asleep == pytest.approx((2 - frame - sensing) / 2 / result.duration)
    assert (result.first_to_die, result.lifetime) == ("s", pytest.approx(1000 * result.duration / sender))
    assert any("repeats without a pause" in note for note in result.notes)


@pytest.mark.parametrize(
    ("interval", "traffic", "said"),
    [
        (0.125, {}, None),
        (0.125, {"start": 100}, "quiet time before traffic.start"),
        (0.125, {"duration": 10}, "fewer than 10 messages"),
        (None, {"start": 100}, None),
    ],
)
def test_a_lifetime_that_rests_on_no_steady_load_gets_a_note(interval, traffic, said):
    radio = {"model": "802.15.4", "battery": 100, "listen_interval": interval}
    keys = {"topology": {"links": [["a", "b"]]}, "radio": radio, "protocol": "flooding"}
    result = emulator.run(emulator.load({**keys, "traffic": {"interval": 10, "duration": 100, **traffic}}))
    assert [said in note for note in result.notes if "lifetime" in note] == [True] * bool(said)


def test_without_a_battery_there_is_no_lifetime_and_with_one_nobody_dies(air):
    assert air("lora", PAIR, ("s", 0)).lifetime is None
    result = air("lora", PAIR, ("s", 100), radio={"battery": 1e-6})
    assert result.lifetime < 1 and result.broadcasts[0].covered == 2


def test_a_node_that_is_down_draws_nothing(air):
    faults = [{"at": 0.25, "crash": "r"}]
    result = air("802.15.4", PAIR, ("s", 3), radio={"draw": DRAW}, protocol=Napper, faults=faults)
    assert result.per_node["total_energy"][1] == pytest.approx(0.25 * 0.5)


def test_set_up_is_taken_from_the_battery_once():
    radio = {"model": "802.15.4", "range": 25, "battery": 100, "draw": {"send": 1, "receive": 1}}
    keys = {"topology": {"links": [["a", "b"]]}, "radio": radio, "protocol": "sba"}
    result = emulator.run(emulator.load(keys))
    assert result.setup_duration > 5 and result.setup_energy == pytest.approx(2 * result.setup_duration)
    assert result.lifetime == pytest.approx(100 - result.setup_duration)


@attrs.frozen
class Chirp(Frame):
    anonymous = True
    size = 12


@attrs.frozen
class Copy(Data):
    anonymous = True


class Restless(Protocol):
    """Turns its radio off and on at random, and floods with identical frames at about the same moment."""

    slotted = False

    def on_message(self, frame):
        node, message = self.node, frame.message
        for call in node.radio_off, node.radio_on, node.radio_off, node.radio_on:
            wait = node.random.choice([0, node.random.uniform(0, 3 * node.radio.slot)])
            node.after_seconds(wait, lambda _, call=call: call(), message)
        node.after_seconds(node.random.choice([0, 3e-7, 7e-7]), self.relay, message)

    def relay(self, message):
        node = self.node
        send = node.send_now if node.random.random() < 0.8 else node.send
        send(Copy(node.address, message))
        send(Chirp(node.address, message))


class SlottedRestless(Restless):
    slotted = True


def test_the_properties_hold_whenever_a_protocol_sleeps(tmp_path):
    testing.check_frames(Restless, out=tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("protocol", [Restless, SlottedRestless, {"name": "glossy", "period": 0.5}])
def test_runs_with_sleep_end_add_up_and_repeat(protocol, tmp_path):
    testing.check_all(protocol, out=tmp_path)
