"""What a run comes to. The attributes are the fields of `summary.json`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from emulator.radio.spread import Spread

FORMAT = 1


@attrs.frozen
class Transmitter:
    node: str
    slot: int  # from the broadcast's start


@attrs.frozen(kw_only=True)
class BroadcastResult:
    source: str
    start_slot: int
    transmissions: int
    transmitters: list[Transmitter] = attrs.field(repr=False)
    covered: int
    reachable: int
    coverage: float
    delay_slots: int | None
    ended: Literal["quiet", "limit"]
    depth: int  # hops from the source to the farthest node that it can reach
    transmissions_to_80: int | None  # up to the end of the slot in which 80% of all nodes were covered
    transmissions_to_90: int | None


@attrs.frozen(kw_only=True)
class Result:
    """The outcome of `emulator.run`. Airtime is in seconds, summed over all frames."""

    format: int = FORMAT
    protocol: str
    parameters: Mapping[str, Any]
    seed: int
    nodes: int
    rounds: int
    control_frames: int
    control_bytes: int
    data_bytes: int
    control_airtime: float
    data_airtime: float
    slot_airtime: float | None  # what one slot's mini-slots and field would last; only with collisions
    broadcasts: list[BroadcastResult]
    events: Sequence[dict[str, Any]] = attrs.field(default=(), repr=False, eq=False)  # if a log was kept

    def summary(self) -> dict[str, Any]:
        """The contents of `summary.json`."""
        return attrs.asdict(self, filter=attrs.filters.exclude(attrs.fields(Result).events))


def broadcast_result(spread: Spread, ids: Sequence[str], cut_short: bool) -> BroadcastResult:
    return BroadcastResult(
        source=ids[spread.message.source],
        start_slot=spread.start,
        transmissions=len(spread.transmitters),
        transmitters=[Transmitter(ids[node], slot - spread.start) for slot, node in spread.transmitters],
        covered=spread.covered,
        reachable=spread.reachable,
        coverage=spread.covered / len(ids),
        delay_slots=max(spread.gains) - spread.start + 1 if spread.gains else None,
        ended="limit" if cut_short else "quiet",
        depth=spread.depth,
        transmissions_to_80=_transmissions_to(80, spread, len(ids)),
        transmissions_to_90=_transmissions_to(90, spread, len(ids)),
    )


def _transmissions_to(percent: int, spread: Spread, nodes: int) -> int | None:
    """The frames of a slot are simultaneous, so all those of the deciding slot count."""
    covered = 0
    for slot, gain in [(spread.start - 1, int(spread.reachable > 0)), *spread.gains.items()]:
        covered += gain
        if 100 * covered >= percent * nodes:
            return sum(sent <= slot for sent, _ in spread.transmitters)
    return None
