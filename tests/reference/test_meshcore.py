"""A quick form of the MeshCore table in `make reference`."""

import pytest

from tests.reference import meshcore


@pytest.mark.slow
@pytest.mark.parametrize("name", meshcore.CASES)
def test_meshcore_is_as_its_own_code(name):
    case = meshcore.CASES[name]
    (transmissions, _), (delay, _) = meshcore.means(case, max(case.runs // 10, 2))
    assert (transmissions, delay) == pytest.approx((case.transmissions, case.delay), rel=0.1)
