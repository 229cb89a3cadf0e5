"""The classic schemes on 802.15.4 and LoRa."""

from itertools import pairwise

import attrs
import pytest

import emulator
from emulator.protocols import BUILT_IN
from emulator.protocols.funke import Funke
from emulator.protocols.hello import HelloParams, HelloProtocol, ListHello
from emulator.protocols.sba import Sba
from emulator.radio.models import radio_info
from emulator.scenario.notes import scenario_notes
from tests.protocols.small import coloured, events, path, relays, run

WITH_HELLOS = ["rbs", "liu", "edge-forwarding", "sba", "bordercast", "mpr"]
CLASSIC = ["flooding", "gossip", "counter", "trickle", "funke", "wan", *WITH_HELLOS]
LINE = {str(node): [15 * node, 0] for node in range(5)}
IEEE, LORA = {"model": "802.15.4"}, {"model": "lora"}


def hello_times(result, node):
    return [each["time"] for each in events(result, node, "sent") if not each["data"]]


@pytest.mark.parametrize("name", CLASSIC)
def test_a_message_waits_for_no_preamble(name):
    protocol = {"name": name, "imin": 2} if name == "trickle" else {"name": name, "window": 1}
    (broadcast,) = run(protocol, positions=LINE, radio=IEEE).broadcasts
    assert broadcast.covered == 5
    assert broadcast.delay < 0.08  # a slot with a preamble lasts 0.36 s


@pytest.mark.parametrize("radio", [{}, IEEE, LORA], ids=["slotted", "802.15.4", "lora"])
@pytest.mark.parametrize("name", CLASSIC)
def test_trials_are_distinct_valid_settings_that_draw_no_note(name, radio):
    keys = {"topology": {"count": 40, "area": [50, 50]}, "radio": {"range": 25, **radio}}
    scenario = emulator.load({**keys, "protocol": name})
    trials = scenario.protocol.cls.trials(radio_info(scenario.radio, scenario.clock.slot))
    tried = [emulator.load({**keys, "protocol": {"name": name, **each}}) for each in trials]
    assert 3 <= len({each.protocol.params for each in tried}) == len(trials) <= 8
    assert not [note for each in tried for note in scenario_notes(each)]


def test_hellos_keep_their_interval_in_seconds_and_not_in_slots():
    protocol = {"name": "sba", "hello_interval": 30}
    result = run(protocol, "s-a", radio=LORA, clock={"slot": 20}, broadcasts=[{"at": 900}], log="frames")
    gaps = [b - a for a, b in pairwise(hello_times(result, "a"))]
    assert sum(gaps) / len(gaps) == pytest.approx(30, rel=0.02)
    assert len({round(gap, 3) for gap in gaps}) == len(gaps) > 25


@pytest.mark.parametrize(("at", "remembered"), [(3.4, True), (6.1, False)])
def test_an_entry_is_held_for_the_hold_time(at, remembered):
    result = run("sba", "s-a a-b", radio=IEEE, faults=[{"at": 0, "crash": "b"}], broadcasts=[{"at": at}])
    assert ("a" in relays(result)) == remembered


def test_tables_converge_by_time_0_although_hellos_collide():
    tables = {}

    class Peek(Sba):
        def on_start(self):
            super().on_start()
            self.node.upkeep(
                self.setup_slots, lambda: tables.update({self.node.address: {*self.neighbours()}})
            )

    grid = {str(node): [7 * (node % 8), 7 * (node // 8)] for node in range(64)}
    result = run({"name": Peek, "hello_interval": 1}, positions=grid, radio=IEEE, log="frames")
    assert sum(each.get("cause") in ("collision", "locked") for each in result.events) > 50
    places = [complex(*at) for at in grid.values()]
    links = [(a, b) for a in range(64) for b in range(64) if 0 < abs(places[a] - places[b]) < 23]
    assert sum(b in tables[a] for a, b in links) > 0.995 * len(links)


@pytest.mark.parametrize(("distance", "margin", "trusted"), [(26, 0, False), (23, 0, True), (23, 2, False)])
def test_a_control_frame_from_too_weak_a_link_makes_no_neighbour(distance, margin, trusted):
    positions = {"s": [0, 0], "a": [10, 0], "b": [10 + distance, 0]}
    result = run({"name": "sba", "link_margin": margin}, positions=positions, radio=IEEE, log="frames")
    assert any(each["by"] == "b" for each in events(result, "a", "received"))
    assert ("a" in relays(result)) == trusted
    for name in "funke", "wan":
        result = run({"name": name, "link_margin": margin}, positions=positions, radio=IEEE)
        assert ("b" in coloured(result, "black")) == trusted


def test_a_channel_saturated_by_hellos_draws_a_note_and_still_sends_the_message():
    keys = {"topology": {"count": 12, "area": [40, 40]}, "radio": {"range": 25, **LORA}}
    scenario = emulator.load({**keys, "protocol": {"name": "sba", "hello_interval": 1e-6}})
    (note,) = scenario_notes(scenario)
    assert "hello_interval: 580" in note
    result = emulator.run(scenario)
    assert result.broadcasts[0].ended == "quiet"
    assert result.broadcasts[0].transmissions > 0
    assert "queue" not in result.unsent


@pytest.mark.parametrize("radio", [{}, IEEE], ids=["slotted", "802.15.4"])
def test_the_idle_time_between_wans_phases_is_no_part_of_the_run(radio):
    result = run("wan", path(5), radio=radio)
    assert result.duration < (10 if radio else 0.3)


class OwnParams(Funke):
    @attrs.frozen
    class Params:
        window: int = 1


class OwnHellos(HelloProtocol[ListHello]):
    """It says nothing of slots, and so keeps them."""

    Params, setup_intervals = HelloParams, 1

    def hello(self):
        return ListHello(self.node.address, None, frozenset())

    def on_message(self, frame):
        if len(self.neighbours()) > 1:
            self.on_broadcast(frame.message)


def test_a_users_subclass_inherits_a_schemes_answer_and_any_other_keeps_slots():
    assert run(OwnParams, path(4), radio=IEEE).broadcasts[0].delay < 0.03
    (slotted,) = run(OwnHellos, path(4), radio=IEEE).broadcasts
    assert (slotted.covered, slotted.delay_slots) == (4, 3)
    assert slotted.delay > 0.7


def test_the_shipped_sweep_has_every_scheme(root):
    varied = emulator.load(root / "scenarios" / "real-radio.yaml").sweep.vary["protocol"]
    assert {each for item in varied if isinstance(each := item.plain(), str)} == set(BUILT_IN)
