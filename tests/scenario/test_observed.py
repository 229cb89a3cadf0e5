import json
import math
from pathlib import Path
from statistics import NormalDist, median

import attrs
import numpy as np
import pytest
import yaml

import emulator
from emulator.scenario.build import build_world
from emulator.scenario.link_basis import link_basis
from emulator.scenario.notes import scenario_notes
from emulator.scenario.signal import survey_of

COUNT, KNOWN = 40, 30
RANDOM = np.random.RandomState(3)
PLACES = RANDOM.uniform(0, 6000, (COUNT, 2)).round()
SEEN = {
    (a, b)
    for b in range(KNOWN)
    for a in range(b)
    if 30 * math.log10(1800 / math.dist(PLACES[a], PLACES[b])) + RANDOM.normal(0, 7) > 0
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("nodes.csv").write_text("id,x,y\n" + "".join(f"n{i},{x},{y}\n" for i, (x, y) in enumerate(PLACES)))
    Path("links.csv").write_text("source,target\n" + "".join(f"n{a},n{b}\n" for a, b in sorted(SEEN)))


def mesh(overrides=(), **keys):
    topology = {"file": "nodes.csv", "observed": "links.csv"}
    return emulator.load({"topology": topology, "radio": {"model": "lora"}, **keys}, overrides)


def few(observed, name="few.csv", **keys):
    """Four nodes, which are too few for a fit."""
    Path(name).write_text(observed)
    positions = {"a": [0, 0], "b": [100, 0], "c": [0, 100], "!0a0b0c0d": [50, 50]}
    return emulator.load(
        {"topology": {"positions": positions, "observed": name, **keys}, "radio": {"model": "lora"}}
    )


def pairs(scenario, seed=1):
    hearers = build_world(attrs.evolve(scenario, seed=seed)).links(0).hearers
    return {(a, b) for a in range(len(hearers)) for b in hearers[a] if a < b}


def notes(scenario):
    return " ".join(scenario_notes(scenario))


def test_every_seed_keeps_what_is_settled_and_draws_the_rest_by_its_chance(tssemu):
    scenario = mesh()
    draws = [pairs(scenario, seed) for seed in range(200)]
    assert all({pair for pair in draw if pair[1] < KNOWN} == SEEN for draw in draws)
    words = "topology", "nodes.csv", "--set=topology.observed=links.csv", "--set=radio.model=lora"
    shown = json.loads(tssemu(*words, "--json").stdout)
    chances = {(int(a[1:]), int(b[1:])): p for a, b, p in shown["chances"]}
    assert all(b >= KNOWN and p >= 0.001 for (_, b), p in chances.items())
    assert max(abs(np.mean([pair in draw for draw in draws]) - p) for pair, p in chances.items()) < 0.13
    assert np.mean([len(draw - SEEN) for draw in draws]) == pytest.approx(shown["expected"], rel=0.03)
    assert {(int(a[1:]), int(b[1:])) for a, b in shown["links"]} == draws[1]
    assert shown["fit"]["range"] == pytest.approx(1800, rel=0.15) and 0.85 < shown["fit"]["auc"] < 1
    assert f"{len(SEEN)} observed and {len(draws[1] - SEEN)} predicted" in tssemu(*words).stdout


def test_a_settled_pair_with_no_link_still_interferes():
    signals = build_world(mesh()).signals
    nodes, snrs = signals.around(0, 0)
    assert ((snrs < signals.floor) & (nodes < KNOWN)).any()
    assert nodes[snrs > signals.floor].tolist() == signals.links(0).hearers[0]


@pytest.mark.parametrize("model", ["slotted", "802.15.4", "lora"])
@pytest.mark.parametrize("protocol", ["flooding", "distance"])
def test_it_runs_on_every_radio_and_with_positions(model, protocol):
    scenario = mesh({"radio.model": model}, protocol=protocol)
    assert emulator.run(scenario).broadcasts[0].covered > COUNT / 2
    lengths = [math.dist(PLACES[a], PLACES[b]) for a, b in SEEN]
    assert build_world(scenario).signals.range == pytest.approx(median(lengths))


def test_a_reported_snr_is_kept_and_a_weak_one_is_lifted_or_left_out():
    rows = [
        f"n{a},n{b},{snr}\n" for (a, b), snr in zip(sorted(SEEN), [-19, -21, *[4.25] * 999], strict=False)
    ]
    Path("links.csv").write_text("source,target,snr\n" + "".join(rows))
    scenario = mesh()
    a, b = np.array(sorted(SEEN)[:3]).T
    assert build_world(scenario).signals.snrs(b, a, 0) == pytest.approx([-17.4, -21, 4.25])
    assert "kept just above it: 1" in notes(scenario) and "left out: 1" in notes(scenario)
    assert "radio.measured_on" in notes(scenario)


def test_listed_links_with_a_weak_snr_are_kept_too():
    Path("weak.csv").write_text("from,to,snr\na,b,-19.25\nb,c,-5\nc,d,-17.5\nd,e,-20.75\n")
    keys = {"topology": {"file": "weak.csv"}, "radio": {"model": "lora"}}
    assert pairs(emulator.load(keys)) == {(0, 1), (1, 2), (2, 3)}
    assert "kept just above it: 2" in notes(emulator.load(keys))
    assert pairs(emulator.load(keys, {"topology.edition": 2})) == {(1, 2)}


def test_reports_settle_every_pair_of_a_reporter_and_run_one_way_only_between_two():
    scenario = few("node,neighbour,snr\na,b,3\na,c,2\nb,c,1\n")
    assert build_world(scenario).links(0).hearers == [[2], [0, 2], [0, 1], []]
    assert np.argwhere(np.triu(~scenario.observed.settled(4), 1)).tolist() == [[2, 3]]
    listed = few("source,target\na,b\na,c\n").observed.settled(4)
    assert np.argwhere(np.triu(~listed, 1)).tolist() == [[0, 3], [1, 3], [2, 3]]


def test_too_few_observations_are_kept_and_nothing_is_predicted():
    scenario = few("source,target\na,b\n")
    assert pairs(scenario) == {(0, 1)} and "cannot support a fit" in notes(scenario)
    assert not link_basis(scenario).drawn and "5 unknown pairs will have no link" in notes(scenario)


def test_letter_case_counts_only_where_it_tells_nodes_apart():
    scenario = few("source,target\nA,b\na,!0A0B0C0D\n")
    assert pairs(scenario) == {(0, 1), (0, 3)} and "letter case" not in notes(scenario)
    Path("few.csv").write_text("source,target\nab,Ab\nAB,c\n")
    topology = {"positions": {"ab": [0], "Ab": [1], "c": [2]}, "observed": "few.csv"}
    scenario = emulator.load({"topology": topology})
    assert pairs(scenario) == {(0, 1)} and "'AB'" in notes(scenario)


def test_the_guess_at_another_exponent_is_told_the_figures_that_keep_its_links():
    radio = {"model": "lora", "range": 1700, "path_loss": {"shadowing": 15.5, "sites": 7}}
    guess = {"topology.observed": None, "radio": radio}
    changed = mesh({**guess, "radio.path_loss.exponent": 1.5})
    advised = yaml.safe_load(notes(changed).partition("with it: ")[2])
    assert pairs(changed) != pairs(mesh(guess)) == pairs(mesh({**guess, **advised}))
    assert "exponent" not in notes(mesh(guess)) + notes(mesh({**guess, **advised}))


def test_nodes_are_matched_by_number_and_unknown_ones_get_a_note():
    scenario = few(f"source,target\na,{0x0A0B0C0D}\nb,stranger\n")
    assert pairs(scenario) == {(0, 3)}
    assert "1 link to unknown nodes" in notes(scenario) and "'stranger'" in notes(scenario)


def test_the_keys_about_links_apply_to_the_observed_file():
    scenario = few("p,q\na,b\nb,c\n", directed=True, columns={"source": "q", "target": "p"})
    assert build_world(scenario).links(0).hearers == [[], [0], [1], []]
    assert pairs(few("a b\nb c\n", observed_options={"format": "edges", "header": 0})) == {(0, 1), (1, 2)}


def test_one_file_may_give_both_the_nodes_and_the_links():
    nodes = [{"id": f"n{i}", "x": x, "y": y} for i, (x, y) in enumerate(PLACES.tolist())]
    links = [{"source": f"n{a}", "target": f"n{b}"} for a, b in SEEN]
    Path("both.json").write_text(json.dumps({"nodes": nodes, "links": links}))
    assert pairs(mesh({"topology.file": "both.json", "topology.observed": "both.json"})) == pairs(mesh())


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"topology.observed": "nodes.csv"}, "lists no links"),
        ({"topology.file": "links.csv"}, "needs each node's position"),
        ({"topology.file": None, "topology.positions": {"z": [0]}}, "none of the nodes"),
        ({"mobility": "gauss-markov"}, "stand still"),
        ({"topology.observed_options": {"units": "km"}}, "topology.observed_options.units"),
        ({"topology.file": None, "topology.positions": {n: [n] for n in range(3001)}}, "limit of 3,000"),
        ({"topology.add": ["x"]}, "only with topology.sites"),
        ({"topology.sites": "nodes.csv"}, "already has nodes"),
    ],
)
def test_what_cannot_work_is_refused(overrides, message):
    with pytest.raises(emulator.InputError, match=message):
        mesh(overrides)


