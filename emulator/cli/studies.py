"""What `sweep`, `compare` and `plan` share: their options, and the printing of progress."""

import contextlib
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from emulator.cli.console import ProgressBar, command_line, warn
from emulator.study.metrics import Outcome
from emulator.study.observer import Observer
from emulator.text import printable

MOST_FAILURES = 10

Workers = Annotated[
    int | None, typer.Option(metavar="N", min=1, max=1024, help="Runs at once. By default, one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="Stop the search after about this many seconds.")
]
SearchFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="By default under results/. The same command resumes it."),
]


class Terminal(Observer, contextlib.AbstractContextManager["Terminal"]):
    """Prints a study's notes, progress and failed runs to stderr."""

    def __init__(self) -> None:
        self._bar: ProgressBar | None = None
        self._failures = 0

    def __exit__(self, *_: object) -> None:
        self.end_progress()

    def note(self, text: str) -> None:
        warn(text)

    def progress(self, done: int, total: int, text: str) -> None:
        self._bar = self._bar or ProgressBar()
        self._bar.show(done, total, text)

    def end_progress(self) -> None:
        if self._bar:
            self._bar.__exit__()
        self._bar, self._failures = None, 0

    def failure(self, point: str, scenario: Path, seed: int, outcome: Outcome) -> None:
        self._failures += 1
        if self._failures > MOST_FAILURES:
            return
        warn(f"Failed: {', '.join(filter(None, [point, f'seed {seed}']))}: {printable(outcome.error)}")
        if self._failures == 1 and outcome.trace:
            warn(textwrap.indent(outcome.trace, "    "))
        warn(f"  {command_line('run', scenario, '--set', f'seed={seed}')}")
