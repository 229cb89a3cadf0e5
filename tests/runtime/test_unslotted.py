"""What a protocol can do with its radio and its timers, on every radio."""

import attrs
import pytest

import emulator
from emulator.node import Data, Frame, Protocol

MODELS = ["slotted", "802.15.4", "lora"]


@attrs.frozen
class Ping(Frame):
    size = 9


def run(model, begin, slotted=False, **keys):
    """The source calls `begin(node, message, note)`. Returns the result, and what was noted when."""
    notes = []

    class Scheme(Protocol):
        def on_broadcast(self, message):
            begin(self.node, message, lambda what=None: notes.append((what, self.node.now / 1e9)))

    Scheme.slotted = slotted
    keys = {"topology": {"links": [["a", "b"]]}, "radio": {"model": model}, "protocol": Scheme, **keys}
    return emulator.run(emulator.load(keys), log="decisions"), notes


@pytest.mark.parametrize(
    ("model", "slot", "seconds"),
    [("slotted", 0.01, 0.02), ("802.15.4", 0.004096, 0.0123), ("lora", 1.091584, 0.0123)],
)
def test_waits_count_in_airtimes_or_in_seconds(model, slot, seconds):
    def begin(node, message, note):
        node.after(3, lambda _: note("slots"), message)
        node.after_seconds(0.0123, lambda _: note("seconds"), message)
        node.log("scheduled", message, wait_seconds=0.0123)

    result, notes = run(model, begin, broadcasts=[{"at": 1}])
    assert dict(notes) == pytest.approx({"slots": 1 + 3 * slot, "seconds": 1 + seconds})
    assert result.events[1]["for_time"] == pytest.approx(1 + seconds)


def test_a_fast_crystal_ends_a_wait_early():
    def begin(node, message, note):
        node.after_seconds(1.1, lambda _: node.log("woke", message), message)

    result, _ = run("lora", begin, clock={"nodes": {"a": {"drift_ppm": 100_000}}})
    assert result.events[-1]["time"] == pytest.approx(1)


@pytest.mark.parametrize("model", MODELS)
def test_a_cancelled_timer_neither_fires_nor_keeps_the_run_going(model):
    def begin(node, message, note):
        timer = node.after_seconds(500, note, message)
        node.after(0, lambda _: [node.cancel(timer), node.cancel(timer)], message)
        node.after(1, lambda _: note("kept"), message)

    result, notes = run(model, begin)
    assert [what for what, _ in notes] == ["kept"] and result.duration < 5


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("slotted", [False, True])
@pytest.mark.parametrize("kind", [Data, Ping])
@pytest.mark.parametrize("step", [0, 2])
def test_a_frame_can_be_withdrawn_until_it_is_sent(model, slotted, kind, step):
    def begin(node, message, note):
        def act(_):
            frame = kind(node.address, message)
            node.send(frame)
            node.when_done(frame, lambda _: note("never"))
            note(node.withdraw(kind(node.address, message)))
            node.send(frame)
            node.when_done(frame, lambda sent: [note(sent), note(node.withdraw(frame))])

        node.after(0, act, message, step)

    result, notes = run(model, begin, slotted)
    assert [what for what, _ in notes] == [True, True, False]
    assert result.control_frames + result.broadcasts[0].transmissions == 1


def test_a_node_learns_that_its_queue_dropped_a_frame():
    def begin(node, message, note):
        for _ in range(17):
            node.send(frame := Data(node.address, message))
        node.when_done(frame, note)

    assert run("lora", begin)[1][0][0] is False


def test_a_node_senses_the_channel_and_its_use():
    def begin(node, message, note):
        if node.address == 0:
            node.send(Data(0, message))
        else:
            note((node.busy(), round(node.channel_use() * 60, 3)))

    sources = [{"source": "a"}, *({"source": "b", "at": at} for at in (0.5, 30, 70))]
    assert [what for what, _ in run("lora", begin, broadcasts=sources)[1]] == [
        (True, 1.092),
        (False, 1.092),
        (False, 0),
    ]


def test_channel_use_counts_a_nodes_own_frames():
    def begin(node, message, note):
        node.send(frame := Data(node.address, message))
        node.when_done(frame, lambda _: note(node.channel_use() * 60))

    result, [(seconds, _)] = run("lora", begin)
    assert seconds == pytest.approx(result.data_airtime) and seconds > 1
