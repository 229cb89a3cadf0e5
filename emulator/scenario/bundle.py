"""Pack a scenario and its inputs into self-contained files, for a run folder or a worker, and load them."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any, cast

import attrs
import yaml

from emulator.formats import FileOptions
from emulator.formats.text import decode
from emulator.formats.tree import Item, parse
from emulator.scenario import terrain_file
from emulator.scenario.inputs import Inputs
from emulator.scenario.load import current_origin, from_origin
from emulator.scenario.model import Kept, Origin, Scenario, Settings
from emulator.scenario.overrides import override
from emulator.scenario.structure import unstructure

SCENARIO = "scenario.yaml"
INPUTS = "inputs"
_TERRAIN = f"{INPUTS}/{terrain_file.NAME}"  # what was worked out from the raster, which is not needed again


def bundle(scenario: Scenario, *, brief: bool = False) -> dict[str, bytes]:
    """Return each file's contents by name: `scenario.yaml`, with all defaults and no `sweep`, and `inputs/`.

    With `brief`, it is for a user to edit, and leaves out the defaults that the scenario did not give.
    """
    files: dict[str, bytes] = {}

    def copy(path: str, folder: str) -> str:
        name = re.sub(r"[\x00-\x1f]", "_", PureWindowsPath(path).name)
        stored = folder if folder == _TERRAIN else f"{folder}/{name}"
        files[stored] = scenario.origin.files[path]
        return stored

    keys = _keys(scenario, copy)
    return {SCENARIO: as_yaml(_as_written(keys, scenario.origin.tree) if brief else keys).encode(), **files}


def as_keys(scenario: Scenario, **sections: object) -> dict[str, Any]:
    """A scenario as plain keys, with its files by their absolute paths, and with some sections replaced.

    It leaves out the defaults that the scenario did not give.
    """
    inputs, tree = Inputs(scenario.origin), current_origin(scenario).tree
    changed = attrs.evolve(scenario, **cast(dict[str, Any], sections))
    keys = _keys(changed, lambda path, _: str(inputs.path(path).absolute()))
    keys["faults"] = [
        {key: each for key, each in fault.items() if each is not False} for fault in keys["faults"]
    ]
    return _as_written(keys, tree) | {name: keys[name] for name in sections if keys.get(name)}


def as_yaml(keys: Mapping[str, Any]) -> str:
    """A scenario's keys as the text of a file. Their order is kept, since it can be that of the nodes."""
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    text: str = yaml.dump(
        keys, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
    )
    return text


def _keys(scenario: Scenario, place: Callable[[str, str], str]) -> dict[str, Any]:
    """All of a scenario's keys. `place` gives the path to write for a file, from its own and its bundle's."""
    left_out = {"sweep"} if scenario.traffic else {"sweep", "traffic"}
    if scenario.measured_streams:
        left_out.add("broadcasts")
    stored = [name for name in attrs.fields_dict(Settings) if name not in left_out]
    keys = {name: unstructure(getattr(scenario, name)) for name in stored if name != "protocol"}
    scheme, topology = scenario.protocol, keys["topology"]
    name = scheme.name
    if scheme.file:
        name = f"{place(scheme.file, f'{INPUTS}/protocol')}:{name.rpartition(':')[2]}"
    for key in "observed", "sites":
        if path := topology[key]:
            topology[key] = place(path, INPUTS if path == topology["file"] else f"{INPUTS}/{key}")
    if path := topology["terrain"]:
        topology["terrain"] = place(path, _TERRAIN)
    if topology["file"]:
        topology["file"] = place(topology["file"], INPUTS)
    if topology["count"] is None:
        del topology["connected"]
    order = sorted(topology, key=lambda key: key in attrs.fields_dict(FileOptions))
    keys["topology"] = _without_nulls({key: topology[key] for key in order})
    keys["protocol"] = {"name": name, **unstructure(scheme.settings())}
    if scheme.folder:  # a program is not copied, since it may need anything in its folder
        keys["protocol"]["folder"] = str(scheme.folder)
    if scenario.radio.physical:  # a derived slot is not stored, so that it is derived again after --set
        keys["clock"] = _without_nulls({**keys["clock"], "slot": scenario.given_slot})
    if "broadcasts" in keys:
        keys["broadcasts"] = [_without_nulls(each) for each in keys["broadcasts"]]
    keys["faults"] = [_without_nulls(fault) for fault in keys["faults"]]
    for link in topology["links"] or ():  # [a, b, ratio, reverse], without trailing defaults
        if link[2:] == [1, None]:
            del link[2:]
        elif link[3] is None:
            del link[3]
    return {name: keys[name] for name in stored}


def unbundle(
    files: Mapping[str, bytes],
    folder: Path = Path(),
    *,
    trusted: bool,
    kept: Mapping[str, Kept] | None = None,
    edition: int | None = None,
    protocol_class: type | None = None,
) -> Scenario:
    """Load a scenario from its stored form, and from no other file. `folder` serves for messages.

    Unless `trusted`, a user's protocol is not imported. With `kept`, the data files are not read again.
    With an `edition`, they are read by that edition of the readers. A `protocol_class` replaces the import.
    """
    name = str(folder / SCENARIO)
    tree = in_edition(parse(decode(name, files[SCENARIO]), name), edition)
    origin = Origin(
        tree=tree,
        folder=folder,
        files=files,
        sealed=True,
        trusted=trusted,
        protocol_class=protocol_class,
        may_be_empty=True,
    )
    return from_origin(origin if kept is None else attrs.evolve(origin, kept=kept, reuse_kept=True))


def in_edition(tree: Item, edition: int | None) -> Item:
    """Set `topology.edition` in a scenario's tree, if it names a data file and has no edition of its own."""
    topology = tree.value.get("topology") if isinstance(tree.value, dict) else None
    keys = topology.value if topology is not None and isinstance(topology.value, dict) else {}
    given = {key for key, item in keys.items() if item.value is not None}
    if edition is None or "file" not in given or "edition" in given:
        return tree
    return override(tree, "topology.edition", Item(str(edition), keys["file"].where))


def _as_written(keys: dict[str, Any], tree: Item) -> dict[str, Any]:
    """Keep only the sections and keys that the user wrote. `topology` and `protocol` are kept whole."""
    assert isinstance(tree.value, dict)
    written = {name: item.value for name, item in tree.value.items() if item.value is not None}
    brief = {name: section for name, section in keys.items() if name in written or name == "protocol"}
    for name, given in written.items():
        if isinstance(given, dict) and name in keys.keys() - {"topology", "protocol"}:
            brief[name] = {key: value for key, value in keys[name].items() if key in given}
    return brief


def _without_nulls(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
