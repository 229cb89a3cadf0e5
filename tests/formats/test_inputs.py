"""Files in the shapes that users have, each with its right result."""

import math

import pytest

import emulator
from emulator.scenario.overview import overview, world_until

SITES = ["Ash Hill", "Brook", "Copse", "Dell"]


@pytest.fixture
def seen(inputs):
    """What `topology` shows of an input at a time, with a range of 50 m."""

    def seen(name, at=0, **keys):
        scenario = emulator.load({"topology": {"file": str(inputs / name), **keys}, "radio": {"range": 50}})
        return overview(scenario, world_until(scenario, at), at)

    return seen


@pytest.mark.parametrize(
    "name",
    [
        "meshtastic-nodes.txt",
        "meshtastic-info.txt",
        "meshtastic-nodedb.json",
        "meshtastic-export-nofix.csv",
        "meshcore-contacts.json",
        "sites.geojson",
        "sites.kml",
        "sites.gpx",
        "mymaps-wkt.csv",
        "latlon-one-column.csv",
        "last-lat.csv",
    ],
)
def test_four_sites(read, inputs, name):
    network = read(inputs / name)
    assert [network.names.get(node, node) for node in network.ids] == SITES
    east, north, *_ = zip(*network.positions, strict=True)
    assert [max(east) - min(east), max(north) - min(north)] == pytest.approx([2092, 2312], abs=1)
    assert east[3] > east[0] > east[2] and north[3] > north[0] > north[2]
    if name.startswith("meshtastic"):
        assert list(network.role_words.values()) == ["router", "client", "client_mute", "router_late"]
        assert list(network.roles.values()) == ["router", "client", "mute", "router"]
        assert not network.radios  # an altitude is no antenna's height
    if name.startswith("meshcore"):
        assert set(network.role_words.values()) == {"repeater"}


@pytest.mark.parametrize(
    ("name", "nodes", "links"),
    [
        ("cooja-sim.csc", 3, 2),
        ("cooja-positions.dat", 3, 2),
        ("sumo-fcd.csv", 2, 0),
        ("meshviewer-vpn.json", 5, 2),
        ("netjson-aliases.json", 3, 2),
        ("ff-graph.json", 3, 2),
        ("d3-name.json", 3, 2),
        ("z2m-response.json", 3, 2),
        ("links-neighbor.csv", 3, 2),
        ("matrix-labelled.csv", 4, 3),
        ("accent-two-ways.csv", 3, 2),
        ("case-two-ways.csv", 4, 2),
    ],
)
def test_nodes_and_links(seen, name, nodes, links):
    network = seen(name)
    assert (len(network["nodes"]), len(network["links"]), network["one_way"]) == (nodes, links, [])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("meshtastic-export-nofix.csv", "with no position: 1 of 5: 'Elm' (168496133, !0a0b0c05)"),
        ("half-fix.csv", "of 0 that is far from the others: 1 of 4: 'Dell'"),
        ("sumo-late-cars.tcl", "2 of 3: '1' at 100 s, '2' at 200 s"),
        ("meshviewer-vpn.json", "VPN tunnels left out, which topology.vpn would keep: 2"),
        ("meshviewer-vpn.json", "being offline: 1 of 6: 'elm'"),
        ("case-two-ways.csv", "'shed' and 'Shed'"),
    ],
)
def test_what_changes_the_network_is_a_warning(read, inputs, name, words):
    assert words in "\n".join(read(inputs / name).warnings)


def test_hemispheres_may_have_columns_of_their_own(read, inputs):
    assert math.dist(*read(inputs / "hemisphere-column.csv").positions[:2]) == pytest.approx(556, abs=0.5)


def test_a_late_router_does_not_go_before_the_clients(inputs):
    keys = {"topology": {"file": str(inputs / "router-late.csv")}, "radio": {"range": 10}}
    for seed in range(5):
        result = emulator.run(emulator.load({**keys, "protocol": "meshtastic", "seed": seed}))
        assert [each.node for each in result.broadcasts[0].transmitters][:2] == ["s", "roof"]


def test_tables_of_tracks(read, inputs):
    assert read(inputs / "cooja-positions.dat").tracks[2] == [(0, 80, 5), (10, 60, 5), (20, 20, 5)]
    network = read(inputs / "sumo-fcd.csv")
    assert (network.ids, network.tracks[1][::3]) == (("veh0", "veh1"), [(0, 205, 1.6), (3, 235, 1.6)])


def test_late_cars_can_be_kept_away_until_they_enter(seen):
    assert seen("sumo-late-cars.tcl", 50)["components"] == [3]
    away = [seen("sumo-late-cars.tcl", at, enter_late=True)["down"] for at in (0, 99.9, 100, 200)]
    assert away == [["1", "2"], ["1", "2"], ["2"], []]


def test_setdest_may_give_a_height(read, inputs):
    first, second = read(inputs / "ns2-3d.tcl").tracks
    assert first == [(0, 10, 10, 10), (pytest.approx(math.hypot(40, 50, 20) / 1.5), 50, 60, 30)]
    assert second == [(0, 20, 10, 10)]


def test_tunnels_can_be_kept(seen):
    assert seen("meshviewer-vpn.json", vpn=True)["components"] == [5]


def test_what_links_carry(read, inputs, pairs):
    assert list(read(inputs / "z2m-response.json").role_words.values()) == [
        "coordinator",
        "router",
        "end_device",
    ]
    assert read(inputs / "links-neighbor.csv").snrs == {(1, 0): 5.5, (0, 1): 5.5, (2, 1): -3, (1, 2): -3}
    assert sorted(read(inputs / "nx-edgelist.txt").links.values()) == [0.25, 0.25, 0.5, 0.5]
    assert sorted(read(inputs / "ff-graph.json").links.values()) == [0.8, 0.8, 1, 1]
    assert ("brook", "copse") in pairs(read(inputs / "d3-name.json"))
    assert read(inputs / "netjson-aliases.json").aliases == {"10.9.1.2": "10.9.0.2"}


@pytest.mark.parametrize(
    ("name", "seems"),
    [
        ("contact-trace.dat", "a contact trace (node, node, start, end)"),
        ("time-first-contacts.dat", "a contact trace (time, node, node)"),
        ("tossim-gain.txt", "TOSSIM's"),
        ("ns3-positions.mob", "ns-3's log of positions"),
        ("neighbours.csv", "a list of each node's neighbours"),
        ("disaster-area.movements", "a BonnMotion trace with one value on each line"),
        ("net.dot", "a Graphviz graph"),
        ("net.gml", "a GML graph"),
    ],
)
def test_a_refusal_says_what_the_file_is_and_what_to_do(refusal, inputs, name, seems):
    message = refusal(inputs / name)
    assert f"this seems to be {seems}" in message and "fix: " in message
    assert "topology.format" not in message  # which would lead to a wrong network


@pytest.mark.parametrize(
    ("name", "first", "nodes"),
    [("contact-trace.dat", 1, "1 2 3 4"), ("time-first-contacts.dat", 2, "1157 1232 1191 1108")],
)
def test_the_advice_on_a_contact_trace_gives_its_nodes(read, refusal, inputs, name, first, nodes):
    assert f"{{source: {first}, target: {first + 1}}}" in refusal(inputs / name)
    assert read(inputs / name, columns={"source": str(first), "target": str(first + 1)}).ids == tuple(
        nodes.split()
    )
