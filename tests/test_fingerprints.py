"""No result may change by accident. After a deliberate correction: `python tests/test_fingerprints.py`."""

import hashlib
import json
from pathlib import Path

import pytest

import emulator
from emulator.protocols import BUILT_IN

PINNED = Path(__file__).with_name("fingerprints.json")
UNIFORM = {"topology": {"count": 60, "area": [80, 80]}, "radio": {"range": 25}}
SCENARIOS = {
    "ideal": UNIFORM,
    "noisy": {
        **UNIFORM,
        "radio": {
            "range": 25,
            "loss": 0.15,
            "collisions": True,
            "minislots": 64,
            "burst": {},
            "path_loss": {},
        },
        "clock": {"offset": 0.0006, "drift_ppm": 200},
    },
    "restless": {
        **UNIFORM,
        "mobility": {"model": "gauss-markov", "speed": 20},
        "churn": {"rate": 0.3, "downtime": 0.1, "until": 1},
        "broadcasts": [{"source": 3}, {"source": 40, "at": 0.02}],
        "faults": [{"at": 0.01, "crash": 5}, {"at": 0.01, "cut": [1, 2]}],
    },
    "802.15.4 with traffic and faults": {
        "topology": {"count": 12, "area": [50, 50]},
        "radio": {"model": "802.15.4", "range": 25, "loss": 0.05, "minislots": 16, "path_loss": {}},
        "traffic": {"interval": 1, "duration": 0.4, "size": 40},
        "faults": [{"at": 0.05, "crash": 5}, {"at": 0.05, "cut": [1, 2]}, {"at": 0.3, "restart": 5}],
    },
    "802.15.4 with a link budget and movement": {
        "topology": {"count": 12, "area": [45, 45]},
        "radio": {"model": "802.15.4", "power": -15, "minislots": 16, "nodes": {3: {"power": -5}}},
        "mobility": {"model": "gauss-markov", "speed": 5},
    },
    "LoRa with a link budget, traffic and faults": {
        "topology": {"count": 10, "area": [3000, 3000]},
        "radio": {
            "model": "lora",
            "preset": "ShortFast",
            "power": 27,
            "minislots": 16,
            "path_loss": {"model": "suburban"},
            "nodes": {3: {"height": 8}},
        },
        "traffic": {"interval": 30, "duration": 12, "size": 40},
        "faults": [{"at": 2, "crash": 5}, {"at": 2, "cut": [1, 2]}, {"at": 8, "restart": 5}],
    },
}


def fingerprints(name):
    """A hash, for each scenario, of the figures that users publish.

    Fields added to the summary later do not disturb it.
    """
    found = {}
    for title, keys in SCENARIOS.items():
        result = emulator.run(emulator.load({**keys, "protocol": name}))
        facts = [result.control_frames, result.control_bytes, result.data_bytes]
        for each in result.broadcasts:
            facts += [
                each.covered,
                each.delay_slots,
                each.ended,
                [(t.node, t.slot) for t in each.transmitters],
            ]
        if result.radio != "slotted":  # there a frame that moves within its slot shows only in seconds
            facts += [f"{each.delay or 0:.9f}" for each in result.broadcasts]
        found[title] = hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:12]
    return found


@pytest.mark.parametrize("name", BUILT_IN)
def test_results_are_as_pinned(name):
    assert fingerprints(name) == json.loads(PINNED.read_text())[name]


if __name__ == "__main__":
    PINNED.write_text(json.dumps({name: fingerprints(name) for name in BUILT_IN}, indent=2) + "\n")
