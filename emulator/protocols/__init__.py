"""The built-in schemes, a file each. They are ordinary plug-ins: each uses only `emulator.node`.

Import one to subclass it, as in `from emulator.protocols import Tss`.
"""

from importlib import import_module
from typing import Any

BUILT_IN = {
    "tss": "tss:Tss",
    "ntss": "ntss:Ntss",
    "tss2": "tss2:Tss2",
    "vote": "vote:Vote",
    "atss": "atss:Atss",
    "rbs": "rbs:Rbs",
    "funke": "funke:Funke",
    "liu": "liu:Liu",
    "bordercast": "bordercast:Bordercast",
    "edge-forwarding": "edge_forwarding:EdgeForwarding",
    "wan": "wan:Wan",
    "flooding": "flooding:Flooding",
    "gossip": "gossip:Gossip",
    "counter": "counter:Counter",
    "sba": "sba:Sba",
    "mpr": "mpr:Mpr",
    "trickle": "trickle:Trickle",
    "meshtastic": "meshtastic:Meshtastic",
    "meshcore": "meshcore:MeshCore",
    "zigbee": "zigbee:Zigbee",
    "thread": "thread:Thread",
    "distance": "distance:Distance",
    "glossy": "glossy:Glossy",
}

_MODULES = {cls: module for module, cls in (each.split(":") for each in BUILT_IN.values())}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    """Import a scheme on first use, so that a run loads only its own."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
