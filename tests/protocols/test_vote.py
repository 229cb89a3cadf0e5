"""The rules of docs/reference/vote.md, each on a network small enough to work out by hand."""

from collections import Counter

import pytest

import emulator
from emulator.testing import check_coverage

# The holders a and b share x; a alone reaches p and q.
SHARED = "s-a s-b a-x b-x a-p a-q"


def run(links, log="decisions", **keys):
    pairs = [link.split("-") for link in links.split()]
    return emulator.run(emulator.load({"topology": {"links": pairs}, "protocol": "vote", **keys}), log=log)


def relays(result):
    return [(each.node, each.slot) for each in result.broadcasts[0].transmitters]


def events(result, node, event):
    return [each for each in result.events if (each["node"], each["event"]) == (node, event)]


def slots(result, node, event):
    return [each["slot"] for each in events(result, node, event)]


def deaf(sender, receiver, at=0):
    return {"at": at, "cut": [sender, receiver], "one_way": True}


def test_the_papers_example_takes_three_slots_and_one_more_transmission_than_tss():
    result = run("s-a s-b s-c s-d b-f b-g b-h a-e a-k c-h d-i f-e k-i k-j")
    assert relays(result) == [("s", 0), ("a", 1), ("b", 1), ("d", 1), ("k", 2)]
    scores = {node: events(result, node, "counted")[0]["score"] for node in "abcd"}
    assert scores == pytest.approx({"a": 1 / 2 + 1 / 3, "b": 1 / 2 + 1 + 1, "c": 1, "d": 1 / 2}, abs=1 / 256)
    assert events(result, "c", "yielded")[0]["reason"] == "it won 0 of 1 votes, short of the quorum"


def test_every_control_frame_is_charged():
    result = run("s-a a-b", log="frames")
    sent = Counter((each["frame"], each["size"]) for each in result.events if each["event"] == "sent")
    control = {("Hello", 8): 3, ("Have", 7): 9, ("Need", 8): 1, ("Bid", 9): 1, ("Ballot", 9): 1}
    assert sent == {**control, ("Data", 115): 2}
    assert (result.control_frames, result.control_bytes, result.rounds) == (15, 113, 2)


def test_holders_out_of_each_others_range_do_not_both_send_and_the_earlier_wins_a_tie():
    assert relays(run("s-a s-b a-x b-x")) == [("s", 0), ("a", 1)]


def test_a_lone_node_outweighs_two_that_others_can_reach():
    result = run("s-a s-b a-x b-x a-p a-q p-q p-r q-r b-lone")
    assert [events(result, node, "counted")[0]["rc"] for node in "ab"] == [3, 2]
    assert events(result, "x", "voted")[0]["to"] == "b"


def test_neighbours_that_have_been_covered_no_longer_lighten_a_need():
    result = run("s-a a-b a-c b-x c-x")
    assert events(result, "a", "counted")[0]["score"] == 1  # b and c each have x beside them
    assert events(result, "b", "counted")[0]["score"] == 1  # x has nobody left


@pytest.mark.parametrize(("quorum", "slot"), [(0.75, 1), (0.76, 2)])
def test_a_bidder_needs_the_quorum(quorum, slot):
    result = run(f"{SHARED} a-r b-t b-u b-v b-w", protocol={"name": "vote", "quorum": quorum})
    assert dict(relays(result)) == {"s": 0, "b": 1, "a": slot}  # x prefers b, which leaves a 3 of 4


def test_a_vote_for_a_lower_bid_does_not_count_against_a_bidder():
    result = run(f"{SHARED} a-b", faults=[deaf("a", "x")])
    assert events(result, "x", "voted")[0]["to"] == "b"
    assert slots(result, "a", "transmitted") == [1]  # 2 of 3 would not do
    assert events(result, "a", "transmitted")[0]["reason"] == "it won 2 of 2 votes"


@pytest.mark.parametrize(("others", "slot"), [(5, 1), (6, 5)])
def test_a_low_bid_is_withheld_only_in_a_crowd_and_only_four_times(others, slot):
    crowd = " ".join(f"s-h{i} a-h{i}" for i in range(others - 1))  # and s
    assert relays(run(f"s-a {crowd} a-x x-p x-q")) == [("s", 0), ("a", slot), ("x", slot + 1)]


def test_a_node_that_missed_every_have_asks_when_the_message_is_overdue():
    result = run("s-a a-x", faults=[deaf("a", "x", 0.01), {"at": 0.1, "heal": ["a", "x"]}])
    assert relays(result) == [("s", 0), ("a", 16)]


def test_an_overheard_vote_makes_it_ask_sooner():
    result = run("s-a a-b b-x", faults=[deaf("b", "x", 0.02), {"at": 0.05, "heal": ["b", "x"]}])
    assert relays(result) == [("s", 0), ("a", 1), ("b", 1 + 6)]


