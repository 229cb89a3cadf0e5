import emulator
from emulator.protocols.mpr import choose
from tests.protocols.small import events, only, relays, run


def test_the_only_way_to_a_node_is_chosen_before_the_greediest():
    assert choose(0, {1: {0, 11, 12, 13, 14}, 2: {0, 11, 12, 15}, 3: {0, 13, 14, 16}}) == {2, 3}


def test_equal_gains_go_to_the_higher_degree_and_then_the_earlier():
    assert choose(0, {1: {0, 10, 11}, 2: {0, 12}, 3: {0, 11, 12}}) == {1, 3}
    assert choose(0, {2: {0, 12}, 1: {0, 12}}) == {1}


def test_degree_leaves_out_the_choosers_neighbours():
    assert choose(0, {1: {0, 12}, 2: {0, 3, 12}, 3: {0, 2}}) == {1}


def test_only_the_first_copy_decides():
    """a chose y to reach z, so x stays silent, although b chose it."""
    result = run({"name": "mpr", "window": 1}, "s-a s-b a-b a-p b-q a-y a-x b-x y-z x-z y-w")
    assert relays(result) == ["s", "a", "b", "y"]
    assert only(result, "x", "retired")["by"] == "a"
    assert result.broadcasts[0].coverage == 1


def test_a_neighbour_that_cannot_hear_the_chooser_is_not_chosen():
    links = "s-a s-b a-x b-x"
    assert relays(run("mpr", links)) == ["s", "a"]
    result = run("mpr", links, faults=[{"cut": ["s", "a"], "one_way": True}], broadcasts=[{"at": 20}])
    assert relays(result)[:2] == ["s", "b"]


def test_a_copy_over_a_one_way_link_does_not_count_as_the_first():
    """a hears s, which cannot hear it. So a waits, and obeys b."""
    links = [["s", "a", 1, 0], ["s", "b"], ["a", "b"], ["a", "c"]]
    result = emulator.run(emulator.load({"topology": {"links": links}, "protocol": "mpr"}), log="decisions")
    assert result.broadcasts[0].covered == 4
    assert relays(result) == ["s", "b", "a"]
    assert "both ways" in only(result, "a", "retired")["reason"]
    assert only(result, "a", "transmitted")["by"] == "b"


def test_a_copy_from_an_unknown_sender_does_not_count_as_the_first():
    cut = [{"cut": ["s", "a"]}, {"at": 20, "heal": ["s", "a"]}]
    protocol = {"name": "mpr", "window": 1}
    result = run(protocol, "s-a s-b a-b a-c", faults=cut, broadcasts=[{"at": 20}])
    assert "no HELLO" in only(result, "a", "retired")["reason"]
    assert relays(result) == ["s", "b", "a"]


def test_after_a_one_way_copy_only_the_first_two_way_copy_decides():
    """b did not choose x, and its copy comes before that of c, which did."""
    links = [["s", "x", 1, 0], *map(list, ["sb", "bc", "bx", "cx", "xy", "by", "cz"])]
    keys = {"topology": {"links": links}, "protocol": {"name": "mpr", "window": 1}}
    result = emulator.run(emulator.load(keys), log="decisions")
    assert [each["by"] for each in events(result, "x", "retired")] == ["s", "b"]
    assert relays(result) == ["s", "b", "c"]
