"""A Cooja simulation (.csc): its motes' positions, and the range or the links of its radio medium."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from emulator.formats.graph import Graph
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote
from emulator.formats.xml_text import Element, elements

# LogisticLoss's settings, with Cooja's defaults.
_LOGISTIC = {
    "transmitting_range": 20.0,
    "success_ratio_tx": 1.0,
    "rx_sensitivity": -100.0,
    "rssi_inflection_point": -92.0,
    "path_loss_exponent": 3.0,
    "awgn_sigma": 3.0,
}


def read(reading: Reading, text: str, *, as_simulated: bool = True) -> Network:
    """The motes, under their ids. `as_simulated` links them by the medium's rules, not by its range alone."""
    motes: list[tuple[str, dict[str, str], int]] = []
    medium = Element("radiomedium", 0, {}, [], [])
    for element in elements(reading, text, ("mote", "radiomedium", "plugin")):
        if element.tag == "radiomedium":
            medium = element
        elif element.tag == "plugin" and element.text.endswith("Mobility"):
            reading.warn("the Mobility plug-in's movement is not read; its file of positions can be, alone")
        elif element.tag == "mote":
            motes.append(_mote(reading, element, len(motes) + 1))
            reading.check_nodes(len(motes), element.line)
    if medium.text.endswith("DirectedGraphMedium"):
        return _graph(reading, motes, medium)
    points: list[list[float]] = []
    for node, place, line in motes:
        if reading.node(node, line) < len(points):
            raise reading.error(line, f"two motes have the id {quote(node)}", "give each its own")
        points.append([reading.metres(reading.number(place[axis], axis, line), axis, line) for axis in "xyz"])
    if not any(point[2] for point in points):
        points = [point[:2] for point in points]
    if as_simulated and medium.text.endswith("LogisticLoss") and medium.field("transmitting_range"):
        return _logistic(reading, points, medium)
    reach = _setting(reading, medium, "transmitting_range", 0)
    if reach:
        reading.note(f"the simulation's own range is {reach:g} m")
    if medium.text and not medium.text.endswith(("UDGM", "UDGMConstantLoss")):
        reading.warn(f"the rules of the radio medium {quote(medium.text.rpartition('.')[2])} are not used")
    if any(medium.field(key) not in ("", "1", "1.0") for key in ("success_ratio_tx", "success_ratio_rx")):
        reading.warn("the simulation's success ratios are not used; radio.loss can stand in for them")
    if _setting(reading, medium, "interference_range", reach) > reach:
        reading.warn("the simulation's interference_range is not used")
    if (
        as_simulated
        and reach > 0
        and any((abs(far - reach) < 1e-9 * reach).any() for _, far in _distances(points))
    ):
        reach *= 1 + 2e-9
        reading.note(
            "Cooja links motes that are exactly at the range, so it is made longer by two parts in a billion"
        )
    return attrs.evolve(reading.network("cooja", positions=points), range=reach or None)


def _logistic(reading: Reading, points: list[list[float]], medium: Element) -> Network:
    """Links whose chance of delivery is a logistic function of the signal, averaged over its noise."""
    reach, sent, floor, middle, exponent, sigma = (
        _setting(reading, medium, *each) for each in _LOGISTIC.items()
    )
    noise = np.linspace(-6, 6, 97)  # in standard deviations
    weights = np.exp(-(noise**2) / 2)
    for a, distances in _distances(points):
        for b in np.flatnonzero(distances < reach).tolist():
            signal = floor - 10 * exponent * np.log10(max(distances[b], 0.01) / max(reach, 0.01))
            chances = (1 + np.tanh((signal + sigma * noise - middle) / 2)) / 2
            ratio = reading.ratio(round(sent * float(np.average(chances, weights=weights)), 6), medium.line)
            reading.link(a, b, ratio, medium.line)
    reading.mirror()
    mean = f"{sum(reading.links.values()) / len(reading.links):.1%}" if reading.links else "nothing"
    reading.warn(
        f"the links have the delivery ratios of Cooja's LogisticLoss: on average they deliver {mean}"
    )
    if medium.field("enable_time_variation") == "true":
        reading.warn("the medium's variation over time is not used")
    return reading.network("cooja", linked=True, positions=points)


def _distances(points: list[list[float]]) -> Iterator[tuple[int, Any]]:
    """Each mote's rank, and its distances from the motes before it."""
    places = np.array(points)
    return ((rank, np.linalg.norm(places[:rank] - place, axis=1)) for rank, place in enumerate(places))


def _setting(reading: Reading, medium: Element, key: str, default: float) -> float:
    text = medium.field(key)
    return reading.metres(reading.number(text, key, medium.line), key, medium.line) if text else default


def _mote(reading: Reading, mote: Element, number: int) -> tuple[str, dict[str, str], int]:
    node, place = str(number), {}
    for config in mote.all("interface_config"):
        if config.text.endswith("Position"):
            # Newer versions write <pos x= y=>, and older ones an element for each axis.
            given = next(config.all("pos"), config)
            place = {axis: given.attributes.get(axis, given.field(axis)) for axis in "xyz"}
        node = config.field("id") or node
    if not place:
        raise reading.error(mote.line, f"mote {quote(node)} has no position", "save the simulation again")
    return node, place | {"z": place["z"] or "0"}, mote.line


def _graph(reading: Reading, motes: list[tuple[str, dict[str, str], int]], medium: Element) -> Network:
    graph = Graph(reading, "cooja")
    for node, place, line in motes:
        graph.node(node, place, line)
    for edge in medium.all("edge"):
        target = next(edge.all("dest"), edge)
        # The oldest versions write `src`, and a mote's description in place of its id.
        ends = edge.field("source"), target.field("radio")
        if not all(end in reading.ranks for end in ends):
            raise reading.error(edge.line, "the edge does not name two motes", "save the simulation again")
        a, b = (reading.ranks[end] for end in ends)
        graph.link(a, b, {"ratio": target.field("ratio")}, True, edge.line)
    return graph.network()
