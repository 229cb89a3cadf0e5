"""A Cooja simulation (.csc): its motes' positions, and the links of a directed-graph radio medium."""

import attrs

from emulator.formats.graph import Graph
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote
from emulator.formats.xml_text import Element, elements


def read(reading: Reading, text: str) -> Network:
    """The motes, under their ids in the simulation."""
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
    network_range = None
    if reach := medium.field("transmitting_range"):
        network_range = reading.metres(
            reading.number(reach, "the range", medium.line), "the range", medium.line
        )
        reading.note(f"the simulation's own range is {network_range:g} m")
    if any(medium.field(key) not in ("", "1", "1.0") for key in ("success_ratio_tx", "success_ratio_rx")):
        reading.warn("the simulation's success ratios are not used; radio.loss can stand in for them")
    return attrs.evolve(reading.network("cooja", positions=points), range=network_range or None)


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
