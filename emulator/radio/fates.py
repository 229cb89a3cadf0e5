"""The fields of the events that say what befell a frame, which are the same on every radio."""

from typing import Any

from emulator.node import Addressed, Data, Frame


def sent(frame: Frame) -> dict[str, Any]:
    """The fields of `sent`."""
    to = {"to": frame.to} if isinstance(frame, Addressed) else {}
    return {"frame": type(frame).__name__, "data": isinstance(frame, Data), "size": frame.size, **to}


def heard(frame: Frame) -> dict[str, Any]:
    """The fields of `received`, to which `dropped` adds a cause."""
    return {"frame": type(frame).__name__, "data": isinstance(frame, Data), "by": frame.sender}
