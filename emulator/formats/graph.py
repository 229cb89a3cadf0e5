"""What the readers of graphs share: links with named attributes, and positions for the map."""

import math
from collections.abc import Mapping
from typing import Any

from emulator.errors import InputError
from emulator.formats import geo
from emulator.formats.headings import looser_meanings
from emulator.formats.network import Network
from emulator.formats.reading import Place, Reading, quote, some
from emulator.formats.roles import is_mesh_role
from emulator.formats.tables.columns import chosen
from emulator.formats.tables.details import record_radio
from emulator.limits import METRES

RATIOS = "pdr", "prr", "ratio", "delivery_ratio"
_SNRS = "snr", "snr_db", "avg_snr", "mean_snr", "median_snr"
_LOSSES = "loss", "packet_loss", "loss_rate", "per"
_TUNNELS = frozenset(
    ("vpn", "tunnel", "fastd", "l2tp", "tunneldigger", "wireguard", "openvpn", "gre", "mesh-vpn")
)
_SIGNS_OF_TUNNELS = {
    **dict.fromkeys(("type", "link_type", "link type", "linktype", "kind"), _TUNNELS),
    **dict.fromkeys(("vpn", "is_vpn"), frozenset(("true", "1", "yes"))),
}
_NAMES = "friendlyname", "long_name", "longname", "hostname", "name", "label"
_PLANES = (("lat", "lon"), ("lat", "lng"), ("latitude", "longitude"), ("x", "y"))


def skips_tunnel(reading: Reading, attributes: Mapping[str, Any], place: Place) -> bool:
    """Whether a link with these attributes is a VPN tunnel, and so to be left out."""
    keys = _SIGNS_OF_TUNNELS.keys() & attributes.keys()
    if not any(str(attributes[key]).lower() in _SIGNS_OF_TUNNELS[key] for key in keys):
        return False
    if reading.options.vpn:
        reading.tally("VPN tunnels kept as if they were radio links", place, warn=True)
    else:
        reading.tally("VPN tunnels left out, which topology.vpn would keep", place, warn=True)
    return not reading.options.vpn


