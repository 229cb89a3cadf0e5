"""Whatever bears on the network is read, or is named in a warning."""

import json

import pytest

import emulator
from emulator.scenario.notes import scenario_notes

PLACED = [{"id": "a", "lat": 47.1, "lon": 8.1}, {"id": "b", "lat": 47.1, "lon": 8.11}]
LINK = {"source": "a", "target": "b"}
GRAPHML = '<graphml><graph><edge source="a" target="b"><data key="{}">3</data></edge></graph></graphml>'


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ({"nodes": PLACED, "radio": {"sf": 8, "bw": 62.5}}, "not used: 'radio.sf', 'radio.bw'"),
        ({"nodes": [PLACED[0] | {"config": {"radio": {"relay": False}}}]}, "'nodes.config.radio.relay'"),
        ({"nodes": [PLACED[0] | {"neighbors": ["b"]}]}, "links that are not used: 'nodes.neighbors'"),
        ({"nodes": [PLACED[0] | {"online": False}]}, "offline that are not used: 'nodes.online'"),
        ({"links": [LINK | {"loss": 0.1, "back": {"loss": 0.5}}]}, "not used: 'links.back.loss'"),
        ({"links": [LINK | {"loss": 92}]}, "losses that are not used: 'links.loss'"),
        ({"links": [LINK, LINK], "backup": {"links": [LINK]}}, "links that are not used: 'backup.links'"),
        ({"links": [LINK], "devices": [{"id": "a", "type": "EndDevice"}]}, "used: 'devices.type'"),
        ({"links": [LINK | {"pdr": 1, "snr": 3}]}, "signal levels that are not used: 'links.snr'"),
        ("id,x,y,neighbors\na,0,0,b\nb,1,1,a\n", "links that are not used: 'neighbors'"),
        ("id,x,y,range (m)\na,0,0,50\n", "radio settings that are not used: 'range (m)'"),
        ("source,target,source_role\na,b,router\n", "roles that are not used: 'source_role'"),
        ("source,target,loss (dB)\na,b,0.5\n", "losses that are not used: 'loss (dB)'"),
        ("a b {'etx': 1.5}\nb c {}\n", "losses that are not used: 'etx'"),
        (GRAPHML.format("path_loss"), "losses that are not used: 'path_loss'"),
        ("0: {x: 1, y: 2, hopLimit: 3}\n1: {x: 2, y: 2}\n", "radio settings that are not used: 'hopLimit'"),
        ("id,x,y,role\na,0,0,sed\n", "roles left out"),
    ],
)  # fmt: skip
def test_it_is_named(read, content, named):
    (warning,) = read(content if isinstance(content, str) else json.dumps(content)).warnings
    assert named in warning


@pytest.mark.parametrize(
    "content",
    [
        {"nodes": {each["id"]: each | {"role": "router", "tx_power": 20, "snr": 5} for each in PLACED}},
        {"results": PLACED, "links": [{"href": "https://example.org/2"}]},
        {"nodes": [each | {"neighbors": [], "online": True} for each in PLACED]},
        {
            "nodes": [{"id": "a", "relay": True}, {"id": "b"}],
            "edges": [LINK | {"loss": 0, "snr": 2, "weight": 4}],
        },
    ],
)
def test_what_is_used_or_says_nothing_is_not(read, content):
    assert read(json.dumps(content)).warnings == ()


def test_a_key_settles_it(read):
    assert read("id,x,y,role\na,0,0,router\n", columns={"role": "none"}).warnings == ()
    assert read("source,target,lost\na,b,25%\n", columns={"loss": "lost"}).links[0, 1] == 0.75
    text = json.dumps({"nodes": [{"id": "a", "kind": "mute"}, {"id": "b"}], "links": [{"p": "a", "q": "b"}]})
    network = read(text, columns={"source": "p", "target": "q", "role": "kind"})
    assert (network.roles, len(network.links)) == ({"a": "mute"}, 2)


def test_the_neighbours_in_a_list_of_nodes_can_be_the_observed_links(tmp_path):
    nodes = [PLACED[0] | {"neighbors": [{"id": "b", "snr": 4}]}, PLACED[1]]
    (file := tmp_path / "nodes.json").write_text(json.dumps(nodes))
    scenario = emulator.load({"topology": {"file": str(file), "observed": str(file)}, "radio": {"range": 9}})
    assert emulator.run(scenario).broadcasts[0].covered == 2
    assert not any("not used" in note for note in scenario_notes(scenario))
