"""What every reader returns."""

from collections.abc import Mapping, Sequence

import attrs


@attrs.frozen(kw_only=True)
class Network:
    """A network as a file or the scenario gave it. Nodes are numbered by their rank in `ids`.

    With `links`, they alone say who hears whom, and `positions` serve only to draw the map.
    """

    ids: Sequence[str]
    positions: Sequence[Sequence[float]] | None = None  # metres; one to three for each node
    links: Mapping[tuple[int, int], float] | None = None  # (sender, receiver): delivery ratio, above 0
    # Each node's waypoints (t, x, y[, z]) in time order. It moves straight between them, stands still before
    # the first and after the last, and jumps where two share a time.
    tracks: Sequence[Sequence[Sequence[float]]] | None = None
    roles: Mapping[str, str] = attrs.field(factory=dict)  # id: "router", "client" or "mute"
    format: str = "inline"
    notes: Sequence[str] = ()  # how the file was understood: columns, units, what was skipped
