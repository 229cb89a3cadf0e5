import itertools
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

import emulator
from emulator.scenario.build import build_world
from emulator.study.metrics import Outcome
from emulator.study.plan import judging, steps
from emulator.study.plan.changes import Change, Options
from emulator.study.plan.links import KnownLinks
from emulator.study.plan.silencing import spare_relays

LINE = [[a, b] for a, b in itertools.pairwise("abcdefg")]
CLIQUE = [list(pair) for pair in itertools.combinations("abcdef", 2)]


def plan(topology, protocol="meshcore", keys=(), **options):
    return emulator.plan(emulator.load({"topology": topology, "protocol": protocol, **dict(keys)}), **options)


def degrees(file, places):
    """Write nodes at so many kilometres north and east of one point."""
    rows = [
        f"{node},{47 + north / 111.2:.5f},{9 + east / 75.8:.5f}\n" for node, (north, east) in places.items()
    ]
    Path(file).write_text("name,lat,lon\n" + "".join(rows))
    return file


def runs(*coverages, airtime=1, delay=1, kept_up=1):
    shared = {"delay": delay, "messages": 1, "kept_up": kept_up}
    return [
        Outcome({"coverage": each, "airtime_per_message": airtime * each, **shared}) for each in coverages
    ]


def test_steps_come_best_first_each_with_its_own_gain_and_stop_at_the_limit():
    topology = {"links": LINE, "roles": {"b": "mute", "d": "sensor"}}
    keys = {"broadcasts": [{"source": "g"}]}
    found = plan(topology, keys=keys, changes=2)
    assert [(each.node, each.change) for each in found.steps] == [("d", "repeater"), ("b", "repeater")]
    assert [(7 * each.coverage, 7 * each.gain) for each in found.steps] == [
        (6, pytest.approx(2)),
        (7, pytest.approx(1)),
    ]
    assert found.before.airtime < found.steps[0].airtime < found.steps[1].airtime == found.after.airtime
    said = " ".join(found.verdict)
    assert found.verdict[0] == "The links are those listed, and no others."
    assert (
        "d can relay: it is muted, and likely to run on batteries" in said
        and "b can relay: it is muted" in said
    )
    assert plan(topology, keys=keys, changes=1).roles == {"d": "repeater"}


@pytest.mark.parametrize(
    ("after", "drawn", "objection"),
    [
        (runs(*[0.52] * 9), True, None),
        (runs(*[0.3, 0.6, 0.7] * 3), False, "noise"),
        (runs(*[0.511] * 9, delay=4), False, "price"),
        (runs(*[0.511] * 9, airtime=1.5), False, "price"),
        (runs(*[0.49, 0.7, 0.7] * 3), False, None),
        (runs(*[0.49, 0.7, 0.7] * 3), True, "draws"),
        (runs(*[0.9] * 9, kept_up=0), False, "load"),
    ],
)
def test_a_step_must_be_clear_worth_its_price_hold_across_draws_and_keep_up(after, drawn, objection):
    assert judging.objection(runs(*[0.5] * 9), after, drawn=drawn) == objection


def test_a_refused_step_is_named_with_its_reason(monkeypatch):
    monkeypatch.setattr(steps.judging, "objection", lambda *_, **__: "noise")
    found = plan({"links": LINE[:2], "roles": {"b": "mute"}})
    assert not found.roles and found.after == found.before and not found.role_trial.advised
    assert "Keep the roles" in found.verdict[2] and "set b to repeater" in found.verdict[3]


def test_a_real_mesh_keeps_every_relay_until_links_are_observed(tssemu):
    topology = {"file": degrees("nodes.csv", {node: (n / 10, 0) for n, node in enumerate("abcdef")})}
    keys = {"radio": {"range": 5000}, "broadcasts": [{}]}
    for changes in 3, "all":
        guessed = plan(topology, keys=keys, changes=changes)
        assert not guessed.roles and "a guess" in guessed.verdict[0]
        assert any(
            "No relay is taken away" in each and "topology.observed" in each for each in guessed.verdict
        )
    Path("seen.csv").write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in CLIQUE))
    seen = plan({**topology, "observed": "seen.csv"}, keys={"broadcasts": [{}]}, changes="all")
    assert "observed" in seen.verdict[0] and seen.after.coverage == 1
    assert seen.after.relays > seen.silencing.kept >= 2 and seen.after.airtime < seen.before.airtime
    assert [each.node for each in seen.steps] == list(seen.roles)[:3] != []


def options_of(keys):
    scenario = emulator.load(keys)
    return Options(scenario, KnownLinks(scenario, build_world(scenario)))


def test_without_a_fit_any_relay_may_serve_a_node_that_was_not_observed(tssemu):
    Path("seen.csv").write_text("source,target\na,b\nb,c\na,c\nb,hill\n")

    def spare(nodes):
        topology = {"positions": {node: [n] for n, node in enumerate(nodes)}, "observed": "seen.csv"}
        options = options_of({"topology": topology, "protocol": "meshcore"})
        return options.is_safe(Change("hill", "companion"), []), options.links.has_gaps()

    assert spare(["a", "b", "c", "hill"]) == (True, False)
    assert spare(["a", "b", "c", "hill", "farm"]) == (False, True)


