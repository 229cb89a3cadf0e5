"""Streams of traffic, deadlines, channel use, and whether a network keeps up."""

import random

import numpy as np
import pytest

import emulator
from emulator.radio.occupancy import Occupancy
from emulator.runs.overall import overall
from emulator.runtime.load import delay_growth

AIRTIME = 0.681984  # LongFast, with a payload of 40
LINE = {"topology": {"links": [["a", "b"], ["b", "c"], ["c", "d"]]}, "radio": {"model": "lora"}}
TOWN = {"topology": {"count": 6, "area": [3500, 3500]}, "radio": {"model": "lora", "range": 2000}}
TEXTS = {"interval": 100, "duration": 300, "size": 40}
CHATTER = {"interval": 50, "duration": 300, "size": 200, "measured": False}


def run(base=LINE, protocol="meshtastic", log="off", **keys):
    return emulator.run(emulator.load({**base, "protocol": protocol, **keys}), log=log)


def says(result, words):
    return any(words in note for note in result.notes)


def test_background_loads_the_channel_and_counts_in_no_figure_for_a_message():
    alone, loaded = run(traffic=TEXTS), run(traffic=[TEXTS, CHATTER])
    assert [(b.source, b.start) for b in loaded.broadcasts] == [(b.source, b.start) for b in alone.broadcasts]
    assert loaded.background_messages > 10 and loaded.channel_use["mean"] > 3 * alone.channel_use["mean"]
    figures = overall(loaded.summary())
    assert figures.airtime == pytest.approx(figures.transmissions * AIRTIME)
    assert figures.energy == pytest.approx(overall(alone.summary()).energy, rel=0.3)
    assert sum(loaded.per_node["messages"]) == sum(each.covered - 1 for each in loaded.broadcasts)


def test_measuring_a_stream_does_not_change_what_happens():
    quiet, measured = (run(traffic=[TEXTS, {**CHATTER, "measured": flag}]) for flag in (False, True))
    assert quiet.per_node["airtime"] == measured.per_node["airtime"]
    assert all(each in measured.broadcasts for each in quiet.broadcasts)


@pytest.mark.parametrize(("radio", "hop"), [({}, 0.01), ({"model": "lora"}, 0.641024)])
def test_a_delivery_after_the_deadline_does_not_count(radio, hop):
    result = run({**LINE, "radio": radio}, "flooding", broadcasts=[{"size": 40, "deadline": 2 * hop}])
    (only,) = result.broadcasts
    assert (only.covered, only.late, only.coverage, only.transmissions) == (3, 1, 0.75, 4)
    assert (only.delay, only.transmissions_to_80) == (pytest.approx(2 * hop), None)
    assert result.per_node["messages"] == [0, 1, 1, 0]


def test_each_stream_has_its_own_deadline():
    result = run(traffic=[{**TEXTS, "sources": ["a"], "deadline": 0.1}, {**TEXTS, "sources": ["d"]}])
    assert {(each.source, each.covered > 1) for each in result.broadcasts} == {("a", False), ("d", True)}


def test_channel_use_counts_own_frames_and_overlapping_ones_once():
    """b hears a and c at once. The load begins at 50 s, and d's is the last frame."""
    broadcasts = [{"source": node, "at": at, "size": 40} for node, at in (("a", 50), ("c", 50.2), ("d", 59))]
    result = run(protocol={"name": "meshcore", "max_hops": 0}, broadcasts=broadcasts)
    frame = result.data_airtime / 3
    assert result.load_duration == pytest.approx(9 + frame)
    shares = [seconds / (9 + frame) for seconds in (frame, frame + 0.2, 2 * frame, 2 * frame)]
    assert result.per_node["channel_use"] == pytest.approx(shares)
    worst = {"node": "c", "share": pytest.approx(shares[2])}
    assert result.channel_use == {"mean": pytest.approx(np.mean(shares)), "worst": worst}


