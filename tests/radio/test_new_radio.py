"""The manual's toy radio, added as the manual says: one file and one line."""

import json
import re
import sys
import types
from pathlib import Path

import pytest

import emulator
from emulator.radio.models import MODELS
from emulator.scenario.schema import schema
from emulator.testing import check_frames

HIDDEN_TERMINALS = """
topology: {positions: {a: [0, 0], middle: [80, 0], b: [160, 0]}}
radio: {model: toy, kilobits: 50, range: 100}
protocol: flooding
broadcasts: [{source: a, size: 29}, {source: b, size: 29}, {source: a, size: 29, at: 1}]
"""


@pytest.fixture(autouse=True)
def toy_radio(root, monkeypatch):
    file, line = re.findall(r"```python\n(.*?)```", (root / "docs/reference/new-radio.md").read_text(), re.S)
    toy = types.ModuleType("toy")
    monkeypatch.setitem(sys.modules, "toy", toy)
    exec(file, vars(toy))
    monkeypatch.setitem(MODELS, *eval(f"{{{line}}}", {"toy": toy}).popitem())


def test_it_runs_is_explained_and_is_viewed(tssemu):
    Path("toy.yaml").write_text(HIDDEN_TERMINALS)
    assert "radio toy" in tssemu("run", "toy.yaml", "--out", "run").stdout
    results = json.loads(Path("run/summary.json").read_text())["broadcasts"]
    assert [each["covered"] for each in results] == [1, 1, 3]
    assert results[2]["delay"] == pytest.approx(2 * 8 * 50 / 50_000)
    story = tssemu("explain", "run", "middle", "--broadcast", 0).stdout
    assert "collided with one from node b" in " ".join(story.split())
    assert tssemu("view", "run", "--out", "page.html").exit_code == 0
    assert "middle" in Path("page.html").read_text()


def test_its_keys_are_checked_like_any_others():
    pair = {"topology": {"links": [["a", "b"]]}}
    with pytest.raises(emulator.InputError, match=r"(?s)radio\.kilobits: it means nothing.*model to toy"):
        emulator.load({**pair, "radio": {"model": "lora", "kilobits": 50}})
    with pytest.raises(emulator.InputError, match=r"radio\.kilobits: 0 is too small"):
        emulator.load({**pair, "radio": {"model": "toy", "kilobits": 0}})
    keys = schema()["properties"]["radio"]["properties"]
    assert "toy" in keys["model"]["enum"] and keys["kilobits"]["minimum"] == 1


def test_the_property_checks_hold_on_it(tmp_path):
    check_frames("flooding", radios=["toy"], out=tmp_path)
