"""The lines of a new scenario that follow from the firmware: its radio, its scheme and its traffic."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import yaml

from emulator.errors import InputError
from emulator.formats import Network
from emulator.formats.tree import from_python
from emulator.radio.phy import lora
from emulator.scenario.load import from_origin
from emulator.scenario.model import Origin
from emulator.scenario.starter_links import Line

_RADIOS: dict[str, dict[str, Any]] = {
    "meshtastic": {"model": "lora", "preset": "LongFast"},
    "meshcore": {"model": "lora", "preset": "MeshCore"},
    "zigbee": {"model": "802.15.4"},
    "glossy": {"model": "802.15.4"},
    "thread": {"model": "802.15.4"},
}
_ROUTERS = "router", "router_late"
_HOUR = 3600
_MANY_NODES = 150  # beyond this, an hour of traffic would be too much for `compare` and `plan`
_SHORTEST = 600  # seconds of traffic


@attrs.frozen
class Setup:
    """A firmware's radio and parameters, as keys of a scenario, and notes for the user."""

    radio: dict[str, Any]
    params: dict[str, Any] = attrs.field(factory=dict)
    notes: list[str] = attrs.field(factory=list)


def setup_of(scheme: str | None, network: Network) -> Setup:
    """The firmware's defaults, with any preset and hop limit that the network's file gives."""
    if scheme is None:
        return Setup({})
    usual, given = _RADIOS[scheme], network.settings
    if usual["model"] != "lora" or given.get("protocol.name", scheme) != scheme:
        return Setup(usual)
    radio = {key.removeprefix("radio."): each for key, each in given.items() if key.startswith("radio.")}
    radio.pop("model", None)
    params = {"hop_limit": given["protocol.hop_limit"]} if "protocol.hop_limit" in given else {}
    keys = {"topology": {"links": [[0, 1]]}, "radio": {"model": "lora", **radio}}
    try:
        tree = from_python({**keys, "protocol": {"name": scheme, **params}}, "")
        checked = from_origin(Origin(tree=tree, folder=Path())).radio
    except InputError as error:
        return Setup(usual, notes=[f"the file's own settings are left out: {error.cause}."])
    if radio:  # as the scenario spells them
        return Setup({"model": "lora", **{name: getattr(checked, name) for name in radio}}, params)
    notes = [f"the file names no preset, so radio.preset and measured_on are {usual['preset']}. Set yours."]
    return Setup(usual, params, notes)


def radio_lines(setup: Setup) -> Iterator[Line]:
    """The radio's model and preset. The links are taken to have been measured on that preset."""
    radio = setup.radio
    for key, value in radio.items():
        yield f"  {key}: {value:.10g}" if isinstance(value, float) else f"  {key}: {value}", ""
    if radio.get("model") == "lora":
        modem = lora.Settings(**radio).modem
        own = f"{{spreading_factor: {modem.spreading_factor}, bandwidth: {modem.bandwidth:.10g}}}"
        comment = "the preset on which the links hold; keep it when you try another"
        yield f"  measured_on: {radio.get('preset', own)}", comment


def protocol_line(scheme: str, setup: Setup) -> Line:
    """The scheme, with the file's parameters."""
    params = "".join(f", {name}: {value:g}" for name, value in setup.params.items())
    return f"protocol: {f'{{name: {scheme}{params}}}' if params else scheme}", "`tssemu protocols` lists them"


def meshtastic_traffic(ids: Sequence[str], words: Mapping[str, str]) -> Iterator[Line]:
    """Texts, which are measured, and the frames that Meshtastic's firmware sends unasked, by role word."""
    duration = min(max(round(_HOUR * (_MANY_NODES / len(ids)) ** 2), _SHORTEST), _HOUR)
    routers = [node for node in ids if words.get(node) in _ROUTERS]
    clients = [node for node in ids if words.get(node) not in _ROUTERS]

    def chatter(interval: int, size: int, sources: str) -> str:
        return f"  - {{interval: {interval}, duration: {duration}, size: {size}, measured: false{sources}}}"

    yield "traffic:", "each node sends at random, every `interval` on average"
    yield f"  - {{interval: {_HOUR}, duration: {duration}, size: 46}}", "texts of 40 bytes; set your own rate"
    yield "  # What the firmware sends unasked, at its default intervals and typical sizes:", ""
    yield chatter(3 * _HOUR, 80, ""), "node info"
    for name, nodes, interval in ("clients", clients, _HOUR), ("routers", routers, 12 * _HOUR):
        if not nodes:
            continue
        first = again = ""
        if len(nodes) < len(ids):
            rows = (", ".join(map(yaml_text, nodes[n : n + 8])) for n in range(0, len(nodes), 8))
            names = ",\n      ".join(rows)
            first, again = f", sources: &{name} [\n      {names}]", f", sources: *{name}"
        yield f"  # The telemetry and the position of {name}:", ""
        yield chatter(interval, 30, first), ""
        yield chatter(interval, 35, again), ""


def yaml_text(text: str) -> str:
    """Quote text for YAML, unless it is safe without quotes."""
    if re.fullmatch(r"[\w./][\w./-]*", text, re.ASCII) and text.lower() != "null":
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=10**6).strip()
