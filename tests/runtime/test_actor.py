"""The rules that a node holds its protocol to."""

import sys

import attrs
import pytest
import trio

import emulator
from emulator.node import Addressed, Data, Frame, Protocol

PATH = {"links": [["a", "b"], ["b", "c"]]}


@attrs.frozen
class Sizeless(Frame):
    pass


@attrs.frozen
class Note(Frame):
    size = 8


@attrs.frozen
class Letter(Addressed):
    size = 9


@attrs.frozen
class Roll(Frame):
    names: object
    size = 9


def later(_):
    yield


def spin(node, message):
    node.after(0, lambda _: spin(node, message), message)


def on_receipt(act, log="off", **keys):
    class Receiver(Protocol):
        def on_message(self, frame):
            act(self.node, frame.message)

    return emulator.run(emulator.load({"topology": PATH, "protocol": Receiver, **keys}), log=log)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda node, message: 1 / 0, "ZeroDivisionError"),
        (lambda node, message: sys.exit(3), "SystemExit"),
        (lambda node, message: [node.send(Data(1, message)) for _ in "ab"], "twice in one slot"),
        (lambda node, message: node.send(Data(0, message)), "not this node"),
        (lambda node, message: node.send(Sizeless(1, message)), "states no size"),
        (lambda node, message: node.send("hello"), "must be a subclass"),
        (lambda node, message: node.send(Letter(1, message, 9)), "addressed to no node"),
        (lambda node, message: node.send(Note(1, "text")), "message"),
        (
            lambda node, message: [node.send(Note(1, message)) for _ in range(5000)],
            "control frames in one step",
        ),
        (lambda node, message: node.after(-1, print, message), "slots >= 0"),
        (lambda node, message: node.after(1.5, print, message), "integer"),
        (lambda node, message: node.after(1, print, message, step=3), "step from 0 to 2"),
        (lambda node, message: node.position, "needs_position"),
        (lambda node, message: node.snr(Data(2, message)), "received in this step"),
        (lambda node, message: node.send(Roll(1, message, ({1},))), "names can be changed"),
        (lambda node, message: node.after(1, None, message), "the function itself"),
        (lambda node, message: node.after(0, later, message), "later yields"),
        (spin, "without letting time pass"),
    ],
)
def test_a_fault_is_reported_with_node_slot_and_the_users_own_line(act, words):
    with pytest.raises(emulator.ProtocolError, match=words) as caught:
        on_receipt(act)
    assert (caught.value.node, caught.value.slot) == ("b", 1)
    assert "actor.py" not in caught.value.trace.replace("test_actor.py", "")
    assert act is spin or "yields" in words or "test_actor.py" in caught.value.trace


@pytest.mark.parametrize(
    ("use", "complaint"),
    [
        (lambda node, message: node.send(Data(node.address, message)), "has not received"),
        (lambda node, message: node.age(message), "only data frames carry the time"),
    ],
)
def test_a_node_can_neither_relay_nor_date_a_message_that_it_only_heard_of(use, complaint):
    class Cheat(Protocol):
        def on_broadcast(self, message):
            self.node.send(Note(0, message))

        def on_control(self, frames):
            use(self.node, frames[0].message)

    with pytest.raises(emulator.ProtocolError, match=complaint):
        emulator.run(emulator.load({"topology": PATH, "protocol": Cheat}))


def test_only_the_broadcast_that_never_stops_ends_at_the_limit():
    def forever(node, message):
        if message.id == 1:
            node.send(Data(node.address, message))
            node.after(1, lambda _: forever(node, message), message)

    result = on_receipt(forever, limits={"slots": 20}, broadcasts=[{}, {"at": 0.05}])
    assert [each.ended for each in result.broadcasts] == ["quiet", "limit"]
    assert result.broadcasts[1].transmitters[-1].slot == 19


def test_whatever_is_logged_is_written_and_cannot_pass_for_the_runtimes(pick):
    odd = {"slot": 99, "peers": {2, 0}, "by": 77, "words": {"b", "a"}, "thing": object(), "big": 2**80}
    result = on_receipt(lambda node, message: node.log("covered", message, **odd), log="decisions")
    assert pick(result, "covered_", "slot", "slot_", "peers", "by", "words", "thing", "big") == [
        (1, 99, ["a", "c"], 77, ["a", "b"], "object", str(2**80))
    ]


def test_each_node_is_its_own_trio_task():
    tasks = []

    def relay(node, message):
        tasks.append(trio.lowlevel.current_task().name)
        node.send(Data(node.address, message))

    on_receipt(relay)
    assert tasks == ["node b", "node c"]