@pytest.mark.parametrize(
    "guess", [{}, {"topology.observed": None, "radio.range": 1500, "radio.path_loss.sites": 5}]
)
def test_adding_a_site_changes_no_other_link(guess):
    Path("sites.csv").write_text("name,x,y\nfar,90000,0\nmast,3000,3000\n")
    before, after = (
        pairs(mesh(guess)),
        pairs(mesh({**guess, "topology.sites": "sites.csv", "topology.add": ["mast"]})),
    )
    assert before < after and {b for _, b in after - before} == {COUNT}


@pytest.mark.parametrize("component", [None, "largest"])
def test_a_new_site_is_linked_to_nodes_that_reported_without_it(component):
    rows = [f"n{a},n{b},0\nn{b},n{a},0\n" for a, b in sorted(SEEN)]
    Path("links.csv").write_text("node,neighbour,snr\n" + "".join(rows))
    Path("nodes.csv").write_text(Path("nodes.csv").read_text() + "far,90000,0\n")
    Path("sites.csv").write_text("name,x,y\nmast,3000,3000\n")
    keys = {"topology.component": component, "topology.sites": "sites.csv"}
    before, after = mesh(keys), mesh({**keys, "topology.add": ["mast"]})
    assert survey_of(before).fit.range == survey_of(after).fit.range
    hearers = {after.network.ids[a] for a, _ in pairs(after) - pairs(before)}
    assert len(hearers & {f"n{a}" for a, _ in SEEN}) > 3


