"""A quick form of the LoRa table in `make reference`: one row without load, and one under the heaviest."""

import pytest

from tests.reference import meshtasticator


@pytest.mark.parametrize(("nodes", "interval", "runs"), [("100", "", 30), ("50", "100", 5)])
def test_meshtastic_is_as_in_meshtasticator(nodes, interval, runs):
    (row,) = (
        each for each in meshtasticator.rows() if (each["nodes"], each["interval"]) == (nodes, interval)
    )
    coverage, transmissions, _ = meshtasticator.means(row, runs, duration=200)
    assert coverage == pytest.approx(float(row["meshtasticator_coverage"]), abs=0.05)
    assert transmissions == pytest.approx(float(row["meshtasticator_transmissions"]), rel=0.1)
