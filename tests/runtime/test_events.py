"""What the default log holds, and where a run's events can go."""

import attrs
import pytest
import structlog

import emulator
from emulator.node import Data, Protocol
from emulator.protocols.flooding import Flooding

PATH = {"links": [["s", "a"], ["a", "b", 1, 0]]}


def test_the_default_log_holds_the_drops_between_a_holder_and_a_node_that_lacks_the_message(pick):
    result = emulator.run(emulator.load({"topology": PATH, "protocol": "tss"}), log="decisions")
    assert pick(result, "dropped", "node", "by", "frame", "cause") == [("a", "b", "CRep", "range")]


def test_the_default_log_leaves_out_a_lost_copy(pick):
    faults = [{"at": 0.01, "cut": ["s", "a"]}, {"cut": ["a", "b"]}]
    scenario = emulator.load({"topology": PATH, "protocol": "flooding", "faults": faults})
    assert pick(emulator.run(scenario, log="frames"), "dropped", "node") == [("s",), ("b",)]
    assert pick(emulator.run(scenario, log="decisions"), "dropped", "node", "time") == [("b", 0.01)]


@pytest.mark.parametrize("out", [False, True])
def test_a_users_logger_gets_each_event_in_order(tmp_path, out):
    scenario = emulator.load({"topology": PATH, "protocol": "tss"})
    with structlog.testing.capture_logs() as got:
        emulator.run(scenario, logger=structlog.get_logger(), out=tmp_path / "run" if out else None)
    assert got == [{**each, "log_level": "info"} for each in emulator.run(scenario, log="decisions").events]
    assert len(got) > 5


def test_a_logger_with_the_log_off_is_refused():
    with pytest.raises(emulator.InputError, match="decisions"):
        emulator.run(emulator.load({"topology": PATH}), log="off", logger=structlog.get_logger())


@attrs.frozen
class Free(Data):
    hops: int


@attrs.frozen
class Paid(Free):
    @property
    def size(self):
        return super().size + 1


@attrs.frozen
class HalfPaid(Paid):
    parent: int = 0


@pytest.mark.parametrize(("kind", "note"), [(Free, "adds hops"), (Paid, None), (HalfPaid, "adds parent")])
def test_fields_that_cost_no_bytes_get_a_note(kind, note):
    class Scheme(Protocol):
        def on_broadcast(self, message):
            self.node.send(kind(self.node.address, message, 1))

    notes = emulator.run(emulator.load({"topology": PATH, "protocol": Scheme})).notes
    assert [note in each for each in notes] == ([True] if note else [])


def test_a_float_wait_names_the_fix():
    class Scheme(Flooding):
        def on_message(self, frame):
            self.node.after(2.5, self.relay, frame.message)

    with pytest.raises(emulator.ProtocolError, match=r"round\(wait\).*node\.slots"):
        emulator.run(emulator.load({"topology": PATH, "protocol": Scheme}))


@pytest.mark.parametrize(
    ("radio", "protocol", "words"),
    [
        ({}, "tss", None),
        ({"bitrate": 1000}, "flooding", "a frame lasts 0.92 s"),
        ({"collisions": True}, "tss", "would last 0.299 s"),
    ],
)
def test_impossible_seconds_get_a_note(radio, protocol, words):
    notes = emulator.run(emulator.load({"topology": PATH, "radio": radio, "protocol": protocol})).notes
    assert [words in each and "radio.model" in each for each in notes] == ([True] if words else [])
