"""Whole comparisons in which a careless contest would name the wrong winner."""

from pathlib import Path

import pytest

import emulator
from emulator.study.compare import schedule

LINE = [[n, n + 1] for n in range(5)]
# Flooding that waits four seconds at each hop, and sends a HELLO every five.
SLOW = """
import attrs
from emulator.node import Data, Frame, Protocol

@attrs.frozen
class Hello(Frame):
    size = 10

class Slow(Protocol):
    slotted = False

    def on_start(self):
        self.node.upkeep_seconds(self.node.random.random(), self.hello)

    def hello(self):
        self.node.send(Hello(self.node.address, None))
        self.node.upkeep_seconds(5, self.hello)

    def on_message(self, frame):
        self.node.after_seconds(4, self.relay, frame.message)

    def relay(self, message):
        self.node.send(Data(self.node.address, message))
"""
TEN = {
    "n0": [1.2, 2.4], "n1": [18.0, 4.4], "n2": [32.4, 4.2], "n3": [40.3, -0.3], "n4": [64.4, 1.5],
    "n5": [4.0, 11.1], "n6": [14.7, 12.5], "n7": [30.4, 15.7], "n8": [40.1, 12.2], "n9": [57.8, 19.2],
}  # fmt: skip


def test_tss_is_tuned_with_its_minislots_and_does_not_meet_its_own_messages(scenario, few):
    few("tss")
    comparison = emulator.compare(scenario("radio: {model: lora}\nprotocol: tss", LINE))
    (tuned,), untuned = comparison.schemes, comparison.untuned
    assert tuned.coverage == untuned.coverage == 1 and tuned.gap > tuned.delay
    assert tuned.set["radio.minislots"] < 256 and 10 * tuned.delay < untuned.delay

    Path("s.yaml").write_text(Path("s.yaml").read_text().replace("protocol: tss", comparison.settings()[0]))
    pasted = emulator.load("s.yaml")
    assert pasted.radio.minislots == tuned.set["radio.minislots"] and pasted.radio.model == "lora"


def test_firmware_is_tuned_with_what_its_operator_has_set(scenario, few):
    few("meshtastic")
    protocol = "protocol: {name: meshtastic, hop_limit: 7, signed: true, nodes: {a: {hop_limit: 5}}}"
    comparison = emulator.compare(scenario(f"radio: {{model: lora}}\n{protocol}"), coverage=0.5)
    Path("s.yaml").write_text(Path("s.yaml").read_text().replace(protocol, comparison.settings()[0]))
    pasted = emulator.load("s.yaml").protocol.settings()
    assert "(meshtastic; meshcore was not measured)" in comparison.verdict[0]
    assert pasted["signed"] and pasted["nodes"] == {"a": {"hop_limit": 5}}


def test_a_longer_gap_adds_no_hellos_to_the_bill(scenario, few, monkeypatch):
    few()
    Path("slow.py").write_text(SLOW)
    slow = scenario("radio: {model: 802.15.4}\nprotocol: slow.py:Slow", LINE)
    (spaced,) = emulator.compare(slow).schemes
    monkeypatch.setattr(schedule, "GAP_DELAYS", 0)
    (crowded,) = (comparison := emulator.compare(slow)).schemes
    assert crowded.gap < crowded.delay < spaced.gap and "can collide" in comparison.method[-1]
    assert spaced.control_airtime == pytest.approx(crowded.control_airtime, rel=0.03)
    assert spaced.energy == pytest.approx(crowded.energy, rel=0.05)
    assert spaced.total_energy == pytest.approx(crowded.total_energy, rel=0.01)


def test_the_gap_stays_where_faults_are_timed(scenario, few):
    few("vote")
    comparison = emulator.compare(scenario("radio: {model: lora}\nfaults: [{crash: 0, at: 300}]", LINE))
    assert comparison.schemes[0].gap == 110


