"""Draw the start times of the messages of `traffic`. They depend only on the seed and the nodes."""

from collections.abc import Sequence

import numpy as np

from emulator.world.streams import key, uniform_at


def draw_starts(
    seed: int, sources: Sequence[int], interval: float, duration: float, stream: int = 0
) -> list[tuple[float, int]]:
    """When each message starts, from 0 to `duration`, and its source's rank. The earliest comes first.

    A node's k-th gap is a function of the seed, the node and k. So another source, or a longer duration,
    leaves the other messages as they were, and another interval only stretches them.
    """
    base, ranks = key(seed, f"traffic {stream}" if stream else "traffic"), np.array(sources)
    reached = np.zeros(len(ranks))  # the time of each source's last message so far
    starts: list[tuple[float, int]] = []
    drawn, width = 0, int(duration / interval) + 2
    while len(ranks):
        gaps = -interval * np.log(uniform_at(base, ranks[:, None], np.arange(drawn, drawn + width)))
        times = np.column_stack([reached, gaps]).cumsum(axis=1)[:, 1:]
        rows, columns = np.nonzero(times < duration)
        starts += zip(times[rows, columns].tolist(), ranks[rows].tolist(), strict=True)
        unfinished = times[:, -1] < duration
        ranks, reached, drawn = ranks[unfinished], times[unfinished, -1], drawn + width
    return sorted(starts)
