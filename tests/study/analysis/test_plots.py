import io
from pathlib import Path

import pytest

from emulator.protocols import BUILT_IN
from emulator.study.analysis import drawing, plots
from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.tables import Summary
from emulator.study.metrics import METRICS
from emulator.study.points import load_study

BASE = "topology: {positions: {a: [0], '$\\x{$': [5], _c: [9], '1': [3], '2': [4]}}\nradio: {range: 25}\n"


def study_of(tmp_path, vary):
    (tmp_path / "s.yaml").write_text(f"{BASE}sweep: {{vary: {vary}}}")
    return load_study(tmp_path / "s.yaml", [], print)


def figure_of(study):
    """Point n has the mean 10 + n, and the interval ± n / 10."""
    summaries = [
        Summary(point, dict.fromkeys(METRICS, Estimate(10 + point.number, point.number / 10, 0)), 0, 0)
        for point in study.points
    ]
    return plots._figure("delay_slots", study, summaries, plots.layout(study))


@pytest.mark.parametrize(
    ("vary", "expected"),
    [
        ("{}", (None, False, [], [])),
        ("{protocol: [tss, ntss]}", (0, False, [], [])),
        ("{protocol.u: [1, 2], radio.loss: [0, 0.1]}", (1, True, [0], [])),
        ("{radio.collisions: [yes, no], protocol: [tss, ntss], radio.loss: [0, 0.1]}", (2, True, [1], [0])),
        ("{radio.loss: [0], broadcasts.0.source: [1, 2]}", (1, False, [], [])),
    ],
)
def test_layout(tmp_path, vary, expected):
    assert plots.layout(study_of(tmp_path, vary)) == expected


def test_each_mean_and_interval_is_drawn_at_its_value(tmp_path):
    (axes,) = figure_of(study_of(tmp_path, "{radio.range: [30, 20], protocol: [tss, ntss]}")).axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Radio range (m)", "Delay (slots)")
    tss, ntss = axes.containers
    assert (ntss.get_label(), ntss[0].get_xydata().tolist()) == ("ntss", [[20, 14], [30, 12]])
    assert [bar[:, 1].tolist() for bar in ntss[2][0].get_segments()] == [[13.6, 14.4], [11.8, 12.2]]
    assert tss[0].get_marker() != ntss[0].get_marker() and tss[0].get_color() != ntss[0].get_color()


def test_ids_stay_text(tmp_path):
    with drawing.styled():
        figure = figure_of(study_of(tmp_path, "{radio.loss: [0, 0.1], broadcasts.0.source: ['$\\x{$', _c]}"))
        figure.savefig(io.BytesIO(), format="svg")
    assert [text.get_text() for text in figure.legends[0].texts] == ["Source: $\\x{$", "Source: _c"]


def test_no_two_series_look_alike():
    looks = [drawing.look(index) for index in range(plots.MOST_SERIES)]
    assert len({(look["color"], look["marker"]) for look in looks}) == plots.MOST_SERIES


def test_a_scheme_has_one_colour_whatever_its_place_or_label(tmp_path):
    def colours(vary):
        (axes,) = figure_of(study_of(tmp_path, vary)).axes
        return {series.get_label(): series[0].get_color() for series in axes.containers}

    one = colours("{radio.loss: [0, 0.1], protocol: [tss, counter]}")
    other = colours("{radio.loss: [0, 0.1], protocol: [{name: counter, threshold: 2, label: Two}, rbs, tss]}")
    assert (other["Two"], other["tss"]) == (one["counter"], one["tss"])
    (axes,) = figure_of(study_of(tmp_path, "{protocol: [counter, tss]}")).axes
    assert [series[0].get_color() for series in axes.containers] == [one["counter"], one["tss"]]
    assert len({look["color"] for look in drawing.scheme_looks(list(BUILT_IN))}) == len(BUILT_IN)


def test_points_under_the_target_are_ringed_and_a_share_ends_at_all(tmp_path):
    study = study_of(tmp_path, "{radio.loss: [0, 0.1]}")
    summaries = [
        Summary(point, dict.fromkeys(METRICS, Estimate(share, 0.05, 0)), 0, 0)
        for point, share in zip(study.points, (0.995, 0.9), strict=True)
    ]
    (axes,) = plots._figure("coverage", study, summaries, plots.layout(study)).axes
    (rings,) = (line for line in axes.lines if line.get_label() == "under 99% coverage")
    assert rings.get_xydata().tolist() == [[0.1, 0.9]]
    assert [bar[1, 1] for bar in axes.containers[0][2][0].get_segments()] == pytest.approx([1, 0.95])


def test_too_many_series_are_not_drawn(tmp_path):
    study = study_of(tmp_path, f"{{radio.loss: [0, 0.1], protocol.u: {list(range(1, 31))}}}")
    assert plots.write_plots(Path(), study, []) == "they would need more than 28 series"
