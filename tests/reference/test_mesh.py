import pytest

from tests.reference.mesh import Mesh

pytestmark = pytest.mark.slow


def test_a_fifth_of_a_real_mesh_predicts_the_rest(data, tmp_path):
    mesh = Mesh(data / "meshes/bay", messages=10)
    rows = mesh.reports_of_one_fifth(0)
    plain, hilly = (mesh.fold(each, rows, tmp_path / "reports.csv", 1) for each in mesh.scenarios.values())
    assert 0.9 < plain[0] < hilly[0]
    for _, links, reach, coverage in plain, hilly:
        assert 0.75 < links < 1.25 and reach > 0.85 and coverage > 0.75
