"""A second run of a stored scenario, to see what its log left out."""

import contextlib
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import attrs
import orjson

from emulator.errors import ProtocolError
from emulator.runs.folder import to_json
from emulator.runs.run import blocking
from emulator.runs.stored import StoredRun
from emulator.runtime.engine import emulate, tuned
from emulator.runtime.log import Level
from emulator.scenario.build import build_world
from emulator.world.world import World

# Earlier releases worked these out otherwise, from the very same frames.
_REDEFINED = "busiest", "notes", "unsent"


@attrs.define(slots=False)
class Rerun:
    """Runs the stored scenario again. It never runs a user's code, and discards a result that differs."""

    run: StoredRun
    allowed: bool
    announce: Callable[[Level], None]
    failure: str = ""  # why the last try gave no log

    @cached_property
    def world(self) -> World:
        """The stored scenario's world."""
        return build_world(self.run.scenario)

    def __call__(self, level: Level, write: Callable[[bytes], object]) -> bool:
        """Give `write` the new run's log, and say whether that is the log of the stored run."""
        scenario = self.run.scenario
        if scenario.protocol.cls is None:
            self.failure = "its protocol is a user's code, which is never run from a run folder"
        elif not self.allowed:
            self.failure = "--no-rerun was given"
        elif not self.failure:
            self.announce(level)
            self.failure = "its scenario.yaml no longer gives the stored result"
            with contextlib.suppress(ProtocolError):
                result = blocking(
                    partial(emulate, tuned(scenario, self.world), self.world, level, write, None)
                )
                stored = {key: each for key, each in self.run.summary.items() if key not in _REDEFINED}
                if agrees(orjson.loads(to_json(result.summary())), stored):
                    self.failure = ""
        return not self.failure


def agrees(new: Any, stored: Any) -> bool:
    """Whether a summary has all that a stored one has. A later version may have added fields."""
    if new == stored:
        return True
    if isinstance(stored, dict) and isinstance(new, dict):
        return all(key in new and agrees(new[key], value) for key, value in stored.items())
    if isinstance(stored, list) and isinstance(new, list):
        return len(new) == len(stored) and all(map(agrees, new, stored))
    return False
