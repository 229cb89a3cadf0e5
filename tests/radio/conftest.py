import pytest

import emulator
from emulator.node import Data, Protocol


class Direct(Protocol):
    """A source sends at once, without the MAC. Nobody relays."""

    slotted = False

    def on_broadcast(self, message):
        self.node.send_now(Data(self.node.address, message))


class Polite(Protocol):
    """A source sends through the MAC. Nobody relays."""

    slotted = False


@pytest.fixture
def air():
    """Run sources, given as (node, time), among nodes on a line, with every frame logged."""

    def run(model, line, *sources, mac=False, size=89, radio=(), **keys):
        keys = {
            "topology": {"positions": {node: [x] for node, x in line.items()}},
            "radio": {"model": model, "range": 25, **dict(radio)},
            "protocol": Polite if mac else Direct,
            "broadcasts": [{"source": node, "at": at, "size": size} for node, at in sources],
            **keys,
        }
        return emulator.run(emulator.load(keys), log="frames")

    return run


@pytest.fixture
def fates():
    """What befell each sender's frames at a node: `received`, or the cause."""
    return lambda result, node: [
        (each["by"], each.get("cause", "received"))
        for each in result.events
        if each["node"] == node and each["event"] in ("received", "dropped")
    ]
