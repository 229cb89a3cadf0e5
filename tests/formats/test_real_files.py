"""Files through the loader and the world, against values worked out apart from this code."""

import csv
import gzip
import re
from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import emulator
from emulator.errors import InputError
from emulator.scenario.build import build_world

SCENE = "mobility/ns2_scen-670x670-50-600-20-0"


def load(path, reach=None, **more):
    radio = {"radio": {"range": reach}} if reach else {}
    return emulator.load({"topology": {"file": str(path)}, **radio, **more})


def graph_at(world, time=0):
    graph = nx.DiGraph()
    graph.add_nodes_from(world.ids)
    for sender, hearers in enumerate(world.neighbours(time)):
        graph.add_edges_from((world.ids[sender], world.ids[hearer]) for hearer in hearers)
    return graph


def position(world, node, time):
    return tuple(world.positions(time)[world.ranks[node]])


@pytest.mark.parametrize(
    ("name", "reach", "format", "nodes", "links"),
    [
        ("positions/intel_mote_locs.txt", 10, "positions", 54, 219),
        ("positions/intel_mote_locs.txt", 5, "positions", 54, 53),
        ("positions/iotlab_grenoble.csv", 2.513, "positions", 250, 2383),
        ("positions/meshtasticator_nodeConfig.yaml", 3500, "meshtasticator", 226, 421),
        ("links/freifunk_leipzig.json", None, "meshnet", 210, 330),
        ("links/netjson_ninux_roma.json", None, "netjson", 147, 191),
        ("links/netjson_netdiff_3-links.json", None, "netjson", 4, 3),
        ("links/ninux_fragment.edges", None, "edges", 52, 50),
        ("links/k7_sample.k7.gz", None, "k7", 44, 180),
    ],
)
def test_nodes_and_links(data, name, reach, format, nodes, links):
    scenario = load(data / name, reach)
    graph = graph_at(build_world(scenario)).to_undirected()
    assert (scenario.network.format, len(graph), graph.size()) == (format, nodes, links)


def test_components(data):
    def sizes(name):
        graph = graph_at(build_world(load(data / "links" / name)))
        return sorted(map(len, nx.weakly_connected_components(graph)))

    assert max(sizes("freifunk_leipzig.json")) == 144
    assert sizes("netjson_ninux_roma.json") == [6, 141]
    assert len(sizes("ninux_fragment.edges")) == 8
    assert emulator.run(load(data / "positions/intel_mote_locs.txt", 5)).broadcasts[0].reachable == 25


def test_grenoble_is_in_three_dimensions_and_named_by_mac(data):
    world = build_world(load(data / "positions/iotlab_grenoble.csv", 2.513))
    assert position(world, "14-15-92-00-12-91-b2-ce", 0) == (4.25, 27.67, 1.98)


def test_only_link_qualities_are_ratios(data):
    notes = load(data / "links/freifunk_leipzig.json").network.notes
    assert "delivery ratios from 'source_tq': 330 of 330 links" in notes
    for name in ("netjson_ninux_roma.json", "netjson_netdiff_3-links.json", "ninux_fragment.edges"):
        assert set(load(data / "links" / name).network.links.values()) == {1}


def test_k7_links_are_directed_means(data):
    world = build_world(load(data / "links/k7_sample.k7.gz"))
    assert graph_at(world).size() == 356
    assert world.links(0).ratios[world.ranks["0"]][world.ranks["4"]] == pytest.approx(0.999792, abs=5e-7)


def test_a_k7_row_with_no_channel_stands_for_a_whole_sweep(data):
    """The ground for the reader's weights: only so was every link measured equally often."""
    measurements = Counter()
    lines = gzip.decompress((data / "links/k7_sample.k7.gz").read_bytes()).decode().splitlines()
    for row in csv.DictReader(lines[1:]):
        measurements[row["src"], row["dst"]] += 1 if row["channel"] else 16
    assert set(measurements.values()) == {3 * 16}


def test_benchmark_graphs_match_their_line_of_counts(data):
    paths = sorted((data / "mcds").iterdir())
    assert len(paths) == 10
    for path in paths:
        graph = graph_at(build_world(load(path))).to_undirected()
        assert [len(graph), graph.size()] == [int(word) for word in path.read_text().split()[:2]]


