import emulator
from emulator.node import Protocol


class Early(Protocol):
    """Reads its clock 100 slots before time 0, at time 0, and 100 slots after."""

    setup_slots = 100

    def on_start(self):
        for slots in (0, 100, 200):
            self.node.upkeep(slots, lambda: self.node.log("reading", None, now=self.node.now))


def test_drift_starts_at_time_zero_but_the_offset_holds_during_set_up():
    keys = {
        "topology": {"links": [["a", "b"]]},
        "clock": {"slot": 0.01, "nodes": {"a": {"offset": 0.5, "drift_ppm": 1000}}},
        "protocol": Early,
        "broadcasts": [{"at": 2}],
    }
    events = emulator.run(emulator.load(keys), log="decisions").events
    readings = [each["now"] for each in events if each["event"] == "reading" and each["node"] == "a"]
    assert readings == [-500_000_000, 500_000_000, 1_501_000_000]
