"""How the network bore its load: each node's use of the channel, and whether deliveries kept up."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from emulator.runtime.ledger import BroadcastRecord
from emulator.text import percent, quantity
from emulator.world.grid import Grid
from emulator.world.streams import Floats

POLITE_USE = 0.25
"""The channel use above which Meshtastic's firmware holds back its own periodic messages."""

_GROWTH = 2.0  # the least ratio of the last third's median delay to the first third's
_STILL_GROWING = 1.2  # and to the middle third's, which a queue that has levelled off does not reach
_SIGNIFICANT = 3.0  # standard errors by which the rank correlation of delay with time must exceed 0


def channel_use(ids: Sequence[str], shares: Sequence[float]) -> dict[str, Any]:
    """The mean and the worst of the nodes' shares, as `Result.channel_use` gives them."""
    worst = int(np.argmax(shares))
    return {"mean": math.fsum(shares) / len(shares), "worst": {"node": ids[worst], "share": shares[worst]}}


def channel_use_note(shares: Sequence[float]) -> str | None:
    """A warning if any node is past the polite limit."""
    if not (crowded := sum(share > POLITE_USE for share in shares)):
        return None
    return (
        f"channel use reaches {percent(max(shares))}, and is above {POLITE_USE:.0%} at {crowded:,} of "
        f"{len(shares):,} nodes. Meshtastic's firmware takes {POLITE_USE:.0%} as its polite limit, and 40% "
        "as its most. Send less, relay less, or try a faster preset."
    )


def backlog_note(records: Sequence[BroadcastRecord], grid: Grid, traffic_end: float) -> str | None:
    """Why the network did not keep up with the traffic that started these messages; None if it did.

    Every delivery is evidence here, also one that came after its deadline.
    """
    heard = [record for record in records if record.newly_covered]
    if not heard:
        return None
    deliveries = after_end = 0
    delays = []  # of each message: the mean over its deliveries
    for record in heard:
        counts = list(record.newly_covered.values())
        times = [grid.seconds(tick) for tick in record.newly_covered]
        pairs = list(zip(times, counts, strict=True))
        deliveries += sum(counts)
        after_end += sum(count for time, count in pairs if time > traffic_end)
        delays.append(sum(time * count for time, count in pairs) / sum(counts) - grid.seconds(record.start))
    if 2 * after_end > deliveries:
        return (
            f"it did not keep up: {percent(after_end / deliveries)} of the deliveries came after the traffic "
            "had stopped, so these figures are not those of a steady load. It may be overloaded, or merely "
            "slow: lengthen traffic.duration to find out. With traffic.deadline, late ones do not count."
        )
    if growth := delay_growth(np.array(delays)):
        return (
            f"it did not keep up: the median delivery took {quantity(growth[0], 's')} in the first third of "
            f"the traffic, and {quantity(growth[1], 's')} in the last, so the figures depend on how long the "
            "traffic lasts. Lighten the load, or set traffic.deadline so that late deliveries do not count."
        )
    return None


def delay_growth(delays: Floats) -> tuple[float, float] | None:
    """The median of the first third of some delays and of the last, if they grow too steadily for chance."""
    if len(delays) - 1 < _SIGNIFICANT**2:  # even a perfect correlation would not do
        return None
    first, middle, last = (float(np.median(part)) for part in np.array_split(delays, 3))
    if last <= _GROWTH * first or last <= _STILL_GROWING * middle or middle <= first:
        return None
    ordered = np.sort(delays)
    ranks = ordered.searchsorted(delays, "left") + ordered.searchsorted(delays, "right")  # ties share a rank
    correlation = np.corrcoef(ranks, np.arange(len(delays)))[0, 1]
    return (first, last) if correlation * math.sqrt(len(delays) - 1) > _SIGNIFICANT else None
