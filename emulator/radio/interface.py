"""The boundary between the runtime and any radio.

A radio carries frames. It knows nothing of which node holds which message: that is for its `UpperLayer`.
It tells data frames from control frames by the method that they were sent with, and upkeep from the rest by
`frame.message` being None.

At each tick at which something happens, the clock calls `arrive`, lets the woken nodes run, and calls
`depart`. Nodes run in any order, so what they call may change only their own part of the radio.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from emulator.node import Addressed, Frame
from emulator.radio import log_fields
from emulator.radio.usage import Usage
from emulator.world.faults import Outages
from emulator.world.grid import Grid
from emulator.world.world import World

Mail = dict[int, list[Any]]
"""For each node that must wake, the frames that it has received."""

Reasons = dict[str, object]
"""The fields that a protocol wants in the `transmitted` event of a data frame."""

Watcher = Callable[[bool, int], None]
"""Is told whether a frame was sent, and the tick at which its sender may learn that."""


class Recorder(Protocol):
    """The log, in which a radio records what happened to each frame."""

    on: bool  # whether the log is kept at all
    frames: bool  # whether it takes every frame

    def record_frame(self, node: int, event: str, frame: Frame, fields: dict[str, Any]) -> None:
        """Record an event about a frame at a node, at the present tick."""


class UpperLayer(Protocol):
    """What lies above the radio. It knows what frames mean, and so which nodes want them."""

    def wake_filter(self, frame: Frame) -> Callable[[list[int]], list[int]]:
        """A function that picks, from a list of nodes, those that do not ignore a frame when it is called."""

    def data_started(self, frame: Frame, tick: int, reasons: Reasons) -> None:
        """A data frame goes on the air."""

    def data_ended(self, frame: Frame, airtime: float) -> None:
        """A data frame has left the air, after that many seconds."""

    def deliver_control(self, frame: Frame, receivers: list[int], mail: Mail) -> None:
        """Add a control frame to the mail of those receivers that do not ignore it."""

    def deliver_data(self, frame: Frame, receivers: list[int], tick: int, mail: Mail) -> None:
        """Like `deliver_control`, for a data frame that ended at that tick."""

    def loss_matters(self, frame: Frame, receiver: int) -> bool:
        """Whether the loss of a frame at a node could explain a miss, so that the default log needs it."""


class Radio(ABC):
    """Carries frames between nodes, counts their cost, and records why any was lost."""

    def __init__(self, world: World, grid: Grid, outages: Outages, log: Recorder, upper: UpperLayer) -> None:
        self._world, self._grid, self._outages, self._log, self._upper = world, grid, outages, log, upper
        self.usage = Usage(len(world.ids))
        self._asleep: set[int] = set()  # the nodes whose protocol has turned the radio off
        self.overrun = range(0)  # the ticks of step 0 that data from the field before still fills

    @property
    @abstractmethod
    def next_tick(self) -> int | None:
        """When it next has something to do."""

    @property
    @abstractmethod
    def pending(self) -> bool:
        """Whether a frame about a message has yet to be sent or handed over."""

    @abstractmethod
    def pending_frames(self) -> list[Frame]:
        """The frames that have yet to be sent or handed over."""

    # For the clock.

    @abstractmethod
    def arrive(self, tick: int) -> Mail:
        """Move on to a tick, no later than `next_tick`, and hand over the frames that are due."""

    @abstractmethod
    def depart(self) -> None:
        """Put on the air what is due at this tick."""

    @abstractmethod
    def begin_load(self, tick: int) -> None:
        """The first message starts. Shares of time count from here."""

    def switch_off(self, node: int) -> None:
        """A node crashes or reboots, and loses the frames that it was sending or receiving."""
        self._asleep.discard(node)

    def switch_on(self, node: int) -> None:  # noqa: B027 - a radio with no state of its own has nothing to do
        """A node has restarted."""

    def drain(self) -> Iterator[int]:
        """The run is over: drop what waits, and yield each tick to `arrive` at for the air to fall silent."""
        return iter(())

    @abstractmethod
    def close(self, end: int) -> None:
        """Complete `usage`, for a run that ended at that tick."""

    # For a node; see emulator.node.Node.

    @abstractmethod
    def send_control(self, frame: Frame, sense: bool) -> None:
        """Accept a control frame. With `sense`, the MAC waits for a clear channel."""

    @abstractmethod
    def send_data(self, frame: Frame, sense: bool, reasons: Reasons) -> None:
        """Accept a data frame. `reasons` go into its `transmitted` event."""

    @abstractmethod
    def withdraw(self, frame: Frame) -> bool:
        """Take back an equal frame that is not yet on the air. Returns whether there was one."""

    @abstractmethod
    def watch(self, frame: Frame, watcher: Watcher) -> bool:
        """Report the fate of an equal frame that is waiting. Returns whether there is one."""

    @abstractmethod
    def snr(self, frame: Frame, receiver: int) -> float | None:
        """The signal-to-noise ratio of a frame that was handed over at this tick, in dB."""

    def set_asleep(self, node: int, asleep: bool) -> None:
        """Turn a node's radio off, or on again."""
        (self._asleep.add if asleep else self._asleep.discard)(node)

    def busy(self, node: int) -> bool:
        """Whether a node senses a signal now."""
        return False

    def channel_use(self, node: int) -> float:
        """The share of the last minute taken by a node's own frames and those that it could hear."""
        return 0.0

    def airtime_left(self, node: int) -> float:
        """The seconds that a node may send now, before its duty cycle would hold a frame back."""
        return math.inf

    def drop_unsent(self, frame: Frame, data: bool, cause: str) -> None:
        """Count and record a frame that never left its sender."""
        self.usage.unsent[cause] += 1
        if self._log.frames or (self._log.on and frame.message is not None):
            fields = {**log_fields.received(frame, data), "cause": cause, "unsent": True}
            if isinstance(frame, Addressed):
                fields["to"] = frame.to
            self._log.record_frame(frame.sender, "dropped", frame, fields)
