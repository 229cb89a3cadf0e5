"""`protocol.nodes`: parameters for single nodes."""

import attrs
import pytest

import emulator
from emulator.node import Protocol, param
from emulator.scenario.bundle import bundle, unbundle
from emulator.scenario.roles import played_roles

LINE = {"topology": {"links": [[a, a + 1] for a in range(7)]}, "broadcasts": [{"source": 0}, {"source": 7}]}


def load(protocol, **sets):
    return emulator.load({**LINE, "protocol": protocol}, sets)


def covered(scenario):
    return [each.covered for each in emulator.run(scenario).broadcasts]


def test_a_source_has_its_own_hop_limit():
    assert covered(load({"name": "meshtastic", "hop_limit": 1, "nodes": {0: {"hop_limit": 5}}})) == [7, 3]
    assert covered(load("meshtastic", **{"protocol.nodes.7.hop_limit": 0})) == [5, 2]


def test_a_node_keeps_the_common_and_the_tuned_values_of_the_rest():
    scenario = load({"name": "tss", "replies": "shared", "nodes": {1: {"u": 7}, 2: {"u": None}}})
    assert (scenario.protocol.params_of("1").u, scenario.protocol.params_of("1").replies) == (7, "shared")
    assert emulator.run(scenario).parameters == {
        "u": 2,
        "replies": "shared",
        "nodes": {"1": {"u": 7}, "2": {}},
    }


def test_a_role_may_have_any_spelling():
    scenario = load({"name": "meshcore", "nodes": {3: {"role": "CLIENT_MUTE"}}})
    assert played_roles(scenario)["3"] == "companion" and covered(scenario) == [4, 5]


def test_they_are_stored_and_survive_a_reload():
    scenario = load({"name": "meshtastic", "nodes": {0: {"hop_limit": 5}}})
    assert covered(unbundle(bundle(scenario), trusted=True)) == [7, 5]
    assert covered(emulator.load(scenario, {"protocol.hop_limit": 0})) == [7, 2]


def test_a_node_may_be_given_by_its_name(tmp_path):
    (tmp_path / "n.csv").write_text("id,name,x,y\n1,mill,0,0\n2,inn,9,0\n")
    keys = {"topology": {"file": str(tmp_path / "n.csv")}, "radio": {"range": 10}, "protocol": "meshtastic"}
    assert emulator.load(keys, {"protocol.nodes.mill.hop_limit": 5}).protocol.params_of("1").hop_limit == 5


def test_a_scheme_with_a_parameter_of_that_name_keeps_it():
    class Sized(Protocol):
        @attrs.frozen
        class Params:
            nodes: int = param(1, "How many it expects")

    assert emulator.run(load({"name": Sized, "nodes": 9})).parameters == {"nodes": 9}


@pytest.mark.parametrize(
    ("nodes", "words"),
    [
        ({"x": {"hop_limit": 1}}, "protocol.nodes.x: .*no node 'x'"),
        ({0: {"hop_limit": 8}}, "protocol.nodes.0.hop_limit: 8 is past the limit"),
        ({0: {"hops_limit": 1}}, "did you mean 'hop_limit'"),
        ({0: 5}, "protocol.nodes.0: expected keys with values"),
        ([0], "protocol.nodes: expected keys with values"),
    ],
)
def test_a_slip_is_refused(nodes, words):
    with pytest.raises(emulator.InputError, match=words):
        load({"name": "meshtastic", "nodes": nodes})
