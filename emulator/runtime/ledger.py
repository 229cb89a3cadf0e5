"""The ledger of broadcasts: which nodes hold each message, which have sent it, and when.

The radio only carries frames. It asks the ledger which nodes a frame should wake, and tells it what was sent
and received. See `emulator.radio.interface.UpperLayer` for those calls.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from emulator.node import Data, Frame, Message
from emulator.radio import log_fields
from emulator.radio.interface import Mail, Reasons
from emulator.runtime.log import Log

NEVER, LOST, ARRIVED, HELD = range(4)
"""Whether a node has a message: it never had it; it lost it in a crash; a frame with it has arrived, but the
node's protocol has not been told yet; the protocol has it. The order matters."""


class BroadcastRecord:
    """The progress of one broadcast. Times are in ticks."""

    __slots__ = (
        "airtime",
        "deadline",
        "depth",
        "ignoring",
        "late",
        "message",
        "newly_covered",
        "possession",
        "reachable",
        "start",
        "transmitters",
    )

    def __init__(self, message: Message, start: int, nodes: int, reachable: int, depth: int) -> None:
        self.message, self.start, self.reachable, self.depth = message, start, reachable, depth
        self.possession = bytearray(nodes)  # for each node: NEVER, LOST, ARRIVED or HELD
        self.ignoring = bytearray(nodes)  # for each node: whether it has called `ignore`
        self.transmitters: list[tuple[int, int]] = []  # when each data frame started, and its sender
        self.airtime = 0.0  # of those frames, in seconds
        self.newly_covered: dict[int, int] = {}  # by tick: how many nodes got the message for the first time
        self.deadline: int | None = None  # the last tick at which a delivery counts
        self.late: list[int] = []  # the nodes that first got the message after that

    @property
    def covered(self) -> int:
        """How many nodes got the message by its deadline. The source counts, unless it was down."""
        return bool(self.reachable) + sum(self.newly_covered.values()) - len(self.late)

    def in_time(self) -> dict[int, int]:
        """`newly_covered`, without the deliveries that came after the deadline."""
        if self.deadline is None:
            return self.newly_covered
        return {tick: count for tick, count in self.newly_covered.items() if tick <= self.deadline}


class Ledger:
    """The record of each broadcast that has started."""

    __slots__ = ("_by_node", "_log", "_nodes", "_room", "records")

    def __init__(self, nodes: int, log: Log) -> None:
        self._nodes, self._log = nodes, log
        self.records: dict[int, BroadcastRecord] = {}  # by the id of the message
        # The records that a crash of each node would change, so that a crash need not visit them all.
        # It is built at the first crash: a run without any does not pay for it.
        self._by_node: dict[int, list[BroadcastRecord]] | None = None
        self._room: dict[int, int] = {}  # how many more new messages a node takes, if it has set a limit

    # For the clock and the actors.

    def start(self, message: Message, tick: int, reachable: int, depth: int, deadline: int | None) -> None:
        """Open the record of a broadcast. `reachable` is 0 if its source is down."""
        record = self.records[message.id] = BroadcastRecord(message, tick, self._nodes, reachable, depth)
        record.deadline = deadline
        if reachable:
            record.possession[message.source] = HELD
            self._index(message.source, record)

    def holds(self, node: int, message: Message) -> bool:
        """Whether a node has a message now."""
        return self.records[message.id].possession[node] >= ARRIVED

    def set_ignoring(self, node: int, message: Message, ignoring: bool) -> None:
        """Stop or resume waking a node for the frames about a message."""
        record = self.records[message.id]
        record.ignoring[node] = ignoring
        if ignoring and record.possession[node] < ARRIVED:
            self._index(node, record)

    def limit_new_messages(self, node: int, count: int | None) -> None:
        """Set how many more new messages a node takes, or with None lift the limit."""
        if count is None:
            self._room.pop(node, None)
        else:
            self._room[node] = count

    def forget(self, node: int) -> None:
        """A node has crashed: it loses every message that it held, and stops ignoring or refusing any."""
        self._room.pop(node, None)
        if self._by_node is None:
            self._by_node = defaultdict(list)
            for record in self.records.values():
                for each, state in enumerate(zip(record.possession, record.ignoring, strict=True)):
                    if any(state):
                        self._by_node[each].append(record)
        for record in self._by_node.pop(node, ()):
            record.possession[node], record.ignoring[node] = min(record.possession[node], LOST), False

    def _index(self, node: int, record: BroadcastRecord) -> None:
        if self._by_node is not None:
            self._by_node[node].append(record)

    # For the radio.

    def wake_filter(self, frame: Frame) -> Callable[[list[int]], list[int]]:
        if frame.message is None:
            return list
        record = self.records[frame.message.id]
        possession, ignoring = record.possession, record.ignoring
        if isinstance(frame, Data):
            return lambda nodes: [node for node in nodes if not ignoring[node] or possession[node] < ARRIVED]
        return lambda nodes: [node for node in nodes if not ignoring[node]]

    def data_started(self, frame: Any, tick: int, reasons: Reasons) -> None:
        self.records[frame.message.id].transmitters.append((tick, frame.sender))
        if self._log.on:
            self._log.record(frame.sender, "transmitted", frame.message, reasons)

    def data_ended(self, frame: Any, airtime: float) -> None:
        self.records[frame.message.id].airtime += airtime

    def deliver_control(self, frame: Frame, receivers: list[int], mail: Mail) -> None:
        if frame.message is None:
            for node in receivers:
                mail[node].append(frame)
            return
        ignoring = self.records[frame.message.id].ignoring
        for node in receivers:
            if not ignoring[node]:
                mail[node].append(frame)

    def deliver_data(self, frame: Any, receivers: list[int], tick: int, mail: Mail) -> None:
        record, log = self.records[frame.message.id], self._log
        possession, ignoring, first_timers = record.possession, record.ignoring, 0
        if self._room:
            receivers = [
                node for node in receivers if possession[node] >= ARRIVED or self._admit(node, frame)
            ]
        if record.deadline is not None and tick > record.deadline:
            record.late += [node for node in receivers if possession[node] == NEVER]
        for node in receivers:
            if possession[node] < ARRIVED:
                first_timers += possession[node] == NEVER
                if log.on:
                    again = {} if possession[node] == NEVER else {"again": True}
                    log.record(node, "covered", frame.message, {"by": frame.sender, **again})
                possession[node] = ARRIVED
                if self._by_node is not None:
                    self._by_node[node].append(record)
                mail[node].append(frame)
            elif not ignoring[node]:
                mail[node].append(frame)
        if first_timers:
            record.newly_covered[tick] = record.newly_covered.get(tick, 0) + first_timers

    def _admit(self, node: int, frame: Frame) -> bool:
        """Whether a node has room for a message that is new to it. If not, the drop is logged."""
        room = self._room.get(node)
        if room:
            self._room[node] = room - 1
        elif room is not None and self._log.on:
            fields = {**log_fields.received(frame, True), "cause": "table"}
            self._log.record_frame(node, "dropped", frame, fields)
        return room != 0

    def loss_matters(self, frame: Frame, receiver: int) -> bool:
        """It does if the frame passes between a node that holds its message and one that lacks it."""
        if frame.message is None:
            return False
        possession = self.records[frame.message.id].possession
        sender_holds = isinstance(frame, Data) or possession[frame.sender] >= ARRIVED
        return sender_holds != (possession[receiver] >= ARRIVED)
