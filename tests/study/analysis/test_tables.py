import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import emulator
from emulator.study.analysis.intervals import Mean
from emulator.study.analysis.means import weighted
from emulator.study.metrics import Outcome
from emulator.text import csv_cell

PATH = "topology: {links: [[a, b], [b, c], [c, d], [d, e]]}\n"


def interval(values):
    low, high = stats.ttest_1samp(values, 0).confidence_interval(0.95)
    return pytest.approx([(low + high) / 2, (high - low) / 2])


def estimate(row, metric):
    return [float(row[f"{metric}_mean"]), float(row[f"{metric}_ci95"])]


def test_summary_and_differences_follow_from_the_runs(lab):
    lab.sweep("--set", "sweep.runs=12", "--set", "seed=5", "--set", "sweep.vary.radio.loss=[0, 0.7]")
    runs, summary = lab.rows("runs.csv"), lab.rows("summary.csv")
    assert list(runs[0])[:7] == [
        "radio.loss",
        "protocol",
        "seed",
        "transmissions",
        "coverage",
        "delay_slots",
        "control_frames",
    ]
    assert list(summary[0])[:5] == [
        "radio.loss",
        "protocol",
        "runs",
        "transmissions_mean",
        "transmissions_ci95",
    ]
    assert [row["seed"] for row in runs] == [str(seed) for seed in range(5, 17)] * 4
    tss, gossip = runs[24:36], runs[36:]
    delays = [float(row["delay_slots"]) for row in gossip if row["delay_slots"]]
    assert int(summary[3]["delay_slots_missing"]) == 12 - len(delays) > 0
    assert estimate(summary[3], "delay_slots") == interval(delays)
    _, lossy = lab.rows("differences.csv")
    assert list(lossy.values())[:4] == ["0.7", "gated.py:Gated", "tss", "12"]
    gaps = [int(b["transmissions"]) - int(a["transmissions"]) for a, b in zip(tss, gossip, strict=True)]
    assert estimate(lossy, "transmissions") == interval(gaps)


def test_runs_are_paired_and_each_row_can_be_run_alone(lab):
    Path("study.yaml").write_text(
        "topology: {count: 30, area: [70, 70]}\nradio: {range: 25, loss: 0.1}\nbroadcasts: [{at: 2}]\n"
        "mobility: {model: gauss-markov, speed: 20}\n"
        "sweep: {runs: 4, vary: {protocol: [tss, 'gated.py:Gated']}}"
    )
    advice = shlex.split(lab.sweep().stdout.strip().splitlines()[-1])
    assert advice == ["tssemu", "run", "out/points/1/scenario.yaml", "--set", "seed=1"]
    rows = lab.rows("runs.csv")
    networks = [[row[name] for name in ("mean_degree", "greedy", "depth", "reachable")] for row in rows]
    assert networks[:4] == networks[4:] and len(set(map(tuple, networks))) == 4
    Path("gated.py").unlink()
    for row in rows[2], rows[7]:
        file = f"out/points/{row['point']}/scenario.yaml"
        alone = json.loads(lab.tssemu("run", file, "--set", f"seed={row['seed']}", "--json").stdout)
        alone |= alone["broadcasts"][0]
        alone["airtime"] = pytest.approx(alone["airtime"] + alone["control_airtime"])  # a sweep's has both
        shared = row.keys() & alone.keys() - {"protocol"}
        assert len(shared) >= 13
        assert {name: json.loads(row[name] or "null") for name in shared} == {
            name: alone[name] for name in shared
        }


def test_greedy_sees_the_network_at_each_start_and_broadcasts_are_averaged(lab):
    Path("study.yaml").write_text(
        PATH + "broadcasts: [{at: 0}, {at: 2}]\nfaults: [{at: 1, cut: [c, d]}]\nsweep: {runs: 1}"
    )
    lab.sweep()
    (row,), (summary,) = lab.rows("runs.csv"), lab.rows("summary.csv")
    expected = {"greedy": 3, "transmissions": 3, "transmissions_per_greedy": 1, "coverage": 0.8, "depth": 3}
    expected |= {"reachable": 4, "greedy_to_80": 3, "greedy_to_90": 4}
    assert {name: float(row[name]) for name in expected} == expected
    assert (summary["greedy_mean"], summary["greedy_ci95"]) == ("3", "")


