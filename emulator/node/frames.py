"""Messages, and the frames that nodes send. A frame is shared by all its receivers, so it is immutable."""

from typing import ClassVar

import attrs

ADDRESS = 2
"""Bytes in a node's address."""

HEADER = 7
"""Bytes that every frame carries: kind 1, sender 2, message id 2, checksum 2."""

_TIMESTAMP = 8


@attrs.frozen(eq=False)
class Message:
    """One broadcast. There is one object for each, so it serves as a dictionary key.

    A control frame carries only `id`, so a node should read the other fields only once it has the data.
    """

    id: int
    source: int
    stamp: int  # the source's local time at the start of its first slot, in nanoseconds
    size: int  # payload, in bytes


@attrs.frozen
class Frame:
    """A control frame, which every node in range receives. Subclass it, and state `size` in bytes."""

    anonymous: ClassVar[bool] = False
    """Whether the sender's address is left off the air, so that two nodes can send the very same bits.

    On 802.15.4, such frames do not destroy each other if they start together. A receiver must not read
    their `sender`.
    """

    sender: int
    message: Message | None  # None for upkeep, such as a HELLO

    @property
    def size(self) -> int:
        raise NotImplementedError(f"{type(self).__name__} states no size: add `size = <bytes>` to the class")


@attrs.frozen
class Addressed(Frame):
    """A control frame that only node `to` receives. Elsewhere it can still cause a collision."""

    to: int


@attrs.frozen
class Data(Frame):
    """A frame that carries a copy of the message. A subclass that adds fields adds their bytes to `size`."""

    message: Message

    @property
    def size(self) -> int:
        return HEADER + _TIMESTAMP + self.message.size