def test_sites_cannot_be_planned_from_observations_that_support_no_fit():
    Path("sites.csv").write_text("name,x,y\nmast,30,30\n")
    with pytest.raises(emulator.InputError, match="cannot be predicted"):
        emulator.plan(few("source,target\na,b\n"), sites="sites.csv")


def test_the_largest_component_is_the_same_for_every_seed_and_keeps_its_observations():
    Path("nodes.csv").write_text(Path("nodes.csv").read_text().replace("id,x,y\n", "id,x,y\nfar,90000,0\n"))
    kept = [mesh({"topology.component": "largest", "seed": seed}) for seed in (1, 2)]
    assert kept[0].network.ids == kept[1].network.ids and "far" not in kept[0].network.ids
    ids = kept[0].network.ids
    assert {(f"n{a}", f"n{b}") for a, b in SEEN} <= {(ids[a], ids[b]) for a, b in pairs(kept[0])}


def test_sites_make_nodes_differ_and_leave_shadowing_unclipped():
    def margins(sites):
        radio = {"range": 10, "path_loss": {"shadowing": 4, "sites": sites}}
        world = build_world(
            emulator.load({"topology": {"positions": {n: [0] for n in range(300)}}, "radio": radio})
        )
        return np.array([world.signals.margins(a, np.arange(300), 0) - 90 for a in range(300)])

    assert np.abs(margins(0)).max() == pytest.approx(12) and np.abs(margins(1e-6)).max() > 14
    assert margins(7).mean(axis=0).std() == pytest.approx(7, rel=0.1)
    assert (margins(7) == margins(7).T).all()


def test_a_guess_says_so_and_its_chances_allow_for_sites():
    radio = {"model": "lora", "range": 1000, "path_loss": {"shadowing": 10, "sites": 7}}
    scenario = emulator.load({"topology": {"positions": {"a": [0], "b": [4000]}}, "radio": radio})
    chance = NormalDist(0, math.hypot(10, 7, 7)).cdf(30 * math.log10(1 / 4))
    assert build_world(scenario).signals.chances(np.array([0]), np.array([1])) == pytest.approx([chance])
    assert link_basis(scenario).kind == "guessed" and "links are a guess" in notes(scenario)


def test_suburban_loss_gets_a_note_wherever_heights_differ():
    radio = {"model": "lora", "power": 20, "path_loss": {"model": "suburban"}, "height": 2}
    keys = {"topology": {"positions": {"a": [0], "b": [3000]}}, "radio": radio}
    assert "one-way" not in notes(emulator.load(keys))
    assert "one-way" in notes(emulator.load(keys, {"radio.nodes": {"a": {"height": 8}}}))


def placed(node, north, **more):
    return {"id": node, "lat": north, "lon": 8.5 if north else 0, **more}


def packet(number, node, **payload):
    return {"id": number, "from": node, "to": 1, "timestamp": 1_700_000_000 + number, "payload": payload}


POSITIONS = [
    packet(i, 1 + i % 2, latitude_i=473_000_000 + 10_000 * i, longitude_i=85_000_001) for i in range(4)
]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(
            {
                "nodes": [placed("1", 47.3), placed("2", 47.31), placed("3", 0)],
                "edges": [{"from": "2", "to": "1", "snr": 4}],
            }
        ),
        "seen:\n- {from: 2, to: 1, snr: 4}\nnodes:\n  1: {x: 0, y: 0, isRouter: true}\n  2: {x: 900, y: 0}\n",
        "\n".join(map(json.dumps, [*POSITIONS, packet(9, 1, neighbors=[{"node_id": 2, "snr": 4}])])),
        "\n".join(map(json.dumps, [*POSITIONS, packet(9, 2, route=[], snr_towards=[16])])),
    ],
    ids=[
        "a graph with a node that has no fix",
        "Meshtasticator",
        "packets with reports",
        "packets with routes",
    ],
)
def test_one_file_gives_the_positions_and_the_links(text):
    Path("mesh.txt").write_text(text)
    scenario = mesh(topology={"file": "mesh.txt", "observed": "mesh.txt"})
    assert list(scenario.network.ids) == ["1", "2"] and scenario.observed.snrs[1, 0] == 4
    assert not [each for each in scenario.network.warnings if "not used" in each or "link" in each]