@pytest.mark.slow
def test_a_leader_that_only_seems_to_meet_the_target_is_run_until_that_shows(lab):
    keys = {"topology": {"positions": TEN}, "radio": {"model": "802.15.4", "range": 25, "loss": 0.1}}
    comparison = emulator.compare(emulator.load(keys), only=["flooding", "thread"])
    assert set(comparison.best.values()) == {"thread"}
    assert all(10 * each.runs >= 300 for each in comparison.schemes if each.meets)


def test_runs_go_on_until_the_interval_leaves_the_target_or_the_limit_comes(scenario, few):
    few("flooding")
    at_the_limit = 0
    for seed in 1, 101, 201:  # the true coverage is the target: one node, and the other four times in five
        comparison = emulator.compare(scenario(f"seed: {seed}\nradio: {{loss: 0.2}}", [[0, 1]]), coverage=0.9)
        (flooding,) = comparison.schemes
        if abs(flooding.coverage - 0.9) < flooding.ci95["coverage"]:
            at_the_limit += 1
            assert flooding.runs == schedule.RUN_ON * 6 == len(comparison.seeds)
            assert flooding.meets == ("only within the noise" in " ".join(comparison.verdict))
    assert at_the_limit


@pytest.mark.slow
def test_a_scheme_that_delivers_hours_after_the_traffic_cannot_win(lab, few):
    few("vote")
    keys = {
        "topology": {"count": 6, "area": [3500, 3500]},
        "radio": {"model": "lora", "range": 2000},
        "traffic": {"interval": 10, "duration": 30, "size": 40},
    }
    comparison = emulator.compare(emulator.load(keys), coverage=0.5)
    assert not comparison.schemes[0].kept_up and not any(comparison.best.values())
    assert "did not keep up" in comparison.verdict[0] and comparison.settings() == []
    assert comparison.table()[1][1] == "swamped"


@pytest.mark.parametrize(
    "messages", ["", "broadcasts: [{source: 0}]", "traffic: {interval: 100, duration: 900, sources: [0]}"]
)
def test_a_deadline_leaves_out_late_deliveries(scenario, few, messages):
    few("flooding")
    line = scenario(f"radio: {{model: lora}}\n{messages}", LINE)
    (late,) = emulator.compare(line, deadline=1.5, coverage=0.1).schemes
    assert late.coverage < 0.51 and late.delay < 1.5


def test_firmware_is_told_from_ideas_and_a_winner_that_relays_on_a_muted_node_is_named(lab, few):
    few("flooding", "meshtastic", "zigbee", "rbs")
    topology = {"links": [["a", "b"], ["b", "c"]], "roles": {"b": "mute"}}
    comparison = emulator.compare(emulator.load({"topology": topology, "radio": {"model": "lora"}}))
    assert [each.name for each in comparison.schemes if each.installable] == ["meshtastic"]
    assert comparison.best["airtime"] == "flooding" and not any(comparison.best_installable.values())
    said = " ".join(comparison.verdict)
    assert "flooding ignores the roles, and relayed on 1 muted node: b." in said
    assert "1 of 4 schemes was never measured" in said
    assert "These radios never sleep" in said


def test_under_a_time_limit_the_scenarios_scheme_and_the_firmware_go_first(scenario):
    comparison = emulator.compare(scenario("radio: {model: lora}\nprotocol: vote"), time_limit=1e-9)
    assert {each.name for each in comparison.schemes} == {"vote", "meshtastic", "meshcore"}


def test_where_radios_sleep_energy_is_the_total_and_slotted_schemes_are_left_out(scenario, few):
    few("flooding", "counter", "tss")
    asleep = scenario("radio: {model: 802.15.4, listen_interval: 0.125, battery: 100}")
    comparison = emulator.compare(asleep, coverage=0.5)
    assert "lifetime" in str(emulator.run(asleep).notes) and "lifetime" not in str(comparison.notes)
    assert "needs slots" in comparison.left_out["tss"] and "total energy (J)" in comparison.table()[0]
    least = min(comparison.schemes, key=lambda each: each.total_energy)
    assert comparison.best["energy"] == least.name and least.total_energy > least.energy
    assert any(sentence.startswith("Least total energy") for sentence in comparison.verdict)
