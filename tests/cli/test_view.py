import errno
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

import emulator
from emulator.view.page_map import GRID

ODD = "</text><script>$\\frac$&"
KEYS = {"topology": {"links": [["s", ODD], [ODD, "b"], ["far", "away"]]}, "faults": [{"crash": "away"}]}
MOVING = {
    "topology": {"count": 12, "area": [40, 40]},
    "radio": {"range": 20},
    "mobility": {"model": "gauss-markov"},
}


def store(keys=KEYS, log="decisions"):
    emulator.run(emulator.load(keys), log=log, out="run")


def page_data():
    text = Path("run/replay.html").read_text(encoding="utf-8")
    return json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])


def longest_log(data):
    return max(len(log) for part in data["broadcasts"] for log in part["logs"].values())


@pytest.mark.parametrize("name", ["out/page.html", "tree.png", "tree.SVG"])
def test_it_replaces_its_own_file_but_no_other_unasked(tssemu, name):
    store()
    assert tssemu("view", "run", "--out", name).stdout.startswith("Wrote")
    first = Path(name).read_bytes()
    assert tssemu("view", "run", "--out", name).stdout.startswith("Replaced")
    assert Path(name).read_bytes() == first
    Path(name).write_text("my own work")
    assert "--force" in tssemu("view", "run", "--out", name).stderr
    assert Path(name).read_text() == "my own work"
    assert tssemu("view", "run", "--out", name, "--force").exit_code == 0
    assert Path(name).read_bytes() == first


@pytest.mark.parametrize("name", ["run/summary.json", "run", "run/run.json/page.html"])
def test_an_unfit_name_is_refused(tssemu, name):
    store()
    assert tssemu("view", "run", "--out", name, "--force").exit_code == 2


def test_the_still_shows_the_tree_and_keeps_ids_as_text(tssemu):
    store(log="off")
    tssemu("view", "run", "--out", "tree.svg")
    texts = {each.text for each in ElementTree.parse("tree.svg").iter("{http://www.w3.org/2000/svg}text")}
    assert {ODD, "3 covered with 2 transmissions", "missed", "down at the end"} <= texts


@pytest.mark.parametrize(
    "topology",
    [{"positions": {"a": [3]}}, {"positions": {"a": [0, 0, 0], "b": [0, 0, 1]}}, {"count": 5, "area": [4]}],
)
def test_networks_with_no_extent_are_drawn(tssemu, topology):
    store({"topology": topology, "radio": {"range": 5}})
    assert tssemu("view", "run", "--out", "tree.svg").exit_code == tssemu("view", "run").exit_code == 0
    assert all(0 <= value <= GRID for value in page_data()["map"]["positions"][0])


@pytest.mark.parametrize("limit", ["replay.MAX_NODES", "excerpt.MAX_DECISIONS"])
def test_past_a_hard_limit_it_offers_the_still(tssemu, monkeypatch, limit):
    store()
    monkeypatch.setattr(f"emulator.view.{limit}", 4)
    outcome = tssemu("view", "run")
    assert outcome.exit_code == 2 and "limit of 4" in outcome.stderr and "tree.png" in outcome.stderr
    assert not Path("run/replay.html").exists()


@pytest.mark.parametrize(
    ("limit", "note", "holds"),
    [
        ("replay.MAX_STORIES", "2 of the 3 broadcasts", lambda data: len(data["broadcasts"]) == 2),
        ("replay.MAX_CHARACTERS", "1 of the 3 broadcasts", lambda data: len(data["broadcasts"]) == 1),
        ("excerpt.MAX_LINES", "leave out frames", lambda data: longest_log(data) == 3),
        ("page_map.MAX_LINKS", "Links are not drawn", lambda data: not data["map"]["linksByRange"]),
        ("page_map.MAX_POINTS", "movement is sampled", lambda data: len(data["map"]["positions"]) == 2),
    ],
)
def test_past_a_soft_limit_it_says_what_is_left_out(tssemu, monkeypatch, limit, note, holds):
    store({**MOVING, "broadcasts": [{}, {"at": 1}, {"at": 2}]}, "frames")
    assert note not in tssemu("view", "run").stdout and not holds(page_data())
    monkeypatch.setattr(f"emulator.view.{limit}", 24)
    assert note in tssemu("view", "run").stdout and holds(page_data())
    assert any(note in each for each in page_data()["notes"])


def test_a_full_disk_is_reported_with_the_name_of_the_file(tssemu, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    store()
    monkeypatch.setattr(Path, "write_bytes", fail)
    outcome = tssemu("view", "run", "--out", "mine.html")
    assert (outcome.exit_code, outcome.stderr) == (1, "error: mine.html: No space left on device\n")
    assert [each.name for each in Path().iterdir()] == ["run"]


def test_a_broadcast_costs_no_more_for_the_faults_before_it(tssemu):
    faults = [{"at": n / 100, ["crash", "restart"][n % 2]: "b"} for n in range(100, 300)]
    store({**KEYS, "protocol": "flooding", "faults": faults, "broadcasts": [{}, {"at": 9}]})
    tssemu("view", "run")
    sizes = [len(json.dumps(part)) for part in page_data()["broadcasts"]]
    assert max(sizes) < 1.2 * min(sizes)


def test_broadcasts_past_the_limit_on_decisions_are_left_out_the_best_first(tssemu, monkeypatch):
    sources = ["s", "far", "b"] * 7
    store(
        {
            **KEYS,
            "protocol": "flooding",
            "broadcasts": [{"at": n, "source": x} for n, x in enumerate(sources)],
        }
    )
    monkeypatch.setattr(
        "emulator.view.excerpt.MAX_DECISIONS", 15
    )  # a fault, and two events for each from `far`
    assert "the worst 7 of the 21 broadcasts" in tssemu("view", "run").stdout
    assert [part["index"] for part in page_data()["broadcasts"]] == list(range(1, 21, 3))
    assert {frame[3] for frame in page_data()["frames"]} == set(range(1, 21, 3))


def test_a_page_holds_every_broadcast_if_all_fit_and_otherwise_only_the_worst_few(tssemu, monkeypatch):
    store({**KEYS, "protocol": "flooding", "broadcasts": [{"at": n} for n in range(21)]})
    monkeypatch.setattr("emulator.view.replay.MOST_OF_MANY", 4)
    assert "This page has" not in tssemu("view", "run").stdout
    monkeypatch.setattr("emulator.view.replay.MAX_STORIES", 100)
    assert "the worst 4 of the 21 broadcasts" in tssemu("view", "run").stdout


def test_the_still_of_a_physical_radio_is_in_seconds(tssemu):
    store({**KEYS, "radio": {"model": "lora"}, "protocol": "flooding"})
    tssemu("view", "run", "--out", "tree.svg")
    text = " ".join(ElementTree.parse("tree.svg").getroot().itertext())
    delay = json.loads(Path("run/summary.json").read_text())["broadcasts"][0]["delay"]
    assert f"delay {round(delay, 3)} s" in text and "was covered (s)" in text and "slot" not in text
