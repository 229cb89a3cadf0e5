"""How a study tells its caller what is going on."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from emulator.study.metrics import Outcome


class Observer:
    """Is told how a study goes. This one ignores it all; the commands have one that prints."""

    def note(self, text: str) -> None:
        """There is something that the user should know."""

    def progress(self, done: int, total: int, text: str) -> None:
        """So many runs are done. It is called after each run, and each second in which none ends."""

    def end_progress(self) -> None:
        """The runs are over for now, and results may follow."""

    def failure(self, point: str, scenario: Path, seed: int, outcome: Outcome) -> None:
        """A run of a sweep failed. The scenario file repeats it, with that seed."""


def kind_of(note: str) -> str:
    """A note with its numbers removed, to group notes that differ only in those."""
    return re.sub(r"\d[\d.,e+-]*", "", note)


def without_lifetime(notes: Iterable[str]) -> list[str]:
    """A run's notes, for a study that reports no lifetime."""
    return [text for text in notes if not text.startswith("the lifetime ")]


class RunNotes:
    """The notes of many runs, with one of each kind. Notes that differ only in their figures are one kind."""

    def __init__(self) -> None:
        self._kinds: dict[str, str] = {}

    def add(self, notes: Iterable[str]) -> None:
        """Take one run's notes. Which of a kind is kept does not depend on the order of the runs."""
        for text in notes:
            kind = kind_of(text)
            self._kinds[kind] = max(text, self._kinds.get(kind, text))

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._kinds.values()))
