"""Signatures: the punctuation and keywords by which a text shows its syntax, or a format that is not read."""

import re
from collections.abc import Sequence
from typing import Literal

from emulator.formats.reading import Reading
from emulator.formats.tables.lookalikes import AS_EITHER, AS_LINKS

Syntax = Literal["xml", "json", "yaml", "k7", "ns2"]

_NS2 = re.compile(r"\$(?:ns_?\s+at\s|\w+\(\w+\)\s+set|god_\s)|set\s+god_\s", re.IGNORECASE)
_YAML_KEY = re.compile(r"""(?:^|[{,])\s*["']?[xy]["']?\s*:(?:\s|$)""", re.IGNORECASE)
_YAML_LIST = re.compile(r"(?m)^(?:nodes|links|edges):(?: *\[| *(?:#.*)?\n(?:- |\S+:))|\A(?:---\n)?- \{?\w+: ")
_K7_HEADER = re.compile(r"(?=.*\bsrc\b)(?=.*\bdst\b)(?=.*\bpdr\b)\W*datetime\b", re.IGNORECASE)

_AS_GRAPHML = "convert it to GraphML, as networkx does with read_{} and write_graphml"
_AS_TRACKS = "write the positions as a table with the header node,time,x,y, in seconds and metres"
_AS_NODES = "list the nodes under the header name,lat,lon"
_FIRST = r"\A(?:(?:#|//).*\n)*+"  # the first line that is no comment
# For each format that is not read: a pattern for a line that only it has, its name, and the advice.
_FOREIGN = (
    (r"\Aversion https://git-lfs", "a Git LFS pointer, not the data", "run git lfs pull"),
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
    (r"^Table: (?:Links|Neighbors)$", "the tables of OLSR's txtinfo", "export the topology as NetJSON"),
    (r"^version \d\nrun ", "a file of OMNeT++ results", AS_EITHER),
    (r"^(?:Geolife trajectory|WigleWifi-)", "the track of one receiver", _AS_NODES),
)
# The same for logs, with a pattern that most of their lines start with. A header outranks these.
_LOGS = (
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
    (
        r"(?:\S+\s+){0,4}\[?(?:DEBUG|INFO|WARN|WARNING|ERROR|TRACE)\b[\]:\s|]|[\d:.]+\s+ID:\d+\s"
        r"|(?:[^\s,;]+ ){0,3}\d\d:\d\d:\d\d\S* (?:[^\s,;]+ )*[A-Za-z]+:? [A-Za-z]",
        "a program's log",
        AS_EITHER,
    ),
)


def syntax(lines: Sequence[str]) -> Syntax | None:
    """The syntax that a text's first lines show. None of them may be blank or a comment."""
    first = lines[0] if lines else ""
    if re.match(r"<[?!]|<[\w:]+(?:\s+[\w:]+=|>$|><|$)", first):
        return "xml"
    if any(_K7_HEADER.match(line) for line in lines[:5]):
        return "k7"
    if re.match(r"/\*|[{\[]\s*(?:$|[\"'{}\[\]/])", first):
        tabular = first.endswith("}") and len(lines) > 1 and lines[1][0].isalnum()
        return "k7" if tabular else "json"
    if any(_NS2.match(line) for line in lines):
        return "ns2"
    if re.search(r":(?:\s|$)|^%YAML|^---", first) and (
        any(_YAML_KEY.search(line) for line in lines[:40]) or _YAML_LIST.search("\n".join(lines))
    ):
        return "yaml"
    nested = re.fullmatch(r"\S+:", first) and len(lines) > 1 and re.match(r"\w+:(?: |$)", lines[1])
    return "yaml" if nested else None


def refuse_foreign(reading: Reading, text: str) -> None:
    """Refuse a text that has the signature of a format that is not read."""
    head = "\n".join(filter(None, map(str.strip, text[:100_000].split("\n"))))
    for pattern, what, fix in _FOREIGN:
        if re.search(pattern, head, re.MULTILINE):
            raise reading.error(None, f"this seems to be {what}; that format is not read", fix)


def refuse_log(reading: Reading, lines: Sequence[str]) -> None:
    """Refuse a text if most of its first lines are those of a known log."""
    for pattern, what, fix in _LOGS:
        if 2 * sum(map(bool, map(re.compile(pattern).match, lines))) > len(lines):
            raise reading.error(None, f"this seems to be {what}; that format is not read", fix)
