from itertools import pairwise

import pytest

from emulator.errors import InputError
from emulator.protocols.hello import greedy_cover
from tests.protocols.small import events, only, path, relays, run

LINE = {"s": [0, 0], "a": [20, 0], "b": [40, 0]}


def hellos(result, node):
    return [each for each in events(result, node, "sent") if not each["data"]]


@pytest.mark.parametrize(
    ("name", "sizes"),
    [("rbs", [15]), ("liu", [15]), ("sba", [13]), ("bordercast", [13]), ("mpr", [17, 17, 17])],
)
def test_set_up_is_the_fewest_hellos_that_converge_and_each_is_charged(name, sizes):
    result = run(name, positions=LINE, log="frames")
    early = [each["size"] for each in hellos(result, "a") if each["slot"] < 0]
    assert early[name not in ("rbs", "liu") :] == sizes  # a first list depends on who spoke earlier
    assert result.control_bytes == sum(each["size"] for node in LINE for each in hellos(result, node))
    assert result.broadcasts[0].start_slot == 0


@pytest.mark.parametrize("interval", [1e-6, 0.03, 2, 1e6])
@pytest.mark.parametrize("slot", [1e-6, 0.01, 1e4])
@pytest.mark.parametrize("offset", [0, 1e6, -1e6])
def test_tables_have_converged_by_slot_0_at_any_interval_slot_and_shared_offset(interval, slot, offset):
    clock = {"slot": slot, "guard": 0, "nodes": {str(node): {"offset": offset} for node in range(5)}}
    protocol = {"name": "mpr", "hello_interval": interval, "hold_intervals": 2, "window": 1}
    assert relays(run(protocol, path(5), clock=clock, log="off")) == ["0", "1", "2", "3"]


def test_hellos_are_jittered_about_their_interval():
    result = run("sba", "s-a", broadcasts=[{"at": 100}], log="frames")
    gaps = [b["slot"] - a["slot"] for a, b in pairwise(hellos(result, "a"))]
    assert 150 <= min(gaps) < 190
    assert 210 < max(gaps) <= 250
    assert sum(gaps) / len(gaps) == pytest.approx(200, abs=1.1)


@pytest.mark.parametrize(("at", "hold", "remembered"), [(3.4, 3, True), (6.1, 3, False), (6.1, 5, True)])
def test_a_neighbour_that_has_gone_is_held_for_a_while(at, hold, remembered):
    protocol = {"name": "sba", "hold_intervals": hold}
    result = run(protocol, "s-a a-b", faults=[{"at": 0, "crash": "b"}], broadcasts=[{"at": at}])
    assert ("a" in relays(result)) == remembered


@pytest.mark.parametrize(("age", "remembered"), [(600, True), (601, False)])
def test_an_entry_lasts_for_exactly_the_hold_time(age, remembered):
    """The hold time is 3 intervals of 200 slots. Node a consults its table when the message arrives."""
    keys = {"faults": [{"at": 0, "crash": "b"}], "log": "frames"}
    last = hellos(run("sba", "s-a a-b", **keys), "b")[-1]["slot"]
    result = run("sba", "s-a a-b", broadcasts=[{"at": (last + age - 1) / 100}], **keys)
    assert result.broadcasts[0].start_slot + 1 == last + age
    assert ("a" in relays(result)) == remembered


def test_a_restarted_node_starts_with_no_table_and_rebuilds_it():
    result = run("mpr", path(3), faults=[{"at": 1, "restart": 1}], broadcasts=[{"at": 1}, {"at": 10}])
    assert "no HELLO" in only(result, "1", "retired")["reason"]
    assert [each.covered for each in result.broadcasts] == [2, 3]


def test_lost_hellos_teach_nothing():
    assert relays(run("sba", path(3), radio={"control_loss": 1})) == ["0"]


def test_a_hold_that_would_drop_live_neighbours_is_refused():
    with pytest.raises(InputError, match="hold_intervals"):
        run({"name": "sba", "hold_intervals": 1}, path(2))


def test_greedy_cover_takes_the_largest_gain_and_then_the_preferred():
    reach = {1: {10}, 2: {10, 11, 12}, 3: {11, 12, 13}, 4: {99}}
    assert greedy_cover({10, 11, 12, 13}, reach, [1, 2, 3, 4]) == {2, 3}
    assert greedy_cover({10, 11, 12, 13}, reach, [1, 3, 2, 4]) == {3, 1}