@pytest.mark.parametrize("seed", range(5))
def test_occupancy_is_the_union_of_the_frames_however_they_are_batched(seed):
    draw, nodes, since = random.Random(seed), 6, 40
    frames = []
    for start in (draw.randrange(2000) for _ in range(150)):
        sender, *hearers = draw.sample(range(nodes), draw.randint(1, 4))
        frames.append((start, max(start + draw.randint(1, 60), since), sender, hearers))
    frames.sort(key=lambda each: each[1])
    occupancy, busy = Occupancy(nodes, since), np.zeros((nodes, 2100), dtype=bool)
    for index, (start, end, sender, hearers) in enumerate(frames):
        busy[[sender, *hearers], max(start, since) : end] = True
        occupancy.add(start, end, sender, hearers)
        if draw.random() < 0.1:
            occupancy.count([end, *(each[0] for each in frames[index + 1 :])])
    occupancy.count()
    assert occupancy.occupied.tolist() == busy.sum(axis=1).tolist()


def test_the_slotted_radio_has_no_channel_use():
    assert run({**LINE, "radio": {}}, traffic=TEXTS).channel_use is None


def test_lora_warns_past_a_quarter():
    light, heavy = run(traffic=TEXTS), run(traffic={**TEXTS, "interval": 15})
    assert light.channel_use["worst"]["share"] < 0.25 < heavy.channel_use["worst"]["share"]
    assert says(heavy, "is above 25% at") and not light.notes and not run().notes


def test_shares_leave_out_a_set_up_of_a_day():
    keys = {"topology": {**TOWN["topology"], "count": 10}, "radio": {**TOWN["radio"], "duty_cycle": 0.1}}
    result = run(keys, "atss", traffic={"interval": 20, "duration": 300, "size": 40})
    assert result.duration > 24 * 3600 and result.busiest.share == pytest.approx(0.25, abs=0.03)
    assert says(result, "more than radio.duty_cycle")


def test_meshtastic_past_its_duty_cycle_drops_frames_and_stays_quick():
    topology = {"links": [["a", "hub"], ["b", "hub"], ["hub", "c"]], "roles": {"hub": "ROUTER"}}
    traffic = {"interval": 30, "duration": 7200, "size": 200, "sources": ["a", "b"]}
    result = run({"topology": topology, "radio": {"model": "lora", "duty_cycle": 0.1}}, traffic=traffic)
    assert result.unsent["duty"] > 50 and max(each.delay or 0 for each in result.broadcasts) < 30


def test_deliveries_hours_after_the_traffic_are_not_keeping_up():
    traffic = {"interval": 10, "duration": 30, "size": 40}
    slow = run(TOWN, "vote", traffic=traffic)
    assert not slow.kept_up and says(slow, "lengthen traffic.duration")
    assert run(TOWN, "meshtastic", traffic=traffic).kept_up
    # Neither a deadline that hides the late ones, nor background that lasts longer, changes that.
    streams = [{**traffic, "deadline": 60}, {"interval": 1e6, "duration": 1e5, "measured": False}]
    hidden = run(TOWN, "vote", traffic=streams)
    assert not hidden.kept_up and all(each.covered == 1 for each in hidden.broadcasts)


def test_delays_that_keep_growing_are_not_keeping_up():
    """`vote` takes its messages in turn, and here they come a little faster than it can serve them."""
    result = run({**LINE, "radio": {"collisions": True}}, "vote", traffic={"interval": 0.14, "duration": 3})
    assert not result.kept_up and says(result, "in the first third")


def test_growth_is_told_from_noise_and_from_a_level_backlog():
    draw = np.random.RandomState(1)
    for count in 12, 30, 300:
        assert sum(bool(delay_growth(draw.lognormal(0, 1, count))) for _ in range(200)) <= 1
    assert delay_growth(np.linspace(5, 50, 60) * draw.lognormal(0, 0.3, 60))
    assert not delay_growth(np.minimum(np.linspace(5, 150, 300), 50))
    assert not delay_growth(np.linspace(5, 6, 300))


def test_listed_broadcasts_always_keep_up():
    assert run(TOWN, "vote", broadcasts=[{"size": 40}] * 2).kept_up
