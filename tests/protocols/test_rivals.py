"""What holds across the rival schemes."""

from statistics import mean

import pytest

import emulator
from emulator.protocols import BUILT_IN

REFERENCE = {
    "rbs": 36.0,
    "funke": 47.2,
    "counter": 68.5,
    "sba": 69.8,
    "bordercast": 71.7,
    "mpr": 74.6,
    "liu": 190.6,
}


@pytest.mark.parametrize("name", REFERENCE)
def test_means_agree_with_an_independent_model(root, name):
    file = root / "scenarios" / "rivals.yaml"
    results = [emulator.run(emulator.load(file, {"protocol": name, "seed": seed})) for seed in (1, 2, 3)]
    transmissions = mean(result.broadcasts[0].transmissions for result in results)
    assert transmissions == pytest.approx(REFERENCE[name], rel=0.1)


@pytest.mark.parametrize(
    "name", [*REFERENCE, "wan", "edge-forwarding", "flooding", "gossip", "trickle", "meshtastic"]
)
def test_every_covered_node_says_why_it_did_or_did_not_relay(name):
    keys = {"topology": {"count": 40, "area": [130, 40]}, "radio": {"range": 25, "loss": 0.1}}
    result = emulator.run(emulator.load({**keys, "protocol": name}), log="decisions")
    decisions = [each for each in result.events if each["broadcast"] == 0 and each["event"] != "dropped"]
    last = {each["node"]: each for each in decisions}
    assert len(last) == result.broadcasts[0].covered > 1
    assert all(each["event"] in ("transmitted", "retired") and each["reason"] for each in last.values())


def test_the_shipped_sweep_has_every_scheme(root):
    varied = emulator.load(root / "scenarios" / "rivals.yaml").sweep.vary["protocol"]
    assert [item.plain() for item in varied] == list(BUILT_IN)
