"""The rules of docs/reference/atss.md, each on a network small enough to work out by hand."""

from statistics import mean

import pytest

import emulator
from emulator.protocols.atss_links import LinkHello
from emulator.testing import check_coverage
from tests.protocols.small import events, only, path, relays, run

RADIOS = ["slotted", "802.15.4", "lora"]
REAL = {"model": "802.15.4"}
WINDOW = 8000 * 0.003744  # of HELLOs on 802.15.4, in seconds


def star(hub, leaves):
    return " ".join(f"{hub}-{leaf}" for leaf in leaves.split())


def clique(nodes):
    nodes = nodes.split()
    return " ".join(f"{a}-{b}" for index, a in enumerate(nodes) for b in nodes[:index])


# Both a and b reach x, and cannot hear each other. Only b hears x's other neighbours.
HIDDEN = f"s-a s-b a-x b-x {star('x', 'p q r t u')} {star('b', 'p q r t u')} {clique('p q r t u')}"


def hellos(result, node):
    return [each for each in events(result, node, "sent") if each["frame"] == "LinkHello"]


@pytest.mark.parametrize("model", RADIOS)
def test_a_path_takes_one_frame_from_each_node_but_the_last(model):
    result = run("atss", path(5), radio={"model": model})
    assert relays(result) == ["0", "1", "2", "3"]
    assert only(result, "4", "retired")["reason"] == "its neighbours are probably covered"


def test_every_byte_is_charged():
    result = run("atss", path(3), log="frames", broadcasts=[{"size": 10}])
    assert [
        only(result, node, "transmitted") and events(result, node, "sent")[-1]["size"] for node in "01"
    ] == [
        25,
        27,
    ]
    assert hellos(result, "1")[-1]["size"] == 7 + 2 + 6 + 2 * 2
    assert LinkHello(0, None, 0, ((1, 2), (), (3,), (), (), (4,))).size == 7 + 2 + 6 + 2 * 4


def test_the_node_with_more_to_cover_goes_first_and_the_other_is_spared():
    result = run("atss", f"s-b s-a a-b {star('a', 'x y z')} b-x", radio=REAL)
    assert relays(result) == ["s", "a"]
    first, second = (only(result, node, "scheduled") for node in "ab")
    assert (first["rc"], first["rank"], second["rc"], second["rank"]) == (2.97, 0, 0.99, 1)
    assert first["wait_seconds"] < second["wait_seconds"]


def test_of_hidden_holders_only_the_one_that_shares_most_neighbours_relays():
    result = run("atss", HIDDEN, radio=REAL)
    assert relays(result) == ["s", "b"]
    assert only(result, "a", "retired")["reason"] == "others are better placed to cover its neighbours"
    # As the second choice of a node with 7 links, a is worth 0.99 / 7 of a neighbour.
    assert relays(run({"name": "atss", "effort": 8}, HIDDEN, radio=REAL)) == ["s", "b", "a"]


@pytest.mark.parametrize("dead", "ab")
def test_a_neighbour_with_few_links_is_served_even_if_its_first_choice_has_died(dead):
    keys = {"faults": [{"at": 0, "crash": dead}], "broadcasts": [{"at": 1}]}
    assert run("atss", "s-a s-b a-x b-x", radio=REAL, **keys).broadcasts[0].covered == 3


def test_a_named_sender_counts_for_a_node_that_could_not_hear_it():
    """Node b hears only a, whose copy names s, and x's HELLO says that it hears s."""
    result = run("atss", "s-a s-x a-b b-x a-y", radio=REAL, faults=[{"at": 0, "crash": "x"}])
    assert relays(result) == ["s", "a"]
    assert only(result, "b", "retired")["rc"] == 0


def test_a_copy_takes_a_frame_back_from_the_mac():
    group = "a b c d e f"
    links = f"{star('s', group)} {clique(group)} " + " ".join(f"{each}-{each}2" for each in group.split())
    result = run({"name": "atss", "pace": 0.01}, links, radio=REAL)
    assert result.unsent["withdrawn"] and result.broadcasts[0].coverage == 1


@pytest.mark.parametrize(("links", "frames"), [(path(3), 3), (path(2), 1)])
def test_a_source_that_expects_a_relay_and_hears_none_sends_up_to_three_times(links, frames):
    assert relays(run("atss", links, radio={**REAL, "loss": 1, "control_loss": 0})) == ["0"] * frames


def test_a_poor_link_in_a_sparse_network_is_tried_again():
    keys = {"topology": {"links": [["s", "a"], ["a", "x", 0.5, 1]]}, "radio": REAL}
    keys["protocol"] = {"name": "atss", "effort": 8}  # enough for a third try at a chance of 0.65
    results = [emulator.run(emulator.load({**keys, "seed": seed})) for seed in range(12)]
    tries = [relays(result).count("a") for result in results]
    assert mean(tries) > 1.5 and max(tries) == 3


