"""Graphs in JSON: NetJSON, Freifunk's maps, meshnet-lab, and the node-link forms of networkx and d3."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from emulator.formats.graph import Graph
from emulator.formats.headings import usual_meaning, words
from emulator.formats.json_text import Number
from emulator.formats.network import Network
from emulator.formats.reading import Reading, quote, some

_SHAPE = 'write {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]}'
_WRAPPERS = "batadv", "data", "value", "graph", "elements", "payload", "message", "result"
# The keys by which a link may name a node, besides its id.
_OTHER_IDS = "node_id", "name", "label", "hostname", "pubkey", "public_key", "ieee", "mac"
ENDS = {"source": ("source", "from", "src"), "target": ("target", "to", "dst")}
_END_PAIRS = ("a", "b"), ("u", "v"), ("n1", "n2"), ("start", "end"), ("parent", "child"), ("node", "neighbor")
Objects = list[tuple[str, dict[str, Any]]]


def find_graph(document: Any, depth: int = 3) -> dict[str, Any] | None:
    """The object that holds the links, which may be wrapped in a response. Its keys are in lower case."""
    if not isinstance(document, dict):
        return None
    top = {key.strip().lower(): value for key, value in document.items()}
    if str(top.get("type")).strip().lower() in ("networkcollection", "networkgraph"):
        return top
    # In the reply of a web API, `links` is an object that points to the next page.
    if any(key in top and not isinstance(top[key], dict) for key in ("links", "edges")):
        return top
    if isinstance(nodes := top.get("nodes"), list) and isinstance(rows := top.get("adjacency"), list):
        return top | {"links": list(_adjacent(nodes, rows))}
    if "nodes" in top and isinstance(top.get("connections"), list):
        return top | {"links": top["connections"]}
    inner = (find_graph(top.get(key), depth - 1) for key in _WRAPPERS if depth)
    return next(filter(None, inner), None)


def find_nested(document: Any) -> dict[str, Any] | None:
    """A graph whose lists of nodes and of links are at different depths, or have other names."""
    lists = list(_lists(document))
    links = [
        (key, value)
        for key, value in lists
        if re.search(r"\b(?:links|edges|connections)$", words(key))
        and (isinstance(value[0], list) or (isinstance(value[0], dict) and "href" not in value[0]))
    ]
    nodes = [value for key, value in lists if key.lower() in ("nodes", "devices", "contacts", "vertices")]
    if not links:
        return None
    key, value = links[0]
    return {key: value, "links": value, "nodes": next(iter(nodes), None)}


def _lists(document: Any, depth: int = 4) -> Iterator[tuple[str, list[Any]]]:
    """Each list near the top of a document that is not empty, under its key; the outer ones first."""
    level = [document]
    for _ in range(depth):
        entries = [
            entry for each in level if isinstance(each, dict) and len(each) < 100 for entry in each.items()
        ]
        yield from ((key, value) for key, value in entries if isinstance(value, list) and value)
        level = [value for _, value in entries]


def has_links(top: dict[str, Any]) -> bool:
    """Whether a graph lists any links, other than the web addresses in the reply of an API."""
    links = top.get("links", top.get("edges", True))
    return (
        any(not isinstance(each, dict) or "href" not in each for each in links)
        if isinstance(links, list)
        else links is not None
    )


def _adjacent(nodes: list[Any], rows: list[Any]) -> Iterator[Any]:
    """The links of networkx's adjacency form, which has a list of neighbours for each node."""
    for node, row in zip(nodes, rows, strict=False):
        for each in row if isinstance(row, list) else [row]:
            yield each | {"source": node, "target": each.get("id")} if isinstance(each, dict) else each


