"""When the nodes of a trace enter it, for `topology.enter_late`."""

from collections.abc import Sequence

from emulator.formats.reading import Reading, quote, some


def record_entries(reading: Reading, firsts: Sequence[float]) -> None:
    """Apply `topology.enter_late`, or warn of late nodes. `firsts` is each node's first time."""
    keep_away = reading.options.enter_late
    start = 0 if keep_away else min(firsts, default=0)
    late = {node: time for node, time in zip(reading.ranks, firsts, strict=True) if time > start}
    listed = f"{len(late):,} of {len(firsts):,}: " + some(
        [f"{quote(n)} at {t:g} s" for n, t in late.items()], 4
    )
    if late and keep_away:
        reading.entries = late
        reading.warn(f"nodes that are away, as if crashed, until they first move: {listed}")
    elif late and keep_away is None:
        reading.warn(
            f"nodes that first move later than the others: {listed}. Until then they stand where they "
            "start, and relay; set topology.enter_late to true to keep them away"
        )
