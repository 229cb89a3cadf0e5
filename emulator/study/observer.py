"""How a study tells its caller what is going on."""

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
