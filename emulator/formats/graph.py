"""What the JSON and GraphML readers share: links with named attributes, and positions for the map."""

import math
from collections.abc import Mapping
from typing import Any

from emulator.errors import InputError
from emulator.formats import geo
from emulator.formats.network import Network
from emulator.formats.reading import Place, Reading, quote
from emulator.formats.tables.columns import chosen
from emulator.limits import METRES

_PLANES = (("lat", "lon"), ("lat", "lng"), ("latitude", "longitude"), ("x", "y"))


class Graph:
    """Collects a graph's nodes and links. Attribute names are in lower case, and their values text."""

    def __init__(self, reading: Reading, format: str) -> None:
        self._reading, self._format = reading, format
        self._ratio = chosen(reading, ("ratio",)).get("ratio", "").lower()
        self._spots: dict[int, tuple[str, float, float]] = {}
        self._both_ways: list[tuple[int, int, float]] = []
        self._listed = 0
        self._rated: dict[str, int] = {}

    def node(self, node: str, attributes: Mapping[str, Any], place: Place) -> None:
        """Add a node that the file lists."""
        if node in self._reading.ranks:
            self._reading.tally("repeated nodes merged", place)
        rank = self._reading.node(node, place)
        if isinstance(role := attributes.get("role"), str):
            self._reading.role(node, role, place)
        for first, second in _PLANES:
            a, b = _length(attributes.get(first)), _length(attributes.get(second))
            if a is not None and b is not None:
                self._spots.setdefault(rank, ("x" if first == "x" else "lat", a, b))
                break

    def end(self, node: str, place: Place) -> int:
        """The rank of a node that a link names."""
        if node not in self._reading.ranks:
            self._reading.tally("nodes added because a link names them", place)
        return self._reading.node(node, place)

    def link(self, a: int, b: int, attributes: Mapping[str, Any], directed: bool, place: Place) -> None:
        """Add a link, with the ratios that its attributes give."""
        self._listed += 1
        names = (self._ratio,) if self._ratio else ("pdr", "prr", "ratio", "delivery_ratio")
        forward = self._share(attributes, names if self._ratio else ("source_tq", *names), place)
        back = None if self._ratio else self._share(attributes, ("target_tq",), place)
        self._reading.link(a, b, 1.0 if forward is None else forward, place)
        if not (directed if self._reading.options.directed is None else self._reading.options.directed):
            if back is not None and a != b:
                self._reading.link(b, a, back, place)
            elif a != b:
                self._both_ways.append((b, a, 1.0 if forward is None else forward))

    def network(self) -> Network:
        """The finished network."""
        reading = self._reading
        # A direction that is listed outranks one that is only implied.
        listed = set(reading.links)
        for a, b, ratio in self._both_ways:
            if (a, b) not in listed:
                reading.links[a, b] = max(ratio, reading.links.get((a, b), 0.0))
        if self._ratio not in ("", "none") and not self._rated:
            cause = f"no link in {reading.name} has the attribute {quote(self._ratio)}"
            raise InputError("topology.columns.ratio", cause, "check its spelling")
        for name, count in self._rated.items():
            reading.note(f"delivery ratios from {quote(name)}: {count:,} of {self._listed:,} links")
        if not self._rated:
            reading.note("every link delivers: a cost or weight is no ratio, unless topology.columns says so")
        if one_way := sum(pair[::-1] not in reading.links for pair in reading.links):
            reading.note(f"links that run one way: {one_way:,}")
        return reading.network(self._format, linked=True, positions=self._map())

    def _share(self, attributes: Mapping[str, Any], names: tuple[str, ...], place: Place) -> float | None:
        for name in names:
            if (value := attributes.get(name)) not in (None, ""):
                self._rated[name] = self._rated.get(name, 0) + 1
                return self._reading.ratio(self._reading.number(str(value), quote(name), place), place)
        return None

    def _map(self) -> list[list[float]] | None:
        """Positions only draw the map here, so poor ones are left out and never refused."""
        reading, count = self._reading, len(self._reading.ranks)
        if not self._spots:
            return None
        kinds = {kind for kind, _, _ in self._spots.values()}
        if len(self._spots) < count or len(kinds) > 1:
            reading.note("positions left out: they are not given for all nodes in one way")
            return None
        points = [list(self._spots[rank][1:]) for rank in range(count)]
        # meshnet-lab keeps latitude in x, but its generated layouts have plain coordinates there.
        if kinds == {"lat"} or (self._format == "meshnet" and geo.like_degrees(points)):
            try:
                points = geo.project(reading, points, range(count))
            except InputError as error:
                reading.note(f"positions left out: {error.cause}")
                return None
        reading.note("positions only draw the map; the links say who hears whom")
        return points


def _length(value: object) -> float | None:
    try:
        number = float(value) if isinstance(value, str) else math.nan
    except ValueError:
        return None
    return number if abs(number) <= METRES else None