def test_a_source_that_is_down_and_a_run_cut_short(lab):
    vary = "{faults: [[], [{crash: a}]], limits.slots: [2]}"
    Path("study.yaml").write_text(PATH + f"sweep: {{runs: 2, vary: {vary}}}")
    assert "2 cut short" in lab.sweep().stdout
    cut, down = lab.rows("summary.csv")
    assert (cut["cut_short"], down["cut_short"]) == ("2", "0")
    assert (down["greedy_mean"], down["greedy_missing"], down["coverage_mean"]) == ("", "2", "0")


def test_an_id_like_a_formula_stays_text(lab):
    Path("study.yaml").write_text(
        "topology: {links: [['=1+1', '@a'], ['@a', '-5']]}\n"
        "sweep: {runs: 1, vary: {broadcasts.0.source: ['=1+1', '@a', '-5'], protocol: [tss, ntss]}}"
    )
    lab.sweep()
    for table in "runs.csv", "summary.csv", "differences.csv":
        assert {row["broadcasts.0.source"] for row in lab.rows(table)} == {"'=1+1", "'@a", "-5"}


def test_no_table_holds_a_character_that_steers_a_terminal(lab):
    Path("study.yaml").write_text(
        'topology: {links: [["a\\e[2J", "b\\r\\x9b"]]}\nsweep: {runs: 1, vary: '
        '{broadcasts.0.source: ["a\\e[2J", "b\\r\\x9b"], protocol: [tss, ntss]}}'
    )
    lab.sweep()
    for table in "runs.csv", "summary.csv", "differences.csv":
        assert {row["broadcasts.0.source"] for row in lab.rows(table)} == {r"a\x1b[2J", r"b\r\x9b"}


def test_a_mean_over_broadcasts_leaves_out_those_with_no_value(lab):
    Path("study.yaml").write_text(
        "topology: {links: [[a, b], [b, c]], nodes: [a, b, c, lone]}\nprotocol: {name: flooding, window: 1}\n"
        "broadcasts: [{source: a}, {source: b, at: 1}, {source: lone, at: 2}]\nsweep: {runs: 1}"
    )
    lab.sweep()
    assert lab.rows("runs.csv")[0]["delay_slots"] == "1.5"  # of 2, 1 and none


def test_traffic_gives_figures_for_a_message_and_follows_the_seed(lab):
    Path("study.yaml").write_text(
        PATH
        + "protocol: flooding\nradio: {loss: 0.2}\ntraffic: {interval: 5, duration: 20}\nsweep: {runs: 2}"
    )
    assert "95th pct." in lab.sweep().stdout
    for row in lab.rows("runs.csv"):
        result = emulator.run(emulator.load("study.yaml", {"seed": int(row["seed"])}))
        each = result.broadcasts
        delays = [one.delay for one in each if one.delay]
        expected = {
            "messages": len(each),
            "reached_all": np.mean([one.covered == 5 for one in each]),
            "delay": np.mean(delays),
            "delay_median": np.median(delays),
            "delay_p95": np.percentile(delays, 95),
            "airtime_per_message": result.data_airtime / len(each),
            "busiest_share": max(result.per_node["share"]),
            "greedy": np.mean([4 if one.source in "ae" else 3 for one in each]),
        }
        assert {name: float(row[name]) for name in expected} == pytest.approx(expected)
        assert 0 < expected["reached_all"] < 1 and row["energy"] == ""


def test_a_weighted_mean_counts_each_message_once():
    first, lacking, last = weighted([1.0, None, 4.0], [Outcome({"messages": n}) for n in (9, 50, 1)])
    assert (lacking, (first + last) / 2) == (None, pytest.approx(1.3))
    assert last - first == pytest.approx(2 * (9 * 0.3 + 2.7) / 10)  # each run's excess over the ratio


def test_only_risky_text_gets_an_apostrophe():
    for text in "+a", "-1+2", " =a", "\t1", "'a":
        assert csv_cell(text) == f"'{text}"
    for cell in "-1e-3", -2.5, "a=b", "", None:
        assert csv_cell(cell) == cell


def test_a_mean_is_exact_for_a_constant_and_sound_for_a_large_mean():
    def mean(values):
        mean = Mean()
        for value in values:
            mean.add(value)
        return mean.estimate()

    assert mean([0.1] * 7) == (0.1, 0, 0)
    assert mean([None, None]) == (None, None, 2)
    assert mean((1e9 + np.arange(5)).tolist()).ci95 == pytest.approx(2.776445 * (2.5 / 5) ** 0.5)
