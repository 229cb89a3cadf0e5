"""The log's fields for the events about a frame, which are the same on every radio."""

from typing import Any

from emulator.node import Addressed, Frame


def sent(frame: Frame, data: bool) -> dict[str, Any]:
    """The fields of `sent`."""
    to = {"to": frame.to} if isinstance(frame, Addressed) else {}
    return {"frame": type(frame).__name__, "data": data, "size": frame.size, **to}


def received(frame: Frame, data: bool) -> dict[str, Any]:
    """The fields of `received`, to which `dropped` adds a cause."""
    return {"frame": type(frame).__name__, "data": data, "by": frame.sender}
