"""The C example against the built-in scheme that it copies."""

import pytest
from hypothesis import given

import emulator
from emulator import testing
from emulator.protocols.counter import Counter


class LikeTheCNode:
    """A node that draws the C program's random numbers, and like it is woken for every frame."""

    def __init__(self, node):
        self._node, self._state, self.random = node, node.random.getrandbits(32), self

    def __getattr__(self, name):
        return getattr(self._node, name)

    def randrange(self, stop):
        self._state = (self._state * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self._state >> 32) % stop

    def ignore(self, message):
        pass


class Twin(Counter):
    def __init__(self, node, params):
        super().__init__(LikeTheCNode(node), params)


def program(folder, *arguments):
    return {"name": "program", "command": ["./node", *arguments], "folder": folder}


@given(keys=testing.scenarios("counter", radios=testing.RADIOS))
def test_it_makes_the_same_transmissions_as_counter(c_node, keys):
    symbol = emulator.load(keys).radio.phy().symbol if emulator.load(keys).radio.physical else 0
    scenario = emulator.load(keys, {"clock.slot": 250 * symbol / 1e9 or 0.01})
    ours = emulator.run(emulator.load(scenario, {"protocol": program(c_node, 2, 8)}))
    theirs = emulator.run(emulator.load(scenario, {"protocol": {"name": Twin, "threshold": 2, "window": 8}}))
    assert ours.broadcasts == theirs.broadcasts and ours.data_bytes == theirs.data_bytes


@pytest.mark.slow
def test_it_passes_the_checks(c_node, tmp_path):
    testing.check_all(program(c_node), out=tmp_path)


@pytest.mark.slow
def test_compare_tries_it_beside_the_built_in_schemes(c_node):
    keys = {"topology": {"links": [["a", "b"], ["b", "c"]]}, "protocol": program(c_node)}
    comparison = emulator.compare(emulator.load(keys), only=["program", "flooding"], workers=1)
    assert {each.protocol["name"]: each.coverage for each in comparison.schemes} == {
        "program": 1,
        "flooding": 1,
    }
