"""Readers of users' files: positions, links and movement."""

import re

from emulator.errors import InputError
from emulator.formats.names import NodeFinder
from emulator.formats.network import Network
from emulator.formats.options import FileOptions
from emulator.formats.text import decode
from emulator.limits import SCENARIO_BYTES, Limits

__all__ = ["FileOptions", "Network", "NodeFinder", "is_data", "read"]

# In JSON, a routing daemon's dump has a list under the same key.
_TOPOLOGY_KEY = re.compile(r"""(?m)(?:^|[{,\s])topology[ \t]*:|["']topology["']\s*+:\s*+[^\["]""")
_SCENARIO_KEY = re.compile(r"(?im)(?:^|\{)[ \t]*(?:topology|radio|protocol|seed|broadcasts|sweep)[ \t]*[:=]")
_DATA_KEY = re.compile(r'(?i)"(?:nodes|links|edges|features|contacts|\w*lat\w*|x)"\s*:')


def read(name: str, data: bytes, options: FileOptions, limits: Limits) -> Network:
    """The network in a file's bytes, or an `InputError`. `name` serves only for messages."""
    # A scenario with no file should not pay for importing the readers.
    from emulator.formats import detect, edition_1

    return (edition_1.read if options.edition == 1 else detect.read_any)(name, data, options, limits)


def is_data(name: str, data: bytes) -> bool:
    """Whether a file that was given as a scenario is a data file. A faulty scenario is still a scenario."""
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        return True
    yaml = name.lower().endswith((".yaml", ".yml"))
    try:
        text = decode(name, data)
    except InputError:
        return not yaml
    if _TOPOLOGY_KEY.search(text[:SCENARIO_BYTES]):
        return False
    head = re.sub(r"(?m)^[ \t]*(?:#|//).*", "", text[:200_000]).lstrip()
    if not head or _SCENARIO_KEY.search(head):
        return False
    if re.match(r'\{\s*"', head):
        return bool(_DATA_KEY.search(head)) or not re.search(r'"(?:radio|protocol|seed|topo\w+)"', head)
    return not yaml or bool(re.search(r"""[\s{,"'][xX]["']?\s*:""", head))
