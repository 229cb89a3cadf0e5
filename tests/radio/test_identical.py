import attrs
import pytest

import emulator
from emulator.node import Data, Protocol, param

LINE = {"s": 0, "a": 19, "b": 20, "c": 21, "r": 40}


@attrs.frozen
class Bare(Data):
    anonymous = True
    tag: int = 0
    size = 104


class Together(Protocol):
    """The source's neighbours relay together."""

    @attrs.frozen
    class Params:
        stagger: float = param(0.0, "Seconds between one relay and the next")
        kind: str = param("same", "Or `tagged`, or `addressed`")

    slotted = False

    def on_message(self, frame):
        node, params = self.node, self.params
        copy = Bare(node.address, frame.message, node.address if params.kind == "tagged" else 0)
        if params.kind == "addressed":
            copy = Data(node.address, frame.message)
        if frame.sender == frame.message.source:
            wait = 0.001 + params.stagger * node.address
            node.after_seconds(wait, lambda _: node.send_now(copy), frame.message)


def relayed(air, model="802.15.4", line=LINE, **params):
    return air(model, line, ("s", 0), protocol={"name": Together, **params})


@pytest.mark.parametrize("stagger", [0, 250e-9])
def test_identical_frames_count_as_the_strongest(air, pick, stagger):
    result = relayed(air, stagger=stagger)
    assert pick(result, "covered", "node", "by")[-1] == ("r", "c")
    at_r = {each[1:] for each in pick(result, "received", "node", "by", "peer", "snr") if each[0] == "r"}
    assert at_r == {("c", None, 2.83), ("a", "c", 2.83), ("b", "c", 2.83)}
    assert any("optimistic" in note for note in result.notes)


@pytest.mark.parametrize(
    "params", [{"stagger": 501e-9}, {"kind": "tagged"}, {"kind": "addressed"}, {"model": "lora"}]
)
def test_other_frames_collide(air, fates, params):
    result = relayed(air, **params)
    assert result.broadcasts[0].covered == 4
    assert ["anonymous = True" in note for note in result.notes] == [True] * ("addressed" in params.values())
    assert {fate for _, fate in fates(result, "r")} <= {"collision", "locked"}


def test_a_field_called_anonymous_does_not_make_frames_identical(air):
    @attrs.frozen
    class Flagged(Data):
        anonymous: bool
        size = 104

    class Relay(Protocol):
        slotted = False

        def on_message(self, frame):
            self.node.send_now(Flagged(self.node.address, frame.message, anonymous=True))

    assert air("802.15.4", LINE, ("s", 0), protocol={"name": Relay}).broadcasts[0].covered == 4


def test_many_of_them_are_no_stronger_than_one(air):
    line = {"s": 0, **{f"relay {n}": 20 for n in range(10)}, "r": 52}
    assert relayed(air, line=line).broadcasts[0].covered == 11


def test_the_half_microsecond_counts_at_each_receiver(air):
    """The first relay is too early for the last, but they have no receiver in common."""
    line = {"s": 0, "left": -20, "a": 19, "b": 20, "r": 40}
    assert relayed(air, line=line, stagger=400e-9).broadcasts[0].covered == 5


def test_of_listed_links_the_best_counts():
    links = [["s", "a"], ["s", "b"], ["a", "r", 0.01], ["b", "r", 1]]
    keys = {"topology": {"links": links}, "radio": {"model": "802.15.4"}, "protocol": Together}
    assert emulator.run(emulator.load(keys)).broadcasts[0].covered == 4
