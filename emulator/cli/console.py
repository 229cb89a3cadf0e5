"""Printing for all commands. Text is never read as markup, and control characters are escaped."""

import contextlib
import os
import shlex
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TextIO

from emulator.text import printable

if TYPE_CHECKING:  # rich is slow to import, and only a terminal needs it
    from rich.console import Console
    from rich.progress import Progress


def _safe(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def say(text: str = "") -> None:
    """Print a result. Pass ids through `printable` first, since this keeps line breaks."""
    print(_safe(text))


def say_paragraph(text: str) -> None:
    """Print running text. It is wrapped only on a terminal, so that a pipe gets one statement a line."""
    text = printable(text)
    if sys.stdout.isatty():
        hanging = " " * (len(text) - len(text.lstrip(" ")) + 2)
        width = min(shutil.get_terminal_size().columns, 110)
        text = textwrap.fill(
            text, width, subsequent_indent=hanging, break_on_hyphens=False, break_long_words=False
        )
    say(text)


def warn(text: str) -> None:
    """Print to stderr, where notes and errors go. If stderr is closed, the command carries on."""
    try:
        print(_safe(text), file=sys.stderr, flush=True)
    except OSError:
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Discard what is written to a broken stream, or Python would try it again as it exits, and fail."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_json(value: object) -> None:
    """Print a value as indented JSON."""
    import orjson

    sys.stdout.flush()
    sys.stdout.buffer.write(orjson.dumps(value, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE))


def say_table(rows: Iterable[Sequence[object]], indent: str = "  ", *, header: bool = False) -> None:
    """Print rows in columns: fitted to a terminal's width, or a line for each row in a pipe or a file."""
    cells = [list(map(printable, row)) for row in rows]
    if not sys.stdout.isatty():
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for row in cells:
            print(indent + "  ".join(map(str.ljust, row, widths)).rstrip())
        return
    from rich.padding import Padding
    from rich.table import Column, Table

    columns = [Column(overflow="fold") for _ in zip(*cells, strict=True)]
    table = Table(*columns, box=None, show_header=False, pad_edge=False)
    for index, row in enumerate(cells):
        table.add_row(*row, style="bold" if header and index == 0 else None)
    _console(sys.stdout).print(Padding.indent(table, len(indent)))


def _console(stream: TextIO) -> "Console":
    from rich.console import Console

    return Console(file=stream, markup=False, emoji=False, highlight=False)


class ProgressBar(contextlib.AbstractContextManager["ProgressBar"]):
    """How far a long job has come, on stderr: a bar on a terminal, or a line now and then in a file.

    It shows nothing for the first two seconds. `warn` may be called meanwhile, and prints above the bar.
    """

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._due = time.monotonic() + 2
        self._bar: Progress | None = None

    @property
    def due(self) -> bool:
        """Whether `show` would draw now. Ask first where the figures are costly to find."""
        return time.monotonic() >= self._due

    def show(self, done: float, total: float, text: str) -> None:
        """Report that `done` of `total` is done. It is cheap to call often, and `total` may change."""
        if not self.due:
            return
        self._due = time.monotonic() + (0.2 if self._terminal else 10)
        if not self._terminal:
            warn(f"{printable(text)} ({100 * done // (total or 1):.0f}%)")
            return
        with contextlib.suppress(OSError):  # the terminal has gone, and the work goes on
            bar = self._bar or self._start()
            bar.update(
                bar.task_ids[0], completed=done, total=total, description=printable(text), refresh=True
            )

    def _start(self) -> "Progress":
        from rich import progress

        console = _console(sys.stderr)
        console.soft_wrap = True  # so that a command printed above the bar can be pasted
        self._bar = progress.Progress(
            progress.BarColumn(20),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("{task.description}", markup=False),
            console=console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._bar.add_task("")
        self._bar.start()
        return self._bar

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            with contextlib.suppress(OSError):
                self._bar.stop()


def command_line(*words: object) -> str:
    """A `tssemu` command that can be pasted into a shell."""
    return printable(shlex.join(["tssemu", *map(str, words)]))
