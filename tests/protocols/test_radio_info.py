"""The built-in schemes go by what a radio does, so that they also work on a new one."""

from pathlib import Path

import attrs
import pytest

from emulator import protocols
from emulator.node import RadioInfo
from emulator.scenario.schemes import find_protocol


def named(model):
    return RadioInfo(model=model, floor=0, symbol=0.001, slot=0.01, airtime=lambda size: size / 100)


@pytest.mark.parametrize("model", ["slotted", "802.15.4", "lora"])
def test_a_radio_with_another_name_gets_the_same_trials(model):
    renamed = attrs.evolve(named(model), model="new")
    for scheme in map(find_protocol, protocols.BUILT_IN):
        assert scheme.trials(renamed) == scheme.trials(named(model))


def test_no_scheme_reads_the_name_of_its_radio():
    sources = Path(protocols.__file__).parent.glob("*.py")
    assert [path.name for path in sources if "radio.model" in path.read_text("utf-8")] == []
