import json
import shutil
from pathlib import Path

import attrs
import pytest

import emulator
from emulator.scenario.build import build_world
from emulator.study.analysis.intervals import Estimate
from emulator.study.executors.local import Processes
from emulator.study.measure import attempt
from emulator.study.plan import answer, roles, runs, verdict
from emulator.study.plan.result import Failure
from emulator.study.search import open_search

LINE = [["a", "b"], ["b", "c"], ["c", "d"], ["d", "e"]]
NAMES = "id,name,x,y\n" + "".join(f"{n},<b>Hilltop relay number {n}</b>,{10 * n},0\n" for n in range(5))
HILLS = """\
topology: {file: hills.csv, roles: {2: mute}}
radio: {range: 15}
protocol: {name: meshtastic, hop_limit: 1}
traffic: {interval: 10, duration: 12, size: 10}
"""


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(Processes, "run", lambda _, job, seed: attempt(job, seed))  # a process takes a second
    monkeypatch.setattr(runs, "FRAMES", 400)
    monkeypatch.setattr(roles, "ROUNDS", 2)


def plan(links, **keys):
    everyone = [
        {"source": node, "at": at}
        for at, node in enumerate(sorted({node for link in links for node in link[:2]}))
    ]
    topology = {"links": links, "roles": keys.pop("roles", None)}
    return emulator.plan(emulator.load({"topology": topology, "broadcasts": everyone, **keys}), workers=1)


def test_chances_and_failures_are_those_worked_by_hand():
    found = plan([*LINE[:3], ["d", "e", 1, 0]], protocol="flooding")  # e hears, but is never heard
    assert found.before.coverage == pytest.approx(21 / 25) and found.after == found.before and not found.roles
    assert [(each.hears, each.heard) for each in found.nodes] == [(0.75, 1)] * 4 + [(1, 0)]
    assert [each.node for each in found.failures] == list("cbdae")
    assert [25 * each.coverage for each in found.failures] == pytest.approx([7, 8, 10, 13, 16])
    assert found.failures[0].loss == pytest.approx(14 / 25) and found.baseline == found.before.coverage
    assert [12 * each.loss_to_others for each in found.failures] == pytest.approx([6, 5, 3, 0, 0])


def test_a_node_that_fails_stays_down_when_its_time_to_enter_comes(root):
    topology = {"file": str(root / "tests/formats/inputs/sumo-late-cars.tcl"), "enter_late": True}
    keys = {"topology": topology, "radio": {"range": 1e6}, "broadcasts": [{"at": 300}]}
    found = emulator.plan(emulator.load({**keys, "protocol": "flooding"}), workers=1)
    coverage = {each.node: 3 * each.coverage for each in found.failures}
    assert coverage == pytest.approx({"0": 0, "1": 2, "2": 2})


def test_a_node_that_fails_is_not_restarted_by_the_scenarios_own_faults():
    faults = [{"at": 0.1, "crash": "b"}, {"at": 0.2, "restart": "b"}]
    found = plan(LINE[:2], protocol="flooding", faults=faults, broadcasts=[{"source": "a", "at": 1}])
    assert found.baseline == 1
    assert next(each.coverage for each in found.failures if each.node == "b") == pytest.approx(1 / 3)


def test_a_clear_loss_is_not_denied_because_a_larger_one_is_unclear():
    scenario = emulator.load({"topology": {"links": LINE[:1]}, "protocol": "flooding", "broadcasts": [{}]})
    found, unclear = emulator.plan(scenario, workers=1), Failure("a", 0.7, 0.4, 0.3, 0.4, None)

    def last_sentence(*failures):
        return verdict.verdict(attrs.evolve(found, failures=failures), scenario, build_world(scenario))[-1]

    assert last_sentence(unclear).startswith("No single failure")
    assert "Losing b may cost as much" in last_sentence(unclear, Failure("b", 0.8, 0.01, 0.2, 0.01, None))


def test_with_no_messages_given_every_node_is_a_source_alike():
    pair = emulator.plan(emulator.load({"topology": {"links": [["a", "b"]]}}), workers=1)
    assert [each.coverage for each in pair.failures] == [0.25, 0.25]
    line = emulator.load({"topology": {"links": [[n, n + 1] for n in range(24)]}, "protocol": "flooding"})
    with open_search("plan", line, None, workers=1) as search:
        rows = runs.Evaluator(search).compare("", [{}], [1001, 2001, 3001], 5, until=None, per_node=True)
    assert sum(map(bool, runs.totals(rows[0])[1])) > 5


def test_where_relays_cost_money_the_fewest_that_hold_the_coverage_are_kept():
    star = [["hub", leaf] for leaf in "abc"] + [["a", "b"], ["c", "far"]]
    found = plan(star, protocol="thread")
    assert found.roles == dict.fromkeys(["a", "b", "far"], "child")
    assert (found.before.relays, found.after.relays, found.after.coverage) == (5, 2, 1)


