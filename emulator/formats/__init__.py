"""Readers of users' files: positions, links and movement."""

import re

from emulator.errors import InputError
from emulator.formats.names import NodeFinder
from emulator.formats.network import Network
from emulator.formats.options import FileOptions
from emulator.formats.text import decode, unfenced
from emulator.limits import SCENARIO_BYTES, Limits

__all__ = ["FileOptions", "Network", "NodeFinder", "is_data", "read"]

# In JSON, a routing daemon's dump has a list under the same key.
_TOPOLOGY_KEY = re.compile(r"""(?m)(?:^|[{,\s])topology[ \t]*:|["']topology["']\s*+:\s*+[^\["]""")
_SCENARIO_KEY = re.compile(r"(?im)(?:^|\{)[ \t]*(?:topology|radio|protocol|seed|broadcasts|sweep)[ \t]*[:=]")
_DATA_KEY = re.compile(
    r'(?i)"(?:nodes|links|edges|features|contacts|\w*lat\w*|x)"\s*:|"topology"\s*:\s*\[\s*\{'
)


def read(name: str, data: bytes, options: FileOptions, limits: Limits) -> Network:
    """The network in a file's bytes, or an `InputError`. `name` serves only for messages."""
    # A scenario with no file should not pay for importing the readers.
    from emulator.formats import detect, editions

    return (editions.read if options.edition else detect.read_any)(name, data, options, limits)


def is_data(name: str, data: bytes) -> bool:
    """Whether a file that was given as a scenario is a data file. A scenario with mistakes is not."""
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        return True
    yaml = name.lower().endswith((".yaml", ".yml"))
    try:
        text = decode(name, data)
    except InputError:
        return not yaml
    return not _like_a_scenario(text, yaml) or _describes_nodes(name, unfenced(text))


def _like_a_scenario(text: str, yaml: bool) -> bool:
    """Whether a text has a scenario's keys; or is named as YAML, and has no keys of nodes or links."""
    if _TOPOLOGY_KEY.search(text[:SCENARIO_BYTES]):
        return True
    head = re.sub(r"(?m)^[ \t]*(?:#|//).*", "", text[:200_000]).lstrip()
    if not head or _SCENARIO_KEY.search(head):
        return True
    if re.match(r'\{\s*"', head):
        return not _DATA_KEY.search(head) and bool(re.search(r'"(?:radio|protocol|seed|topo\w+)"', head))
    return yaml and not re.search(r"""(?m)[\s{,"'][xX]["']?\s*:|^(?:links|edges):|^[ -]+lat\w*:""", head)


def _describes_nodes(name: str, text: str) -> bool:
    """Whether JSON or YAML has an object for each node, which no scenario has.

    Other tools' files may also have keys such as `topology` and `radio`.
    """
    if not re.search(r"""(?m)^nodes:|nodes["']?\s*:\s*(?:\[\s*\{|- (?:\{|\w+:))|"nodes"\s*:\s*\{""", text):
        return False
    from emulator.formats.reading import Reading
    from emulator.formats.source import Source

    try:
        top = Source(Reading(name, FileOptions(), Limits()), text).document
    except InputError:
        return False
    if not isinstance(top, dict):
        return False
    inner = top["topology"] if isinstance(top.get("topology"), dict) else {}
    if inner.keys() & {"file", "count", "positions"}:
        return False
    ours = top.keys() & {"protocol", "broadcasts", "traffic", "faults", "sweep"}
    nodes = top.get("nodes", None if ours else inner.get("nodes"))
    entries = list(nodes.values()) if isinstance(nodes, dict) else nodes
    return isinstance(entries, list) and bool(entries) and isinstance(entries[0], dict)