def test_a_relay_that_cannot_hear_a_node_is_not_its_first_choice():
    group = "p q r t u"
    links = [link.split("-") for link in f"s-a s-b a-x {star('x', group)} {clique(group)}".split()]
    links += [["b", each, 1, 0] for each in ["x", *group.split()]]
    keys = {"topology": {"links": links}, "protocol": {"name": "atss"}, "radio": REAL}
    assert emulator.run(emulator.load(keys)).broadcasts[0].coverage == 1


@pytest.mark.parametrize("model", RADIOS)
@pytest.mark.parametrize("later", [0, 5, 10**5])
def test_a_restarted_node_passes_messages_on(model, later):
    faults = [{"at": 0, "crash": "2"}, {"at": 1, "restart": "2"}]
    result = run("atss", path(5), radio={"model": model}, faults=faults, broadcasts=[{"at": 3 + later}])
    assert result.broadcasts[0].coverage == 1


@pytest.mark.parametrize("later", [0.1, WINDOW / 2, 3 * WINDOW])
def test_a_node_that_nobody_knows_gets_messages_and_passes_them_on(later):
    """It stays off until its neighbours have forgotten it."""
    joins = 600 * WINDOW
    faults = [{"at": 0, "crash": "2"}, {"at": joins, "restart": "2"}]
    broadcasts = [{"at": joins - 10}, {"at": joins + later}]
    result = run("atss", path(5), radio=REAL, faults=faults, broadcasts=broadcasts)
    assert relays(result, 0) == ["0"]
    assert result.broadcasts[1].coverage == 1


def test_hellos_become_rare_but_a_newcomer_is_answered():
    keys = {"radio": REAL, "log": "frames", "broadcasts": [{"at": 50 * WINDOW}]}
    links = clique(" ".join("abcdefghijkl"))
    assert len(hellos(run("atss", links, **keys), "a")) == 2
    faults = [{"at": 0, "crash": "b"}, {"at": 1, "restart": "b"}]
    *_, answer = sent = hellos(run("atss", links, faults=faults, **keys), "a")
    assert len(sent) == 3 and 1 < answer["time"] < 1.1 + WINDOW


def test_a_restarted_node_keeps_its_preferred_relay():
    faults = [{"at": 0, "crash": "x"}, {"at": 1, "restart": "x"}]
    result = run("atss", HIDDEN, radio=REAL, faults=faults, broadcasts=[{"at": 2}])
    assert relays(result) == ["s", "b", "x"]


def uniform(protocol, radio=None, **keys):
    keys |= {"topology": {"count": 100, "area": [75, 75]}, "radio": {**REAL, "range": 25, **(radio or {})}}
    keys["traffic"] = {"interval": 200, "duration": 50, "size": 89}
    return emulator.run(emulator.load({"protocol": protocol, **keys}), log="decisions")


def test_it_takes_fewer_frames_than_distance_and_bears_loss():
    calm, rival = uniform("atss"), uniform("distance")
    assert mean(each.coverage for each in calm.broadcasts) > 0.99
    assert calm.data_airtime < 0.8 * rival.data_airtime
    lossy = uniform("atss", {"loss": 0.2, "control_loss": 0})
    assert mean(each.coverage for each in lossy.broadcasts[10:]) > 0.98


def test_moving_nodes_stop_trusting_their_tables():
    result = uniform("atss", mobility={"model": "gauss-markov", "speed": 2})
    last = len(result.broadcasts) - 1
    waits = [each for each in result.events if each["event"] == "scheduled" and each["broadcast"] == last]
    assert mean("links have changed" in each.get("reason", "") for each in waits) > 0.9
    assert mean(each.coverage for each in result.broadcasts) > 0.99


def test_with_hubs_a_node_with_few_links_is_left_to_one_relay():
    """x hears only a and b, which cannot hear each other. By default both serve it, in case one fails."""
    diamond = "s-a s-b a-x b-x"
    assert sorted(relays(run("atss", diamond))) == ["a", "b", "s"]
    result = run({"name": "atss", "hubs": True}, diamond)
    assert len(relays(result)) == 2 and result.broadcasts[0].covered == 4


@pytest.mark.parametrize(("hubs", "leaves", "first"), [(False, 6, "a"), (True, 5, "a"), (True, 6, "h")])
def test_with_hubs_a_neighbour_with_over_twice_the_links_is_preferred(hubs, leaves, first):
    links = f"x-a x-b a-b x-h {star('h', ' '.join('pqrtuv'[:leaves]))}"
    result = run({"name": "atss", "hubs": hubs}, links, log="frames")
    assert result.per_node["node"][hellos(result, "x")[-1]["groups"][0][0]] == first


def test_with_hubs_it_still_covers_an_ideal_network(tmp_path):
    check_coverage({"name": "atss", "hubs": True}, out=tmp_path)
