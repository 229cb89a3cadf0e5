"""Readers of users' files: positions, links and movement."""

from emulator.formats.names import NodeFinder
from emulator.formats.network import Network
from emulator.formats.options import FileOptions
from emulator.limits import Limits

__all__ = ["FileOptions", "Network", "NodeFinder", "read"]


def read(name: str, data: bytes, options: FileOptions, limits: Limits) -> Network:
    """The network in a file's bytes, or an `InputError`. `name` serves only for messages."""
    # A scenario with no file should not pay for importing the readers.
    from emulator.formats.detect import read_any

    return read_any(name, data, options, limits)