def test_a_demand_is_met_without_a_bid():
    crowd = " ".join(f"s-h{i} a-h{i}" for i in range(6))
    result = run(f"s-a {crowd} a-x x-p x-q", protocol={"name": "vote", "patience": 2})
    assert slots(result, "a", "transmitted") == slots(result, "x", "demanded") == [3]


def test_a_node_that_nobody_hears_demands_after_its_patience_and_stops_after_its_tries():
    result = run("s-a a-x", protocol={"name": "vote", "tries": 9}, faults=[deaf("x", "a")])
    assert slots(result, "x", "demanded") == [7, 8, 9]
    assert slots(result, "x", "stopped") == [9]
    assert (result.broadcasts[0].covered, result.broadcasts[0].ended) == (2, "quiet")


def test_the_last_try_ensures_coverage_however_few_the_tries(tmp_path):
    check_coverage({"name": "vote", "tries": 1, "quorum": 1}, examples=30, out=tmp_path)
    result = run(f"{SHARED} b-t", protocol={"name": "vote", "tries": 1, "quorum": 1})
    assert events(result, "b", "transmitted")[0]["reason"] == "a neighbour demanded it"


def test_of_two_messages_a_node_votes_for_the_first():
    result = run("a-x b-x", radio={"collisions": True}, broadcasts=[{"source": "a"}, {"source": "b"}])
    assert relays(result)[:2] == [("a", 0), ("a", 1)]  # the sources' own copies collide at x
    assert (1, 1) in [(each["slot"], each["broadcast"]) for each in events(result, "x", "abstained")]
    assert [each.coverage for each in result.broadcasts] == [1, 1]


def test_votes_about_an_earlier_message_count_against_a_bidder():
    result = run("s-a a-x x-b t-b b-y", broadcasts=[{"source": "s"}, {"source": "t"}])
    assert events(result, "b", "yielded")[0]["reason"] == "it won 1 of 2 votes, short of the quorum"


def test_neighbours_that_want_each_others_messages_fall_out_of_step():
    result = run("a-b", radio={"collisions": True}, broadcasts=[{"source": "a"}, {"source": "b"}])
    assert [each.coverage for each in result.broadcasts] == [1, 1]


@pytest.mark.parametrize(("restart", "serves"), [(2.55, True), (2.56, False)])
def test_a_node_restarted_long_after_the_start_takes_the_message_but_serves_nobody(restart, serves):
    line = " ".join(f"{i}-{i + 1}" for i in range(271))
    result = run(line, faults=[{"at": 0, "crash": "270"}, {"at": restart, "restart": "270"}])
    assert result.broadcasts[0].covered == 271 + serves


def test_hellos_tell_the_age_and_stop_at_the_horizon_but_the_message_goes_on():
    result = run(" ".join(f"{i}-{i + 1}" for i in range(1030)), log="frames")
    hellos = [each for each in result.events if each["event"] == "sent" and each["frame"] == "Hello"]
    assert [each["slot"] for each in hellos] == [hop // 4 for hop in range(1024)]
    assert result.broadcasts[0].coverage == 1


def test_endless_churn_does_not_keep_it_going():
    keys = {"topology": {"count": 60, "area": [70, 70]}, "radio": {"range": 25}, "protocol": "vote"}
    keys |= {"churn": {"rate": 20, "downtime": 0.02}, "limits": {"slots": 500}}
    sent = emulator.run(emulator.load(keys)).broadcasts[0]
    assert sent.ended == "quiet" and sent.transmissions > 60  # restarted nodes did ask again


def test_it_is_faster_and_cheaper_than_tss(root):
    def total(protocol):
        path = root / "scenarios" / "uniform.yaml"
        results = [emulator.run(emulator.load(path, {"protocol": protocol, "seed": s})) for s in range(1, 5)]
        sums = Counter(control_bytes=sum(result.control_bytes for result in results))
        for name in "transmissions", "delay_slots", "depth", "coverage":
            sums[name] = sum(getattr(result.broadcasts[0], name) for result in results)
        return sums

    vote, tss = total("vote"), total("tss")
    assert vote["coverage"] == 4
    assert vote["transmissions"] < tss["transmissions"]
    assert vote["delay_slots"] <= 2 * vote["depth"]
    assert vote["control_bytes"] <= tss["control_bytes"] / 2


def test_on_802154_a_node_takes_no_notice_of_control_frames_from_below_the_floor():
    keys = {"topology": {"positions": {"s": [0], "x": [25.5]}}, "radio": {"model": "802.15.4", "range": 25}}
    result = emulator.run(emulator.load({**keys, "protocol": "vote"}), log="frames")
    assert [each for each in events(result, "x", "received") if not each["data"]]
    assert not events(result, "x", "asking")
