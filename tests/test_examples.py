"""The protocols in examples/ that await."""

import runpy
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.protocols import BUILT_IN
from emulator.scenario.schemes import find_protocol
from emulator.testing import check_all, scenarios

EXAMPLES = Path(__file__).parent.parent / "examples"
STRAIGHT = f"{EXAMPLES}/straight_tss.py:StraightTss"
DISCOVERY = f"{EXAMPLES}/route_discovery.py"


def transmissions(keys, name, u):
    result = emulator.run(emulator.load({**keys, "protocol": {"name": name, "u": u}}))
    return result.control_frames, [
        (each.transmitters, each.covered, each.delay) for each in result.broadcasts
    ]


@given(scenarios("tss"), st.integers(1, 6))
def test_straight_tss_transmits_as_tss_does_under_loss_movement_and_faults(keys, u):
    """With one message: a node with two sends their frames in another order, which shifts the draws."""
    keys = {**keys, "broadcasts": keys["broadcasts"][:1]}
    assert transmissions(keys, STRAIGHT, u) == transmissions(keys, "tss", u)


@pytest.mark.parametrize("seed", [1, 2])
def test_straight_tss_transmits_as_tss_does_with_overlapping_messages(seed):
    keys = {"seed": seed, "topology": {"count": 60, "area": [80, 80]}, "radio": {"range": 25}}
    keys["broadcasts"] = [{"source": 0}, {"source": 9}, {"source": 30, "at": 0.05}]
    assert transmissions(keys, STRAIGHT, 8) == transmissions(keys, "tss", 8)


def discover(over, model="slotted", faults=()):
    """Node a looks for e, at the end of a line with a bend: four hops where three could span the distance."""
    places = {"a": [0, 0], "e": [60, 0], "b": [10, 20], "c": [30, 20], "d": [50, 20]}
    keys = {"topology": {"positions": places}, "radio": {"model": model, "range": 25}, "faults": list(faults)}
    keys["protocol"] = f"{DISCOVERY}:{over}"
    return emulator.run(emulator.load(keys), log="frames")


@pytest.mark.parametrize("over", ["OverTss", "OverFlooding"])
@pytest.mark.parametrize("model", ["slotted", "lora"])
def test_a_route_is_found_and_measured(over, model):
    result = discover(over, model)
    reply = next(
        e for e in result.events if (e["node"], e["event"], e.get("frame")) == ("a", "received", "Reply")
    )
    assert result.metrics == {
        "found": 1,
        "hops": 4,
        "stretch": pytest.approx(4 / 3),
        "latency": pytest.approx(reply["time"], abs=result.slot_seconds),
    }


@pytest.mark.parametrize(("heal", "found", "gave_up"), [(0.15, 1, []), (9, 0, ["c"])])
def test_a_hop_is_retried_until_it_is_acknowledged_or_given_up(heal, found, gave_up):
    faults = [{"cut": ["c", "b"], "one_way": True}, {"at": heal, "heal": ["c", "b"]}]
    result = discover("OverFlooding", faults=faults)
    replies = [e["node"] for e in result.events if e["event"] == "sent" and e["frame"] == "Reply"]
    assert result.metrics["found"] == found and replies.count("d") == 1
    assert 1 < replies.count("c") < 5 if found else replies.count("c") == 5
    assert [each["node"] for each in result.events if each["event"] == "gave up"] == gave_up


def test_any_built_in_scheme_can_carry_the_request():
    over = runpy.run_path(DISCOVERY)["discovery_over"]
    keys = {"topology": {"positions": {"a": [0, 0], "c": [40, 0], "b": [20, 0]}}, "radio": {"range": 25}}
    for name in BUILT_IN.keys() - {"glossy"}:  # its frames do not say who sent them
        protocol = {"name": over(find_protocol(name))} | ({"k": 9} if name == "trickle" else {})
        metrics = emulator.run(emulator.load({**keys, "protocol": protocol})).metrics
        assert (metrics["found"], metrics.get("hops")) == (1, 2), name


def test_the_sweep_compares_the_two_schemes_on_what_they_record():
    scenario = emulator.load(EXAMPLES / "route-discovery.yaml", {"topology": {"count": 20, "area": [50, 50]}})
    vary = {"protocol": [f"route_discovery.py:Over{each}" for each in ("Tss", "Flooding")]}
    tss, flooding = emulator.sweep(scenario, vary=vary, runs=3, workers=1).summary
    assert tss["found_mean"] == flooding["found_mean"] == 1
    assert tss["stretch_mean"] >= flooding["stretch_mean"] >= 1
    assert tss["latency_mean"] > flooding["latency_mean"]


@pytest.mark.slow
@pytest.mark.parametrize("name", [STRAIGHT, f"{DISCOVERY}:OverTss", f"{DISCOVERY}:OverFlooding"])
def test_the_examples_end_and_repeat_on_every_radio(name, tmp_path):
    check_all(name, examples=25, out=tmp_path)