class Graph:
    """Collects a graph's nodes and links. Attribute names are in lower case, and their values text."""

    def __init__(self, reading: Reading, format: str) -> None:
        self._reading, self._format = reading, format
        keys = chosen(reading, ("ratio", "loss", "snr", "role", "id", "source", "target"))
        self._ratio, self._role = keys.get("ratio", "").lower(), keys.get("role", "").lower()
        self._loss_keys = {keys["loss"].lower()} - {"none"} if "loss" in keys else _LOSSES
        self._snr_keys = (keys["snr"].lower(),) if "snr" in keys else _SNRS
        self._snrs: dict[tuple[int, int], list[float]] = {}
        self._losses: dict[tuple[int, int], float] = {}
        self._implied_losses: dict[tuple[int, int], float] = {}  # of the way back, where links run both ways
        self._loss_names: set[str] = set()
        self._keys: set[str] = set()  # of all attributes
        self._spots: dict[int, tuple[str, float, float]] = {}
        self._both_ways: list[tuple[int, int, float]] = []
        self._listed = 0
        self._declared = False  # whether the file lists nodes
        self._rated: dict[str, int] = {}

    def node(self, node: str, attributes: Mapping[str, Any], place: Place) -> None:
        """Add a node that the file lists."""
        if self._reading.spelt(node) in self._reading.ranks:
            self._reading.tally("repeated nodes merged", place)
        rank, self._declared = self._reading.node(node, place), True
        if len(attributes) == 1 and "id" in attributes:
            return
        self._keys.update(attributes)
        self._record_role(node, attributes, place)
        texts = {key: value.strip() for key, value in attributes.items() if isinstance(value, str)}
        name = next((texts[key] for key in _NAMES if texts.get(key)), "")
        self._reading.set_names(node, name, [texts.get(key, "") for key in ("node_id", "mac")])
        for key, text in texts.items():
            for figure in looser_meanings(key).keys() & {"power", "gain", "height"}:
                record_radio(self._reading, node, figure, key, text, place)
                self._reading.unused.use(key)
        for first, second in _PLANES:
            a, b = _number(attributes.get(first)), _number(attributes.get(second))
            if a is not None and b is not None:
                self._spots.setdefault(rank, ("x" if first == "x" else "lat", a, b))
                break

    def end(self, node: str, place: Place) -> int:
        """The rank of a node that a link names."""
        if (rank := self._reading.ranks.get(self._reading.spelt(node))) is not None:
            return rank
        self._reading.tally("nodes added because a link names them", place, warn=self._declared)
        return self._reading.node(node, place)

    def link(self, a: int, b: int, attributes: Mapping[str, Any], directed: bool, place: Place) -> None:
        """Add a link, with the ratios that its attributes give."""
        if skips_tunnel(self._reading, attributes, place):
            return
        self._listed += 1
        self._keys.update(attributes)
        names = (self._ratio,) if self._ratio else RATIOS
        forward = self._share(attributes, names if self._ratio else ("source_tq", *names), place)
        back = None if self._ratio else self._share(attributes, ("target_tq",), place)
        self._reading.link(a, b, 1.0 if forward is None else forward, place)
        for key in self._snr_keys if forward is None else ():
            if key in attributes and (snr := _number(attributes[key])) is not None:
                self._snrs.setdefault((a, b), []).append(snr)
                self._reading.unused.use(key)
                break
        if self._reading.options.directed is not None:
            directed = self._reading.options.directed
        elif isinstance(both := attributes.get("bidir", attributes.get("bidirectional")), bool):
            directed = not both
        if forward is None and not self._ratio:
            self._record_loss(self._losses, (a, b), attributes, "a_to_b")
            if not directed and back is None:
                self._record_loss(self._implied_losses, (b, a), attributes, "b_to_a")
        if not directed:
            if back is not None and a != b:
                self._reading.link(b, a, back, place)
            elif a != b:
                self._both_ways.append((b, a, 1.0 if forward is None else forward))

    def network(self) -> Network:
        """The finished network."""
        reading = self._reading
        reading.snrs = {pair: reading.parallel_snr(values) for pair, values in self._snrs.items()}
        # A direction that is listed outranks one that is only implied.
        listed = set(reading.links)
        for a, b, ratio in self._both_ways:
            if (a, b) not in listed:
                reading.links[a, b] = max(ratio, reading.links.get((a, b), 0.0))
                if (b, a) in reading.snrs:
                    reading.snrs[a, b] = reading.snrs[b, a]
        self._apply_losses({p: v for p, v in self._implied_losses.items() if p not in listed} | self._losses)
        reading.unused.offer(sorted(self._keys))
        reading.unused.use(*self._rated)
        if self._ratio not in ("", "none") and not self._rated:
            cause = f"no link in {reading.name} has the attribute {quote(self._ratio)}"
            raise InputError("topology.columns.ratio", cause, "check its spelling")
        for name, count in self._rated.items():
            reading.note(f"delivery ratios from {quote(name)}: {count:,} of {self._listed:,} links")
        if reading.snrs:
            reading.note("SNRs are in dB; only a physical radio uses them")
        elif not self._rated and not self._loss_names:
            reading.note("every link delivers: a cost or weight is no ratio, unless topology.columns says so")
        if one_way := sum(pair[::-1] not in reading.links for pair in reading.links):
            reading.note(f"links that run one way: {one_way:,}")
        return reading.network(self._format, linked=True, positions=self._map())

    def _record_role(self, node: str, attributes: Mapping[str, Any], place: Place) -> None:
        """A node's role: from `role`, from a type that is a role, or from a flag that says if it relays."""
        for key in (self._role,) if self._role else ("role", "device_type", "type", "relay"):
            value = attributes.get(key)
            if key == "relay":
                value = {"true": "router", "false": "mute"}.get(str(value).lower())
            if isinstance(value, str) and (key in ("role", self._role) or is_mesh_role(value)):
                self._reading.role(node, value, place)
                self._reading.unused.use(key)
                return

    def _record_loss(
        self, losses: dict[tuple[int, int], float], pair: tuple[int, int], link: Mapping[str, Any], side: str
    ) -> None:
        """Record a direction's loss: its own, in an object under `side`, or else the link's."""
        for prefix, values in (f"{side}.", link.get(side)), ("", link):
            for key in self._loss_keys:
                if isinstance(values, dict) and (loss := _number(values.get(key))) is not None:
                    losses[pair] = min(loss, losses.get(pair, loss))
                    self._loss_names.add(prefix + key)
                    return

    def _apply_losses(self, losses: dict[tuple[int, int], float]) -> None:
        """Turn losses into delivery ratios, unless some are not shares: they may be per cent, or dB."""
        reading = self._reading
        if losses and all(0 <= loss <= 1 for loss in losses.values()):
            reading.links |= {
                pair: round(1 - loss, 12) for pair, loss in losses.items() if pair in reading.links
            }
            reading.unused.use(*self._loss_names)
            reading.note(
                f"delivery ratios are 1 less the loss, from {some(sorted(map(quote, self._loss_names)))}"
            )

    def _share(self, attributes: Mapping[str, Any], names: tuple[str, ...], place: Place) -> float | None:
        for name in names:
            if (value := attributes.get(name)) not in (None, ""):
                self._rated[name] = self._rated.get(name, 0) + 1
                return self._reading.ratio(self._reading.number(str(value), quote(name), place), place)
        return None

    def _map(self) -> list[list[float]] | None:
        """The nodes' positions, if all are usable. They only draw the map, so bad ones are no error."""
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


def _number(value: object) -> float | None:
    try:
        number = float(value) if isinstance(value, str) else math.nan
    except ValueError:
        return None
    return number if abs(number) <= METRES else None
