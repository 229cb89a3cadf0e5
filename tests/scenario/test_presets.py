"""LoRa's presets, and how range and links follow them."""

import pytest

import emulator
from emulator.radio.models import phy_of
from emulator.scenario.build import build_world
from emulator.scenario.bundle import bundle, unbundle
from emulator.scenario.notes import scenario_notes
from emulator.scenario.overrides import parse_assignment
from emulator.study.points import load_study

PAIR = {
    "topology": {"positions": {"ash": [0, 0], "brook": [1900, 0]}},
    "radio": {"model": "lora", "preset": "LongFast", "range": 2000},
    "protocol": "meshtastic",
}
SF8 = {"model": "lora", "spreading_factor": 8, "bandwidth": 62500, "coding_rate": 8, "range": 2000}


def load(base=PAIR, **radio):
    return emulator.load(base, {f"radio.{key}": value for key, value in radio.items()})


def covered(scenario):
    return emulator.run(scenario).broadcasts[0].covered


def notes(scenario):
    return " ".join(scenario_notes(scenario))


@pytest.mark.parametrize(
    ("name", "khz", "factor", "rate", "preamble"),
    [
        ("MEDIUM_TURBO", 500, 9, 5, 16),
        ("LITE_FAST", 125, 9, 5, 16),
        ("LiteSlow", 125, 10, 5, 16),
        ("narrow fast", 62.5, 7, 6, 16),
        ("NarrowSlow", 62.5, 8, 6, 16),
        ("TinyFast", 15.6, 7, 5, 16),
        ("TinySlow", 15.6, 8, 6, 16),
        ("MeshCore", 62.5, 8, 5, 32),
        ("MESHCORE_US", 62.5, 7, 5, 32),
    ],
)
def test_a_preset_in_any_spelling_is_its_settings(name, khz, factor, rate, preamble):
    apart = load(
        preset=None, bandwidth=khz * 1000, spreading_factor=factor, coding_rate=rate, preamble=preamble
    )
    named, apart = phy_of(load(preset=name).radio), phy_of(apart.radio)
    assert (named.airtime(55), named.sensitivity) == (apart.airtime(55), apart.sensitivity)


def test_a_faster_preset_loses_a_link_only_with_measured_on():
    assert covered(load(preset="ShortTurbo")) == covered(load(measured_on="LongFast")) == 2
    assert covered(load(preset="ShortTurbo", measured_on="LongFast")) == 1


@pytest.mark.parametrize(("preset", "lost"), [("MediumFast", 5), ("ShortTurbo", 13), ("MeshCore", 1.5)])
@pytest.mark.parametrize("measured_on", ["LONG_FAST", {"spreading_factor": 11, "bandwidth": 250e3}])
def test_every_margin_moves_by_the_difference_in_sensitivity(preset, lost, measured_on):
    scenario = load(preset=preset, measured_on=measured_on)
    reach = build_world(unbundle(bundle(scenario), trusted=True)).signals.range
    assert reach == pytest.approx(2000 * 10 ** (-lost / 30), rel=0.003)  # 737 m on ShortTurbo
    assert "exponent of 3, which is assumed" in notes(scenario)


def test_reported_snrs_are_those_of_the_measuring_preset(tmp_path):
    (tmp_path / "l.csv").write_text(
        "from,to,snr\na,b,-11\nb,a,-11\nb,c,-14\nc,b,-14\n"
    )  # 6.5 and 3.5 dB spare
    listed = {
        "topology": {"file": str(tmp_path / "l.csv")},
        "radio": {"model": "lora"},
        "protocol": "flooding",
    }
    presets = "LongFast", "MediumFast", "MediumTurbo"
    assert [covered(load(listed, preset=each, measured_on="LongFast")) for each in presets] == [3, 2, 1]


def test_what_cannot_follow_the_preset_gets_a_note():
    listed = {**PAIR, "topology": {"links": [["a", "b"]]}}
    assert "no SNR for 1 listed link" in notes(load(listed, range=None, measured_on="LongSlow"))
    assert "no link is added" in notes(load(listed, range=None, measured_on="ShortFast"))
    assert "plays no part" in notes(load(range=None, power=20, measured_on="ShortFast"))
    assert not notes(load(measured_on="LongFast"))


@pytest.mark.parametrize(
    ("sets", "warned"),
    [
        ({}, True),
        ({"radio.measured_on": "LongFast"}, False),
        ({"radio.range": None, "radio.power": 20}, False),
    ],
)
def test_a_sweep_over_presets_says_if_the_range_does_not_follow(sets, warned, tmp_path):

    (tmp_path / "s.yaml").write_text(
        str({**PAIR, "sweep": {"vary": {"radio.preset": ["LongFast", "ShortTurbo"]}}})
    )
    said = []
    words = [parse_assignment(f"{key}={value or ''}") for key, value in sets.items()]
    load_study(tmp_path / "s.yaml", words, said.append)
    assert any("do not follow the preset" in each for each in said) == warned


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"preset": None, "bandwidth": 62.5}, "it is in Hz: for 62.5 kHz, write 62500"),
        ({"preset": None, "bandwidth": "250 kHz"}, "plain number in Hz"),
        ({"measured_on": {"spreading_factor": 9, "bandwidth": 250}}, "for 250 kHz, write 250000"),
        ({"measured_on": {"spreading_factor": 9}}, "measured_on.bandwidth: this key is missing"),
        ({"measured_on": "LongFsat"}, "did you mean 'LongFast'"),
        ({"model": "802.15.4", "preset": None, "measured_on": "LongFast"}, "means nothing"),
    ],
)
def test_a_slip_is_refused(keys, words):
    with pytest.raises(emulator.InputError, match=words):
        load(**keys)


@pytest.mark.parametrize(
    ("protocol", "radio", "preamble"),
    [("meshcore", {}, 32), ("meshcore", {"preamble": 16}, 16), ("flooding", {}, 16)],
)
def test_meshcore_has_a_longer_preamble_at_low_spreading_factors(protocol, radio, preamble):
    keys = {**PAIR, "radio": {**SF8, **radio}, "protocol": protocol, "broadcasts": [{"size": 40}]}
    assert emulator.run(emulator.load(keys)).broadcasts[0].delay == {32: 0.672768, 16: 0.607232}[preamble]
    assert load(keys, spreading_factor=9).radio.modem.preamble == 16
