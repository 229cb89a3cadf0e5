"""Formats that are not read, each known by a line that only it has, or by the shape of most of its lines."""

import re
from collections.abc import Sequence

from emulator.formats.lookalikes.verdicts import AS_EITHER, AS_LINKS
from emulator.formats.reading import Reading

_AS_GRAPHML = "convert it to GraphML, as networkx does with read_{} and write_graphml"
_AS_TRACKS = "write the positions as a table with the header node,time,x,y, in seconds and metres"
_AS_NODES = "list the nodes under the header name,lat,lon"
_FIRST = r"\A(?:(?:#|//).*\n)*+"  # the first line that is no comment
# A pattern to search the start of the file for; what the file then is; and the advice.
_MARKS = (
    (
        _FIRST + r"(?i:(?:strict\s+)?(?:di)?graph)\b[^\[,;\n]*\{",
        "a Graphviz graph",
        _AS_GRAPHML.format("dot"),
    ),
    (_FIRST + r'(?:graph\s*\[|graph$|Creator\s+")', "a GML graph", _AS_GRAPHML.format("gml")),
    (_FIRST + r"(?:graph|flowchart) (?:T[DB]|LR)\b", "a Mermaid diagram", AS_LINKS),
    (r"^\*(?i:vertices|network)\b", "a Pajek graph", _AS_GRAPHML.format("pajek")),
    (r"^(?:@startuml|' paste into)", "a PlantUML diagram", "from Zigbee2MQTT, ask for the map of type raw"),
    (r"^%%?MatrixMarket ", "a Matrix Market file", f"leave out its line of sizes, and {AS_LINKS}"),
    (r"^p (?:edges?|col|sp|cnf|max|min|aux sp co) +\d", "a DIMACS file", AS_EITHER),
    (r"^(?:NODE_COORD|EDGE_WEIGHT)_SECTION", "a TSPLIB file", AS_EITHER),
    (r"^(?i:SECTION Graph)", "a SteinLib graph", AS_LINKS),
    (r"^nodedef>", "a GDF graph", "export it as GraphML"),
    (_FIRST + r"(?:\d+ [^\d\s].*\n)++#\n\d+ \d+\b", "a TGF graph", "export it as GraphML"),
    (r"^Topology: \( \d+ Nodes", "a BRITE topology", AS_EITHER),
    (r"^version \d\nrun ", "a file of OMNeT++ results", AS_EITHER),
    (r"^(?:Geolife trajectory|WigleWifi-)", "the track of one receiver", _AS_NODES),
)
# The same, for a pattern that most lines start with.
_LINES = (
    (r"now=\S+\s+node=|/NodeList/\d+/\S+CourseChange", "ns-3's log of positions", _AS_TRACKS),
    (
        r"[-+rdsfhDM] (?:-t )?\d+(?:\.\d+)? +[^\s.]\S* +\S+ +\S|[nl] -t \*",
        "a trace of packets from ns-2 or ns-3",
        "give the simulation's script of movement, with its `set X_` and `setdest` lines",
    ),
    (
        r"(?:gain\s+\d+\s+\d+|noise\s+\d+)\s+-\d",
        "TOSSIM's list of gains and noise, which has every pair of nodes, in range or not",
        "choose the weakest gain that is heard, and write the pairs above it under the header source,target",
    ),
    (r"(?i)[\d.]+\s+CONN\s+\S+\s+\S+\s+(?:up|down)", "a contact trace of the ONE", AS_LINKS),
    (r"a (?:contact|range) +\+\d", "a contact plan of ION", AS_LINKS),
    (r"[\d:.]+\t\d+\t[-\d,]+\t *\d+: ", "Cooja's log of radio messages", "give the simulation's .csc file"),
    (r"\$G[A-Z]{4},", "the NMEA log of one GPS receiver", _AS_NODES),
    (r"(?:MULTI)?(?:LINESTRING|POLYGON) ?\(", "a map of lines or areas in WKT", _AS_NODES),
    (r"[01]{4,}$", "a matrix with nothing between its cells", "put a space or a comma between them"),
    (r'msh/\S+ \{"', "a log of MQTT messages with their topics", "record it without the topics"),
    (
        r"(?:\S+\s+){0,4}\[?(?:DEBUG|INFO|WARN|WARNING|ERROR|TRACE)\b[\]:\s|]|[\d:.]+\s+ID:\d+\s"
        r"|(?:[^\s,;]+ ){0,3}\d\d:\d\d:\d\d\S* (?:[^\s,;]+ )*[A-Za-z]+:? [A-Za-z]",
        "a program's log",
        AS_EITHER,
    ),
)


def refuse_other_texts(reading: Reading, text: str, lines: Sequence[str]) -> None:
    """Refuse a text in a format that is not read. `lines` are its first, none of them a comment."""
    head = "\n".join(filter(None, map(str.strip, text[:100_000].split("\n"))))
    found = [verdict for pattern, *verdict in _MARKS if re.search(pattern, head, re.MULTILINE)]
    found += [
        verdict
        for pattern, *verdict in _LINES
        if 2 * sum(map(bool, map(re.compile(pattern).match, lines))) > len(lines)
    ]
    if found:
        raise reading.error(None, f"this seems to be {found[0][0]}; that format is not read", found[0][1])
