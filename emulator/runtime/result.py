"""The results of a run. The attributes are the fields of `summary.json`."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

FORMAT = 1

# pandas takes a list of dataclasses as a table, but not a list of attrs classes. This adds no method.
_row = dataclasses.dataclass(init=False, repr=False, eq=False, match_args=False, kw_only=True)


@_row
@attrs.frozen
class Transmitter:
    """One transmission of a message."""

    node: str
    slot: int  # from the broadcast's start


@_row
@attrs.frozen
class TimedTransmitter(Transmitter):
    """One transmission of a message on a physical radio."""

    time: float  # in seconds, from the broadcast's start


@_row
@attrs.frozen(kw_only=True)
class BroadcastResult:
    """How one message fared. Times are in seconds."""

    source: str
    start_slot: int
    start: float
    transmissions: int
    transmitters: list[Transmitter] = attrs.field(repr=False)
    airtime: float  # of its data frames
    covered: int  # by its deadline, if it has one; the coverage and delays go by these nodes alone
    late: int = 0  # further nodes, which got it after the deadline
    reachable: int
    coverage: float
    delay_slots: int | None
    delay: float | None  # from its start until the last covered node first held it
    ended: Literal["quiet", "limit"]
    depth: int  # hops from the source to the farthest node that it can reach
    transmissions_to_80: int | None  # those begun before 80% of all nodes were covered
    transmissions_to_90: int | None


@attrs.frozen(kw_only=True)
class Busiest:
    """The node that was on the air for longest under load. Its frames and airtime are the whole run's."""

    node: str
    frames: int
    airtime: float
    share: float  # of the time under load


@attrs.frozen(kw_only=True)
class Result:
    """The outcome of `emulator.run`. Times are in seconds and energy in joules, summed over all nodes."""

    format: int = FORMAT
    protocol: str
    parameters: Mapping[str, Any]
    seed: int
    nodes: int
    radio: str
    rounds: int
    slot_seconds: float
    duration: float  # from time 0 to the end, and the span of set-up
    setup_duration: float = 0.0  # that span
    control_frames: int
    control_bytes: int
    data_bytes: int
    control_airtime: float
    data_airtime: float
    slot_needed: float | None  # what one slot's mini-slots and field would last; only on the slotted radio
    slot_airtime: float | None  # the same, but only with collisions
    energy: float | None  # sending and receiving; like those below down to `asleep`, only on a physical radio
    send_energy: float | None
    receive_energy: float | None
    idle_energy: float | None  # listening, with no frame to receive
    sleep_energy: float | None = None
    total_energy: float | None = None  # all four
    setup_energy: float | None = None  # the part of the total that was spent before time 0
    asleep: float | None = None  # the share of the nodes' time up for which their radios were off
    lifetime: float | None = None  # from time 0 until the first `radio.battery` would be empty
    first_to_die: str | None = None  # the node whose battery that is
    unsent: Mapping[str, int]  # frames that never left their sender, by cause
    busiest: Busiest
    load_duration: float = 0.0  # the time under load: from the first message to the end
    # {"mean": share, "worst": {"node": id, "share": share}}; only on a physical radio
    channel_use: Mapping[str, Any] | None = None
    kept_up: bool = True  # whether the network sustained its `traffic`
    background_messages: int = 0  # those that are not measured; they are in the totals, not in `broadcasts`
    metrics: Mapping[str, float] = attrs.field(factory=dict)  # the mean of each name given to `node.record`
    notes: Sequence[str]
    broadcasts: list[BroadcastResult]
    per_node: Mapping[str, list[Any]] = attrs.field(repr=False)  # columns, in node order
    events: Sequence[dict[str, Any]] = attrs.field(default=(), repr=False, eq=False)  # if a log was kept

    def summary(self) -> dict[str, Any]:
        """The contents of `summary.json`."""
        fields = attrs.fields(Result)
        return attrs.asdict(self, filter=attrs.filters.exclude(fields.events, fields.per_node))
