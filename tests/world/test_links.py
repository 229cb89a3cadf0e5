import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emulator
from emulator.scenario.build import build_world
from emulator.testing import networks


def world_of(**keys):
    return build_world(emulator.load(keys))


def brute_force(points, reach):
    return [
        [b for b, q in enumerate(points) if a != b and math.dist(p, q) < reach] for a, p in enumerate(points)
    ]


@given(networks(positions=True, max_nodes=40))
def test_the_index_agrees_with_brute_force_on_lattices(keys):
    millimetres = [[round(1000 * x) for x in point] for point in keys["topology"]["positions"].values()]
    assert world_of(**keys).neighbours(0) == brute_force(millimetres, 1000 * keys["radio"]["range"])


@pytest.mark.parametrize("area", [[500], [100, 60], [40, 40, 40]])
def test_uniform_placement_fills_its_area_and_links_by_distance(area):
    world = world_of(topology={"count": 300, "area": area, "connected": False}, radio={"range": 9})
    shares = world.positions(0) / area
    assert shares.min() >= 0 and shares.max() < 1
    assert shares.mean(axis=0) == pytest.approx(0.5, abs=0.06)
    assert world.neighbours(0) == brute_force(world.positions(0).tolist(), 9)


@given(st.lists(st.floats(0, 30), min_size=1, max_size=6), st.sampled_from([None, {}]))
def test_moving_links_are_those_of_the_positions_at_any_time_in_any_order(times, path_loss):
    radio = {"range": 15, "path_loss": path_loss}
    world = world_of(topology={"count": 40, "area": [60, 60]}, radio=radio, mobility="gauss-markov")
    for time in [moment + 0.1 * step for moment in times for step in range(3)]:
        still = world_of(topology={"positions": dict(enumerate(world.positions(time).tolist()))}, radio=radio)
        assert world.neighbours(time) == still.neighbours(0)


def test_coincident_nodes_are_neighbours_and_those_a_range_apart_are_not():
    world = world_of(topology={"positions": {"a": [0.1], "b": [0.1], "c": [0.3]}}, radio={"range": 0.2})
    assert world.neighbours(0) == [[1], [0], []]


@pytest.mark.parametrize("distance", [6, 10, 15])
def test_shadowing_links_a_pair_with_the_log_normal_chance(distance):
    positions = {n: [1000 * (n // 2) + distance * (n % 2)] for n in range(4000)}
    world = world_of(topology={"positions": positions}, radio={"range": 10, "path_loss": {"shadowing": 6}})
    linked = np.array([bool(each) for each in world.neighbours(0)[::2]])
    snr = np.array([world.signals.slotted_snr(a, a + 1, world.links(0)) for a in range(0, 4000, 2)])
    margin = 30 * math.log10(10 / distance)
    assert linked.mean() == pytest.approx(NormalDist().cdf(margin / 6), abs=0.03)
    assert (snr.mean(), snr.std()) == pytest.approx((margin - 20, 6), abs=0.4)
    assert ((snr > -20) == linked).all()


def test_placement_is_drawn_again_until_connected():
    sparse = {"count": 30, "area": [100, 100]}

    def reached(seed, connected):
        keys = {"seed": seed, "topology": {**sparse, "connected": connected}, "radio": {"range": 24}}
        return emulator.run(emulator.load(keys)).broadcasts[0].reachable

    assert {reached(seed, True) for seed in range(8)} == {30} != {reached(seed, False) for seed in range(8)}


def test_a_hopeless_placement_is_refused_with_a_range_that_works():
    uniform = {"count": 100, "area": [150, 150]}
    with pytest.raises(emulator.InputError, match=r"topology\.connected") as caught:
        world_of(topology=uniform, radio={"range": 0.001})
    advised = float(caught.value.fix.split()[2].rstrip(","))
    assert advised < 50
    assert all(world_of(topology=uniform, radio={"range": advised}).neighbours(0))


def test_the_protocol_and_the_other_models_leave_the_network_alone():
    keys = {"topology": {"count": 50, "area": [60, 60]}, "radio": {"range": 20}}
    others = {"protocol": "ntss", "clock": {"offset": 1}, "churn": {}, "radio": {"range": 20, "loss": 0.5}}
    assert (world_of(**keys).positions(0) == world_of(**{**keys, **others}).positions(0)).all()


def test_nodes_a_range_apart_are_not_neighbours_at_map_coordinates():
    line = {n: [round(500_000 + 10.1 * n, 1), 5_000_000] for n in range(20)}
    assert not any(world_of(topology={"positions": line}, radio={"range": 10.1}).neighbours(0))
    assert all(world_of(topology={"positions": line}, radio={"range": 10.1001}).neighbours(0))
