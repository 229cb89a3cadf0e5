"""The distance-based scheme (after Ni, Tseng, Chen and Sheu): far nodes relay first, and others cancel."""

from collections.abc import Mapping, Sequence

import attrs

from emulator.node import Data, Message, Node, Protocol, RadioInfo, param
from emulator.protocols.waits import window_param


@attrs.define
class _Relay:
    """A relay that is not yet on the air."""

    senders: list[int]  # of the copies heard
    timer: object  # None once the frame is with the MAC


class Distance(Protocol):
    """Wait the longer the stronger the first copy was, and relay unless a duplicate comes first."""

    @attrs.frozen
    class Params:
        threshold: int = param(2, "Copies that cancel the relay, the first included", low=2)
        window: int = window_param(27)  # 100 ms for a full 802.15.4 frame
        span: float = param(6.0, "The wait grows over this many dB above the floor", above=0, high=200)
        chance: float = param(0.25, "The share of the window that is drawn at random", low=0, high=1)

    slotted = False

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self._relays: dict[Message, _Relay] = {}

    @classmethod
    def trials(cls, radio: RadioInfo) -> Sequence[Mapping[str, object]]:
        windows = (27, 64, 128)
        if radio.physical:
            windows = (4, 12, 27) if radio.slow else (14, 27, 54)
        return [{"threshold": threshold, "window": window} for threshold in (2, 3) for window in windows]

    def on_broadcast(self, message: Message) -> None:
        self.node.ignore(message)
        self.node.send(Data(self.node.address, message), reason="it is the source")

    def on_message(self, frame: Data) -> None:
        node, params, message = self.node, self.params, frame.message
        share, snr = node.random.random(), node.snr(frame)
        if snr is not None:
            strength = min(max((snr - node.radio.floor) / params.span, 0), 1)
            share = (1 - params.chance) * strength + params.chance * share
        reason = "a node that heard a weaker signal goes sooner"
        if not node.radio.physical:
            slots = min(int(share * params.window), params.window - 1)
            node.log("scheduled", message, wait=slots, reason=reason)
            timer = node.after(slots, self._relay, message)
        else:
            seconds = share * params.window * node.radio.slot
            node.log("scheduled", message, wait_seconds=seconds, reason=reason)
            timer = node.after_seconds(seconds, self._relay, message)
        self._relays[message] = _Relay([frame.sender], timer)

    def on_copy(self, frame: Data) -> None:
        node, message = self.node, frame.message
        if not (relay := self._relays.get(message)):
            return
        relay.senders.append(frame.sender)
        if len(relay.senders) == self.params.threshold:
            self._forget(message)
            if relay.timer is not None:
                node.cancel(relay.timer)
            elif not node.withdraw(Data(node.address, message)):
                return  # the frame is already on the air
            node.log("retired", message, reason="it heard enough copies", peers=relay.senders)

    def _relay(self, message: Message) -> None:
        node, relay, frame = self.node, self._relays[message], Data(self.node.address, message)
        relay.timer = None
        node.send(frame, reason="it heard too few copies to cancel", peers=tuple(relay.senders))
        node.when_done(frame, lambda _: self._forget(message))

    def _forget(self, message: Message) -> None:
        self._relays.pop(message, None)
        self.node.ignore(message)
