import random
from itertools import combinations
from xml.etree import ElementTree

import attrs
import pytest

import emulator
from emulator.errors import InputError
from emulator.scenario.build import build_world
from emulator.view.drawing import lay_out, panels
from emulator.view.layout import link_strengths, pairs
from emulator.view.network_map import map_picture, save_map

ODD = "</text><script>$\\frac$&"


def network(topology, **keys):
    scenario = emulator.load({"topology": topology, **keys})
    return scenario, build_world(scenario)


def test_no_label_covers_another_or_a_node_and_a_highlighted_node_keeps_its_own():
    chance = random.Random(1)
    positions = {
        f"Rooftop repeater number {n}": [chance.gauss(n % 3 * 1000, 60), chance.gauss(n % 2 * 700, 60)]
        for n in range(60)
    }
    scenario, world = network({"positions": positions}, radio={"range": 100})
    with panels([(scenario, world)], 0) as (figure, [picture]):
        picture.nodes(list(range(60)), "")
        lay_out(figure, [picture], [""])
        picture.label({}, [57, 58, 59])
        picture.axes.figure.draw_without_rendering()
        boxes = {text.get_text(): text.get_bbox_patch().get_window_extent() for text in picture.axes.texts}
        spots = picture.axes.transData.transform(picture.points)
    assert 8 < len(boxes) < 60 and set(world.ids[57:]) <= set(boxes)
    assert not any(a.overlaps(b) for a, b in combinations(boxes.values(), 2))
    assert not any(box.padded(5).contains(*spot) for box in boxes.values() for spot in spots)


def test_the_map_shows_names_roles_and_values_and_keeps_them_as_text():
    scenario, world = network({"links": [["a", "b"], ["b", "c", 0.3]], "roles": {"a": "router"}})
    named = attrs.evolve(scenario.network, names={"b": ODD}, role_words={"b": "router_late"})
    scenario = attrs.evolve(scenario, network=named)
    svg = map_picture(scenario, world, title=ODD + "!", values=[0.2, None, 1], value_range=(0, 1))
    texts = {each.text for each in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")}
    assert {ODD, ODD + "!", "a", "router (1)", "router_late (1)", "no role (1)", "100%", "weak link"} <= texts


def test_a_link_is_as_strong_as_its_weaker_way_or_its_margin():
    _, listed = network({"links": [["a", "b"], ["b", "c", 0.9, 0.3], ["c", "d", 0.5, 0]]})
    assert list(link_strengths(listed, 0, pairs(listed, 0))) == [1, 0.3, 0.5]
    radio = {"range": 100, "path_loss": {"exponent": 2, "shadowing": 0}}
    _, placed = network({"positions": {"a": [0], "b": [10], "c": [90]}}, radio=radio)
    assert link_strengths(placed, 0, pairs(placed, 0)) == pytest.approx([1, 0.0915, 0.1938], abs=1e-4)


def test_a_map_never_replaces_a_users_file_unasked(tmp_path):
    (out := tmp_path / "map.png").write_text("my own work")
    with pytest.raises(InputError, match="`tssemu topology` did not write it"):
        save_map(out, *network({"links": [["a", "b"]]}))
    assert out.read_text() == "my own work"


def test_a_one_way_link_of_a_physical_radio_is_as_strong_as_its_one_way():
    radio = {"model": "802.15.4", "power": 0, "nodes": {"a": {"power": 4}}}
    reach = network({"positions": {"a": [0], "b": [1]}}, radio=radio)[1].signals.range
    _, world = network({"positions": {"a": [0], "b": [1.01 * reach]}}, radio=radio)
    assert link_strengths(world, 0, pairs(world, 0)) == pytest.approx([0.387], abs=1e-3)
