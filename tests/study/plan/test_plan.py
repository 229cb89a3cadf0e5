import json
import shutil
from pathlib import Path

import attrs
import pytest

import emulator
from emulator.study.plan import runs, verdict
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


def plan(links, changes=3, **keys):
    everyone = [
        {"source": node, "at": at}
        for at, node in enumerate(sorted({node for link in links for node in link[:2]}))
    ]
    topology = {"links": links, "roles": keys.pop("roles", None)}
    return emulator.plan(
        emulator.load({"topology": topology, "broadcasts": everyone, **keys}), changes=changes, workers=1
    )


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


def test_failures_are_named_by_what_they_clearly_cost_the_other_nodes():
    found = plan(LINE[:2], protocol="flooding")
    source, unclear = Failure("a", 0, 0, 1, 0, 0, 0), Failure("b", 0.7, 0.4, 0.3, 0.4, 0.3, 0.4)

    def sentence(*failures):
        return next(verdict._failure(attrs.evolve(found, failures=failures)))

    assert sentence(source, unclear).startswith("No single failure")
    clear = Failure("c", 0.8, 0.01, 0.2, 0.01, 0.1, 0.01)
    assert sentence(source, unclear, clear).endswith("that of c: they lose 10.0 ± 1.0 points.")


def test_the_links_take_the_luck_of_the_sources_out_of_a_failures_cost():
    links = [[n, n + 1] for n in range(7)]
    keys = {
        "topology": {"links": links},
        "protocol": "flooding",
        "traffic": {"interval": 800, "duration": 500},
    }
    for each in emulator.plan(emulator.load(keys), workers=1).failures:
        left, right = int(each.node), 7 - int(each.node)
        assert each.loss_to_others == pytest.approx(2 * left * right / 42)
        assert each.coverage == pytest.approx((left**2 + right**2) / 64)
        assert max(each.loss_ci95, each.loss_to_others_ci95) < 1e-6


def test_with_no_messages_given_every_node_is_a_source_alike():
    pair = emulator.plan(emulator.load({"topology": {"links": [["a", "b"]]}}), workers=1)
    assert [each.coverage for each in pair.failures] == [0.25, 0.25]
    line = emulator.load({"topology": {"links": [[n, n + 1] for n in range(24)]}, "protocol": "flooding"})
    with open_search("plan", line, None, workers=1) as search:
        rows = runs.Evaluator(search, drawn=False).compare("", [{}], [1001, 2001, 3001], 5, until=None)
    assert sum(map(bool, runs.totals(rows[0], "started")[0])) > 5


def test_where_relays_cost_money_the_fewest_that_hold_the_coverage_are_kept():
    star = [["hub", leaf] for leaf in "abc"] + [["a", "b"], ["c", "far"]]
    found = plan(star, protocol="thread")
    assert [(each.gain, each.reason) for each in found.steps] == [(0, "airtime")] * 3
    assert found.before.airtime > found.steps[0].airtime > found.steps[1].airtime > found.after.airtime
    assert found.roles == dict.fromkeys(["a", "b", "far"], "child")
    assert (found.before.relays, found.after.relays, found.after.coverage) == (5, 2, 1)


def test_the_search_never_uses_a_fresh_seed_and_placed_nodes_stay(monkeypatch):
    seeds, networks, run = {}, set(), runs.Evaluator.run

    def spy(self, title, wanted, *rest):
        fresh = title in ("As it stands", "The worst failures") or title.endswith("on fresh seeds")
        seeds.setdefault(fresh, set()).update(seed for _, seed in wanted)
        networks.add(self.scenario.topology.positions and tuple(self.scenario.network.positions))
        return run(self, title, wanted, *rest)

    monkeypatch.setattr(runs.Evaluator, "run", spy)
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
    assert "1. set <b>Hilltop relay number 2</b> (2) to " in shown and files == {
        name: Path("alone", name).read_bytes() for name in files
    }

    shutil.move("out", "elsewhere")
    Path("hills.csv").unlink()
    planned = emulator.load("elsewhere/planned.yaml")
    assert planned.topology.roles == found["roles"] and planned.traffic.duration == 12
    assert (planned.radio.range, planned.protocol.params.hop_limit) == (15, 1)
    assert "bitrate" not in Path("elsewhere/planned.yaml").read_text()

    page = visit(Path("elsewhere/report.html").resolve())
    page.set_viewport_size({"width": 360, "height": 700})
    assert "<b>Hilltop relay number 2</b> (2)" in page.inner_text("main")
    assert "5 nodes from hills.yaml and hills.csv, on the slotted radio." in page.inner_text("main > p")
    indented, dotted = page.locator("pre").all_text_contents()
    Path("hills.csv").write_text(NAMES)
    for text in (
        HILLS.replace("{file: hills.csv, roles: {2: mute}}", f"\n{indented}\n  file: hills.csv"),
        HILLS + dotted,
    ):
        Path("pasted.yaml").write_text(text)
        assert emulator.load("pasted.yaml").topology.roles == found["roles"]
    assert page.evaluate("[...document.images].filter(each => each.naturalWidth).length") == 4
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_hop_limit_that_holds_coverage_back_is_named(monkeypatch):
    found = plan(LINE, 0, protocol={"name": "meshtastic", "hop_limit": 1})
    assert (found.hop_limit.raised, found.hop_limit.coverage, found.hop_limit.holds_back) == (3, 1, True)
    assert any("protocol.hop_limit from 1 to 3 gives 100%" in each for each in found.verdict)


def test_advice_that_takes_far_more_air_carries_a_warning(monkeypatch):

    def warns(nodes, limit):
        links = [[f"n{n}", f"n{n + 1}"] for n in range(nodes - 1)]
        found = plan(links, 0, protocol={"name": "meshtastic", "hop_limit": limit})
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
