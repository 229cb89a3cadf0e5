import attrs
import pytest

from emulator.runs.overall import overall


def test_means_are_for_one_message_and_delays_only_of_those_received():
    rows = [(4, 1.0, 3), (2, 2.0, 2), (4, 11.0, 4), (1, None, 1)]
    summary = {
        "nodes": 4,
        "data_airtime": 6.0,
        "control_airtime": 2.0,
        "energy": 10.0,
        "broadcasts": [dict(zip(("covered", "delay", "transmissions"), row, strict=True)) for row in rows],
    }
    assert attrs.asdict(overall(summary)) == pytest.approx(
        {
            "messages": 4,
            "coverage": 11 / 16,
            "reached_all": 0.5,
            "delay_mean": 14 / 3,
            "delay_median": 2,
            "delay_p95": 10.1,
            "transmissions": 2.5,
            "airtime": 2,
            "control_airtime": 0.5,
            "energy": 2.5,
            "busiest": None,
        }
    )
    assert overall({**summary, "broadcasts": summary["broadcasts"][3:]}).delay_p95 is None
