import pytest

import emulator
from emulator.protocols import Meshtastic
from emulator.scenario.bundle import bundle, unbundle

MINE = """\
from __future__ import annotations
from pathlib import Path
import attrs
from emulator.node import Data, Protocol, param

Path("imported").touch()

class Mine(Protocol):
    @attrs.frozen
    class Params:
        p: float = param(1.0, "A chance", low=0, high=1)

    def on_message(self, frame):
        if self.node.random.random() < self.params.p:
            self.node.send(Data(self.node.address, frame.message))
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    return lambda protocol: emulator.load({"topology": {"links": [[0, 1], [1, 2]]}, "protocol": protocol})


@pytest.mark.parametrize("name", ["mine.py:Mine", "mine:Mine", "mine.Mine", "plugged"])
def test_each_way_to_name_a_protocol(load, tmp_path, name):
    (tmp_path / "plug-1.dist-info").mkdir()
    (tmp_path / "plug-1.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: plug\nVersion: 1\n")
    (tmp_path / "plug-1.dist-info/entry_points.txt").write_text(
        "[tss_emulator.protocols]\nplugged = mine:Mine\n"
    )
    results = [emulator.run(load({"name": name, "p": p})) for p in (1, 0)]
    assert [(each.protocol, each.broadcasts[0].covered) for each in results] == [(name, 3), (name, 2)]


@pytest.mark.parametrize(("params", "words"), [({"p": 1.5}, r"protocol\.p: 1\.5"), ({"q": 1}, "unknown key")])
def test_parameters_are_checked_like_the_built_in_ones(load, params, words):
    with pytest.raises(emulator.InputError, match=words):
        load({"name": "mine.py:Mine", **params})


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("mine.py", ("", ""), "names no class"),
        ("mine.py:Mien", ("", ""), "did you mean 'Mine'"),
        ("mine.py:Path", ("", ""), "not a protocol"),
        ("absent:Mine", ("", ""), "no module absent"),
        ("mine.py:Mine", ("import attrs", "import attrs("), r'mine\.py", line 3'),
        ("mine.py:Mine", ("import attrs", "import absent"), "No module named 'absent'"),
        ("mine.py:Mine", ("    @attrs.frozen\n", ""), "attrs.frozen"),
        ("mine.py:Mine", ("p: float", "p"), "no type for p"),
        ("mine.py:Mine", ("self.node.send(", "yield ("), "that yields"),
        ("mine.py:Mine", ("def on_message", "def on_receive"), "on_receive, but no on_message"),
        ("mine.py:Mine", ("def on_message", "def on_mesage"), "did you mean 'on_message'"),
        ("mine.py:Mine", ("    def on_m", "    slotted = 'no'\n    def on_m"), "slotted = 'no'"),
        (
            "mine.py:Mine",
            ("    def on_m", "    hop_limit_param = 'ttl'\n    def on_m"),
            "not among its Params",
        ),
        (
            "mine.py:Mine",
            ("    def on_m", "    def __init__(self): pass\n    def on_m"),
            r"super\(\).__init__\(node, params",
        ),
    ],
)
def test_a_broken_protocol_file_gets_a_clear_error(load, tmp_path, name, change, words):
    (tmp_path / "mine.py").write_text(MINE.replace(*change))
    with pytest.raises(emulator.InputError, match=words):
        load(name)


@pytest.mark.parametrize(
    ("more", "noted"),
    [
        ("", True),
        (
            "    def on_copy(self, frame): self.node.after(1, lambda m: self.on_duplicate(m), frame.message)",
            False,
        ),
    ],
)
def test_a_method_named_like_a_hook_is_noted_unless_the_class_calls_it(load, tmp_path, more, noted):
    (tmp_path / "mine.py").write_text(
        f"{MINE}    on_air = False\n    def on_duplicate(self, frame): pass\n{more}"
    )
    notes = emulator.run(load("mine.py:Mine")).notes
    assert ["on_duplicate, which is never called" in note and "on_copy" in note for note in notes] == [
        True
    ] * noted


@pytest.mark.parametrize("command", ["topology", "bounds"])
@pytest.mark.parametrize("name", ["mine.py:Mine", "unused:Mine"])
def test_a_command_that_runs_no_protocol_imports_none(load, tssemu, tmp_path, command, name):
    (tmp_path / "unused.py").write_text(MINE)
    (tmp_path / "s.yaml").write_text(f"topology: {{links: [[a, b]]}}\nprotocol: {name}")
    assert tssemu(command, "s.yaml").exit_code == 0
    assert not (tmp_path / "imported").exists()
    assert "did you mean 'tss'" in tssemu(command, "s.yaml", "--set", "protocol=tsss").stderr


def test_a_stored_scenario_is_read_without_running_its_code(load, tmp_path):
    files = bundle(load({"name": "mine.py:Mine", "p": 0.5}))
    (tmp_path / "imported").unlink()
    scheme = unbundle(files, trusted=False).protocol
    assert (scheme.name, scheme.cls, scheme.params) == ("mine.py:Mine", None, {"p": "0.5"})
    assert not (tmp_path / "imported").exists()
    assert unbundle(files, trusted=True).protocol.params.p == 0.5
    assert (tmp_path / "imported").exists()


def test_a_stored_scenario_reads_nothing_beyond_its_own_files(load, tmp_path):
    (tmp_path / "secret.csv").write_text("a,0,0\n")
    with pytest.raises(emulator.InputError, match="stored inputs lack"):
        unbundle({"scenario.yaml": b"{topology: {file: secret.csv}, radio: {range: 1}}"}, trusted=False)


def test_tuned_parameters_are_checked_before_the_run(load, tmp_path):
    tune = "    @classmethod\n    def tune(cls, params, degree):\n        return cls.Params(p=degree)\n"
    (tmp_path / "mine.py").write_text(MINE + tune)
    with pytest.raises(emulator.InputError, match=r"protocol\.p: 1\.33"):
        emulator.run(load("mine.py:Mine"))


def test_a_file_edited_since_its_import_is_not_stored_as_what_ran(load, tmp_path):
    (tmp_path / "edited.py").write_text(MINE)
    cls = __import__("edited").Mine
    assert list(bundle(load(cls))) == ["scenario.yaml", "inputs/protocol/edited.py"]
    (tmp_path / "edited.py").write_text(MINE.replace(" < ", " > "))
    assert list(bundle(load(cls))) == ["scenario.yaml"]


@pytest.mark.parametrize(
    "own", [{"lora_preamble": 16}, {"lora_preamble": lambda self: 16}, {"max_relays": lambda self: 1}]
)
def test_a_subclass_may_use_the_name_of_an_optional_hook_for_something_else(own):
    keys = {"topology": {"links": [[0, 1], [1, 2]]}, "radio": {"model": "lora"}}
    plain, clashing = (
        emulator.run(emulator.load({**keys, "protocol": type("Mine", (Meshtastic,), members)}))
        for members in ({}, own)
    )
    assert clashing.summary() == plain.summary()