def test_a_gain_within_the_noise_is_not_advised(monkeypatch):
    monkeypatch.setattr(answer.RoleSearch, "best", lambda self: (0, 0, 0))
    monkeypatch.setattr(answer, "gain", lambda *_: Estimate(0.02, 0.03, 0))
    found = plan(LINE[:2], protocol="meshtastic")
    assert not found.roles and found.after == found.before and not found.role_trial.advised
    assert any("Keep the roles" in each and "within the noise" in each for each in found.verdict)


def test_the_search_never_uses_a_fresh_seed_and_placed_nodes_stay(monkeypatch):
    seeds, networks, compare = {}, set(), runs.Evaluator.compare

    def spy(self, title, variants, used, *rest, **options):
        seeds.setdefault(title in ("Fresh seeds", "The worst failures"), set()).update(used)
        networks.add(self.scenario.topology.positions and tuple(self.scenario.network.positions))
        return compare(self, title, variants, used, *rest, **options)

    monkeypatch.setattr(runs.Evaluator, "compare", spy)
    keys = {"topology": {"count": 9, "area": [60]}, "radio": {"range": 20}, "broadcasts": [{}]}
    found = emulator.plan(emulator.load({**keys, "protocol": "flooding"}), workers=1)
    assert seeds[False] and not seeds[True] & seeds[False] and None not in networks
    assert len(found.failures) == 8 and found.failures[0].coverage == 0
    assert {each.coverage_ci95 for each in found.failures} == {0}  # it is one network at every seed


def test_the_command_writes_a_plan_that_any_workers_repeat_and_that_runs_from_anywhere(tssemu, visit):
    Path("hills.csv").write_text(NAMES)
    Path("hills.yaml").write_text(HILLS)
    found = json.loads(tssemu("plan", "hills.yaml", "--out", "out", "--workers", 2, "--json").stdout)
    assert found["roles"]["2"] != "mute" and found["after"]["coverage"] > found["before"]["coverage"]
    assert found["hop_limit"]["holds_back"] is False  # the muted node is what stops the message

    files = {each.name: each.read_bytes() for each in Path("out").glob("*.*") if each.suffix != ".sqlite"}
    shown = tssemu("plan", "hills.yaml", "--out", "alone", "--workers", 1).stdout
    assert "raise coverage" in shown and files == {name: Path("alone", name).read_bytes() for name in files}

    shutil.move("out", "elsewhere")
    Path("hills.csv").unlink()
    planned = emulator.load("elsewhere/planned.yaml")
    assert planned.topology.roles == found["roles"] and planned.traffic.duration == 12
    assert (planned.radio.range, planned.protocol.params.hop_limit) == (15, 1)
    assert "bitrate" not in Path("elsewhere/planned.yaml").read_text()

    page = visit(Path("elsewhere/report.html").resolve())
    page.set_viewport_size({"width": 360, "height": 700})
    assert "<b>Hilltop relay number 2</b> (2)" in page.inner_text("main")
    assert page.evaluate("[...document.images].filter(each => each.naturalWidth).length") == 4
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_hop_limit_that_holds_coverage_back_is_named(monkeypatch):
    monkeypatch.setattr(answer.RoleSearch, "best", lambda self: self.current)
    found = plan(LINE, protocol={"name": "meshtastic", "hop_limit": 1})
    assert (found.hop_limit.raised, found.hop_limit.coverage, found.hop_limit.holds_back) == (3, 1, True)
    assert any("protocol.hop_limit from 1 to 3 gives 100%" in each for each in found.verdict)


def test_advice_that_takes_far_more_air_carries_a_warning(monkeypatch):
    monkeypatch.setattr(answer.RoleSearch, "best", lambda self: self.current)

    def warns(nodes, limit):
        links = [[f"n{n}", f"n{n + 1}"] for n in range(nodes - 1)]
        found = plan(links, protocol={"name": "meshtastic", "hop_limit": limit})
        assert found.hop_limit.holds_back
        return any("may lower coverage instead" in each for each in found.verdict)

    assert warns(8, 1) and not warns(5, 2)


def test_a_time_limit_cuts_the_search_short_and_says_so():
    scenario = emulator.load({"topology": {"links": LINE}, "protocol": "meshtastic"})
    found = emulator.plan(scenario, workers=1, time_limit=1e-6)
    assert found.timed_out and found.runs == 2 and "time limit" in found.notes[0] and not found.failures


def test_a_failing_protocol_ends_the_plan_and_a_huge_network_is_refused(tssemu):
    Path("bad.py").write_text(
        "from emulator.node import Protocol\nclass Bad(Protocol):\n  def on_message(s, f): {}[7]"
    )
    Path("s.yaml").write_text("{topology: {count: 2, area: [1]}, radio: {range: 5}, protocol: 'bad.py:Bad'}")
    failed = tssemu("plan", "s.yaml", "--workers", 1)
    assert failed.exit_code == 1 and 'bad.py", line 3' in failed.stderr
    refused = tssemu("plan", "s.yaml", "--set", "topology.count=200000")
    assert refused.exit_code == 2 and "limit of 2,000 nodes" in refused.stderr
