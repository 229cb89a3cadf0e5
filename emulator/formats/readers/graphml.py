"""GraphML, as networkx, Gephi and yEd write it."""

from emulator.formats.graph import Graph
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote
from emulator.formats.xml_text import Element, elements, root_tag


def read(reading: Reading, text: str) -> Network:
    """The nodes and links of a GraphML document."""
    if (root := root_tag(text)) not in ("graphml", ""):
        raise reading.error(None, f"the XML is {quote(root)}, not GraphML", "export it as GraphML")
    graph = Graph(reading, "graphml")
    names: dict[str, str] = {}  # a key's id: its attribute's name
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    edges: list[tuple[int, dict[str, str], dict[str, str]]] = []  # held back: one may come before its nodes
    graphs: list[Element] = []

    def data(element: Element) -> dict[str, str]:
        keys = ((child.attributes.get("key", ""), child) for child in element.children if child.tag == "data")
        return defaults[element.tag] | {names.get(key, key.lower()): child.text for key, child in keys}

    # The graph's own `data` is taken whole, so that an editor's markup within it is passed over.
    for element in elements(reading, text, ("key", "node", "edge", "data"), ("graph", "hyperedge")):
        if element.tag != "data":
            graphs += [each for each in (element, *element.children) if each.tag == "graph"]
        if len(graphs) > 1:
            raise reading.error(
                graphs[1].line, "the file has a second or nested graph", "save one flat graph"
            )
        if element.tag == "hyperedge":
            raise reading.error(element.line, "a hyperedge is not a link", "write it as plain edges")
        if element.tag == "key":
            key = element.attributes.get("id", "")
            names[key] = element.attributes.get("attr.name", key).strip().lower()
            for kind, values in defaults.items():
                if element.attributes.get("for", "all") in (kind, "all") and any(element.all("default")):
                    values[names[key]] = element.field("default")
        elif element.tag == "node":
            graph.node(element.attributes.get("id", "").strip(), data(element), element.line)
        elif element.tag == "edge":
            edges.append((element.line, element.attributes, data(element)))
            reading.check_pairs((len(edges) + 1) // 2, element.line)
    one_way = any(each.attributes.get("edgedefault", "").strip().lower() == "directed" for each in graphs)
    for line, attributes, values in edges:
        a, b = (graph.end(attributes.get(end, "").strip(), line) for end in ("source", "target"))
        stated = attributes.get("directed", "").lower()
        graph.link(a, b, values, stated in ("true", "1") if stated else one_way, line)
    return graph.network()
