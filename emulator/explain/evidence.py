"""The evidence on a run: its log, its world and, where those leave a question open, a second run."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path

import attrs
import orjson

from emulator.errors import InputError, ProtocolError
from emulator.explain.causes import CauseFinder
from emulator.explain.frontier import Contact, Drops, find_contacts
from emulator.explain.history import History, read_histories
from emulator.explain.misses import Miss, find_misses
from emulator.explain.obstacles import Obstacles
from emulator.runs.events import Query, find, read
from emulator.runs.folder import EVENTS, to_json
from emulator.runs.run import blocking
from emulator.runs.stored import StoredRun
from emulator.runtime.engine import emulate, tuned
from emulator.runtime.log import Level
from emulator.scenario.build import build_world
from emulator.world.world import World

MAX_RECORDS = 2_000_000  # nodes × broadcasts

_DROPPED = Query(events=["dropped"])


class NoLogError(InputError):
    """The run kept no log, and cannot be repeated."""


@attrs.define(slots=False)
class Rerunner:
    """Runs the stored scenario again. It is never a user's code, and only the stored result is believed."""

    run: StoredRun
    allowed: bool
    announce: Callable[[Level], None]
    obstacle: str = ""  # why the last try gave nothing

    @cached_property
    def world(self) -> World:
        return build_world(self.run.scenario)

    def __call__(self, level: Level, write: Callable[[bytes], object]) -> bool:
        """Whether what `write` was given is the log of the stored run."""
        scenario = self.run.scenario
        if scenario.protocol.cls is None:
            self.obstacle = "its protocol is a user's code, which is never run from a run folder"
        elif not self.allowed:
            self.obstacle = "--no-rerun was given"
        elif not self.obstacle:
            self.announce(level)
            self.obstacle = "its scenario.yaml no longer gives the stored result"
            with contextlib.suppress(ProtocolError):
                result = blocking(
                    partial(emulate, tuned(scenario, self.world), self.world, level, write, None)
                )
                if agrees(orjson.loads(to_json(result.summary())), self.run.summary):
                    self.obstacle = ""
        return not self.obstacle


def agrees(new: object, stored: object) -> bool:
    """Whether a new summary has all that a stored one has. It may add fields, and parameters."""
    if isinstance(new, dict) and isinstance(stored, dict):
        return all(name in new and agrees(new[name], value) for name, value in stored.items())
    if isinstance(new, list) and isinstance(stored, list):
        return len(new) == len(stored) and all(map(agrees, new, stored))
    return new == stored


class Evidence:
    def __init__(self, rerun: Rerunner, log: Path, indices: range) -> None:
        self.run, self.log, self._rerun = rerun.run, log, rerun
        self.histories, self.faults = read_histories(self.run, log, indices)
        self._misses: dict[int, dict[int, Miss]] = {}
        self._open = False  # whether a question that was asked has stayed open

    @property
    def world(self) -> World:
        return self._rerun.world

    def misses(self, history: History) -> dict[int, Miss]:
        if len(history.holds) == len(self.run.ids):
            return {}
        if history.index not in self._misses:
            contacts = self._contacts[history.index]
            self._misses[history.index] = find_misses(
                history, contacts, self.world, self._obstacles, self._finder
            )
        return self._misses[history.index]

    def settle(self, node: int | None = None) -> None:
        """Consult the frames, if the causes for a node, or for any node, need them."""
        if not self._unsettled(node):
            return
        drops = Drops((each for contacts in self._contacts.values() for each in contacts), self.run.ranks)
        pattern = _DROPPED.pattern()

        def sift(block: bytes) -> None:
            for _, line in find(block, pattern):
                if _DROPPED.wants(event := orjson.loads(line)):
                    drops.note(event)

        if self.run.level == "frames":
            for event in read(self.log, self.run.ranks, _DROPPED):
                drops.note(event)
        elif not self._rerun("frames", sift):
            del self._contacts  # they may now hold the frames of some other run
            self._open = True
            return
        self._finder.has_frames = True
        self._misses.clear()

    def notes(self) -> list[str]:
        if not self._open:
            return []
        return [
            "A run with --log frames would show which frames were dropped, and so settle this. "
            f"This one was not repeated to find out: {self._rerun.obstacle}."
        ]

    def _unsettled(self, node: int | None) -> bool:
        for history in self.histories:
            if node in history.holds:
                continue
            misses = self.misses(history)
            at = None if node is None else misses[node].at
            asked = misses.values() if node is None else [misses[node], misses[node if at is None else at]]
            if not all(lead.settled for miss in asked for lead in (miss.lead, *miss.others)):
                return True
        return False

    @cached_property
    def _contacts(self) -> dict[int, list[Contact]]:
        return {history.index: find_contacts(history, self.world) for history in self.histories}

    @cached_property
    def _obstacles(self) -> Obstacles:
        return Obstacles(self.run, self.world, self.faults)

    @cached_property
    def _finder(self) -> CauseFinder:
        return CauseFinder(self.run, self.world, self._obstacles)


@contextlib.contextmanager
def open_evidence(
    run: StoredRun, indices: range, *, rerun: bool = True, announce: Callable[[Level], None] = lambda _: None
) -> Iterator[Evidence]:
    """A run that kept no log is run again, and its log is kept in a temporary file until the block ends."""
    if len(indices) * len(run.ids) > MAX_RECORDS:
        cause = f"its broadcasts × nodes is past the limit of {MAX_RECORDS:,} that can be examined at once"
        raise InputError(str(run.folder), cause, "choose one with --broadcast")
    rerunner = Rerunner(run, rerun, announce)
    if run.level != "off":
        yield Evidence(rerunner, run.events, indices)
        return
    with tempfile.TemporaryDirectory(prefix="tssemu-") as scratch:
        log = Path(scratch, EVENTS)
        with log.open("wb") as file:
            if not rerunner("decisions", file.write):
                cause = f"it was run with --log off, and was not repeated: {rerunner.obstacle}"
                raise NoLogError(str(run.folder), cause, "run it again with --log decisions, or frames")
        yield Evidence(rerunner, log, indices)
