"""Property tests for any protocol, with Hypothesis. docs/guides/own-protocol.md shows them at work."""

from emulator.testing.checks import (
    check_all,
    check_coverage,
    check_determinism,
    check_frames,
    check_termination,
)
from emulator.testing.search import Counterexample
from emulator.testing.strategies import RADIOS, networks, scenarios

__all__ = [
    "RADIOS",
    "Counterexample",
    "check_all",
    "check_coverage",
    "check_determinism",
    "check_frames",
    "check_termination",
    "networks",
    "scenarios",
]