def test_links_follow_the_ns2_scene(data):
    world = build_world(load(data / SCENE, 250))
    assert len(world.ids) == 50
    assert [graph_at(world, time).size() / 2 for time in (0, 650, 700, 850)] == [389, 422, 405, 353]


def test_hop_counts_agree_with_those_that_the_ns2_scene_states(data):
    world = build_world(load(data / SCENE, 250))
    changes = re.findall(r'(?:at (\S+) ")?\$god_ set-dist (\d+) (\d+) (\d+)', (data / SCENE).read_text())
    moments = sorted({float(time or 0) for time, *_ in changes})
    assert len(moments) > 1000
    # Halfway between two changes, no pair stands at the very edge of the range.
    for before, after in list(pairwise(moments))[::10]:
        stated = {(a, b): int(hops) for time, a, b, hops in changes if float(time or 0) <= before}
        found = dict(nx.all_pairs_shortest_path_length(graph_at(world, (before + after) / 2)))
        assert len(stated) == 50 * 49 / 2
        assert {(a, b): found[a][b] for a, b in stated} == stated


@pytest.mark.parametrize(
    ("name", "time", "expected"),
    [
        ("ns2_scen-3-test", 34, (86.075493, 258.399006)),
        ("ns3_default.ns_movements", 10, (195.058043, 150.0)),
        ("ns3_bonnmotion.ns_movements", 100, (378.375427, 45.592863)),
        ("sumo_vanemo.ns2mobility.tcl", 10, (197.25, 98.35)),
        ("bonnmotion_rwp_10.movements.gz", 100, (198.159880, 211.335940)),
        ("inet_bonnmotion_small.movements", 15, (150, 100)),
        ("inet_bonnmotion_small.movements", 0, (100, 100)),
        ("imia_drones_3d.movements", 27.5, (330, 230, 10)),
    ],
)
def test_where_node_0_is(data, name, time, expected):
    world = build_world(load(data / "mobility" / name, 250))
    assert position(world, "0", time) == pytest.approx(expected, abs=1e-6)


def test_one_scene_in_two_formats_moves_alike(data):
    native = build_world(load(data / "mobility/bonnmotion_rwp_10.movements.gz", 100))
    ns2 = build_world(load(data / "mobility/bonnmotion_rwp_10.ns_movements", 100))
    for time in range(0, 700, 7):
        np.testing.assert_allclose(ns2.positions(time), native.positions(time) + 10, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "trace",
    [
        "0 0 0 2 0 0 3 0 0 4 10 0 1000 10 0 1002 10 20\n",
        '$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 2 "$node_(0) setdest 0 0 5"\n'
        '$ns_ at 3 "$node_(0) setdest 10 0 10"\n$ns_ at 1000 "$node_(0) setdest 10 20 10"\n',
    ],
    ids=["bonnmotion", "ns2"],
)
def test_a_gap_or_a_leg_of_no_length_keeps_the_node_in_place(tmp_path, trace):
    (tmp_path / "trace").write_text(trace)
    world = build_world(load(tmp_path / "trace", 10))
    expected = {0: (0, 0), 2: (0, 0), 2.5: (0, 0), 3.5: (5, 0), 500: (10, 0), 1001: (10, 10), 9999: (10, 20)}
    assert {time: position(world, "0", time) for time in expected} == expected


def test_a_jump_takes_no_time(samples):
    world = build_world(load(samples / "walk.tcl", 10))
    assert [position(world, "1", time) for time in (3.999, 4)] == [(20, 10), (70, 80)]


def test_a_trace_and_a_mobility_model_together_are_refused(samples):
    with pytest.raises(InputError, match="trace"):
        load(samples / "walk.tcl", 10, mobility={"model": "random-waypoint"})


def test_a_scenarios_keys_reach_the_reader(tmp_path):
    (tmp_path / "net.txt").write_text("a b 0.5\n")
    (tmp_path / "s.yaml").write_text("topology: {file: net.txt, columns: {ratio: 3}, directed: true}\n")
    assert emulator.load(tmp_path / "s.yaml").network.links == {(0, 1): 0.5}
