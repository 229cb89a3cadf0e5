"""The cause that the log gives when an addressee near the edge of range misses a frame on 802.15.4."""

from collections import Counter

import attrs
import pytest

import emulator
from emulator.node import Addressed, Protocol


@attrs.frozen
class Letter(Addressed):
    size = 104


class Writer(Protocol):
    """A source sends one frame to the first node, without the MAC."""

    slotted = False

    def on_broadcast(self, message):
        self.node.send_now(Letter(self.node.address, message, 0))


def at_addressee(line, others=(), log="frames", **radio):
    """Node s writes to node a 40 times. Each of `others` writes too, that many seconds from s."""
    sources = [("s", 0), *dict(others).items()]
    keys = {
        "topology": {"positions": {node: [x] for node, x in {"a": 0, **line}.items()}},
        "radio": {"model": "802.15.4", "range": 25, **radio},
        "protocol": Writer,
        "broadcasts": [{"source": node, "at": 1 + trial + at} for trial in range(40) for node, at in sources],
    }
    events = emulator.run(emulator.load(keys), log=log).events
    return [each for each in events if each["node"] == "a" and each.get("by") == "s"]


def causes(events):
    return Counter(each.get("cause", "received") for each in events)


@pytest.mark.parametrize("log", ["decisions", "frames"])
def test_just_beyond_range_a_lost_frame_is_weak(log):
    dropped = [each for each in at_addressee({"s": 25.2}, log=log) if each["event"] == "dropped"]
    assert 5 < len(dropped) < 35
    assert {(each["cause"], each["snr"]) for each in dropped} == {("weak", -0.85)}


@pytest.mark.parametrize(
    ("line", "others", "radio", "expected"),
    [
        ({"s": 25.2}, {}, {"loss": 0.5}, {"received", "weak", "loss"}),
        ({"s": 25.2, "x": -5}, {"x": -0.001}, {}, {"locked"}),
        ({"s": 25.2, "x": -5}, {"x": 0}, {}, {"collision"}),
        ({"s": 25.2}, {"a": -0.001}, {}, {"sending"}),
        ({"s": 40}, {}, {}, {"range"}),
    ],
)
def test_only_an_addressee_too_far_to_lock_on_is_out_of_range(line, others, radio, expected):
    assert set(causes(at_addressee(line, others, **radio))) == expected
