"""The scenario that repeats a driven run: as a mapping, as a file, and as a note on a failing test.

A scenario from Python can hold two things that YAML cannot: a networkx graph, and a class without a name.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emulator.errors import InputError
from emulator.formats.tree import Item
from emulator.scenario.bundle import as_keys, as_yaml
from emulator.scenario.model import Broadcast, Fault, Scenario

_LONGEST_NOTE = 4000  # characters of YAML


class Repeat:
    """A loaded scenario with other faults and broadcasts."""

    def __init__(self, scenario: Scenario, faults: Sequence[Fault], broadcasts: Sequence[Broadcast]) -> None:
        self._keys = as_keys(scenario, faults=tuple(faults), broadcasts=tuple(broadcasts))
        self._scheme = scenario.protocol
        self._class = _item(scenario, "protocol", "name").given  # None unless it was given as a class
        file = _item(scenario, "topology", "file")
        self._graph = file if isinstance(file.given, bytes) else None  # as a file that is only in memory

    def mapping(self) -> dict[str, Any]:
        """The keys, for `emulator.load`."""
        # Loading a name from the main script would run that script again.
        if isinstance(self._class, type) and (self._class.__module__ == "__main__" or not self._has_name()):
            self._keys["protocol"]["name"] = self._class
        if self._graph:
            self._keys["topology"]["file"] = self._graph
        return self._keys

    def save(self, file: Path) -> None:
        """Write the scenario, and beside it the graph if there is one."""
        if not self._has_name():
            fix = "define the class at the top level of a file"
            raise InputError("save", f"a scenario file cannot name {self._scheme.name}", fix)
        if self._graph and isinstance(self._graph.given, bytes):
            self._keys["topology"]["file"] = name = str(self._graph.value)
            file.with_name(name).write_bytes(self._graph.given)
        file.write_text(as_yaml(self._keys), encoding="utf-8")

    def note(self) -> str:
        """How to repeat the run, with the YAML itself if that is short and needs no other file written."""
        if not self._has_name():
            return "emulator.load(net.scenario()) repeats this run."
        if self._graph or len(text := as_yaml(self._keys)) > _LONGEST_NOTE:
            return "net.save(FILE) writes a scenario that repeats this run, for `tssemu run` and `explain`."
        return f"This scenario repeats the run, for `tssemu run` and `explain`:\n{text.rstrip()}"

    def _has_name(self) -> bool:
        """Whether the protocol's name leads another process to its class."""
        if not isinstance(self._class, type):
            return True
        found: object = sys.modules.get(self._class.__module__)
        for part in self._class.__qualname__.split("."):
            found = getattr(found, part, None)
        return found is self._class and not self._scheme.is_local


def _item(scenario: Scenario, section: str, key: str) -> Item:
    """A key of the scenario as it was given or, if that has none, its section."""
    item = scenario.origin.tree
    for name in section, key:
        if isinstance(item.value, dict):
            item = item.value.get(name, item)
    return item
