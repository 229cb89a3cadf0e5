import numpy as np
import pytest

import emulator
from emulator.scenario.build import build_world
from emulator.world.signal import nearby, placed


def world(**keys):
    radio = {"model": "802.15.4", "range": 10, "path_loss": {"shadowing": 2}}
    return build_world(emulator.load({"topology": {"count": 120, "area": [70, 70]}, "radio": radio, **keys}))


@pytest.mark.parametrize("keys", [{}, {"mobility": {"model": "gauss-markov", "speed": 5}}])
def test_a_tree_finds_what_trying_every_pair_does(monkeypatch, keys):
    def rows():
        each = world(**keys)
        return [
            ([part.tolist() for part in each.signals.around(node, time)], each.links(time).hearers[node])
            for time in (0, 1, 2, 9)
            for node in range(0, 120, 7)
        ]

    plain = rows()
    monkeypatch.setattr(placed, "_SEARCHED", 0)
    monkeypatch.setattr(nearby, "FEW", 0)
    assert rows() == plain


def test_the_links_are_the_signals_above_the_floor():
    each = world()
    for node in range(120):
        nodes, snrs = each.signals.around(node, 0)
        assert nodes[snrs > -0.75].tolist() == each.links(0).hearers[node]
        assert -15 <= snrs.min() < -12


PLACED = {"count": 40, "area": [3000, 3000], "connected": False}
SOURCES = {
    "disk": (PLACED, {"range": 900}),
    "shadowing": (PLACED, {"model": "lora", "range": 900, "path_loss": {}}),
    "budget": (PLACED, {"model": "lora", "power": -12, "nodes": {"3": {"power": 0}}, "path_loss": {}}),
    "listed": ({"links": [["a", "b"], ["b", "c", 1, 0]]}, {"model": "lora"}),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_links_the_pairs_whose_margin_is_positive(source):
    each = build_world(emulator.load(dict(zip(("topology", "radio"), SOURCES[source], strict=True))))
    nodes = np.arange(len(each.ids))
    for node in nodes:
        others = nodes[nodes != node]
        assert others[each.signals.margins(node, others, 0) > 0].tolist() == each.links(0).hearers[node]
    assert 0 < each.mean_degree() < len(nodes) - 1
