"""Search random scenarios for one that breaks a property, save it at once, and then shrink it."""

import os
import re
import time
from collections.abc import Callable
from itertools import chain, count
from pathlib import Path

import yaml
from hypothesis import HealthCheck, Verbosity, given, settings
from hypothesis import strategies as st

from emulator.scenario.model import Scenario
from emulator.scenario.schemes import importing
from emulator.scenario.structure import unstructure
from emulator.testing.progress import Progress, showing_progress
from emulator.testing.strategies import Keys
from emulator.text import counted, printable

SHRINK_SECONDS = 60.0

Trial = Callable[[Keys], tuple[Scenario, Keys, str | None]]
"""Tries a drawn scenario. It returns the scenario and keys as it ran them, and any problem."""


class Counterexample(AssertionError):
    """A property failed. `path` is a scenario file that `tssemu run` replays."""

    def __init__(self, problem: str, path: Path) -> None:
        super().__init__(problem, path)
        self.problem, self.path = problem, path

    def __str__(self) -> str:
        return f"{self.problem}\nReplay it with: tssemu run {self.path}"


class _OutOfTime(BaseException):
    """Stops Hypothesis from shrinking further. It would take an `Exception` for one more failure."""


def find_counterexample(
    name: str, strategy: st.SearchStrategy[Keys], trial: Trial, examples: int | None, out: Path
) -> None:
    """Raise a `Counterexample` for the smallest failing scenario that can be found."""
    if importing.get():  # the file that defines the protocol calls these checks too, and is being replayed
        return
    examples = examples or settings().max_examples
    with showing_progress(name) as progress:
        search = _Search(name, trial, examples, out, progress)

        @settings(
            max_examples=examples,
            deadline=None,
            database=None,
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )
        @given(strategy)
        def holds(keys: Keys) -> None:
            assert search.passes(keys)

        try:
            holds()
        except _OutOfTime:
            progress.say(f"shrinking was stopped after {SHRINK_SECONDS:g} s")
        except Exception:  # a protocol that is not deterministic makes Hypothesis raise Flaky instead
            if search.found is None:
                raise
    if search.found:
        raise search.found
    progress.say(f"{counted(search.tried, 'scenario')} passed")


class _Search:
    """One check's trials. The file holds the smallest failure so far, so that Ctrl-C loses nothing."""

    def __init__(self, name: str, trial: Trial, examples: int, out: Path, progress: Progress) -> None:
        self._name, self._trial, self._examples, self._out = name, trial, examples, out
        self._progress, self._deadline = progress, float("inf")
        self.tried = 0
        self.found: Counterexample | None = None

    def passes(self, keys: Keys) -> bool:
        """Try one scenario. After a failure Hypothesis offers only smaller ones, and the smallest last."""
        if time.monotonic() > self._deadline:
            raise _OutOfTime
        if self.found is None:
            self._progress.state = f"scenario {self.tried + 1:,} of {self._examples:,}"
        self.tried += 1
        scenario, keys, problem = self._trial(keys)
        if problem is None:
            return True
        path = self.found.path if self.found else _new_file(self._out, scenario, self._name)
        headline = printable(problem.splitlines()[0].rstrip(":"))
        body = yaml.safe_dump(
            unstructure(with_protocol_path(scenario, keys, self._out)),
            sort_keys=False,
            default_flow_style=None,
        )
        draft = path.with_name(f".{path.name}.part")
        draft.write_text(f"# {self._name}: {headline}\n{body}", encoding="utf-8")
        draft.replace(path)
        if self.found is None:
            self._deadline = time.monotonic() + SHRINK_SECONDS
            self._progress.say(f"{headline}. Saved as {printable(path)}; now shrinking it")
        self._progress.state = f"shrinking, down to {counted(len(scenario.network.ids), 'node')}"
        if scenario.protocol.is_local:
            problem += (
                "\nBefore a replay, move the class to the top level of a file, and name it in `protocol`."
            )
        self.found = Counterexample(f"{self._name}: {problem}", path)
        return False


def with_protocol_path(scenario: Scenario, keys: Keys, folder: Path) -> Keys:
    """The keys, with the user's own file or program named by its path from `folder`."""
    scheme = scenario.protocol
    name = scheme.name
    if scheme.file:
        name = f"{os.path.relpath(Path(scheme.file).resolve(), folder.resolve())}:{name.rpartition(':')[2]}"
    runs_in = {"folder": os.path.relpath(scheme.folder, folder.resolve())} if scheme.folder else {}
    return {**keys, "protocol": {"name": name, **unstructure(scheme.settings()), **runs_in}}


def _new_file(folder: Path, scenario: Scenario, check: str) -> Path:
    """Create an empty file for a counterexample, under a name that no earlier one has."""
    folder.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r"\W", "_", scenario.protocol.name.rpartition(":")[2]).lower()
    suffixes = chain([""], (f"-{number}" for number in count(2)))
    paths = (folder / f"{stem}-{check}{suffix}.yaml" for suffix in suffixes)
    path = next(path for path in paths if not path.exists())
    path.touch(exist_ok=False)
    return path
