"""What holds on both physical radios."""

import attrs
import pytest

import emulator
from emulator.node import Data, Frame, Protocol

FRAMES = {"802.15.4": 0.003744, "lora": 1.009664}  # with a payload of 89
PAIR = {"a": 0, "b": 5}
PATH = {"links": [["s", "a"], ["a", "b"]]}


@attrs.frozen
class Ping(Frame):
    size = 9


@pytest.fixture(params=FRAMES)
def model(request):
    return request.param


def run(model, protocol, topology=PATH, radio=(), **keys):
    keys = {"topology": topology, "radio": {"model": model, **dict(radio)}, "protocol": protocol, **keys}
    return emulator.run(emulator.load({"broadcasts": [{"size": 89}], **keys}), log="frames")


def test_seconds_and_joules(air, model):
    result = air(model, {**PAIR, "far": 500}, ("a", 1), radio={"draw": {"send": 2, "receive": 0.5}})
    frame = FRAMES[model]
    assert (result.broadcasts[0].delay, result.data_airtime, result.duration) == (frame, frame, 1 + frame)
    assert result.per_node["energy"] == pytest.approx([2 * frame, frame / 2, 0])
    assert result.per_node["idle_energy"] == pytest.approx([0.5, 0.5, (1 + frame) / 2])
    assert result.per_node["share"] == [1, 0, 0]  # of the time under load
    assert result.per_node["channel_use"] == [1, 1, 0]
    assert (result.energy, result.busiest.node) == (pytest.approx(2.5 * frame), "a")


def test_a_crash_cuts_a_frame_short(air, fates, model):
    result = air(
        model, PAIR, ("a", 0), ("a", 0), faults=[{"at": 0.001, "crash": "a"}], radio={"draw": {"receive": 1}}
    )
    assert fates(result, "b") == [("a", "truncated")]
    assert (result.data_airtime, result.receive_energy, result.unsent) == (0.001, 0.001, {"crashed": 1})


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ([{"at": 0.001, "crash": "b"}], "down"),
        ([{"at": 0.001, "restart": "b"}], "down"),
        ([{"crash": "b"}, {"at": 0.001, "restart": "b"}], "down"),
        ([{"at": 0.001, "cut": ["a", "b"]}], "cut"),
        ([{"cut": ["a", "b"]}, {"at": 0.001, "heal": ["a", "b"]}], "cut"),
    ],
)
def test_a_fault_during_any_part_of_a_frame_loses_it(air, fates, model, faults, cause):
    assert fates(air(model, PAIR, ("a", 0), faults=faults), "b") == [("a", cause)]


def test_a_cut_link_does_not_interfere(air, fates, model):
    result = air(model, {"r": 0, "a": 15, "b": -12}, ("a", 0), ("b", 0), faults=[{"cut": ["b", "r"]}])
    assert fates(result, "r") == [("a", "received"), ("b", "cut")]


def test_loss_applies_on_top(air, fates, model):
    result = air(model, PAIR, *(("a", 2 * n) for n in range(200)), radio={"loss": 0.25})
    assert fates(result, "b").count(("a", "loss")) == pytest.approx(50, abs=18)


def test_listed_links_are_10_db_above_the_floor_and_others_do_not_interfere(model, pick):
    topology = {"links": [["a", "b"], ["c", "d"]]}
    result = run(model, "counter", topology, broadcasts=[{"source": "a"}, {"source": "c"}])
    assert [each.covered for each in result.broadcasts] == [2, 2]
    assert set(pick(result, "received", "snr")) == {({"802.15.4": 9.25, "lora": -7.5}[model],)}


def test_links_follow_movement(model, tmp_path):
    (tmp_path / "walk.movements").write_text("0 0 0 100 0 0\n0 10 0 100 110 0\n")
    topology = {"file": str(tmp_path / "walk.movements"), "format": "bonnmotion"}
    result = run(model, "flooding", topology, {"range": 25}, broadcasts=[{"at": 5}, {"at": 50}])
    assert [each.covered for each in result.broadcasts] == [2, 1]


@pytest.mark.parametrize("protocol", ["flooding", "tss", "sba"])
def test_the_log_level_changes_no_result(model, protocol):
    scenario = emulator.load(
        {
            "topology": {"count": 14, "area": [45, 45]},
            "radio": {"model": model, "range": 25, "loss": 0.2, "burst": {}, "minislots": 16},
            "protocol": protocol,
            "broadcasts": [{}, {"source": 5}],
        }
    )
    off, decisions, frames = (emulator.run(scenario, log=level) for level in ("off", "decisions", "frames"))
    assert off == decisions == frames
    assert [each["time"] for each in frames.events] == sorted(each["time"] for each in frames.events)


# Slotted schemes.


