"""What every built-in scheme must do, checked with the same module that users have."""

import pytest

from emulator import testing
from emulator.protocols import BUILT_IN
from emulator.scenario.schemes import find_protocol


@pytest.mark.parametrize("name", [name for name in BUILT_IN if find_protocol(name).complete])
def test_a_complete_scheme_covers_everyone(name, tmp_path):
    testing.check_coverage(name, out=tmp_path)


@pytest.mark.parametrize("name", BUILT_IN)
def test_runs_end_quiet(name, tmp_path):
    testing.check_termination(name, out=tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_on_every_radio_runs_end_add_up_and_repeat_in_any_process(name, tmp_path):
    # Meshtastic's late routers wait for seconds, and an empty frame on 802.15.4 makes a slot of 1 ms.
    slots = 50_000 if name == "meshtastic" else 5000
    testing.check_all(name, slots=slots, out=tmp_path)
