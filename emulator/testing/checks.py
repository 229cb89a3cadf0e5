"""Ready-made property checks, which run a protocol on many small random scenarios.

Each takes a class, or any value of a scenario's `protocol` key. `examples` is the number of scenarios, by
default that of the Hypothesis profile in force. A failing scenario is shrunk, written to a new file in the
folder `out`, and raised as a `Counterexample`.
"""

import os
import re
from collections.abc import Callable
from itertools import chain, count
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
from emulator.testing.differences import USUAL_CAUSES, first_difference
from emulator.testing.second_process import as_json, repeat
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
    """Check that every node of a static, connected, lossless network gets the message, from any source."""

    def problem(scenario: Scenario, _: Keys) -> str | None:
        result = run(scenario)
        covered = result.broadcasts[0].covered
        return None if covered == result.nodes else f"only {covered} of {result.nodes} nodes were covered"

    _search("coverage", scenarios(protocol, ideal=True, connected=True), problem, examples, out)


def check_termination(
    protocol: object, *, examples: int | None = None, out: Folder = OUT, slots: int = 5000
) -> None:
    """Check that every broadcast ends within `slots`, under any loss, clock error, movement and faults."""

    def problem(scenario: Scenario, _: Keys) -> str | None:
        quiet = all(each.ended == "quiet" for each in run(scenario).broadcasts)
        return None if quiet else f"a broadcast was still going after {counted(slots, 'slot')}"

    limited = scenarios(protocol).map(lambda keys: {**keys, "limits": {"slots": slots}})
    _search("termination", limited, problem, examples, out)


def check_determinism(protocol: object, *, examples: int | None = None, out: Folder = OUT) -> None:
    """Check that a scenario gives the same log in a second process, and the same result with the log off.

    A class from the running script, a notebook or a function is instead run twice in this process.
    """

    def problem(scenario: Scenario, keys: Keys) -> str | None:
        logged = run(scenario, log="frames")
        first = as_json(logged)
        second = None if _is_local(scenario) else repeat(_portable(scenario, keys, Path()))
        found = first_difference(first, second or as_json(run(scenario, log="frames")))
        if not found and run(scenario) != logged:
            # Two more logs show the event, if what differs is state left behind by an earlier run.
            found = first_difference(first, as_json(run(scenario, log="frames")))
            found = found or "two runs, with the log on and off, gave different results"
        return found and f"{found}\n{USUAL_CAUSES}"

    limited = scenarios(protocol).map(lambda keys: {**keys, "limits": {"slots": 1000}})
    _search("determinism", limited, problem, examples, out)


def _search(
    name: str,
    strategy: st.SearchStrategy[Keys],
    problem: Callable[[Scenario, Keys], str | None],
    examples: int | None,
    out: Folder,
) -> None:
    """Raise a `Counterexample` for the smallest scenario of the strategy in which `problem` finds one."""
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


def _is_local(scenario: Scenario) -> bool:
    """Whether another process could get the class only by running the user's whole script, if at all."""
    cls = scenario.protocol.cls
    return cls is None or cls.__module__ == "__main__" or "<locals>" in cls.__qualname__


def _portable(scenario: Scenario, keys: Keys, folder: Path) -> Keys:
    """The keys, with the protocol named by the path from `folder` to the user's own file."""
    scheme = scenario.protocol
    name = scheme.name
    if scheme.file:
        name = f"{os.path.relpath(Path(scheme.file).resolve(), folder.resolve())}:{name.rpartition(':')[2]}"
    return {**keys, "protocol": {"name": name, **unstructure(scheme.params)}}


def _write(scenario: Scenario, keys: Keys, name: str, found: str, folder: Path) -> Path:
    """Write the scenario to a file that does not exist yet, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r"\W", "_", scenario.protocol.name.rpartition(":")[2]).lower()
    suffixes = chain([""], (f"-{number}" for number in count(2)))
    paths = (folder / f"{stem}-{name}{suffix}.yaml" for suffix in suffixes)
    path = next(path for path in paths if not path.exists())
    body = yaml.safe_dump(
        unstructure(_portable(scenario, keys, folder)), sort_keys=False, default_flow_style=None
    )
    with path.open("x", encoding="utf-8") as file:
        file.write(f"# {name}: {found.splitlines()[0].rstrip(':')}\n{body}")
    return path
