"""GraphML. It is read with expat itself, which gives line numbers and lets us refuse every entity."""

from collections import ChainMap
from typing import NamedTuple
from xml.parsers import expat

from emulator.formats.graph import Graph
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote
from emulator.limits import NESTING


class _Element(NamedTuple):
    tag: str
    line: int
    attributes: dict[str, str]
    data: dict[str, str]
    text: list[str]


def read(reading: Reading, text: str) -> Network:
    """The nodes and links of a GraphML document."""
    return _Document(reading).read(text)


class _Document:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._graph = reading, Graph(reading, "graphml")
        self._parser = expat.ParserCreate()
        self._open: list[_Element] = []
        self._names: dict[str, str] = {}  # a key's id: its attribute's name
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._edges: list[_Element] = []  # held back, for an edge may come before its nodes
        self._directed: bool | None = None
        self._blank_lines = 0

    def read(self, text: str) -> Network:
        parser, body = self._parser, text.lstrip()
        self._blank_lines = text.count("\n", 0, len(text) - len(body))
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._declaration
        try:
            parser.Parse(body, True)
        except expat.ExpatError as error:
            cause = f"this is not valid XML: {expat.ErrorString(error.code)}"
            raise self._reading.error(self._line(), cause, "correct it, or export the file again") from None
        for edge in self._edges:
            a, b = (
                self._graph.end(edge.attributes.get(end, "").strip(), edge.line)
                for end in ("source", "target")
            )
            stated = edge.attributes.get("directed", "").lower()
            directed = stated in ("true", "1") if stated else bool(self._directed)
            self._graph.link(a, b, ChainMap(edge.data, self._defaults["edge"]), directed, edge.line)
        return self._graph.network()

    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _declaration(self, *_: object) -> None:
        cause = "the XML declares an entity or an attribute, which can make a small file grow without bound"
        raise self._reading.error(self._line(), cause, "remove the DOCTYPE; GraphML needs none")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, line = name.rpartition(":")[2], self._line()
        if not self._open and tag != "graphml":
            raise self._reading.error(line, f"the XML is {quote(tag)}, not GraphML", "export it as GraphML")
        if len(self._open) >= NESTING:
            raise self._reading.error(line, f"the XML is nested deeper than the limit of {NESTING} levels")
        if any(element.tag == "data" for element in self._open):
            tag = ""  # an editor's own markup
        elif tag == "hyperedge":
            raise self._reading.error(line, "a hyperedge is not a link", "write it as plain edges")
        elif tag == "graph":
            if self._directed is not None:
                raise self._reading.error(
                    line, "the file has a second or nested graph", "save one flat graph"
                )
            self._directed = attributes.get("edgedefault", "").strip().lower() == "directed"
        elif tag == "key":
            key = attributes.get("id", "")
            self._names[key] = attributes.get("attr.name", key).strip().lower()
        self._open.append(_Element(tag, line, attributes, {}, []))

    def _text(self, text: str) -> None:
        if self._open[-1].tag in ("data", "default"):
            self._open[-1].text.append(text)

    def _end(self, _: str) -> None:
        element = self._open.pop()
        text = "".join(element.text).strip()
        if element.tag == "data":
            key = element.attributes.get("key", "")
            self._open[-1].data[self._names.get(key, key.lower())] = text
        elif element.tag == "default" and (parent := self._open[-1]).tag == "key":
            for kind, defaults in self._defaults.items():
                if parent.attributes.get("for", "all") in (kind, "all"):
                    defaults[self._names[parent.attributes.get("id", "")]] = text
        elif element.tag == "node":
            node = element.attributes.get("id", "").strip()
            self._graph.node(node, ChainMap(element.data, self._defaults["node"]), element.line)
        elif element.tag == "edge":
            self._edges.append(element)
            self._reading.check_pairs((len(self._edges) + 1) // 2, element.line)
