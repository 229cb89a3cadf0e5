import numpy as np
import pytest

from emulator.world.signal.fit import Pairs, auc, fit_links, held_out_auc


def invented(count=300, reach=2000, shadowing=12, sites=5, weight=0, exponent=3, seed=1):
    """The pairs of a mesh that follows the model, and each node's true offset."""
    random = np.random.RandomState(seed)
    places, offsets = random.uniform(0, 25_000, (count, 2)), random.normal(0, sites, count)
    a, b = np.triu_indices(count, 1)
    decades = np.log10(np.linalg.norm(places[a] - places[b], axis=1))
    terrain = random.exponential(12, len(a)) * (weight != 0)
    margins = 10 * exponent * (np.log10(reach) - decades) - weight * terrain + offsets[a] + offsets[b]
    return Pairs(a, b, decades, terrain, margins + random.normal(0, shadowing, len(a)) > 0), offsets


@pytest.mark.parametrize(
    "truth",
    [{}, {"weight": 0.7, "reach": 3500, "shadowing": 18, "sites": 8}, {"exponent": 4.5, "sites": 3.5}],
)
def test_the_fit_recovers_a_mesh_that_follows_the_model(truth):
    truth = {"reach": 2000, "shadowing": 12, "sites": 5, "weight": 0, "exponent": 3} | truth
    pairs, offsets = invented(**truth)
    fit = fit_links(pairs, truth["exponent"])
    assert fit.range == pytest.approx(truth["reach"], rel=0.1)
    assert fit.shadowing == pytest.approx(truth["shadowing"], rel=0.06)
    assert fit.sites == pytest.approx(truth["sites"], rel=0.25)
    assert fit.weight == pytest.approx(truth["weight"], abs=0.06)
    assert np.corrcoef(fit.offsets, offsets)[0, 1] > 0.65


def test_the_chances_of_nodes_that_were_held_out_are_calibrated():
    pairs, _ = invented(sites=7)
    known = pairs.b < 200
    chances, hidden = fit_links(pairs.where(known), 3).chances(pairs.where(~known), 300), pairs.linked[~known]
    for low, high in (0.01, 0.1), (0.1, 0.4), (0.4, 1):
        chosen = (low < chances) & (chances <= high)
        assert hidden[chosen].mean() == pytest.approx(chances[chosen].mean(), rel=0.2)


def test_the_held_out_score_knows_nothing_of_the_nodes_held_out():
    pairs, _ = invented(count=100, sites=12)
    fit = fit_links(pairs, 3)
    assert auc(fit.margins(pairs), pairs.linked) < held_out_auc(pairs, 3)
    assert held_out_auc(pairs, 3) < auc(fit.chances(pairs, 100), pairs.linked) - 0.03


def test_a_sharp_disk_is_fitted_with_next_to_no_shadowing():
    fit = fit_links(invented(count=100, reach=5000, shadowing=0, sites=0)[0], 3)
    assert fit.range == pytest.approx(5000, rel=0.02) and fit.shadowing < 1


def test_terrain_that_seems_to_help_gets_no_weight():
    assert fit_links(invented(count=80, weight=-0.4)[0], 3).weight == 0


@pytest.mark.parametrize("seed", range(5))
def test_links_that_ignore_distance_support_no_fit(seed):
    pairs, _ = invented(count=30, seed=seed)
    shuffled = np.random.RandomState(seed).random_sample(len(pairs.a)) < 0.1
    assert "says too little" in fit_links(Pairs(pairs.a, pairs.b, pairs.decades, pairs.terrain, shuffled), 3)


def test_a_tie_counts_as_half():
    assert auc(np.array([3.0, 2, 2, 1]), np.array([True, True, False, False])) == 3.5 / 4
