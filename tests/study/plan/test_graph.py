import itertools

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.scenario.build import build_world
from emulator.study.plan.graph import cut_off, reach
from emulator.study.plan.spare import SpareRelays
from emulator.study.plan.verdict import _pieces


def lists(graph):
    return [sorted(graph[node]) for node in range(len(graph))]


def reached(graph, relays, source, failed=None):
    """The nodes that a message reaches, by networkx."""
    passing = nx.DiGraph(
        [edge for edge in graph.edges if edge[0] in {source, *relays} and failed not in edge]
    )
    return nx.descendants(passing, source) if source in passing else set()


@given(st.integers(3, 9), st.floats(0.2, 0.8), st.integers(0, 999), st.booleans())
def test_silencing_the_spare_relays_parts_no_pair_even_after_a_failure(count, density, seed, directed):
    possible = nx.gnp_random_graph(count, density, seed, directed).to_directed()
    doubtful = list(possible.edges)[::5]
    sure = nx.restricted_view(possible, [], doubtful)
    *_, silenced = SpareRelays(lists(sure), lists(possible)).in_turn(range(count), range(count), (2, 0))
    left = set(possible) - set(silenced)
    for truth in possible, sure, nx.restricted_view(possible, [], doubtful[::2]):
        for source, failed in itertools.permutations([*possible, None], 2):
            assert reached(truth, left, source, failed) == reached(truth, possible, source, failed)


def test_a_relay_is_spare_only_with_two_sure_detours_and_enough_relays_left():
    def spare(graph, sure=None, keep=0):
        return SpareRelays(lists(sure or graph), lists(graph)).is_spare(0, list(graph), keep)

    three_ways = nx.complete_bipartite_graph(3, 2)  # 0, 1 and 2 each join 3 and 4
    assert spare(three_ways, keep=2) and not spare(three_ways, keep=3)
    assert not spare(three_ways, nx.restricted_view(three_ways, [], [(1, 3)]))
    assert not spare(nx.cycle_graph(4)) and spare(nx.path_graph(3), keep=9)


def test_reach_follows_the_relays_the_hop_limit_and_a_failure():
    line = lists(nx.path_graph(5))
    assert reach(line, range(5), None, 5).tolist() == [5] * 5
    assert reach(line, range(5), 1, 5).tolist() == [3, 4, 5, 4, 3]
    assert reach(line, [1], None, 4).tolist() == [3, 3, 4, 2]
    assert reach(line, range(5), None, 5, failed=1).tolist() == [1, 0, 3, 3, 3]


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
