"""Files that were once misread or refused, through the commands that users run."""

import json
from pathlib import Path

import pytest

HERE = Path(__file__).parent / "corrected"


@pytest.fixture
def shown(tssemu):
    """What `topology --json` says of a file that is given in place of a scenario."""

    def shown(name, *sets):
        outcome = tssemu("topology", HERE / name, "--json", *(f"--set={each}" for each in sets))
        assert outcome.exit_code == 0, outcome.stderr
        return json.loads(outcome.stdout)

    return shown


def roles(network):
    return [node.get("role") for node in network["nodes"]]


@pytest.mark.parametrize(
    ("name", "sets", "nodes", "links"),
    [
        ("at-range.csc", [], 3, 2),
        ("edges-a-b.json", [], 3, 2),
        ("hash-in-names.csv", [], 5, 3),
        ("hash-in-names.xlsx", [], 5, 3),
        ("otns.yaml", ["radio.range=160"], 3, 2),
        ("sim-nested-links.json", [], 4, 2),
        ("time-first.csv", ["radio.range=1000"], 3, 2),
        ("weak-snr.csv", ["radio.model=lora"], 4, 3),
        ("zha-devices.json", [], 3, 2),
    ],
)
def test_nodes_and_links(shown, name, sets, nodes, links):
    network = shown(name, *sets)
    assert (len(network["nodes"]), len(network["links"])) == (nodes, links)


def test_roles(shown):
    assert roles(shown("zha-devices.json")) == ["coordinator", "router", "end_device"]
    assert roles(shown("otns.yaml", "radio.range=160")) == ["border_router", "router", "sleepy_end_device"]
    assert roles(shown("hash-in-remark.xlsx", "radio.range=150")) == ["router", "mute", "router"]
    assert roles(shown("edges-loss.json")) == ["router", "mute", "mute"]
    assert roles(shown("one-way.json")) == ["router", "end_device"]


def test_losses_and_directions(shown):
    network = shown("edges-loss.json")
    assert network["ratios"] == [["ash", "brook", 0.9], ["brook", "ash", 0.9], ["copse", "ash", 0.75]]
    assert network["one_way"] == [["copse", "ash"]] and ["ash", "brook", 6] in network["snrs"]
    assert shown("losses.csv")["ratios"] == [["ash", "brook", 0.9], ["brook", "ash", 0.9]]
    assert shown("one-way.json")["one_way"] == [["ash", "brook"]]
    assert [round(ratio, 3) for *_, ratio in shown("logistic.csc")["ratios"]] == [0.016] * 4


def test_snrs(shown):
    assert {snr for *_, snr in shown("sim-nested-links.json")["snrs"]} == {4.5, -3}
    assert ["287454021", "2712847316", 0] in shown("neighborinfo-0dB.json")["snrs"]


def test_a_route_is_its_hops(shown):
    network = shown("traceroutes.csv")
    assert [(a[-2:], b[-2:]) for a, b in network["links"]] == [
        ("29", "30"),
        ("30", "31"),
        ("31", "32"),
        ("31", "33"),
    ]
    assert ["168496131", "168496133", -7.5] in network["snrs"]


def test_in_a_packet_the_id_is_not_the_node(read):
    network = read(HERE / "packets.json")
    assert network.ids == ("168496129", "168496130") and network.aliases["!0a0b0c01"] == "168496129"
    assert read(HERE / "packet-reports.json").ids == ("!0a0b0c01", "!0a0b0c02", "!0a0b0c03")
    assert read("packet_id,node_id,lat,lon\n1,a,47.1,8.1\n2,b,47.1,8.2\n").ids == ("a", "b")
    assert read("id,from,lat,lon\na,2020,47.1,8.1\nb,2020,47.1,8.2\n").ids == ("a", "b")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("blurred-info.txt", "3 of 4, each put in the middle of a cell of about 5.8 km"),
        ("hash-in-names.csv", "' # ' is taken as text"),
        ("info-mediumfast.txt", "states radio.preset: MediumFast"),
        ("logistic.csc", "deliver 1.6%"),
        ("meshtastic-info-stale.txt", "'mqtt far' (!11223346) by 200 days"),
        ("meshtastic-info-stale.txt", "over MQTT, so maybe not by radio: 1 of 5: 'mqtt far'"),
    ],
)
def test_run_prints_the_note(tssemu, name, words):
    assert words in tssemu("run", HERE / name, "--set", "radio.range=3000").stderr


def test_settings_that_the_scenario_follows_need_no_note(tssemu):
    sets = (
        "radio={model: lora, range: 3000, preset: MediumFast}",
        "protocol={name: meshtastic, hop_limit: %d}",
    )
    for hops, noted in (5, False), (3, True):
        outcome = tssemu("run", HERE / "info-mediumfast.txt", "--set", sets[0], "--set", sets[1] % hops)
        assert outcome.exit_code == 0 and "MediumFast," not in outcome.stderr
        assert ("the file states protocol.hop_limit: 5" in outcome.stderr) == noted


@pytest.mark.parametrize(
    ("lora", "settings"),
    [
        ('{"usePreset": true}', {"radio.preset": "LongFast"}),
        (
            '{"usePreset": true, "modemPreset": "SHORT_SLOW", "hopLimit": 7}',
            {"radio.preset": "ShortSlow", "protocol.hop_limit": 7},
        ),
        (
            '{"bandwidth": 62, "spreadFactor": 8, "codingRate": 6}',
            {"radio.spreading_factor": 8, "radio.bandwidth": 62_500, "radio.coding_rate": 6},
        ),
    ],
)
def test_a_dump_gives_its_own_settings(read, lora, settings):
    text = (HERE / "blurred-info.txt").read_text() + f'Preferences: {{"lora": {lora}}}\n'
    assert read(text).settings == {"radio.model": "lora", "protocol.name": "meshtastic", **settings}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("sorted-points.txt", "could be positions or links"),
        ("uncalculated-formulas.xlsx", "open it in a spreadsheet program, and save it"),
    ],
)
def test_refusals(tssemu, name, words):
    outcome = tssemu("topology", HERE / name, "--set", "radio.range=20")
    assert outcome.exit_code == 2 and words in outcome.stderr


def test_reports_say_which_nodes_made_them(read, inputs):
    assert read("node,neighbour,snr\na,b,1\nc,b,2\n").reporters == ("a", "c")
    assert read("node,neighbour\na,b\nc,b\n").reporters == ("a", "c")
    assert read("source,target\na,b\n").reporters is None
    assert [node[-1] for node in read(HERE / "zha-devices.json").reporters] == ["1", "2"]
    network = read(inputs / "z2m-response.json")
    assert network.reporters and all(network.roles[node] == "router" for node in network.reporters)
