import networkx as nx
import pytest

import emulator
from emulator.errors import InputError
from emulator.scenario.bundle import bundle, unbundle
from emulator.scenario.components import components, cut_nodes

LINKS = {"links": [["x", "y"], ["a", "b", 0.5], ["b", "c", 1, 0]], "component": "largest"}


def test_components_and_cut_nodes_agree_with_removing_each_node():
    for seed in range(40):
        graph = nx.gnm_random_graph(14, 8 + seed // 3, seed=seed)
        neighbours = [set(graph[node]) for node in graph]
        assert set(map(frozenset, components(neighbours))) == set(
            map(frozenset, nx.connected_components(graph))
        )
        losses = {}
        for node in nx.articulation_points(graph):
            rest = graph.subgraph(nx.node_connected_component(graph, node) - {node})
            losses[node] = len(rest) - max(map(len, nx.connected_components(rest)))
        found = cut_nodes(neighbours)
        assert found == losses and list(found.values()) == sorted(losses.values(), reverse=True)


def test_only_the_largest_component_is_kept_and_run():
    scenario = emulator.load({"topology": {**LINKS, "roles": {"x": "mute", "b": "router"}}})
    network = scenario.network
    assert (network.ids, network.links) == (["a", "b", "c"], {(0, 1): 0.5, (1, 0): 0.5, (1, 2): 1})
    assert (scenario.roles, scenario.broadcasts[0].source) == ({"b": "router"}, "a")
    assert "2 of 5: 'x', 'y'" in network.warnings[0]
    assert unbundle(bundle(scenario), trusted=True).network == network


def test_with_positions_every_seed_keeps_the_same_nodes():
    topology = {"positions": {"far": [0], "a": [11], "b": [20], "c": [29]}, "component": "largest"}
    radio = {"range": 10, "path_loss": {"shadowing": 20}}
    for seed in range(8):
        network = emulator.load({"topology": topology, "radio": radio, "seed": seed}).network
        assert (network.ids, network.positions) == (["a", "b", "c"], [(11,), (20,), (29,)])


def test_traffic_comes_only_from_the_nodes_that_are_kept():
    scenario = emulator.load({"topology": LINKS, "traffic": {"interval": 1, "duration": 20}})
    assert {each.source for each in scenario.broadcasts} == set("abc")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"topology": LINKS, "broadcasts": [{"source": "x"}]}, "'x' is not in the largest component"),
        ({"topology": LINKS, "faults": [{"cut": ["a", "y"]}]}, "'y' is not in the largest component"),
        (
            {
                "topology": {"count": 9, "area": [9], "connected": False, "component": "largest"},
                "radio": {"range": 1},
            },
            "each seed places the nodes anew",
        ),
    ],
)
def test_what_cannot_be_kept_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        emulator.load(keys)
