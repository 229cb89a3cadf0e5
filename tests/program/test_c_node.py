"""The C example against the built-in scheme that it copies."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import given

import emulator
from emulator import testing
from emulator.protocols.counter import Counter


class LikeTheCNode:
    """A node that draws the C program's random numbers, and like it is woken for every frame."""

    def __init__(self, node):
        self._node, self._state, self.random = node, node.random.getrandbits(32), self

    def __getattr__(self, name):
        return getattr(self._node, name)

    def randrange(self, stop):
        self._state = (self._state * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self._state >> 32) % stop

    def ignore(self, message):
        pass


class Twin(Counter):
    def __init__(self, node, params):
        super().__init__(LikeTheCNode(node), params)


def program(folder, *arguments):
    return {"name": "program", "command": ["./node", *arguments], "folder": folder}


@given(keys=testing.scenarios("counter", radios=testing.RADIOS))
def test_it_makes_the_same_transmissions_as_counter(c_node, keys):
    symbol = emulator.load(keys).radio.phy().symbol if emulator.load(keys).radio.physical else 0
    scenario = emulator.load(keys, {"clock.slot": 250 * symbol / 1e9 or 0.01})
    ours = emulator.run(emulator.load(scenario, {"protocol": program(c_node, 2, 8)}))
    theirs = emulator.run(emulator.load(scenario, {"protocol": {"name": Twin, "threshold": 2, "window": 8}}))
    assert ours.broadcasts == theirs.broadcasts and ours.data_bytes == theirs.data_bytes


@pytest.mark.slow
def test_it_passes_the_checks(c_node, tmp_path):
    testing.check_all(program(c_node), out=tmp_path)


@pytest.mark.slow
def test_compare_tries_it_beside_the_built_in_schemes(c_node):
    keys = {"topology": {"links": [["a", "b"], ["b", "c"]]}, "protocol": program(c_node)}
    comparison = emulator.compare(emulator.load(keys), only=["program", "flooding"], workers=1)
    assert {each.protocol["name"]: each.coverage for each in comparison.schemes} == {
        "program": 1,
        "flooding": 1,
    }


def blocks(root, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (root / "docs/guides/c-node.md").read_text(), re.S | re.M
    )


def test_the_guide_shows_what_it_answers_and_what_explain_says(c_node, root, tssemu):
    lines = blocks(root, "jsonl")[0].splitlines(keepends=True)
    typed = "".join(line.removeprefix("> ") for line in lines[::2])
    assert subprocess.check_output([c_node / "node"], input=typed, text=True) == "".join(lines[1::2])
    tssemu("run", c_node / "counter.yaml", "--out", "c")
    assert blocks(root, "text")[0] in tssemu("explain", "c", "17").stdout


@pytest.mark.slow
def test_the_checks_shrink_the_bug_that_the_guide_plants(c_node, root, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(c_node, tmp_path / "bug", ignore=shutil.ignore_patterns("node")))
    monkeypatch.setattr("emulator.testing.search.SHRINK_SECONDS", 3600)
    old, new = (line[1:] for line in blocks(root, "diff")[0].splitlines())
    Path("node.c").write_text(Path("node.c").read_text().replace(old, new))
    subprocess.run(["make", "-s"], check=True)
    with pytest.raises(testing.Counterexample) as caught:
        exec(blocks(root, "python")[0], {})
    assert f"Counterexample: {caught.value}\n" == blocks(root, "text")[1]
    result = emulator.run(emulator.load(caught.value.path))
    assert (result.nodes, result.broadcasts[0].ended) == (3, "limit")
