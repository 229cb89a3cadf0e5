"""The fields of a run folder's JSON files that its readers rely on, for each format.

A shape is a type, a tuple of types to choose from, a dictionary of shapes, or a list of one shape.
"""

from types import NoneType
from typing import Any

MANIFEST = {"log": str, "events_bytes": int, "sha256": {}}
DECLARED = {"poll_frames": [str], "relays_on_request": bool, "slotted": bool, "sets_up": bool}

_BROADCAST_1 = {
    "source": str,
    "start_slot": int,
    "transmissions": int,
    "transmitters": [{"node": str, "slot": int}],
    "covered": int,
    "reachable": int,
    "delay_slots": (int, NoneType),
    "ended": str,
}
SUMMARY_1 = {
    "protocol": str,
    "seed": int,
    "nodes": int,
    "control_frames": int,
    "control_airtime": float,
    "data_airtime": float,
    "broadcasts": [_BROADCAST_1],
}
SUMMARY_2 = {
    **SUMMARY_1,
    "radio": str,
    "slot_seconds": float,
    "energy": (float, NoneType),
    "idle_energy": (float, NoneType),
    "busiest": {"node": str, "share": float},
    "broadcasts": [{**_BROADCAST_1, "start": float, "delay": (float, NoneType), "airtime": float}],
}


def first_mismatch(value: Any, shape: Any, key: str) -> str | None:
    """The dotted key of the first part of a value that is missing or of the wrong type, or None."""
    kinds = shape if isinstance(shape, tuple) else (shape if isinstance(shape, type) else type(shape),)
    if type(value) not in kinds and not (type(value) is int and float in kinds):
        return key or "."
    if isinstance(shape, dict):
        for name, part in shape.items():
            field = value.get(name, ...)
            if type(field) is not part and (found := first_mismatch(field, part, f"{key}.{name}")):
                return found
    elif isinstance(shape, list):
        for each in value:
            if found := first_mismatch(each, shape[0], key):
                return found
    return None
