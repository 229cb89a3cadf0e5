"""The log's fields for the events about a frame, which are the same on every radio."""

import functools
from typing import Any

import attrs

from emulator.node import Addressed, Frame

# The keys to which readers of the log give a meaning. A frame's field with such a name gets an underscore.
_TAKEN = frozenset({"frame", "data", "to", "by", "airtime", "repeats", "lasts", "start", "cause", "unsent"})


def sent(frame: Frame, data: bool) -> dict[str, Any]:
    """The fields of `sent`, which include those that the frame's class adds."""
    cls: type = type(frame)
    own = {key: getattr(frame, name) for key, name in _own_fields(cls)}
    to = {"to": frame.to} if isinstance(frame, Addressed) else {}
    return {"frame": cls.__name__, "data": data, "size": frame.size, **to, **own}


@functools.lru_cache(256)
def _own_fields(cls: type) -> list[tuple[str, str]]:
    """The key in the log and the name of each field that a class adds to those of its kind of frame."""
    common = attrs.fields_dict(Addressed if issubclass(cls, Addressed) else Frame)
    names = [name for name in attrs.fields_dict(cls) if name not in common and name != "size"]
    return [(f"{name}_" if name in _TAKEN else name, name) for name in names]


def received(frame: Frame, data: bool) -> dict[str, Any]:
    """The fields of `received`, to which `dropped` adds a cause."""
    return {"frame": type(frame).__name__, "data": data, "by": frame.sender}
