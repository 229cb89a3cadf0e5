"""The commented scenarios that `tssemu new` writes: the usual one, or one for a user's data file."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import yaml

from emulator.errors import InputError
from emulator.formats import Network
from emulator.formats.tree import Item, from_python
from emulator.scenario.load import from_origin
from emulator.scenario.model import Origin, Scenario
from emulator.scenario.roles import role_words
from emulator.scenario.starter_firmware import (
    Setup,
    meshtastic_traffic,
    protocol_line,
    radio_lines,
    setup_of,
    yaml_text,
)
from emulator.scenario.starter_links import Line, link_lines
from emulator.scenario.structure import unstructure
from emulator.text import counted, printable
from emulator.world.signal.nearby import tree_of

_PATHS = "observed", "terrain", "sites"  # the keys of topology that name further files
_LORA_SPACING = 200  # metres between neighbours, which no other radio here spans


def usual_starter() -> str:
    """The text of the default scenario."""
    return Path(__file__).with_name("starter.yaml").read_text("utf-8")


def starter_for(data: Path, folder: Path, sets: Sequence[tuple[str, Item]]) -> tuple[str, list[str]]:
    """Return the text of a scenario for a data file, to be saved in `folder`, and warnings for the user."""
    for key, item in sets:
        if key not in ("radio.range", "radio.model") and (
            not key.startswith("topology.") or key == "topology.file"
        ):
            cause = "only radio.range, radio.model and the keys of topology are set here"
            raise InputError(item.where, cause, "edit the file")
    keys = dict(sets)
    given = {key: item for key, item in sets if key.startswith("topology.")}
    origin = Origin(tree=from_python({"topology": {"file": str(data)}}, str(data)), folder=Path())
    # Any range serves to read the file. The component is left for later, as it depends on the true one.
    scenario = from_origin(origin, {"radio.range": 1e-9, **keys, "topology.component": None})
    network, notes = scenario.network, list(scenario.network.warnings)
    scheme = _firmware(network) or _likely_firmware(scenario)
    setup = setup_of(scheme, network)
    if "radio.model" in keys and scenario.radio.model != setup.radio.get("model"):
        scheme = "meshtastic" if scenario.radio.model == "lora" else None
        setup = setup_of(scheme, network) if scheme else Setup({"model": scenario.radio.model})
    stated = scenario.radio.range if "radio.range" in keys else network.range
    links, link_notes = link_lines(scenario, stated, lora=setup.radio.get("model") == "lora")
    radio = [_with_comment(*each) for each in (*radio_lines(setup), *links)]
    notes += setup.notes + link_notes
    if not setup.radio and _far_apart(network):
        notes.append(
            "the nodes are far apart. If this is a LoRa mesh, add --set radio.model=lora, since a range "
            "alone is a poor model of one."
        )
    if not setup.radio:
        radio.append(_with_comment("  # model: 802.15.4", "or lora; without it, the ideal slotted radio"))
    messages: Iterable[Line] = [
        ("# broadcasts:", "by default there is one, from the first node, at time 0"),
        (f"#   - {{source: {yaml_text(network.ids[0])}, at: 0}}", ""),
        ("", ""),
        ("# traffic: {interval: 100, duration: 1800, size: 40}", "instead: every node talks"),
    ]
    if scheme == "meshtastic":
        messages = meshtastic_traffic(network.ids, role_words(scenario))
    lines = [
        f"# A broadcast over the {counted(len(network.ids), 'node')} of a file, read as {network.format}.",
        "# Units are metres and seconds. `tssemu topology FILE --out map.png` shows the network,",
        "# `tssemu run FILE` runs it, and `tssemu compare FILE` says which scheme suits it.",
        *(f"# Note: {printable(note)}" for note in network.warnings),
        "seed: 1",
        "",
        "topology:",
        *_topology_lines(scenario, folder, given),
        "",
        "radio:",
        *radio,
        _with_comment("  loss: 0", "the chance that a receiver loses a frame, from 0 to 1"),
        "",
        _with_comment(*protocol_line(scheme or "tss", setup)),
        "",
        *(_with_comment(*each) for each in messages),
        "",
        _with_comment("sweep:", "for `tssemu sweep FILE --out DIR`; other commands ignore it"),
        "  runs: 10",
        "  vary:",
        f"    protocol: [{scheme or 'tss'}, counter, flooding]",
    ]
    return "\n".join(lines) + "\n", notes


def write_starter(file: Path, contents: bytes) -> None:
    """Save a new scenario or sample. An existing file is never replaced."""
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        stream = file.open("xb")
    except (FileExistsError, IsADirectoryError) as error:
        raise InputError(str(error.filename), "it exists already", "choose another name") from None
    except (PermissionError, NotADirectoryError) as error:
        raise InputError(str(file), f"cannot write there: {error.strerror}", "choose another place") from None
    try:
        with stream:
            stream.write(contents)
    except OSError:
        file.unlink()
        raise


def _firmware(network: Network) -> str | None:
    """Guess the firmware that a file's nodes run from its format, ids and roles. None if they do not tell."""
    words = set(network.role_words.values())
    if "protocol.name" in network.settings:
        return str(network.settings["protocol.name"])
    if network.format == "zigbee2mqtt":
        return "zigbee"
    if network.format.startswith("meshtastic") or words & {"client_mute", "router_late"}:
        return "meshtastic"
    if any(re.fullmatch("![0-9a-f]{8}", node) for node in (network.ids[0], *network.aliases)):
        return "meshtastic"
    keyed = re.fullmatch("[0-9a-fA-F]{12,}", network.ids[0]) and "repeater" in words
    return "meshcore" if keyed or words & {"companion", "room_server"} else None


