"""Load a scenario from a file or a mapping, and check it."""

import contextlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from emulator.errors import InputError
from emulator.formats import is_data
from emulator.formats.networkx_graph import is_graph
from emulator.formats.text import decode_and_name
from emulator.formats.tree import Item, from_python, parse
from emulator.limits import SCENARIO_BYTES, Limits
from emulator.scenario.checks import check, check_traffic
from emulator.scenario.components import joining_range, with_largest_component
from emulator.scenario.inputs import Inputs, read_bytes
from emulator.scenario.model import NodeId, Origin, Scenario, Scheme, Settings
from emulator.scenario.node_ids import with_ids
from emulator.scenario.observed import read_observed
from emulator.scenario.overrides import override, with_dotted_keys
from emulator.scenario.presets import with_firmware_preamble
from emulator.scenario.radio import needs_range, with_slot
from emulator.scenario.radio_keys import read_radio
from emulator.scenario.schemes import read_scheme
from emulator.scenario.sites import read_sites
from emulator.scenario.structure import structure, unstructure
from emulator.scenario.terrain import with_terrain
from emulator.scenario.topology import read_network
from emulator.text import counted
from emulator.world.radio import RadioSettings

Overrides = Mapping[str, object] | Iterable[tuple[str, object]]
_MAX_NODES_FOR_HINT = 5000  # up to here, suggesting a range takes about a second
WARMUP = 1000.0  # seconds of movement before time 0, for nodes that are placed at random


def load(
    source: str | os.PathLike[str] | Mapping[str, object] | Scenario, overrides: Overrides = ()
) -> Scenario:
    """Read a scenario file, a data file or a scenario's keys as a mapping, or raise `InputError`.

    `overrides` sets dotted keys, as `--set` does: `load("a.yaml", {"radio.loss": 0.1})`. In Python a
    protocol may also be its class, and a topology a networkx graph. A scenario that names a user's protocol
    runs that code.

    Given a loaded `Scenario`, it returns a copy with the overrides, and reads none of its files again.
    """
    overrides = _as_pairs(overrides)
    if isinstance(source, Scenario):
        return from_origin(current_origin(source), overrides) if overrides else source
    if is_graph(source):
        source = {"topology": source}
    if isinstance(source, Mapping):
        tree = with_dotted_keys(from_python(source, "scenario"))
        return from_origin(Origin(tree=tree, folder=Path()), overrides)
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"load takes a path, a mapping of keys or a Scenario, not {type(source).__name__}")
    return from_origin(read_origin(Path(source)), overrides)


def require_scenario(value: object) -> None:
    """Raise a `TypeError` that names the fix, if a public function is given something else for a scenario."""
    if not isinstance(value, Scenario):
        raise TypeError("this takes a scenario: pass the path or mapping to emulator.load first")


def current_origin(scenario: Scenario) -> Origin:
    """The origin from which a scenario loads again, with any sections that `attrs.evolve` has replaced."""
    origin, loaded = scenario.origin, from_origin(scenario.origin)
    drawn = {"broadcasts"} if scenario.measured_streams else set()
    for key in attrs.fields_dict(Settings).keys() - drawn:
        if (value := getattr(scenario, key)) != getattr(loaded, key):
            if isinstance(value, Scheme):
                named = {"name": value.name, "folder": value.folder} if value.folder else {"name": value.cls}
                value = {**named, **unstructure(value.settings())}
            tree = override(origin.tree, key, from_python(unstructure(value), f"scenario.{key}"))
            origin = attrs.evolve(origin, tree=tree)
    return origin


def _as_pairs(overrides: object) -> list[tuple[str, object]]:
    """The overrides as a list of keys with values. Raises `InputError` if they are in another form."""
    given = overrides.items() if isinstance(overrides, Mapping) else overrides or ()
    pairs: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    for each in pairs:
        if not (isinstance(each, tuple | list) and len(each) == 2 and isinstance(each[0], str)):
            fix = 'write, for example, {"radio.loss": 0.1}'
            raise InputError("overrides", "these are not keys with values", fix)
    return pairs


def read_origin(path: Path) -> Origin:
    """Parse a scenario file without checking it. A data file is taken as `topology: {file: ...}`."""
    fix = "name a data file in a scenario's topology.file, and raise limits.file_mb"
    data = read_bytes(path, Limits().file_mb * 10**6, "scenario", fix)
    if is_data(str(path), data):
        tree = from_python({"topology": {"file": str(path)}}, str(path))
        return Origin(tree=tree, folder=Path(), files={str(path): data}, data_file=True)
    if len(data) > SCENARIO_BYTES:
        cause = f"{path} is past the limit of {SCENARIO_BYTES / 1e6:g} MB"
        raise InputError("scenario", cause, "put the network in a table, named by topology.file")
    text, encoding = decode_and_name(str(path), data, None)
    return Origin(tree=with_dotted_keys(parse(text, str(path))), folder=path.parent, encoding=encoding)


