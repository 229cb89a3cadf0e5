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


def new_from(tssemu, data):
    result = tssemu("new", "mesh.yaml", "--from", data)
    assert result.exit_code == 0, result.stderr
    return emulator.load("mesh.yaml"), result.stderr


@pytest.mark.parametrize(
    ("name", "preset", "params", "said"),
    [
        ("info-mediumfast.txt", "MediumFast", {"hop_limit": 5}, False),
        ("meshcore-sites.csv", "MeshCore", {"max_hops": 64}, True),
    ],
)
def test_the_preset_and_hop_limit_are_the_files_or_the_firmwares(tssemu, root, name, preset, params, said):
    scenario, notes = new_from(tssemu, root / "tests/formats/corrected" / name)
    assert scenario.radio.preset == scenario.radio.measured_on == preset
    assert {key: getattr(scenario.protocol.params, key) for key in params} == params
    assert ("names no preset" in notes) == said


def test_a_dump_without_a_preset_keeps_its_own_modulation(tssemu, root):
    dump = (root / "tests/formats/corrected/info-mediumfast.txt").read_text()
    own = '"usePreset": false, "spreadFactor": 8, "bandwidth": 125, "codingRate": 6'
    Path("info.txt").write_text(dump.replace('"usePreset": true', own))
    radio = new_from(tssemu, "info.txt")[0].radio
    assert radio.modem[:3] == (125_000, 8, 6) and radio.as_measured().modem[:2] == (125_000, 8)


def test_a_preset_that_is_not_known_is_named_and_left_out(tssemu, root):
    dump = (root / "tests/formats/corrected/info-mediumfast.txt").read_text()
    Path("info.txt").write_text(dump.replace("MEDIUM_FAST", "HYPER_FAST"))
    scenario, notes = new_from(tssemu, "info.txt")
    assert scenario.radio.preset == "LongFast" and "hyper" in notes.lower()


def test_meshtastic_gets_the_chatter_of_each_role(tssemu):
    rows = ["a,ROUTER,0,0", '"b, the inn",CLIENT_MUTE,900,0', "null,CLIENT,0,900"]
    Path("nodes.csv").write_text("\n".join(["name,role,x,y", *rows]))
    scenario, _ = new_from(tssemu, "nodes.csv")
    a_day = {
        node: sum(86400 / each.interval for each in scenario.streams[1:] if node in (each.sources or [node]))
        for node in scenario.network.ids
    }
    assert a_day == {"a": 8 + 2 + 2, "b, the inn": 8 + 24 + 24, "null": 8 + 24 + 24}
    assert [each.measured for each in scenario.streams] == [True] + [False] * 5
    assert tssemu("run", "mesh.yaml", "--set", "broadcasts.0.source=a").exit_code == 0


@pytest.mark.parametrize(
    ("column", "value", "protocol"),
    [
        ("role", "client", "meshtastic"),
        ("role", "repeater", "meshcore"),
        ("antenna_height", "12", "meshtastic"),
    ],
)
def test_roles_or_antennas_on_a_map_start_a_lora_mesh_whose_links_are_a_guess(
    tssemu, column, value, protocol
):
    Path("nodes.csv").write_text(f"name,lat,lon,{column}\na,47.5,9,{value}\nb,47.51,9,{value}\n")
    tssemu("new", "s.yaml", "--from", "nodes.csv")
    scenario = emulator.load("s.yaml")
    assert (scenario.radio.model, scenario.protocol.name, scenario.radio.path_loss.sites) == (
        "lora",
        protocol,
        7,
    )
    assert "links are a guess" in Path("s.yaml").read_text()
    assert "links are a guess" in tssemu("topology", "s.yaml").stderr


def test_plain_positions_are_a_lora_mesh_only_if_the_user_says_so(tssemu):
    Path("nodes.csv").write_text("name,lat,lon\na,47.5,9\nb,47.51,9\n")
    assert "--set radio.model=lora" in tssemu("new", "disk.yaml", "--from", "nodes.csv").stderr
    tssemu("new", "s.yaml", "--from", "nodes.csv", "--set", "radio.model=lora")
    assert (
        emulator.load("disk.yaml").radio.path_loss is None
        and emulator.load("s.yaml").radio.path_loss.sites == 7
    )


def test_a_sample_is_written_whole_or_not_at_all(tssemu):
    Path("links.csv").write_text("mine")
    assert tssemu("new", "nodes.csv", "--observed", "links.csv").exit_code == 2
    assert Path("links.csv").read_text() == "mine" and not Path("nodes.csv").exists()
