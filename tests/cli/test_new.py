import shutil
from pathlib import Path

import pytest

import emulator


@pytest.mark.parametrize(
    ("name", "protocol", "model", "reach"),
    [
        ("meshtastic-export-nofix.csv", "meshtastic", "lora", 1700),
        ("meshcore-contacts.json", "meshcore", "lora", 1700),
        ("z2m-response.json", "zigbee", "802.15.4", None),
        ("cooja-sim.csc", "tss", "slotted", 50),
        ("sites.kml", "tss", "slotted", 1500),  # the longest gap to bridge is 1,460 m
        ("meshviewer-vpn.json", "tss", "slotted", None),
    ],
)
def test_a_scenario_for_a_data_file_suits_it_and_runs(tssemu, root, name, protocol, model, reach):
    shutil.copy(root / "tests/formats/inputs" / name, "my: #1 file")
    result = tssemu("new", "deeper/mesh.yaml", "--from", "my: #1 file")
    scenario = emulator.load("deeper/mesh.yaml")
    assert (scenario.protocol.name, scenario.radio.model, scenario.radio.range) == (protocol, model, reach)
    assert ("placeholder" in result.stderr) == (reach not in (None, 50))
    assert emulator.run(scenario).broadcasts[0].covered > 1


def test_keys_that_settle_the_file_are_written_down(tssemu):
    Path("nodes.csv").write_text("id,s,w\na,0,0\nb,3,4\nc,90,0\n")
    assert tssemu("new", "s.yaml", "--from", "nodes.csv").exit_code == 2
    assert not Path("s.yaml").exists()
    sets = "topology.columns={x: s, y: w}", "topology.component=largest", "radio.range=6"
    assert tssemu("new", "s.yaml", "--from", "nodes.csv", *(f"--set={each}" for each in sets)).exit_code == 0
    assert emulator.load("s.yaml").network.ids == ["a", "b"]
