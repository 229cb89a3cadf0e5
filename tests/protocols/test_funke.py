import networkx
from hypothesis import given

import emulator
from emulator.testing import networks
from tests.protocols.small import coloured, only, path, relays, run


def test_the_backbone_of_a_path():
    result = run("funke", path(5))
    assert (coloured(result, "black"), coloured(result, "grey")) == ({"0", "2", "4"}, {"1", "3"})
    assert (result.control_frames, result.control_bytes) == (8, 3 * 7 + 3 * 9 + 2 * 7)
    assert result.broadcasts[0].delay_slots == 4


def test_a_beaten_applicant_tries_again():
    """4 is beaten by 3, which is beaten by 2."""
    result = run("funke", "0-1 1-2 1-3 1-4 2-3 3-4")
    assert coloured(result, "black") == {"0", "2", "4"}
    assert relays(result) == ["0", "1", "2", "4"]


@given(networks(connected=True).filter(lambda keys: "links" in keys["topology"]))
def test_black_nodes_are_a_maximal_independent_set_that_grey_ones_connect(keys):
    result = emulator.run(emulator.load({**keys, "protocol": "funke"}), log="decisions")
    graph = networkx.Graph([(str(a), str(b)) for a, b in keys["topology"]["links"]])
    graph.add_nodes_from(map(str, keys["topology"]["nodes"]))
    black = coloured(result, "black")
    assert networkx.is_dominating_set(graph, black)
    assert not graph.subgraph(black).edges
    assert networkx.is_connected(graph.subgraph(black | coloured(result, "grey")))


def test_a_source_off_the_backbone_still_reaches_everyone():
    result = run("funke", path(4), broadcasts=[{"source": 3}])
    assert relays(result) == ["3", "2", "1", "0"]


def test_a_component_without_the_leader_has_no_backbone():
    result = run("funke", "0-1 a-b b-c", broadcasts=[{"source": "a"}])
    assert (result.broadcasts[0].covered, result.broadcasts[0].reachable) == (2, 3)
    assert "white" in only(result, "b", "retired")["reason"]


def test_a_restarted_node_is_not_put_back():
    result = run("funke", path(5), faults=[{"at": 0, "restart": 2}], broadcasts=[{"at": 60}])
    assert relays(result) == ["0", "1"]
