"""The words that files use for a node's role, and the general role that each one is."""

import re

GENERAL = {
    **dict.fromkeys(("router", "router_client", "router_late", "repeater", "coordinator"), "router"),
    **dict.fromkeys(("mute", "client_mute", "companion", "end_device", "sleepy_end_device"), "mute"),
    **dict.fromkeys(("client", "client_base", "client_hidden", "lost_and_found"), "client"),
    **dict.fromkeys(("sensor", "tak", "tak_tracker", "tracker"), "client"),
    "leader": "router",
    "border_router": "router",
    "child": "mute",
    "room_server": "mute",
}
# Files that come straight from a firmware give the role as a number.
MESHTASTIC_NUMBERS = {
    str(number): word
    for number, word in enumerate(
        ["client", "client_mute", "router", "router_client", "repeater", "tracker", "sensor", "tak",
         "client_hidden", "lost_and_found", "tak_tracker", "router_late", "client_base"]
    )
}  # fmt: skip
MESHCORE_NUMBERS = {"1": "companion", "2": "repeater", "3": "room_server", "4": "sensor"}
_SPELLINGS = {word.replace("_", ""): word for word in GENERAL} | {"chat": "companion", "room": "room_server"}


def role_word(text: str) -> str | None:
    """The known role that a text names, ignoring letter case and separators; or None."""
    return _SPELLINGS.get(re.sub(r"[\W\d_]", "", text.lower()))


def is_mesh_role(text: str) -> bool:
    """Whether a node's type is its role in a mesh. A sensor or a tracker may be any kind of device."""
    return role_word(text[:40]) not in (None, "sensor", "tracker", "child")
