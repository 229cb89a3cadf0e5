"""The public API. A name may be added here, but never taken away."""

import importlib

import pytest

PUBLIC = {
    "emulator": "InputError ProtocolError Result Scenario arun compare load plan run start sweep",
    "emulator.node": "ADDRESS HEADER Addressed Data Frame Message Node Protocol RadioInfo param",
    "emulator.protocols": "Atss Bordercast Counter Distance EdgeForwarding Flooding Funke Glossy Gossip Liu "
    "MeshCore Meshtastic Mpr Ntss Rbs Sba Thread Trickle Tss Tss2 Vote Wan Zigbee",
    "emulator.testing": "RADIOS Counterexample check_all check_coverage check_determinism check_frames "
    "check_termination networks scenarios",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_exports_are_pinned(name):
    module = importlib.import_module(name)
    assert module.__all__ == PUBLIC[name].split()
    assert all(getattr(module, each) for each in module.__all__)
