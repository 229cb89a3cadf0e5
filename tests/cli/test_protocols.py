import json

from emulator.protocols import BUILT_IN


def test_each_scheme_is_listed_with_parameters_needs_and_guarantee(tssemu):
    listed = {each["name"]: each for each in json.loads(tssemu("protocols", "--json").stdout)}
    assert list(listed) == list(BUILT_IN)
    assert "positions" in listed["rbs"]["needs"] and not listed["tss"]["needs"]
    assert (listed["tss"]["guarantee"], listed["gossip"]["guarantee"]) == ("complete", "none")
    assert (listed["tss"]["slotted"], listed["flooding"]["slotted"]) == (True, False)
    shown = tssemu("protocols").stdout
    assert "p = 0.65" in shown and " unslotted\n" in shown
