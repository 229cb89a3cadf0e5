"""Thread's multicast: MPL as OpenThread runs it, with a fixed number of intervals and no suppression."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import ClassVar, Literal, get_args

import attrs

from emulator.node import Data, Message, Node, Protocol, RadioInfo, param

Role = Literal["router", "child"]

_MIN_WAIT = 1e-6  # seconds; on the slotted radio this keeps two transmissions out of one slot


class Thread(Protocol):
    """Thread's multicast (MPL): each router sends once in each of two intervals, and children never relay."""

    @attrs.frozen
    class Params:
        interval: float = param(0.064, "Length of an interval, in seconds", low=1e-6, high=1e4)
        intervals: int = param(2, "Intervals, and so the times that a router sends", low=1, high=100)
        role: Role = param("router", "The role of a node that the topology gives none")

    slotted = False
    roles = get_args(Role)
    role_meanings: ClassVar[Mapping[str, str]] = {"client": "router", "mute": "child"}
    mute_roles = ("child",)
    costly_relays = True
    max_relays = 32  # OpenThread's MLE_MAX_ROUTERS

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self.role = self.role_for(node.role_word, node.role, params)

    @classmethod
    def trials(cls, radio: RadioInfo) -> Sequence[Mapping[str, object]]:
        """Thread's own timers, which no operator can change. On a slow radio they are scaled to fit."""
        if not radio.slow:
            return [{}]
        return [{"interval": round(frames * radio.airtime(55), 3)} for frames in (4, 16, 64)]

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), reason="it is the source")
        if self.role not in self.mute_roles:
            self._plan(message, sent=1, rest=0)

    def on_message(self, frame: Data) -> None:
        self.node.ignore(frame.message)
        if self.role in self.mute_roles:
            self.node.log("retired", frame.message, reason="a child never relays", role=self.role)
        else:
            self._plan(frame.message, sent=0, rest=0)

    def _plan(self, message: Message, sent: int, rest: float) -> None:
        """Pick a time in the next interval, which starts in `rest` seconds, unless it has sent enough."""
        if sent < self.params.intervals:
            node, interval = self.node, self.params.interval
            within = node.random.random() * interval
            wait = max(rest + within, _MIN_WAIT)
            node.log("scheduled", message, wait_seconds=wait, reason="a router sends once in each interval")
            node.after_seconds(wait, partial(self._send, sent=sent + 1, rest=interval - within), message)

    def _send(self, message: Message, sent: int, rest: float) -> None:
        frame = Data(self.node.address, message)
        self.node.send(frame, reason="a router sends once in each interval", attempt=sent)
        self._plan(message, sent, rest)
