"""A scenario as a set of files that stands alone: what a run folder stores, and what a worker is sent."""

import re
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

import attrs
import yaml

from emulator.formats import FileOptions
from emulator.formats.text import decode
from emulator.formats.tree import Item, parse
from emulator.scenario.load import Overrides, from_origin
from emulator.scenario.model import Origin, Scenario, Settings
from emulator.scenario.structure import unstructure

SCENARIO = "scenario.yaml"
INPUTS = "inputs"


def bundle(scenario: Scenario, *, brief: bool = False) -> dict[str, bytes]:
    """The stored form: `scenario.yaml`, with every default filled in and no sweep, and its `inputs/`.

    With `brief`, it is for a user to edit, and leaves out the defaults that the scenario did not give.
    """
    left_out = ("sweep", "broadcasts" if scenario.traffic else "traffic")
    stored = [name for name in attrs.fields_dict(Settings) if name not in left_out]
    keys = {name: unstructure(getattr(scenario, name)) for name in stored if name != "protocol"}
    files: dict[str, bytes] = {}

    def copy(path: str, folder: str) -> str:
        name = re.sub(r"[\x00-\x1f]", "_", PureWindowsPath(path).name)
        files[f"{folder}/{name}"] = scenario.origin.files[path]
        return f"{folder}/{name}"

    scheme, topology = scenario.protocol, keys["topology"]
    name = scheme.name
    if scheme.file:
        name = f"{copy(scheme.file, f'{INPUTS}/protocol')}:{name.rpartition(':')[2]}"
    if topology["file"]:
        topology["file"] = copy(topology["file"], INPUTS)
    if topology["count"] is None:
        del topology["connected"]
    order = sorted(topology, key=lambda key: key in attrs.fields_dict(FileOptions))
    keys["topology"] = _given({key: topology[key] for key in order})
    keys["protocol"] = {"name": name, **unstructure(scheme.params)}
    if scenario.radio.physical:  # a slot that follows from the scheme must do so again under --set
        keys["clock"] = _given({**keys["clock"], "slot": scenario.given_slot})
    keys["faults"] = [_given(fault) for fault in keys["faults"]]
    for link in topology["links"] or ():  # [a, b, ratio, reverse], less the defaults at its end
        if link[2:] == [1, None]:
            del link[2:]
        elif link[3] is None:
            del link[3]
    keys = {name: keys[name] for name in stored}
    text = yaml.dump(
        _as_written(keys, scenario.origin.tree) if brief else keys,
        Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper),
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=110,
    )
    return {SCENARIO: text.encode(), **files}


def unbundle(
    files: Mapping[str, bytes], folder: Path = Path(), *, trusted: bool, overrides: Overrides = ()
) -> Scenario:
    """Load a scenario from its stored form, and from no other file. `folder` serves for messages.

    Unless `trusted`, a user's protocol is not imported.
    """
    name = str(folder / SCENARIO)
    tree = parse(decode(name, files[SCENARIO]), name)
    return from_origin(Origin(tree=tree, folder=folder, files=files, sealed=True, trusted=trusted), overrides)


def _as_written(keys: dict[str, Any], tree: Item) -> dict[str, Any]:
    """Only the sections that a scenario gave, and within them the keys, but for `topology` and `protocol`."""
    assert isinstance(tree.value, dict)
    written = {name: item.value for name, item in tree.value.items() if item.value is not None}
    brief = {name: section for name, section in keys.items() if name in written or name == "protocol"}
    for name, given in written.items():
        if isinstance(given, dict) and name in keys.keys() - {"topology", "protocol"}:
            brief[name] = {key: value for key, value in keys[name].items() if key in given}
    return brief


def _given(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