def _likely_firmware(scenario: Scenario) -> str | None:
    """Take an outdoor network for a LoRa mesh if it has a mesh's roles or antennas, or its long links."""
    network, words = scenario.network, set(scenario.network.role_words.values())
    if network.centre is None or words & {
        "coordinator",
        "end_device",
        "sleepy_end_device",
        "leader",
        "child",
    }:
        return None
    if "repeater" in words and not words & {"router", "client"}:
        return "meshcore"
    surveyed = scenario.observed is not None or scenario.terrain is not None
    return "meshtastic" if words or network.radios or (surveyed and _far_apart(network)) else None


def _far_apart(network: Network) -> bool:
    """Whether the nodes are on a map, and mostly too far from each other for a short-range radio."""
    if network.centre is None or network.positions is None or network.links is not None:
        return False
    places = np.unique(network.positions, axis=0)
    return len(places) > 1 and bool(np.median(tree_of(places).query(places, k=2)[0][:, 1]) > _LORA_SPACING)


def _topology_lines(scenario: Scenario, folder: Path, given: dict[str, Item]) -> Iterator[str]:
    network, names = scenario.network, {key.split(".")[1] for key in given}
    for name in "file", *_PATHS:
        if path := getattr(scenario.topology, name):
            yield f"  {name}: {yaml_text(_path_from(folder, Path(path)))}"
    for name in sorted(names.difference(_PATHS)):
        value = (
            given["topology.component"].plain()
            if name == "component"
            else unstructure(getattr(scenario.topology, name))
        )
        if name == "observed_options" and value:
            value = {key: each for key, each in value.items() if each is not None}
        yield f"  {name}: {yaml.safe_dump([value], default_flow_style=True, width=10**6).strip()[1:-1]}"
    suggestions = {}
    if network.centre is not None and network.links is None and network.tracks is None:
        suggestions["observed"] = "links.csv", "links that were seen; the others are predicted from them"
        suggestions["terrain"] = "hills.tif", "elevations, as a GeoTIFF or SRTM's .hgt"
    else:
        suggestions["component"] = "largest", "keep only the largest connected piece"
    if any("topology.vpn" in note for note in network.warnings):
        suggestions["vpn"] = "true", "keep the VPN tunnels, as if they were radio links"
    if network.tracks:
        suggestions["enter_late"] = "true", "keep each node away until it first moves"
    suggestions["roles"] = f"{{{yaml_text(network.ids[0])}: router}}", "over those of the file"
    for name, (value, comment) in suggestions.items():
        if name not in names:
            yield _with_comment(f"  # {name}: {value}", comment)


def _path_from(folder: Path, data: Path) -> str:
    """A file's path as a scenario in `folder` gives it: relative, unless the user gave it in full."""
    real = Path(os.path.realpath(data.parent), data.name)
    if data.is_absolute() and not real.is_relative_to(folder.resolve()):
        return data.as_posix()
    return Path(os.path.relpath(real, folder.resolve())).as_posix()


def _with_comment(line: str, comment: str) -> str:
    return f"{line:<30}  # {comment}" if comment else line
