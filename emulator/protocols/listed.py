"""The data frame of the schemes in which the sender picks the relays."""

import attrs

from emulator.node import Data
from emulator.protocols.hello import list_size


@attrs.frozen
class Listed(Data):
    """A copy of the message that lists the nodes which should relay it. The list adds to its size."""

    relays: frozenset[int]

    @property
    def size(self) -> int:
        return super().size + list_size(self.relays)