def objects(reading: Reading, top: dict[str, Any], key: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The place and attributes of each node or link in a list. A node may be just an id, a link a pair."""
    entries = top.get(key)
    if isinstance(entries, dict) and all(isinstance(each, dict) for each in entries.values()):
        entries = [{"id": node} | each for node, each in entries.items()]
    if entries is not None and not isinstance(entries, list):
        raise reading.error(key, "a JSON list was expected here", _SHAPE)
    for index, entry in enumerate(entries or ()):
        if key == "nodes" and isinstance(entry, str):
            entry = {"id": entry}
        elif key != "nodes" and isinstance(entry, list) and len(entry) in (2, 3):
            attributes = entry[2] if entry[2:] else {}
            if not isinstance(attributes, dict):
                reading.tally("links whose third value is not used", f"{key}[{index}]", warn=True)
                attributes = {}
            entry = attributes | {"source": entry[0], "target": entry[1]}
        yield f"{key}[{index}]", _record(reading, entry, f"{key}[{index}]")


class Parts(NamedTuple):
    """A JSON graph, taken apart."""

    format: str
    top: dict[str, Any]
    nodes: Objects
    links: Objects
    ends: list[tuple[str, str]]  # of each link, as it names them


def parts(reading: Reading, document: Any) -> Parts:
    """Find the graph in a document, and its nodes and links."""
    top = find_graph(document) or find_nested(document) or {}
    if str(top.get("type")).strip().lower() == "networkcollection":
        members = list(objects(reading, top, "collection"))
        if len(members) != 1:
            raise reading.error(None, f"the collection holds {len(members)} objects", "save one graph alone")
        top = members[0][1]
    key = "edges" if "edges" in top and "links" not in top else "links"  # networkx writes either
    if key not in top:
        raise reading.error(None, "the JSON has no list of links", _SHAPE)
    reading.unused.use("adjacency", *(name for name, value in top.items() if value is top[key]))
    nodes, links = list(objects(reading, top, "nodes")), list(objects(reading, top, key))
    ends = [_ends(reading, link, place) for place, link in links]
    format = "netjson" if _is_netjson(top) else "meshnet"
    return Parts(reading.options.format or format, top, nodes, links, ends)


def read(reading: Reading, document: Any, other_ids: Sequence[str] = _OTHER_IDS) -> Network:
    """The nodes and links of a JSON graph."""
    format, top, nodes, links, ends = parts(reading, document)
    graph, netjson = Graph(reading, format), _is_netjson(top)
    ids = node_ids(reading, nodes)
    meant = _resolve_ends(reading, nodes, ids, ends, other_ids)
    offline = _offline(reading, nodes, ids)
    for node, (place, attributes) in zip(ids, nodes, strict=True):
        if node not in offline:
            graph.node(meant.get(node, node) if netjson else node, attributes, place)
    if netjson:
        for address, node in meant.items():
            reading.set_names(node, "", [address])
    declared, listed = len(reading.ranks), False
    gateways = {node for node, (_, each) in zip(ids, nodes, strict=True) if each.get("is_gateway") is True}
    tunnels = re.search("(?i)vpn|wireguard|zerotier", str(top.get("protocol")))
    for pair, (place, link) in zip(ends, links, strict=True):
        source, target = (meant.get(end, str(end)) for end in pair)
        if source in offline or target in offline:
            listed = True
            continue
        a, b = graph.end(source, place), graph.end(target, place)
        listed = listed or min(a, b) < declared
        if is_down(link):
            reading.tally("links skipped because they are down", place, warn=True)
            continue
        if tunnels:
            link["vpn"] = True
        elif link.get("type") == "other" and (source in gateways or target in gateways):
            reading.tally(
                "links of type other to a gateway kept, though they may be tunnels", place, warn=True
            )
        if "batadv" in document and isinstance(link.get("tq"), str):  # batman-adv's 255 ÷ quality
            cost = reading.number(link["tq"], "'tq'", place)
            reading.unused.use("tq")
            link["source_tq"] = repr(1 / cost if cost >= 1 else cost)
        graph.link(a, b, link, top.get("directed") is True, place)
    if declared and links and not listed:
        fix = "make each source and target a node's id, its name, or its place in the list from 0"
        raise reading.error(None, "no link names any of the listed nodes", fix)
    return graph.network()


def is_down(link: dict[str, Any]) -> bool:
    """Whether NetJSON marks a link as down."""
    return str(link.get("status")).strip().lower() == "down"


def _is_netjson(top: dict[str, Any]) -> bool:
    return str(top.get("type")).strip().lower() == "networkgraph"


def _record(reading: Reading, value: Any, place: str) -> dict[str, Any]:
    """An object's attributes, with those that NetJSON, meshviewer and Cytoscape keep a level or two down."""
    if not isinstance(value, dict):
        raise reading.error(place, "a JSON object was expected here", _SHAPE)
    record = {key.strip().lower(): item for key, item in value.items()}
    wrapped = "data" in record and record.keys().isdisjoint(("id", "node_id", "source"))
    for key in ("data", "properties", "location")[not wrapped :]:
        if isinstance(record.get(key), dict):
            record = {name.lower(): item for name, item in record[key].items()} | record
    return record


def node_ids(reading: Reading, nodes: Objects) -> list[str]:
    """Each node's id. If the file has none: their names if all differ, or else their list indices."""
    if nodes and not any("id" in node or "node_id" in node for _, node in nodes):
        for key in ("key", "name", "label", "hostname"):
            names = [str(node[key]).strip() for _, node in nodes if isinstance(node.get(key), str)]
            if len(set(names) - {""}) == len(nodes):
                return names
        return [str(index) for index in range(len(nodes))]
    keys = ("node_id" if "id" not in node and "node_id" in node else "id" for _, node in nodes)
    return [str(_text(reading, node, key, place)) for key, (place, node) in zip(keys, nodes, strict=True)]


def _ends(reading: Reading, link: dict[str, Any], place: str) -> tuple[str, str]:
    """A link's source and target, under the keys that the user names, or else under the usual ones."""
    keys = ["source", "target"] if "source" in link and "target" in link else _end_keys(link)
    if chosen := reading.options.columns:
        keys = [chosen.get(end, key).lower() for end, key in zip(("source", "target"), keys, strict=True)]
    return _end(reading, link, keys[0], place), _end(reading, link, keys[1], place)


def _end_keys(link: dict[str, Any]) -> list[str]:
    """The keys of a link's ends. Beside `from` and `to`, a `source` says where the link was learnt."""
    found = [next((key for key in keys if key in link), "") for keys in ENDS.values()]
    for pair in zip(*ENDS.values(), strict=True) if any(found) else _END_PAIRS:
        if link.keys() >= set(pair):
            return list(pair)
    named = [next((key for key in link if usual_meaning(key) == end), end) for end in ENDS]
    return [key or other for key, other in zip(found, named, strict=True)]


def _end(reading: Reading, link: dict[str, Any], key: str, place: str) -> str:
    if key not in link:
        fix = f"name the keys of a link's ends in topology.columns, as source and target; or {_SHAPE}"
        raise reading.error(place, f"{quote(key)} is missing", fix)
    if isinstance(link.get(key), dict):  # d3 puts the node itself there
        node = _record(reading, link[key], place)
        return _text(
            reading, node, next((each for each in ("id", "name", "index") if each in node), "id"), place
        )
    return _text(reading, link, key, place)


def _text(reading: Reading, record: dict[str, Any], key: str, place: str) -> str:
    value = record.get(key)
    if isinstance(value, str):
        return value if isinstance(value, Number) else value.strip()
    if isinstance(value, list) and value and all(isinstance(each, str) for each in value):
        return ",".join(value)  # a tuple, as the nodes of networkx's grids are
    fault = "is missing" if value is None else "is neither text nor a number"
    raise reading.error(place, f"{quote(key)} {fault}", _SHAPE)


def _resolve_ends(
    reading: Reading, nodes: Objects, ids: list[str], ends: list[tuple[str, str]], other_ids: Sequence[str]
) -> dict[str, str]:
    """Map each end of a link that is a list index, an address or a name to its node's id."""
    named, known = [end for pair in ends for end in pair], set(ids)
    stated = (reading.options.columns or {}).get("id")
    if stated != "none" and known.issuperset(named):
        return _addresses(reading, nodes, ids)
    places = {f"{index}{point}": node for index, node in enumerate(ids) for point in ("", ".0")}
    # A place is a number. Text may be one too, but only if the text names no node in another way.
    labels = known.union(str(node.get(key)) for _, node in nodes for key in other_ids)
    numbers = all(isinstance(end, Number) for end in named) or labels.isdisjoint(named) or stated == "none"
    fitting = numbers and all(end in places for end in named)
    if stated == "none" or (not stated and fitting):
        if not fitting:
            raise reading.error(
                None, "not every link names two places in the list of nodes", "remove topology.columns"
            )
        if not stated and not known.isdisjoint(named):
            cause = "the links' numbers could be the nodes' ids, or their places in the list"
            raise reading.error(
                None, cause, "set topology.columns to {id: id} for ids, or {id: none} for places"
            )
        reading.note("links name nodes by their places in the list, from 0")
        return places
    meant = _addresses(reading, nodes, ids)
    for number, node in reading.meshtastic_ids([*ids, *named]).items():
        if (number in known) != (node in known):
            meant |= {node: number} if number in known else {number: node}
    for key in other_ids:
        owners = {
            (node[key].strip(), each)
            for (_, node), each in zip(nodes, ids, strict=True)
            if isinstance(node.get(key), str)
        }
        claims = Counter(name for name, _ in owners)
        unknown = set(named) - known - meant.keys()
        meant |= {name: each for name, each in sorted(owners) if name in unknown and claims[name] == 1}
    return meant


def _addresses(reading: Reading, nodes: Objects, ids: list[str]) -> dict[str, str]:
    """Map NetJSON's `local_addresses` to their nodes. An address that several share is left out."""
    claims: dict[str, set[str]] = {}
    for node, (_, attributes) in zip(ids, nodes, strict=True):
        addresses = attributes.get("local_addresses")
        if isinstance(addresses, list) and node not in claims:
            for address in addresses:
                if isinstance(address, str) and address.strip() != node:
                    claims.setdefault(address.strip(), set()).add(node)
    owners = {node for each in claims.values() for node in each}
    meant = {
        address: min(each) for address, each in claims.items() if len(each) == 1 and address not in owners
    }
    if meant:
        reading.note(f"local addresses that stand for their nodes: {len(meant):,}")
    return meant


def _offline(reading: Reading, nodes: Objects, ids: list[str]) -> dict[str, str]:
    """The nodes that a Freifunk map still lists though they are off, each with its name."""
    offline, online = {}, set()
    reading.unused.use("is_online", "flags.online")
    for node, (_, attributes) in zip(ids, nodes, strict=True):
        flags = attributes.get("flags")
        if attributes.get("is_online", flags.get("online") if isinstance(flags, dict) else None) is False:
            offline[node] = quote(str(attributes.get("hostname") or node))
        else:
            online.add(node)
    offline = {node: name for node, name in offline.items() if node not in online}
    if offline:
        reading.warn(
            f"nodes left out, being offline: {len(offline):,} of {len(ids):,}: {some([*offline.values()])}"
        )
    return offline
