"""What the commands say of background traffic, deadlines, dropped frames and a mesh that cannot keep up."""

import csv
import json
from pathlib import Path

import pytest

LINE = "topology: {links: [[a, b], [b, c], [c, d]]}\n"
BACKLOG = """
topology: {count: 6, area: [3500, 3500]}
radio: {model: lora, range: 2000}
traffic: {interval: 10, duration: 30, size: 40}
sweep: {runs: 2, coverage: 0.1, vary: {protocol: [vote, meshtastic]}}
"""


def run(tssemu, text):
    Path("s.yaml").write_text(text)
    done = tssemu("run", "s.yaml", "--out", "run")
    assert done.exit_code == 0, done.stderr
    return done.stdout


def causes(tssemu, *words):
    return {
        each["cause"]: each["misses"]
        for each in json.loads(tssemu("explain", "run", *words, "--json").stdout)["causes"]
    }


def sweep(tssemu, text):
    Path("s.yaml").write_text(text)
    done = tssemu("sweep", "s.yaml", "--out", "out", "--no-plots", "--workers", "1")
    assert done.exit_code == 0, done.stderr
    with Path("out/runs.csv").open() as file:
        return done.stdout, list(csv.DictReader(file))


def test_explain_counts_late_deliveries_as_the_summary_does(tssemu):
    printed = run(tssemu, LINE + "protocol: flooding\nbroadcasts: [{deadline: 0.02}]")
    assert "3 of 4" in printed and "1 of the deliveries came after the deadline" in printed
    assert causes(tssemu) == causes(tssemu, "d") == {"deadline": 1} and causes(tssemu, "c") == {}
    assert "only after 0.0300 s, past its deadline of 0.02 s" in tssemu("explain", "run", "d").stdout


def test_background_is_in_the_log_and_the_node_table_but_not_explained(tssemu):
    streams = "[{interval: 99, duration: 200, size: 9}, {interval: 20, duration: 200, measured: false}]"
    printed = run(tssemu, f"{LINE}radio: {{model: lora}}\nprotocol: meshtastic\ntraffic: {streams}")
    summary = json.loads(Path("run/summary.json").read_text())
    count, worst = len(summary["broadcasts"]), summary["channel_use"]["worst"]
    assert f"{summary['background_messages']} more messages" in printed and f"at {worst['node']}" in printed
    with Path("run/nodes.csv").open() as file:
        assert max(float(row["channel_use"]) for row in csv.DictReader(file)) == pytest.approx(worst["share"])
    assert sum(causes(tssemu).values()) == sum(4 - each["covered"] for each in summary["broadcasts"])
    assert "started" in tssemu("logs", "run", "--broadcast", count).stdout
    assert "is not measured" in tssemu("explain", "run", "--broadcast", count).stderr
    assert tssemu("view", "run", "--out", "page.html").exit_code == 0


@pytest.mark.parametrize("full", ["a", "b"])
def test_explain_names_zigbees_table_at_a_source_and_at_a_receiver(tssemu, full):
    protocol = f"protocol: {{name: zigbee, nodes: {{{full}: {{table: 1}}}}}}\n"
    run(tssemu, LINE + protocol + "radio: {model: 802.15.4}\nbroadcasts: [{at: 0}, {at: 1}]")
    assert causes(tssemu) == {"table": 3}
    assert "table of recent broadcasts was full" in tssemu("explain", "run", "b").stdout


def test_explain_does_not_quote_the_common_hop_limit_for_a_node_with_its_own(tssemu):
    run(tssemu, LINE + "protocol: {name: meshtastic, nodes: {a: {hop_limit: 0}}}")
    told = tssemu("explain", "run").stdout
    assert "the hop limit ran out" in told and "hop_limit = 3" not in told


@pytest.mark.slow
def test_a_scheme_that_does_not_keep_up_wins_no_sweep(tssemu):
    printed, rows = sweep(tssemu, BACKLOG)
    assert [(row["protocol"], row["kept_up"]) for row in rows if row["protocol"] == "vote"] == [
        ("vote", "0")
    ] * 2
    assert "vote (does not keep up)" in printed and "2 did not keep up" in printed


@pytest.mark.slow
def test_a_seed_without_a_message_is_an_empty_run(tssemu):
    printed, rows = sweep(tssemu, LINE + "traffic: {interval: 100, duration: 10}\nsweep: {runs: 12}")
    empty = [row for row in rows if row["messages"] == "0"]
    assert rows[0] in empty and len(empty) < 12 and not any(row["error"] or row["coverage"] for row in empty)
    assert f"{len(empty)} with no message" in printed and "100%" in printed
