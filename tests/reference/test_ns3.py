"""A quick form of `make reference`. With few runs, the bounds also allow for sampling error."""

import pytest

from tests.reference import contikimac, ns3, ns3_fading


@pytest.mark.parametrize(
    ("networks", "scheme", "jitter", "runs"),
    [("n100", "flooding", "0", 20), ("n100", "counter", "100", 20), ("n400", "flooding", "100", 5)],
)
def test_whole_networks_are_as_in_ns3(networks, scheme, jitter, runs):
    (row,) = (each for each in ns3.rows() if list(each.values())[:3] == [networks, scheme, jitter])
    ours = ns3.network_means(row, runs)
    assert ours["coverage"] == pytest.approx(float(row["coverage"]), abs=0.02)
    assert ours["transmissions"] == pytest.approx(float(row["transmissions"]), rel=0.04)
    assert ours["delay"] == pytest.approx(float(row["delay"]), rel=0.12)


@pytest.mark.parametrize(("metres", "share"), ns3.LINK_CURVE.items())
def test_the_link_curve(metres, share):
    assert ns3.together([(metres, 0)], 400)[1] == pytest.approx(
        [share], abs=3 * (share * (1 - share) / 400) ** 0.5
    )


@pytest.mark.parametrize("name", ns3.PAIRS)
def test_two_senders_that_start_together(name):
    senders, shares = ns3.PAIRS[name]
    assert ns3.together(senders, 400)[1] == pytest.approx(shares, abs=0.06)


def test_ten_senders_that_start_together():
    sent, arrived = ns3.together(ns3.CIRCLE, 150)
    assert (sent, sum(arrived)) == pytest.approx((ns3.CIRCLE_SENT, ns3.CIRCLE_DELIVERED), abs=0.3)


@pytest.mark.parametrize("model", ns3_fading.COLUMNS)
def test_fading_on_one_link(model):
    for row in ns3_fading.rows():
        ours = ns3_fading.share_received(model, row["m"], row["margin"], 40, receivers=40)
        assert ns3_fading.agrees(ours, row[ns3_fading.COLUMNS[model]], 1600, row["frames"]), row


@pytest.mark.slow
def test_trains_give_what_sending_every_repeat_gives():
    figures = {name: [mean for mean, _ in sides] for name, sides in contikimac.figures(20).items()}
    for name, tolerance in (
        ("coverage, %", 0.01),
        ("delay, ms", 0.2),
        ("airtime, s", 0.01),
        ("total energy, mJ", 0.1),
    ):
        assert figures[name][0] == pytest.approx(figures[name][1], rel=tolerance), name
