import pytest

import emulator
from emulator.scenario.build import build_world
from emulator.scenario.notes import scenario_notes
from tests.reference.ns3_fading import share_received

RAYLEIGH = {"fading": {"m": 1}}


@pytest.mark.parametrize(("margin", "share"), [(10, 0.905), (3, 0.606), (-3, 0.136), (-7, 0.0067)])
def test_rayleigh_fading_on_lora(margin, share):
    error = (share * (1 - share) / 5000) ** 0.5
    assert share_received("lora", 1, margin, 100, receivers=50) == pytest.approx(share, abs=3 * error)


@pytest.mark.parametrize(
    ("model", "radio"), [("lora", {}), ("802.15.4", {}), ("802.15.4", {"listen_interval": 0.125})]
)
def test_a_frame_that_fades_below_the_floor_says_so(air, pick, model, radio):
    result = air(model, {"s": 0, "r": 20}, *(("s", 2 * n) for n in range(40)), radio=RAYLEIGH | radio)
    faded = [snr for cause, snr in pick(result, "dropped", "cause", "snr") if cause == "faded"]
    received = [snr for (snr,) in pick(result, "received", "snr")]
    assert len(faded) > 8 and len(received) > 15 and max(faded) <= (-17.5 if model == "lora" else -0.75)
    assert len(set(received)) > 15


def test_a_fade_holds_for_interference_too(air, fates):
    """Unfaded, two equal frames always destroy each other. Under Rayleigh, one leads by 6 dB in 40%."""
    sources = [(node, 2 * n) for n in range(200) for node in "ab"]
    result = air("lora", {"a": -2, "r": 0, "b": 2}, *sources, radio=RAYLEIGH)
    arrived = sum(fate == "received" for _, fate in fates(result, "r"))
    assert arrived / 200 == pytest.approx(2 / (1 + 10**0.6), abs=0.09)


def test_links_go_by_the_mean():
    keys = {"topology": {"count": 30, "area": [70, 70]}, "radio": {"model": "lora", "range": 25}}
    plain, faded = (build_world(emulator.load(keys, sets)) for sets in ({}, {"radio.fading.m": 0.5}))
    assert plain.neighbours(0) == faded.neighbours(0)


def test_the_slotted_radio_refuses_it():
    with pytest.raises(emulator.InputError, match=r"set radio.model to 802\.15\.4 or lora"):
        emulator.load({"topology": {"links": [["a", "b"]]}, "radio": RAYLEIGH})


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("from,to\na,b\n", ["10 dB above the floor"]),
        ("from,to,ratio\na,b,0.8\n", ["10 dB above the floor", "on top of"]),
        ("from,to,snr\na,b,-5\nb,a,-6\n", []),
    ],
)
def test_fading_on_listed_links_says_what_it_rests_on(tmp_path, rows, said):
    (file := tmp_path / "links.csv").write_text(rows)
    scenario = emulator.load(file, {"radio.model": "lora", "radio.fading.m": 1})
    notes = [note for note in scenario_notes(scenario) if "radio.fading" in note]
    assert all(words in note for words, note in zip(said, notes, strict=True))
