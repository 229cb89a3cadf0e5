from pathlib import Path

import pytest

import emulator
from emulator.protocols import BUILT_IN
from emulator.study.compare import schedule, settings

LINKS = "[[a, b], [b, c], [a, c], [c, '<i>d']]"


@pytest.fixture
def few(lab, monkeypatch):
    """A comparison of only the schemes named, with the few runs of a large network, for speed."""

    def few(*names):
        monkeypatch.setattr(settings, "BUILT_IN", {name: BUILT_IN[name] for name in names})
        monkeypatch.setattr(schedule, "LARGE", 0)

    return few


@pytest.fixture
def scenario(lab):
    """Write s.yaml from some keys, on four nodes unless other links are given, and load it."""

    def scenario(keys="", links=LINKS):
        keys += "" if "protocol" in keys else "\nprotocol: flooding"
        Path("s.yaml").write_text(f"topology: {{links: {links}}}\n{keys}")
        return emulator.load("s.yaml")

    return scenario
