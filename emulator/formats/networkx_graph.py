"""Take a networkx graph, given from Python, as a topology. networkx is imported only by whoever made it."""

import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any

from emulator.errors import InputError


def is_graph(value: object) -> bool:
    """Whether a value is a networkx graph of any kind."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, networkx.Graph)


def positions_alone(graph: Any, where: str) -> dict[str, object] | None:
    """Each node's position, if the graph has no edges, so that its links are to follow from a range."""
    positions = _positions(graph, where)
    if graph.number_of_edges() or not positions:
        return None
    return {name: positions[node] for node, name in _ids(graph, where).items()}


def as_graphml(graph: Any, where: str) -> bytes:
    """The graph as a file, which is then read and stored like any other. `pos` becomes x and y."""
    networkx, ids, positions = sys.modules["networkx"], _ids(graph, where), _positions(graph, where)
    plain = networkx.MultiDiGraph() if graph.is_directed() else networkx.MultiGraph()
    for node, attributes in graph.nodes(data=True):
        place = dict(zip("xy", [*positions[node], 0], strict=False)) if positions else {}
        plain.add_nodes_from([(ids[node], _as_text({**attributes, **place}))])
    plain.add_edges_from(
        (ids[a], ids[b], _as_text(attributes)) for a, b, attributes in graph.edges(data=True)
    )
    return "\n".join(networkx.generate_graphml(plain)).encode(errors="backslashreplace")


def _ids(graph: Any, where: str) -> dict[Any, str]:
    """The id of each node. That of a grid's node (2, 3) is 2,3."""
    ids = {node: ",".join(map(str, node)) if isinstance(node, tuple) else str(node) for node in graph}
    if not ids:
        raise InputError(where, "the graph has no nodes", "add at least one")
    if len(set(ids.values())) < len(ids):
        cause = "two of the graph's nodes are the same as text, as 1 and '1' are"
        raise InputError(where, cause, "rename them, as networkx.convert_node_labels_to_integers does")
    return ids


def _positions(graph: Any, where: str) -> dict[Any, list[float]]:
    """Each node's `pos`: from its own attributes, or from a layout that is kept as the graph's `pos`."""
    layout = graph.graph.get("pos")
    given = dict(layout) if isinstance(layout, Mapping) else {}
    given |= {node: place for node, place in graph.nodes(data="pos") if place is not None}
    positions = {}
    for node in graph if given else ():
        try:
            place = given[node]
            positions[node] = [
                float(each) for each in (place.split(",") if isinstance(place, str) else place)
            ]
        except (KeyError, TypeError, ValueError):
            cause = f"the graph has `pos`, but that of node {node!r} is missing or is not a list of numbers"
            raise InputError(where, cause, "give every node its coordinates, or none") from None
    return positions


def _as_text(attributes: Mapping[Any, Any]) -> dict[str, str]:
    return {str(key): str(value) for key, value in attributes.items() if isinstance(value, str | Real)}
