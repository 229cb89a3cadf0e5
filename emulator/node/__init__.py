"""The API for writing a protocol. The built-in schemes use nothing else."""

from emulator.node.frames import ADDRESS, HEADER, Addressed, Data, Frame, Message
from emulator.node.handle import Node
from emulator.node.protocol import Protocol
from emulator.node.radio import RadioInfo
from emulator.params import param

__all__ = [
    "ADDRESS",
    "HEADER",
    "Addressed",
    "Data",
    "Frame",
    "Message",
    "Node",
    "Protocol",
    "RadioInfo",
    "param",
]
