import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.world.signal.diffraction import bullington


def loss(ground, length, first, second, frequency=910e6):
    return bullington(np.array([ground], dtype=float), *np.array([[length], [first], [second]]), frequency)[0]


@pytest.mark.parametrize(
    ("ridge", "height", "expected"),
    [(0, 8, 7.69), (0, 30, 0), (20, 8, 20.29), (50, 8, 29.41), (200, 8, 42.59)],
)
def test_ten_kilometres_with_a_ridge_in_the_middle(ridge, height, expected):
    ground = ridge * np.maximum(1 - np.abs(np.linspace(-5, 5, 201)), 0)
    assert loss(ground, 10_000, height, height) == pytest.approx(expected, abs=0.005)


def as_the_itu_states_it(ground, metres, first, second, frequency=910e6):
    d, wavelength, ht, hr = metres / 1000, 299_792_458 / frequency, ground[0] + first, ground[-1] + second
    points = [
        (x, g + 500 * x * (d - x) / 8500) for x, g in zip(np.linspace(0, d, len(ground)), ground, strict=True)
    ]

    def nu(x, h):
        return (h - (ht * (d - x) + hr * x) / d) * math.sqrt(0.002 * d / (wavelength * x * (d - x)))

    s_t = max((z - ht) / x for x, z in points[1:-1])
    s_r = max((z - hr) / (d - x) for x, z in points[1:-1])
    if s_t < (hr - ht) / d:
        v = max(nu(*each) for each in points[1:-1])
    else:
        x = (hr - ht + s_r * d) / (s_t + s_r)
        v = nu(x, ht + s_t * x)
    j = 6.9 + 20 * math.log10(math.hypot(v - 0.1, 1) + v - 0.1) if v > -0.78 else 0
    return j + (1 - math.exp(-j / 6)) * (10 + 0.02 * d)


@given(
    st.lists(st.integers(0, 60), min_size=3, max_size=30),
    st.floats(100, 80_000),
    st.floats(1, 60),
    st.floats(1, 60),
)
def test_any_path_follows_the_recommendation_and_is_the_same_both_ways(ground, length, first, second):
    expected = pytest.approx(as_the_itu_states_it(ground, length, first, second), abs=1e-4)
    assert loss(ground, length, first, second) == expected
    assert loss(ground[::-1], length, second, first) == expected
