import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.scenario.build import build_world
from emulator.study.plan.graph import backbone, cut_off
from emulator.study.plan.verdict import _pieces


def lists(graph):
    return [sorted(graph[node]) for node in range(len(graph))]


@given(st.integers(2, 14), st.floats(0.1, 0.7), st.integers(0, 999), st.integers(0, 2))
def test_a_backbone_connects_and_reaches_each_piece_with_its_spares(count, density, seed, spare):
    graph = nx.gnp_random_graph(count, density, seed)
    relays = backbone(lists(graph), spare)
    for piece in map(graph.subgraph, nx.connected_components(graph)):
        own = relays & set(piece)
        if nx.diameter(piece) > 1:
            assert nx.is_dominating_set(piece, own) and nx.is_connected(piece.subgraph(own))
    for node in graph if spare else ():
        assert len(relays & set(graph[node])) >= min(1 + spare, len(graph[node]))


def test_a_backbone_has_no_relay_that_it_can_do_without():
    assert backbone(lists(nx.path_graph(5)), 0) == {1, 2, 3}
    assert backbone(lists(nx.complete_graph(4)), 0) == set()


def test_a_failure_cuts_off_what_only_that_relay_reaches():
    ring = lists(nx.cycle_graph(5))
    assert cut_off(ring, range(5), [0]) == pytest.approx([5, 0, 0, 0, 0])
    assert cut_off(ring, [1, 2], [0]) == pytest.approx([5, 2, 1, 0, 0])


@pytest.mark.parametrize(
    ("links", "apart"), [([["a", "b"], ["b", "c"]], False), ([["a", "b"], ["c", "d"]], True)]
)
def test_only_missing_links_put_a_network_in_pieces(links, apart):
    scenario = emulator.load({"topology": {"links": links}, "faults": [{"crash": "b"}]})
    assert bool(list(_pieces(build_world(scenario)))) == apart
