import math

import pytest

import emulator
from emulator.scenario.build import build_world
from emulator.scenario.notes import scenario_notes

PAIR = {"positions": {"a": [0], "b": [3000]}}
SUBURBAN = {"model": "lora", "power": 30, "path_loss": {"model": "suburban", "shadowing": 0}}


def load(radio, **keys):
    return emulator.load({"topology": PAIR, "radio": radio, **keys})


@pytest.mark.parametrize(
    ("radio", "words"),
    [
        ({"model": "lora", "range": 9, "preset": "LongFats"}, "did you mean 'LongFast'"),
        ({"model": "lora", "range": 9, "power": 20}, "radio.power: radio.range is given too"),
        ({"model": "lora"}, "radio.range: this key is missing"),
        ({"model": "802.15.4", "range": 9, "preset": "LongFast"}, "set radio.model to lora"),
        ({"model": "802.15.4", "range": 9, "duty_cycle": 0.1}, "radio.duty_cycle: it means nothing"),
        ({"model": "lora", "range": 9, "collisions": True}, "set radio.model to slotted"),
        ({"model": "lora", "range": 9, "bitrate": 1000}, "radio.bitrate: it means nothing"),
        ({"model": "lora", "range": 9, "path_loss": {"floor": -9}}, "a floor of its own"),
        ({"power": 20}, "set radio.model to 802.15.4 or lora"),
        ({"model": "lora", "range": 9, "gain": 3}, "only in a link budget"),
        ({"model": "lora", "range": 9, "path_loss": {"model": "suburban"}}, "only in a link budget"),
        (
            {"model": "lora", "range": 9, "preset": "LongFast", "bandwidth": 125e3},
            "the preset LongFast sets it",
        ),
        ({"model": "lora", "power": 9, "nodes": {"c": {"gain": 1}}}, "no node 'c'"),
        ({"model": "lora", "range": 9, "duty_cycle": 1e-5}, "less in an hour than one frame"),
    ],
)
def test_keys_that_do_not_go_together_are_refused(radio, words):
    with pytest.raises(emulator.InputError, match=words):
        load(radio)


def test_a_message_too_long_for_lora_is_refused():
    load({"model": "lora", "range": 9}, broadcasts=[{"size": 240}])
    with pytest.raises(emulator.InputError, match="use at most 240"):
        load({"model": "lora", "range": 9}, broadcasts=[{"size": 241}])


def test_too_many_interfering_pairs_are_refused():
    topology = {"count": 300, "area": [100, 100]}
    scenario = load({"model": "802.15.4", "range": 25}, topology=topology, limits={"interferers": 10_000})
    with pytest.raises(emulator.InputError, match=r"limits\.interferers"):
        build_world(scenario)


@pytest.mark.parametrize("model", ["802.15.4", "lora"])
def test_a_released_runs_scenario_runs_on_a_physical_radio(root, model):
    scenario = emulator.load(root / "tests/samples/run-1/scenario.yaml", {"radio.model": model})
    assert emulator.run(scenario).energy > 0


def test_a_stored_scenario_takes_the_slot_of_another_scheme(tmp_path):
    emulator.run(load({"model": "802.15.4", "range": 4000}), out=tmp_path / "run")
    assert emulator.load(tmp_path / "run/scenario.yaml", {"protocol": "flooding"}).clock.slot == 0.004096


def test_the_range_of_a_budget():
    assert build_world(load(SUBURBAN)).signals.range == pytest.approx(2015, abs=2)
    free_space = 20 * math.log10(4 * math.pi * 2.45e9 / 299_792_458)
    world = build_world(load({"model": "802.15.4", "power": 0, "gain": 2}))
    assert world.signals.range == pytest.approx(10 ** ((99 - free_space) / 30))


@pytest.mark.parametrize(
    ("own", "hearers"),
    [({}, [[], []]), ({"power": 39}, [[1], []]), ({"gain": 9}, [[1], [0]]), ({"height": 5}, [[], [0]])],
)
def test_a_nodes_own_antenna_can_make_a_link_one_way(own, hearers):
    scenario = load({**SUBURBAN, "nodes": {"a": own}}, protocol="flooding")
    assert build_world(scenario).neighbours(0) == hearers
    assert emulator.run(scenario).broadcasts[0].covered == 1 + len(hearers[0])


@pytest.mark.parametrize(
    ("radio", "keys", "words"),
    [
        ({"model": "lora", "range": 9}, {"clock": {"slot": 0.5}}, "lengthened from 0.5 s"),
        (
            {"model": "lora", "range": 9},
            {"clock": {"slot": 0.01}, "protocol": "counter"},
            "Remove clock.slot",
        ),
        ({"model": "lora", "power": 9, "height": 5}, {}, "heights play no part"),
        ({**SUBURBAN, "height": 30}, {}, "meant for low receivers"),
    ],
)
def test_a_key_with_a_surprising_effect_gets_a_note(radio, keys, words):
    assert [words in each for each in scenario_notes(load(radio, **keys))] == [True]


def test_a_key_of_another_radio_reads_as_its_default():
    slotted, lora = (load({"model": model, "range": 9}).radio for model in ("slotted", "lora"))
    assert (slotted.preset, slotted.draw, lora.bitrate, lora.collisions) == (None, None, 250_000, False)
    assert not hasattr(lora, "bandwith")