def test_on_a_guess_a_router_may_change_only_to_a_role_that_always_relays(tssemu):
    file = degrees("nodes.csv", {node: (n / 10, 0) for n, node in enumerate("abcd")})
    topology = {"file": file, "roles": {"a": "router"}}
    options = options_of({"topology": topology, "protocol": "meshtastic", "radio": {"range": 5000}})
    safe = {(each.node, each.role) for each in options.role_changes([]) if options.is_safe(each, [])}
    assert safe == {("a", "router_late"), *itertools.product("bcd", ["router", "router_late"])}


def test_a_predicted_link_proves_no_relay_spare(tssemu):
    places = {f"n{n}": (n % 6, n // 6) for n in range(36)}
    pairs = itertools.combinations(places.items(), 2)
    seen = [
        f"{a},{b}\n"
        for (a, p), (b, q) in pairs
        if (p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2 <= 4 + len(a + b) % 2
    ]
    Path("seen.csv").write_text("source,target\n" + "".join(seen))

    def silenced(places):
        topology = {"file": degrees("nodes.csv", places), "observed": "seen.csv"}
        options = options_of({"topology": topology, "protocol": "meshcore"})
        return options, {each.node for level in spare_relays(options, []).values() for each in level}

    options, with_unseen = silenced({**places, "unseen": (0.3, 0.3)})
    near = {f"n{node}" for graph in options.links.drawn for node in graph[36]}
    assert near & silenced(places)[1] and not near & with_unseen and with_unseen
    assert not options.is_safe(Change("n0", "companion"), [])


@pytest.mark.slow
def test_silencing_keeps_more_relays_where_loss_would_make_them_missed(monkeypatch):
    def kept():
        return plan({"links": CLIQUE}, changes="all").silencing.kept

    usual = kept()
    monkeypatch.setattr("emulator.study.plan.silencing.EXTRA_LOSS", 0.3)
    assert kept() > usual


def test_a_network_that_does_not_keep_up_says_so_and_gets_no_advice_that_does_not():
    keys = {"radio": {"model": "lora"}, "traffic": {"interval": 1, "duration": 1, "size": 200}}
    found = plan({"links": LINE[:2], "roles": {"b": "mute"}}, keys=keys)
    assert not found.before.kept_up and "does not keep up" in found.verdict[1] and not found.steps


@pytest.mark.slow
def test_sites_are_ranked_built_and_judged_on_the_same_nodes(tssemu):
    # a - b - c, a gap, and d - e. One site closes the gap, one doubles b, and one is of no use.
    degrees("nodes.csv", dict(zip("abcde", [(0, 0), (0, 1), (0, 2), (0, 4), (0, 5)], strict=True)))
    degrees("sites.csv", {"idle": (1, 5), "double": (0.3, 1), "bridge": (0, 3)})
    Path("s.yaml").write_text(
        "topology: {file: nodes.csv}\nradio: {range: 1100}\nprotocol: meshcore\n"
        "traffic: [{interval: 400, duration: 400}, {interval: 900, duration: 400, measured: false}]\n"
    )
    done = tssemu("plan", "s.yaml", "--sites", "sites.csv", "--add", 3, "--out", "out", "--json")
    found = json.loads(done.stdout)
    assert [each["node"] for each in found["sites"]] == ["bridge", "double", "idle"]
    assert [(each["node"], each["change"]) for each in found["steps"]] == [
        ("bridge", "add"),
        ("double", "add"),
    ]
    assert [each["reason"] for each in found["steps"]] == ["coverage", "failure"]
    assert "  sites: sites.csv\n" in Path("out/report.html").read_text()
    double, idle = found["sites"][1:]
    assert (double["gain"], double["failure"], double["failure_loss_after"]) == (0, "b", 0)
    assert double["failure_loss"] == pytest.approx(2 / 12) and (idle["gain"], idle["failure"]) == (0, None)
    assert found["after"]["coverage"] == 1 and len(found["nodes"]) == 5 and not found["roles"]

    exported = json.loads(Path("out/plan.geojson").read_text())["features"]
    assert sum(each["properties"].get("change") == "add" for each in exported) == 2
    assert "bridge" in "".join(ElementTree.parse("out/plan.kml").getroot().itertext())
    given = emulator.load("s.yaml")
    Path("sites.csv").unlink()
    planned = emulator.load("out/planned.yaml")
    assert planned.messages == given.messages and planned.network.ids[5:] == ["bridge", "double"]
    assert {each.coverage for each in emulator.run(planned).broadcasts} == {1}


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--changes", "many"], "give 0 or more, or all"),
        (["--changes", -1], "give 0 or more, or all"),
        (["--add", 2], "give --sites FILE"),
        (["--sites", "absent.csv"], "absent.csv"),
        (["--sites", "sites.csv", "--set", "topology.component=largest"], "which nodes are kept"),
        (["--sites", "sites.csv", "--set", "mobility=random-waypoint"], "would move"),
    ],
)
def test_refusals_leave_nothing_behind(tssemu, words, complaint):
    Path("s.yaml").write_text("{topology: {count: 3, area: [1]}, radio: {range: 5}}")
    Path("sites.csv").write_text("name,x\nmast,3\n")
    refused = tssemu("plan", "s.yaml", "--out", "out", *words)
    assert refused.exit_code == 2 and complaint in refused.stderr and not Path("out").exists()
