import errno
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

import emulator
from emulator.view import replay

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
    assert {f"{ODD[:19]}…", "3 covered with 2 transmissions", "missed", "down at the end"} <= texts


@pytest.mark.parametrize(
    "topology",
    [{"positions": {"a": [3]}}, {"positions": {"a": [0, 0, 0], "b": [0, 0, 1]}}, {"count": 5, "area": [4]}],
)
def test_networks_with_no_extent_are_drawn(tssemu, topology):
    store({"topology": topology, "radio": {"range": 5}})
    assert tssemu("view", "run", "--out", "tree.svg").exit_code == tssemu("view", "run").exit_code == 0
    assert all(0 <= value <= replay.GRID for value in page_data()["map"]["frames"][0])


@pytest.mark.parametrize("limit", ["MAX_NODES", "MAX_DECISIONS"])
def test_past_a_hard_limit_it_offers_the_still(tssemu, monkeypatch, limit):
    store()
    monkeypatch.setattr(replay, limit, 4)
    outcome = tssemu("view", "run")
    assert outcome.exit_code == 2 and "limit of 4" in outcome.stderr and "tree.png" in outcome.stderr
    assert not Path("run/replay.html").exists()


@pytest.mark.parametrize(
    ("limit", "note", "holds"),
    [
        ("MAX_STORIES", "2 of the 3 broadcasts", lambda data: len(data["broadcasts"]) == 2),
        ("MAX_LINES", "leave out frames", lambda data: max(map(len, data["logs"])) == 3),
        ("MAX_LINKS", "Links are not drawn", lambda data: not data["map"]["linksByRange"]),
        ("MAX_POINTS", "movement is sampled", lambda data: len(data["map"]["frames"]) == 2),
    ],
)
def test_past_a_soft_limit_it_says_what_is_left_out(tssemu, monkeypatch, limit, note, holds):
    store({**MOVING, "broadcasts": [{}, {"at": 1}, {"at": 2}]}, "frames")
    assert note not in tssemu("view", "run").stdout and not holds(page_data())
    monkeypatch.setattr(replay, limit, 24)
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
