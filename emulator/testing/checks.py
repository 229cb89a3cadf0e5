"""Ready-made properties. Each takes whatever the `protocol` key takes, or a class.

`examples` defaults to that of the Hypothesis profile in force. A failure is shrunk, written to a new file
in the folder `out`, and raised as a `Counterexample`.
"""

import os
import re
from collections.abc import Callable
from itertools import count
from pathlib import Path

import yaml
from hypothesis import HealthCheck, Verbosity, given, settings
from hypothesis import strategies as st

from emulator.errors import ProtocolError
from emulator.runs.run import Folder, run
from emulator.scenario.load import load
from emulator.scenario.model import Scenario
from emulator.scenario.schemes import importing
from emulator.scenario.structure import unstructure
from emulator.testing import twin
from emulator.testing.strategies import Keys, scenarios
from emulator.text import counted

OUT = "counterexamples"


class Counterexample(AssertionError):
    """A property failed. `path` is a scenario file that `tssemu run` replays."""

    def __init__(self, problem: str, path: Path) -> None:
        super().__init__(problem, path)
        self.problem, self.path = problem, path

    def __str__(self) -> str:
        return f"{self.problem}\nReplay it with: tssemu run {self.path}"


def check_coverage(protocol: object, *, examples: int | None = None, out: Folder = OUT) -> None:
    """Every node of a static, connected, lossless network gets the message, from any source."""

    def problem(scenario: Scenario, _: Keys) -> str | None:
        result = run(scenario)
        covered = result.broadcasts[0].covered
        return None if covered == result.nodes else f"only {covered} of {result.nodes} nodes were covered"

    _search("coverage", scenarios(protocol, ideal=True, connected=True), problem, examples, out)


def check_termination(
    protocol: object, *, examples: int | None = None, out: Folder = OUT, slots: int = 5000
) -> None:
    """Every broadcast is quiet within `slots`, whatever the loss, clock error, movement and faults."""

    def problem(scenario: Scenario, _: Keys) -> str | None:
        quiet = all(each.ended == "quiet" for each in run(scenario).broadcasts)
        return None if quiet else f"a broadcast was still going after {counted(slots, 'slot')}"

    limited = scenarios(protocol).map(lambda keys: {**keys, "limits": {"slots": slots}})
    _search("termination", limited, problem, examples, out)


def check_determinism(protocol: object, *, examples: int | None = None, out: Folder = OUT) -> None:
    """A scenario gives one result at every log level, and one log in this process and in another.

    A class from the running script, a notebook or a function is instead run twice in this process.
    """

    def problem(scenario: Scenario, keys: Keys) -> str | None:
        logged = run(scenario, log="frames")
        if run(scenario) != logged:
            return "two runs, with the log on and off, gave different results"
        again = None if _is_private(scenario) else twin.digest_elsewhere(_portable(scenario, keys, Path()))
        again = again or twin.digest(run(scenario, log="frames"))
        return None if again == twin.digest(logged) else "two runs gave different logs"

    limited = scenarios(protocol).map(lambda keys: {**keys, "limits": {"slots": 1000}})
    _search("determinism", limited, problem, examples, out)


def _search(
    name: str,
    strategy: st.SearchStrategy[Keys],
    problem: Callable[[Scenario, Keys], str | None],
    examples: int | None,
    out: Folder,
) -> None:
    if importing.get():  # the file that defines the protocol calls these checks too, and is being replayed
        return
    failures: list[tuple[Scenario, Keys, str]] = []

    @settings(
        max_examples=examples or settings().max_examples,
        deadline=None,
        database=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @given(strategy)
    def holds(keys: Keys) -> None:
        scenario = load(keys)
        try:
            found = problem(scenario, keys)
        except ProtocolError as error:
            found = str(error)
        if found:
            failures[:] = [(scenario, keys, found)]  # Hypothesis runs the smallest one last
            raise AssertionError(found)

    try:
        holds()
    except Exception:  # a protocol that is not deterministic makes Hypothesis raise Flaky instead
        if not failures:
            raise
    if failures:
        scenario, keys, found = failures[0]
        path = _write(scenario, keys, name, found, Path(out))
        if scenario.protocol.name.startswith("__main__:") or "<locals>" in scenario.protocol.name:
            found += (
                "\nBefore a replay, move the class to the top level of a file, and name it in `protocol`."
            )
        raise Counterexample(f"{name}: {found}", path)


def _is_private(scenario: Scenario) -> bool:
    """Whether another process could get the class only by running the user's whole script, if at all."""
    cls = scenario.protocol.cls
    return cls is None or cls.__module__ == "__main__" or "<locals>" in cls.__qualname__


def _portable(scenario: Scenario, keys: Keys, folder: Path) -> Keys:
    """With the protocol named as a file in `folder` would name it: the user's own file, not a copy."""
    scheme = scenario.protocol
    name = scheme.name
    if scheme.file:
        name = f"{os.path.relpath(Path(scheme.file).resolve(), folder.resolve())}:{name.rpartition(':')[2]}"
    return {**keys, "protocol": {"name": name, **unstructure(scheme.params)}}


def _write(scenario: Scenario, keys: Keys, name: str, found: str, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r"\W", "_", scenario.protocol.name.rpartition(":")[2]).lower()
    paths = (folder / f"{stem}-{name}{f'-{number}' * (number > 1)}.yaml" for number in count(1))
    path = next(path for path in paths if not path.exists())
    body = yaml.safe_dump(
        unstructure(_portable(scenario, keys, folder)), sort_keys=False, default_flow_style=None
    )
    with path.open("x", encoding="utf-8") as file:
        file.write(f"# {name}: {found.splitlines()[0]}\n{body}")
    return path
