"""Small physical networks for the tests of the deployed schemes."""

from tests.protocols import small

LORA = {"model": "lora"}
WPAN = {"model": "802.15.4"}
RADIOS = [{"model": "slotted"}, WPAN, LORA]


def run(protocol, links=None, radio=LORA, **keys):
    """As `small.run`, on a physical radio and with one 40-byte message unless told otherwise."""
    keys.setdefault("broadcasts", [{"size": 40}])
    return small.run(protocol, links, radio=radio, **keys)


def star(leaves):
    return " ".join(f"s-{leaf}" for leaf in range(leaves))


def frames(result, node):
    """A node's `transmitted` events."""
    return small.events(result, node, "transmitted")


def times(result, node):
    return [each["time"] for each in frames(result, node)]


def first_copy(result, node):
    return small.only(result, node, "covered")["time"]
