import emulator
from emulator.study.workload import Workload

NETWORK = {"topology": {"count": 12, "area": [40, 40]}, "radio": {"range": 25}}


def messages(keys, seed, most=None):
    overrides = Workload(emulator.load(NETWORK | keys), 4).overrides(seed, most)
    return emulator.load(NETWORK | keys, {"seed": seed, **overrides}).broadcasts


def test_by_default_every_node_has_its_turn_whatever_the_scheme():
    runs = [messages({}, seed) for seed in (1, 2, 3)]
    assert len({each.source for run in runs for each in run}) == 12
    assert [each.at for each in runs[1]] == [10, 20, 30, 40]
    assert messages({"protocol": "mpr"}, 2) == runs[1]


def test_a_scenarios_own_messages_are_kept_and_a_short_run_has_the_first():
    listed = {"broadcasts": [{"source": "3", "at": 9}, {"source": "5", "at": 2}]}
    assert messages(listed, 7) == emulator.load(NETWORK | listed).broadcasts
    assert [each.source for each in messages(listed, 7, most=1)] == ["5"]
    traffic = {"traffic": {"interval": 5, "duration": 20, "size": 7}}
    whole = emulator.load(NETWORK | traffic, {"seed": 7}).broadcasts
    assert (messages(traffic, 7), messages(traffic, 7, most=5)) == (whole, whole[:5])
