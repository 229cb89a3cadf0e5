from itertools import combinations

import networkx
import numpy as np
import pytest

import emulator
from emulator.scenario.build import build_world
from emulator.view import layout

GRAPHS = {
    "grid": networkx.grid_2d_graph(6, 6),
    "star": networkx.star_graph(12),
    "clique": networkx.complete_graph(6),
    "pieces": networkx.disjoint_union_all(map(networkx.path_graph, [7, 2, 2, 1, 1])),
}


@pytest.mark.parametrize("exact", [layout.EXACT, 0])
@pytest.mark.parametrize("name", GRAPHS)
def test_neighbours_are_near_and_no_two_nodes_coincide(name, exact, monkeypatch):
    monkeypatch.setattr(layout, "EXACT", exact)
    graph = networkx.convert_node_labels_to_integers(GRAPHS[name])
    topology = {"nodes": list(graph), "links": [list(edge) for edge in graph.edges]}
    points = layout.places(build_world(emulator.load({"topology": topology})), 0)
    apart = {(a, b): np.linalg.norm(points[a] - points[b]) for a, b in combinations(graph, 2)}
    assert min(apart.values()) > (0.3 if exact else 0.02)
    assert max(apart[min(edge), max(edge)] for edge in graph.edges) < 2.5
