import pytest

import emulator
from emulator.scenario.build import build_world
from emulator.world import propagation, signals


def world(**keys):
    radio = {"model": "802.15.4", "range": 10, "path_loss": {"shadowing": 2}}
    return build_world(emulator.load({"topology": {"count": 120, "area": [70, 70]}, "radio": radio, **keys}))


@pytest.mark.parametrize("keys", [{}, {"mobility": {"model": "gauss-markov", "speed": 5}}])
def test_a_tree_finds_what_trying_every_pair_does(monkeypatch, keys):
    def rows():
        each = world(**keys)
        return [
            ([part.tolist() for part in each.signals(node, time)], each.links(time).hearers[node])
            for time in (0, 1, 2, 9)
            for node in range(0, 120, 7)
        ]

    plain = rows()
    monkeypatch.setattr(signals, "_SEARCHED", 0)
    monkeypatch.setattr(propagation, "FEW", 0)
    assert rows() == plain


def test_the_links_are_the_signals_above_the_floor():
    each = world()
    for node in range(120):
        nodes, snrs = each.signals(node, 0)
        assert nodes[snrs > -0.75].tolist() == each.links(0).hearers[node]
        assert -15 <= snrs.min() < -12
