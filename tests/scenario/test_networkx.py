import networkx as nx
import numpy as np
import pytest

import emulator


def links(scenario):
    ids = scenario.network.ids
    return {(ids[a], ids[b]): ratio for (a, b), ratio in scenario.network.links.items()}


def test_edges_are_links_and_pos_draws_the_map():
    graph = nx.random_geometric_graph(20, 0.3, seed=1)
    scenario = emulator.load({"topology": graph})
    assert links(scenario) == {(str(a), str(b)): 1 for a, b in graph.to_directed().edges}
    assert np.array_equal(scenario.network.positions, [graph.nodes[node]["pos"] for node in graph])
    assert emulator.load(graph) == scenario


def test_directions_ratios_roles_and_lone_nodes_are_kept():
    graph = nx.DiGraph([("007", (1, 2), {"ratio": np.float64(0.5), "weight": 9}), ((1, 2), "a & <b>", {})])
    graph.add_node("alone", role="mute", colour=object())
    scenario = emulator.load(graph)
    assert links(scenario) == {("007", "1,2"): 0.5, ("1,2", "a & <b>"): 1}
    assert scenario.roles == {"alone": "mute"}


def test_without_edges_the_range_gives_the_links():
    graph = nx.empty_graph(3)
    graph.graph["pos"] = {0: np.array([0.0, 0]), 1: (9, 0), 2: (30, 0)}
    assert emulator.run(emulator.load(graph, {"radio.range": 10})).broadcasts[0].covered == 2


def test_a_run_on_a_graph_is_stored_and_runs_again(tssemu):
    scenario = emulator.load({"topology": nx.path_graph(9)}, {"topology": nx.path_graph(4)})
    assert emulator.run(emulator.load(scenario, {"seed": 2}), out="run").nodes == 4
    assert (
        "4 of 4" in tssemu("explain", "run").stdout and "4 of 4" in tssemu("run", "run/scenario.yaml").stdout
    )


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ([], "no nodes"),
        ([1, "1"], "the same as text"),
        ([(1, {"pos": (0, 0)}), 2], "that of node 2 is missing"),
    ],
)
def test_a_graph_that_cannot_be_a_topology_is_refused(nodes, cause):
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    with pytest.raises(emulator.InputError, match=cause):
        emulator.load(graph)
