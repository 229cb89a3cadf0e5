import attrs
import numpy as np
import pytest
from scipy import stats

import emulator
from emulator.scenario.bundle import bundle, unbundle

BASE = {
    "topology": {"count": 10, "area": [20, 20]},
    "radio": {"range": 15},
    "protocol": "flooding",
    "traffic": {"interval": 5, "duration": 20, "size": 40},
}


def messages(**keys):
    scenario = emulator.load(BASE, {key.replace("__", "."): value for key, value in keys.items()})
    return [(each.source, each.at) for each in scenario.broadcasts]


def test_each_source_has_exponential_gaps_within_the_window():
    drawn = messages(traffic__duration=2000, traffic__start=7)
    times = [at for _, at in drawn]
    assert times == sorted(times) and 7 <= times[0] < 12 and 2002 < times[-1] <= 2007
    assert len(drawn) == pytest.approx(4000, abs=200)
    gaps = [np.diff([at for source, at in drawn if source == str(node)]) for node in range(10)]
    assert stats.kstest(np.concatenate(gaps), stats.expon(scale=5).cdf).pvalue > 0.01
    assert abs(np.corrcoef(gaps[0][:300], gaps[1][:300])[0, 1]) < 0.15


def test_the_messages_depend_on_the_seed_and_the_nodes_alone():
    assert messages() == messages(protocol="tss", radio__loss=0.3, clock__slot=0.5) != messages(seed=2)
    assert messages(traffic__sources=[7, 3]) == [each for each in messages() if each[0] in "37"]
    assert messages() == [each for each in messages(traffic__duration=90) if each[1] < 20]


def test_a_copy_with_another_seed_has_that_seeds_messages():
    assert attrs.evolve(emulator.load(BASE), seed=2) == emulator.load(BASE, {"seed": 2})


def test_the_stored_form_keeps_the_key_and_runs_alike():
    scenario = emulator.load(BASE)
    files = bundle(scenario)
    assert b"traffic" in files["scenario.yaml"] and b"broadcasts" not in files["scenario.yaml"]
    result = emulator.run(scenario)
    assert result == emulator.run(unbundle(files, trusted=True))
    assert [each.source for each in result.broadcasts] == [source for source, _ in messages()]
    assert result.data_bytes == 55 * 10 * len(result.broadcasts)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"broadcasts": [{}]}, "`broadcasts` is given too"),
        ({"traffic.interval": 1e8}, "no message starts with seed 1"),
        ({"traffic.interval": 0}, "too small"),
        ({"traffic.interval": 1e-320}, "limits.messages"),
        ({"traffic.sources": []}, "empty"),
        ({"traffic.sources": [1, 1]}, "twice"),
        ({"traffic.sources": ["x"]}, "no node 'x'"),
        ({"traffic.start": 1e8}, "ends past the limit"),
        ({"traffic": {"interval": 1}}, "traffic.duration: this key is missing"),
        ({"topology.count": 20_000}, "messages × nodes"),
    ],
)
def test_faulty_traffic_is_refused(keys, words):
    with pytest.raises(emulator.InputError, match=words):
        emulator.load(BASE, keys)


TEXTS, CHATTER = BASE["traffic"], {"interval": 2, "duration": 20, "size": 90, "measured": False}


def test_a_list_of_one_stream_is_that_stream_and_a_second_has_its_own_times():
    assert messages(traffic=[TEXTS]) == messages() == messages(traffic=[TEXTS, CHATTER])
    both = messages(traffic=[TEXTS, TEXTS])
    assert set(messages()) < set(both) and len(set(both)) == len(both)
    assert [at for _, at in both] == sorted(at for _, at in both)


def test_a_key_of_a_list_goes_to_the_measured_streams_or_for_its_span_to_all():
    sets = {"traffic.interval": 9, "traffic.deadline": 3, "traffic.duration": 50, "traffic.1.size": 7}
    streams = emulator.load({**BASE, "traffic": [TEXTS, CHATTER]}, sets).streams
    found = [(each.interval, each.deadline, each.duration, each.size) for each in streams]
    assert found == [(9, 3, 50, 40), (2, None, 50, 7)]


def test_listed_broadcasts_can_be_measured_against_background():
    scenario = emulator.load({**BASE, "traffic": [TEXTS, CHATTER]}, {"broadcasts": [{"source": 3, "at": 9}]})
    assert [each.source for each in scenario.broadcasts] == ["3"] and len(scenario.background) > 50
    assert unbundle(bundle(scenario), trusted=True).messages == scenario.messages


@pytest.mark.parametrize(
    ("traffic", "words"),
    [
        ([], "the list is empty"),
        ([CHATTER], "no stream is measured"),
        ([TEXTS, {"interval": 1}], "traffic.1.duration: this key is missing"),
        ([TEXTS, {**CHATTER, "sources": ["x"]}], "traffic.1.sources: .*no node 'x'"),
        ([TEXTS, {**CHATTER, "interval": 1e-3}], "limits.messages"),
        ([TEXTS, {**CHATTER, "size": 250}], "traffic.1.size: with its header"),
        ({**TEXTS, "deadline": 0}, "traffic.deadline: 0 is too small"),
    ],
)
def test_faulty_streams_are_refused(traffic, words):
    with pytest.raises(emulator.InputError, match=words):
        emulator.load(BASE, {"traffic": traffic, "radio.model": "lora"})


def test_scale_multiplies_the_rate_of_every_stream():
    scaled = emulator.load({**BASE, "traffic": [TEXTS, CHATTER]}, {"traffic.scale": 2})
    halved = [{**each, "interval": each["interval"] / 2} for each in (TEXTS, CHATTER)]
    assert scaled.messages == emulator.load({**BASE, "traffic": halved}).messages


def test_the_largest_component_loses_the_background_of_the_others():
    topology = {"links": [["a", "b"], ["b", "c"], ["x", "y"]], "component": "largest"}
    traffic = [TEXTS, {**CHATTER, "sources": ["x"]}, {**CHATTER, "sources": ["a", "y"]}]
    scenario = emulator.load({"topology": topology, "traffic": traffic})
    assert {each.source for each in scenario.background} == {"a"}
    assert unbundle(bundle(scenario), trusted=True).messages == scenario.messages
