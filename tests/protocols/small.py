"""Small networks for the tests of the rival schemes."""

from itertools import pairwise

import emulator


def run(protocol, links=None, *, positions=None, reach=25, roles=None, log="decisions", **keys):
    """`links` is text such as "s-a a-b". The first node named is the source."""
    if positions:
        topology = {"positions": positions}
        keys["radio"] = {"range": reach, **keys.get("radio", {})}
    else:
        topology = {"links": [link.split("-") for link in links.split()]}
    if roles:
        topology["roles"] = roles
    return emulator.run(emulator.load({"topology": topology, "protocol": protocol, **keys}), log=log)


def path(nodes):
    return " ".join(f"{a}-{b}" for a, b in pairwise(range(nodes)))


def relays(result, broadcast=0):
    return [each.node for each in result.broadcasts[broadcast].transmitters]


def slots(result, node):
    return [each.slot for each in result.broadcasts[0].transmitters if each.node == node]


def events(result, node, event):
    return [each for each in result.events if each["node"] == node and each["event"] == event]


def only(result, node, event):
    (found,) = events(result, node, event)
    return found


def coloured(result, colour):
    last = {each["node"]: each["colour"] for each in result.events if each["event"] == "coloured"}
    return {node for node in last if last[node] == colour}
