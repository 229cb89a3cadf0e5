import pytest

from emulator.yardsticks.geometry import geometry, why_not_applicable


@pytest.mark.parametrize(("side", "lower", "upper"), [(50, 2.464, 5), (150, 23.249, 69), (200, 40.569, 125)])
def test_the_appendix_equations(side, lower, upper):
    square = geometry([side, side], 25)
    assert (square.lower, square.upper) == pytest.approx((lower, upper), abs=1e-3)


@pytest.mark.parametrize("area", [[150], [150, 100], [150, 150, 150], [30, 30]])
def test_there_are_no_bounds_but_for_a_wide_square(area):
    assert geometry(area, 25) is None
    assert "square" in why_not_applicable(area, 25)
