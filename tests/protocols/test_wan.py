import networkx
from hypothesis import given

import emulator
from emulator.protocols.wan import Appoint, Mark, Wan
from emulator.testing import networks
from tests.protocols.small import coloured, only, path, relays, run


def parents(result):
    return {each["node"]: each["by"] for each in result.events if each["event"] == "joined"}


def test_the_backbone_of_a_path():
    result = run("wan", path(5))
    assert (coloured(result, "black"), coloured(result, "grey")) == ({"0", "2", "4"}, {"1", "3"})
    assert (result.control_frames, result.control_bytes) == (3 * 5 + 2, 5 * (9 + 7 + 9) + 11 + 9)
    assert relays(result) == ["0", "1", "2", "3"]
    assert "leaf" in only(result, "4", "retired")["reason"]


def test_rank_is_by_level_before_address():
    """1 has the lower address, but 3 is nearer the leader."""
    keys = {"topology": {"nodes": [0, 1, 2, 3], "links": [[0, 2], [2, 3], [3, 1]]}, "protocol": "wan"}
    assert coloured(emulator.run(emulator.load(keys), log="decisions"), "black") == {"0", "3"}


def test_within_a_level_a_node_waits_for_lower_addresses():
    result = run("wan", "0-1 1-2 1-3 1-4 2-3 3-4")
    assert coloured(result, "black") == {"0", "2", "4"}


def test_the_root_is_the_leaders_neighbour_with_most_black_neighbours():
    result = run("wan", "0-a 0-b a-x b-x b-y")
    assert parents(result) == {"b": "0", "0": "b", "x": "b", "y": "b", "a": "0"}
    assert relays(run("wan", "0-a 0-b a-x b-x")) == ["0", "a"]  # a tie goes to the earlier


def test_a_node_joins_only_under_the_other_colour():
    assert parents(run("wan", "0-a 0-b a-b a-x"))["b"] == "0"


def test_a_leaf_as_source_reaches_everyone_and_a_black_leaf_does_not_relay():
    assert relays(run("wan", path(5), broadcasts=[{"source": 4}])) == ["4", "3", "2", "1"]


@given(networks(connected=True).filter(lambda keys: "links" in keys["topology"]))
def test_black_nodes_are_the_first_independent_set_by_rank_and_the_tree_spans(keys):
    result = emulator.run(emulator.load({**keys, "protocol": "wan"}), log="decisions")
    nodes = [str(node) for node in keys["topology"]["nodes"]]
    graph = networkx.Graph([(str(a), str(b)) for a, b in keys["topology"]["links"]])
    graph.add_nodes_from(nodes)
    levels, black = networkx.shortest_path_length(graph, nodes[0]), set()
    for node in sorted(nodes, key=levels.get):
        if black.isdisjoint(graph[node]):
            black.add(node)
    assert coloured(result, "black") == black
    assert len(nodes) == 1 or set(parents(result)) == set(nodes)
    assert all((node in black) != (parent in black) for node, parent in parents(result).items())
    assert result.broadcasts[0].transmissions <= 2 * len(black)


class MissesAMark(Wan):
    def receive_mark(self, frame: Mark):
        if (self.node.address, frame.sender) != (2, 1):
            super().receive_mark(frame)


def test_a_lost_mark_does_not_stall_the_building():
    result = run(MissesAMark, path(6))
    assert "gave up" in only(result, "2", "coloured")["reason"]
    assert result.broadcasts[0].covered == 6


class MissesTheFirstAppoint(Wan):
    missed = False

    def on_control(self, frames):
        if isinstance(frames[0], Appoint) and not self.missed:
            self.missed = True
        else:
            super().on_control(frames)


def test_a_lost_appointment_is_repeated():
    result = run(MissesTheFirstAppoint, path(5))
    assert (result.broadcasts[0].covered, result.control_frames) == (5, 18)


def test_a_restarted_node_is_not_put_back():
    result = run("wan", path(5), faults=[{"at": 0, "restart": 2}], broadcasts=[{"at": 60}])
    assert relays(result) == ["0", "1"]
    assert "no invitation" in only(result, "2", "retired")["reason"]
