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
    # id: the file's own word for the role, such as router_late, repeater, companion or end_device
    role_words: Mapping[str, str] = attrs.field(factory=dict)
    names: Mapping[str, str] = attrs.field(factory=dict)  # id: the name to show, where the file has one
    aliases: Mapping[str, str] = attrs.field(factory=dict)  # another id or address of a node: its id
    # (sender, receiver): dB, where the file gives a link an SNR and no delivery ratio
    snrs: Mapping[tuple[int, int], float] = attrs.field(factory=dict)
    # id: any of "power" (dBm), "gain" (dBi) and "height" (of the antenna above the ground, in metres)
    radios: Mapping[str, Mapping[str, float]] = attrs.field(factory=dict)
    entries: Mapping[str, float] = attrs.field(factory=dict)  # id: the time until which it is away, in s
    range: float | None = None  # in metres, where the file states the range of its radios
    # What the file says of how its network is set up, as dotted keys of a scenario: radio.model,
    # radio.preset (or spreading_factor, bandwidth and coding_rate), protocol.name and protocol.hop_limit
    settings: Mapping[str, str | float] = attrs.field(factory=dict)
    # The ids of the nodes that reported whom they hear, if the file is such reports. A node that reports
    # hearing nobody is among them.
    reporters: Sequence[str] | None = None
    # If the file gave degrees: the point from which positions are metres east and north. It is in metres from
    # the Earth's centre; `geo.to_degrees` takes it.
    centre: Sequence[float] | None = None
    format: str = "inline"
    notes: Sequence[str] = ()  # how the file was understood: columns, units, what was skipped
    warnings: Sequence[str] = ()  # those of the notes that change what the network is
