"""All that explanations are made from: a run's log, its world and, if the log lacks detail, a second run."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

import orjson

from emulator.errors import InputError
from emulator.explain.causes import CauseFinder, UpkeepDrops
from emulator.explain.drops import Drop, DropWords
from emulator.explain.faults import Faults
from emulator.explain.frontier import Frontier, find_frontiers
from emulator.explain.history import History, read_histories
from emulator.explain.misses import Miss, find_misses, with_late
from emulator.explain.rerun import Rerun
from emulator.explain.wording import Wording
from emulator.runs.events import Event, Query, find, narrowed, read
from emulator.runs.folder import EVENTS
from emulator.runs.stored import StoredRun
from emulator.runtime.log import Level
from emulator.world.world import World

MAX_RECORDS = 2_000_000  # nodes × broadcasts, in memory at once

_RECORDS_AT_ONCE = 100_000  # nodes × broadcasts in a batch of `stream`; each batch replays any movement
_LONG_LOG = 4_000_000  # bytes, from which the lines of a few broadcasts are first copied out of a log
_DROPPED = Query(events=["dropped"])


class NoLogError(InputError):
    """The run kept no log, and cannot be repeated."""


class Evidence:
    """What is known of some broadcasts of a run. Get one from `open_evidence`."""

    def __init__(
        self, rerun: Rerun, log: Path, indices: Sequence[int], has_drops: bool, whole_log: Path
    ) -> None:
        """`log` may leave out the other broadcasts, and `whole_log` has them all."""
        self.whole_log = whole_log
        self.run, self.log, self.indices = rerun.run, log, indices
        self.faults, self.words = Faults(self.run, log), Wording(self.run)
        self._rerun, self.has_drops = rerun, has_drops
        self._misses: dict[int, dict[int, Miss]] = {}
        self._unsettled = False  # whether any cause that was given needs a log of frames to confirm it

    @property
    def world(self) -> World:
        """The run's links, positions and clocks."""
        return self._rerun.world

    @cached_property
    def histories(self) -> list[History]:
        """All the broadcasts at once, in the order in which they were asked for."""
        if len(self.indices) * len(self.run.ids) > MAX_RECORDS:
            cause = (
                f"its broadcasts × nodes is past the limit of {MAX_RECORDS:,} that can be examined at once"
            )
            raise InputError(str(self.run.folder), cause, "choose one with --broadcast")
        found = {history.index: history for history in self._read()}
        return [found[index] for index in self.indices]

    def misses(self, history: History) -> dict[int, Miss]:
        """For each node that one of the `histories` missed, the reason."""
        if history.index not in self._frontiers:
            return with_late(history, {}, self.run, self.words)
        if history.index not in self._misses:
            never = find_misses(self._frontiers[history.index], self.world, self._finder)
            self._misses[history.index] = with_late(history, never, self.run, self.words)
        return self._misses[history.index]

    def stream(self, node: int | None = None) -> Iterator[tuple[History, dict[int, Miss]]]:
        """Each broadcast and its misses, in constant memory. With `node`, misses only where it was missed."""
        histories = self._read()
        size = max(_RECORDS_AT_ONCE // len(self.run.ids), 1) if self.world.moves else 1
        while batch := list(islice(histories, size)):
            frontiers = self._frontiers_of([each for each in batch if node not in each.holds])
            for history in batch:
                frontier = frontiers.get(history.index)
                misses = find_misses(frontier, self.world, self._finder) if frontier else {}
                self._unsettled = self._unsettled or not (self.has_drops or _settled(misses.values()))
                yield history, with_late(history, misses, self.run, self.words)

    def explains_every_miss(self) -> bool:
        """Whether the log gives a definite cause for every miss. It reads all of it, to find any damage."""
        settled = [_settled(misses.values()) for _, misses in self.stream()]
        return all(settled)

    def why(self, drop: Drop, frame: str) -> str:
        """A clause that says why a frame was dropped."""
        return DropWords(self.words, self.world, self.faults).why(drop, frame)

    def settle(self, node: int | None = None) -> None:
        """Look up dropped upkeep frames, such as HELLOs, if they may explain why `node`, or any, was missed.

        Only a log of frames has them, so this may run the scenario again.
        """
        if _settled(self._misses_of(node)) and not (self.run.level == "frames" and self._declined(node)):
            return
        upkeep = self._upkeep_drops() if self.has_drops else None
        self._unsettled = upkeep is None
        if upkeep is not None:
            self._finder.upkeep = upkeep
            self._misses.clear()

    def notes(self) -> list[str]:
        """A note that some causes are uncertain, if any are, and how to make them certain."""
        if not self._unsettled:
            return []
        dropped = "frames of upkeep, such as HELLOs," if self.has_drops else "frames"
        return [
            f"A run with --log frames would show which {dropped} were dropped, and so settle this. "
            f"This one was not repeated to find out: {self._rerun.failure}."
        ]

    def _misses_of(self, node: int | None) -> Iterator[Miss]:
        for history in self.histories:
            if node is None:
                yield from self.misses(history).values()
            elif miss := node not in history.holds and self.misses(history)[node]:
                yield miss

    def _declined(self, node: int | None) -> bool:
        kinds = {each.kind for miss in self._misses_of(node) for each in (miss.cause, *miss.others)}
        return not kinds.isdisjoint({"declined", "silent"})

    def _upkeep_drops(self) -> UpkeepDrops | None:
        """The frames of upkeep that were dropped on the frontiers, from the log or from a second run."""
        drops: dict[tuple[int, int], list[Drop]] = {}
        for frontier in self._frontiers.values():
            for gap in frontier.gaps:
                drops[gap.holder, gap.node], drops[gap.node, gap.holder] = [], []
        ranks, pattern = self.run.ranks, _DROPPED.pattern()

        def note(event: Event) -> None:
            if event["broadcast"] is None and (link := (ranks[event["by"]], ranks[event["node"]])) in drops:
                drops[link].append(Drop.of(self.run, event))

        def sift(block: bytes) -> None:
            for _, line in find(block, pattern):
                if _DROPPED.wants(event := orjson.loads(line)):
                    note(event)

        if self.run.level != "frames":
            return drops if self._rerun("frames", sift) else None
        for event in read(self.log, ranks, _DROPPED):
            note(event)
        return drops

    def _read(self) -> Iterator[History]:
        return read_histories(self.run, self.log, self.faults, self.indices)

    def _frontiers_of(self, histories: Sequence[History]) -> dict[int, Frontier]:
        """The frontier of each broadcast that missed a node, by its index."""
        short = [history for history in histories if len(history.holds) < len(self.run.ids)]
        return {each.history.index: each for each in find_frontiers(short, self.world)} if short else {}

    @cached_property
    def _frontiers(self) -> dict[int, Frontier]:
        return self._frontiers_of(self.histories)

    @cached_property
    def _finder(self) -> CauseFinder:
        return CauseFinder(self.run, self.world, self.faults, self.has_drops)


@contextmanager
def open_evidence(
    run: StoredRun,
    indices: Sequence[int],
    *,
    rerun: bool = True,
    announce: Callable[[Level], None] = lambda _: None,
) -> Iterator[Evidence]:
    """The evidence on some broadcasts.

    A run is repeated if it kept no log, or if its log lacks the dropped frames that would explain its misses.
    The new log is kept in a temporary file until the block ends.
    """
    again = Rerun(run, rerun, announce)
    is_long = run.events.stat().st_size > _LONG_LOG and 2 * len(indices) <= len(run.broadcasts(None))
    with narrowed(run.events, run.ranks, set(indices)) if is_long else nullcontext(run.events) as log:
        stored = partial(Evidence, again, log, indices, run.logs_drops, run.events)
        if run.logs_drops or (run.level != "off" and stored().explains_every_miss()):
            yield stored()
            return
    with tempfile.TemporaryDirectory(prefix="tssemu-") as scratch:
        log = Path(scratch, EVENTS)
        with log.open("wb") as file:
            repeated = again("decisions", file.write)
        if not repeated and run.level == "off":
            cause = f"it was run with --log off, and was not repeated: {again.failure}"
            raise NoLogError(str(run.folder), cause, "run it again with --log decisions, or frames")
        log = log if repeated else run.events
        yield Evidence(again, log, indices, repeated, log)


def _settled(misses: Iterable[Miss]) -> bool:
    return all(cause.settled for miss in misses for cause in (miss.cause, *miss.others))