def from_origin(origin: Origin, overrides: Overrides = ()) -> Scenario:
    """Apply overrides to a parsed scenario, and check it. Files that `origin` holds are not read again."""
    tree = origin.tree
    if not isinstance(tree.value, dict):
        fix = "`tssemu new FILE` writes one; a data file is named in its topology.file"
        raise InputError(tree.where, "this is not a scenario, which needs at least the key `topology`", fix)
    for key, value in overrides.items() if isinstance(overrides, Mapping) else overrides:
        tree = override(tree, key, from_python(value, f"override {key}"))
    origin = attrs.evolve(origin, tree=tree, files={**origin.files, **_graph_file(tree)})
    inputs = Inputs(origin)
    assert isinstance(tree.value, dict)
    entries = dict(tree.value)
    entries.pop("$schema", None)  # how a JSON file tells an editor of its schema
    for key in "protocol", "broadcasts":  # left empty, they take their defaults
        if key in entries and entries[key].value is None:
            del entries[key]
    entries.setdefault("protocol", Item("tss", tree.where))
    hooks = {Scheme: lambda item: read_scheme(item, inputs), RadioSettings: read_radio}
    settings: Settings = structure(Item(entries, tree.where), Settings, "", hooks)
    topology, observed, sites = settings.topology, None, None
    network = read_network(topology, settings.limits, inputs)
    if topology.observed is not None:
        network, observed = read_observed(topology, network, settings.limits, inputs)
    if topology.sites is not None:
        network, sites = read_sites(topology, network, settings.limits, inputs)
    if network.range and settings.radio.range is None and settings.radio.power is None:
        settings = attrs.evolve(settings, radio=attrs.evolve(settings.radio, range=network.range))
    settings = with_firmware_preamble(with_ids(settings, network, origin))
    check_traffic(settings, len(network.ids), origin, listed="broadcasts" in entries)
    scenario = Scenario(
        **attrs.asdict(settings, recurse=False),
        network=network,
        observed=observed,
        sites=sites,
        origin=attrs.evolve(origin, files=inputs.used, kept=inputs.kept),
    )
    clock = entries["clock"].value if "clock" in entries else None
    scenario = with_slot(
        scenario, settings.clock.slot if isinstance(clock, dict) and "slot" in clock else None
    )
    if origin.data_file and needs_range(scenario):
        raise _missing_range(scenario)
    check(scenario)
    return _with_defaults(with_largest_component(with_terrain(scenario, inputs)))


def _graph_file(tree: Item) -> dict[str, bytes]:
    """The file that stands for a networkx graph, by its name, if the topology is one."""
    topology = tree.value.get("topology") if isinstance(tree.value, dict) else None
    file = topology.value.get("file") if topology and isinstance(topology.value, dict) else None
    return {str(file.value): file.given} if file and isinstance(file.given, bytes) else {}


def _missing_range(scenario: Scenario) -> InputError:
    """The error for a file of positions that was loaded without `radio.range`. It suggests a range."""
    count, where = len(scenario.network.ids), scenario.origin.tree.where
    cause = (
        f"radio.range is missing: the file places {counted(count, 'node')}, but does not say who hears whom"
    )
    fix = "add --set radio.range=METRES, with how far your radios reach"
    if scenario.network.centre is not None:  # outdoors, a range that joins all nodes would be a false comfort
        start = "`tssemu new mesh.yaml --from FILE`, and give any links that you have seen with --observed"
        return InputError(where, cause, f"for an outdoor mesh, write a scenario with {start}. Or {fix}")
    fix += ", or --set radio.power=DBM" if scenario.radio.physical else ""
    if 1 < count <= _MAX_NODES_FOR_HINT:
        check(with_range := attrs.evolve(scenario, radio=attrs.evolve(scenario.radio, range=1.0)))
        with contextlib.suppress(InputError):  # the links may pass a limit
            reach, joined = joining_range(with_range)
            share = "them all" if joined == count else f"{joined:,} of them"
            fix += f"; --set radio.range={reach:.10g} would join {share}"
    return InputError(
        where, cause, f"{fix}. `tssemu new mesh.yaml --from FILE` writes a scenario to keep it in"
    )


def _with_defaults(scenario: Scenario) -> Scenario:
    """Fill in the defaults that depend on the topology."""
    first, mobility = NodeId(scenario.network.ids[0]), scenario.mobility
    if mobility is not None and mobility.warmup is None:
        mobility = attrs.evolve(mobility, warmup=WARMUP if scenario.topology.count else 0.0)
    broadcasts = tuple(attrs.evolve(each, source=each.source or first) for each in scenario.broadcasts)
    return attrs.evolve(scenario, mobility=mobility, broadcasts=broadcasts)