def test_the_slot_of_tss_follows_from_its_preamble():
    result = run("802.15.4", "tss", clock={"slot": 0.01}, broadcasts=[{}])
    assert result.slot_seconds == 4 * 256 * 0.000704 + 0.004096
    assert result.broadcasts[0].delay == pytest.approx(result.broadcasts[0].delay_slots * result.slot_seconds)
    assert run("802.15.4", "tss", clock={"slot": 2}).slot_seconds == 2


def test_control_keeps_within_its_step_and_data_starts_with_the_field(beacon, model):
    radio = {"model": model, "minislots": 8}
    result = beacon(slots=5, pings=12, topology=PATH, radio=radio, broadcasts=[{"size": 89}])
    slot = result.slot_seconds
    step = (slot - FRAMES[model]) / 2
    sent = [each for each in result.events if each["event"] == "sent"]
    assert [each["time"] for each in sent if each["data"]] == pytest.approx(
        [n * slot + 2 * step for n in range(5)]
    )
    pings = [each["time"] % slot + each["airtime"] for each in sent if not each["data"]]
    assert max(pings) <= step + 1e-9
    assert result.unsent == {"late": 60 - len(pings)} and len(pings) >= 5


@pytest.mark.parametrize(("protocol", "covered"), [("tss", 1), ("flooding", 3)])
def test_the_guard_time_binds_only_a_slotted_scheme(model, protocol, covered):
    assert run(model, protocol, clock={"nodes": {"a": {"offset": 0.002}}}).broadcasts[0].covered == covered


def test_a_slotted_node_restarts_with_the_next_slot(model, pick):
    class Scheme(Protocol):
        def on_start(self):
            self.node.log("on", None)

    result = run(model, Scheme, faults=[{"at": 0.01, "restart": "b"}])
    assert pick(result, "on", "node", "slot", "step")[3:] == [("b", 1, 0)]


def test_a_scheme_that_needs_slots_for_set_up_alone_relays_at_once(model, pick):
    class Scheme(Protocol):
        slotted, setup_slots = "setup", 1000

        def on_start(self):
            self.node.upkeep(0, lambda: self.node.send(Ping(self.node.address, None)), 1)

        def on_control(self, frames):
            self.node.log("heard", None, at=self.node.step)

        def on_message(self, frame):
            self.node.send_now(Data(self.node.address, frame.message))

    result = run(model, Scheme, {"links": [["s", "a"]]})
    assert pick(result, "heard", "node", "at") == [("s", 2), ("a", 2)]
    assert result.broadcasts[0].transmitters[1].time == result.broadcasts[0].delay < FRAMES[model] + 0.003
    assert result.duration < 300 * FRAMES[model]  # not the thousand slots that the nodes idled


def test_a_saturated_channel_ends(model):
    class Chatter(Protocol):
        slotted = False

        def on_broadcast(self, message):
            for _ in range(50):
                self.node.send(Ping(self.node.address, message))
            self.node.after(1, self.on_broadcast, message)

    result = run(model, Chatter, limits={"slots": 20})
    assert result.broadcasts[0].ended == "limit" and {"queue", "ended"} <= result.unsent.keys()


@attrs.frozen
class Long(Data):
    @property
    def size(self):
        return super().size + 20


@pytest.mark.parametrize(("minislots", "order"), [(256, ["message", "timer"]), (1, ["timer", "message"])])
def test_data_that_overruns_the_field_comes_before_the_timers_or_gets_a_note(model, pick, minislots, order):
    class Scheme(Protocol):
        def on_start(self):
            if self.node.address:
                self.node.upkeep(1, lambda: self.node.log("got", None, what="timer"))

        def on_broadcast(self, message):
            self.node.send(Long(self.node.address, message))

        def on_message(self, frame):
            self.node.log("got", None, what="message")

    result = run(model, Scheme, {"links": [["s", "a"]]}, {"minislots": minislots})
    assert pick(result, "got", "what", "step") == [(what, 0) for what in order]
    assert ["ran far past" in each for each in result.notes] == [True] * (minislots == 1)


def test_the_wait_for_a_first_slot_counts_in_the_delay(model):
    result = run(model, "tss", {"links": [["s", "a"]]}, broadcasts=[{"at": 0.1}])
    (only,) = result.broadcasts
    assert (only.start, only.start + only.delay) == pytest.approx((0.1, 2 * result.slot_seconds))


def test_a_node_that_is_down_spends_nothing(model):
    per_node = run(model, "tss", faults=[{"crash": "b"}]).per_node
    assert (per_node["energy"][2], per_node["idle_energy"][2]) == (0, 0)


def test_a_run_too_short_to_feel_its_duty_cycle_gets_a_note():
    traffic = {"interval": 10, "duration": 300}
    keys = {"topology": PATH, "radio": {"model": "lora", "duty_cycle": 0.1}, "protocol": "flooding"}
    assert "an hour's allowance" in emulator.run(emulator.load({**keys, "traffic": traffic})).notes[0]
