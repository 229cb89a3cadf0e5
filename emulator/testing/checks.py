"""Ready-made property checks, which run a protocol on many small random scenarios.

Each takes a class, or any value of a scenario's `protocol` key. `examples` is the number of scenarios, by
default that of the Hypothesis profile in force. A failing scenario is shrunk, written to a new file in the
folder `out`, and raised as a `Counterexample`. `radios` is as in `scenarios`.
"""

import contextlib
import os
import re
from collections.abc import Callable, Sequence
from itertools import chain, count
from pathlib import Path

import yaml
from hypothesis import HealthCheck, Verbosity, given, settings
from hypothesis import strategies as st

from emulator.errors import ProtocolError
from emulator.runs.run import Folder, run
from emulator.runtime.result import Result
from emulator.scenario.load import load
from emulator.scenario.model import Scenario
from emulator.scenario.schemes import importing
from emulator.scenario.structure import unstructure
from emulator.testing.differences import USUAL_CAUSES, first_difference
from emulator.testing.invariants import accounting_problems, timing_problems
from emulator.testing.second_process import as_json, run_in_second_process
from emulator.testing.strategies import RADIOS, Keys, scenarios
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

    _find_counterexample("coverage", scenarios(protocol, ideal=True, connected=True), problem, examples, out)


def check_termination(
    protocol: object,
    *,
    examples: int | None = None,
    out: Folder = OUT,
    slots: int = 5000,
    radios: Sequence[str] | None = None,
) -> None:
    """Check that every broadcast ends within `slots`, under any loss, clock error, movement and faults."""

    def problem(scenario: Scenario, _: Keys) -> str | None:
        return _termination_problem(scenario, run(scenario))

    _find_counterexample(
        "termination", _scenarios_with_limit(protocol, radios, slots), problem, examples, out
    )


def check_determinism(
    protocol: object, *, examples: int | None = None, out: Folder = OUT, radios: Sequence[str] | None = None
) -> None:
    """Check that a scenario gives the same log in a second process, and the same result with the log off.

    A class from the running script, a notebook or a function is instead run twice in this process.
    """

    def problem(scenario: Scenario, keys: Keys) -> str | None:
        return _determinism_problem(scenario, keys, run(scenario, log="frames"))

    _find_counterexample("determinism", _scenarios_with_limit(protocol, radios, 1000), problem, examples, out)


def check_frames(
    protocol: object, *, examples: int | None = None, out: Folder = OUT, radios: Sequence[str] = RADIOS
) -> None:
    """Check that the totals match the log, and that each frame is received or dropped at each linked node.

    On a physical radio, also that no node sends two frames at once or receives while it sends, that nothing
    arrives sooner than its airtime, and that no node exceeds its duty cycle.
    """

    def problem(scenario: Scenario, _: Keys) -> str | None:
        return _frame_problem(scenario, run(scenario, log="frames"))

    _find_counterexample("frames", _scenarios_with_limit(protocol, radios, 1000), problem, examples, out)


def check_all(
    protocol: object,
    *,
    examples: int | None = None,
    out: Folder = OUT,
    slots: int = 5000,
    radios: Sequence[str] = RADIOS,
) -> None:
    """Check termination, frames and determinism together, on every radio. It leaves out coverage."""

    def problem(scenario: Scenario, keys: Keys) -> str | None:
        unlogged = run(scenario)
        if found := _termination_problem(scenario, unlogged):
            return found
        logged = run(scenario, log="frames")
        return _frame_problem(scenario, logged) or _determinism_problem(scenario, keys, logged, unlogged)

    _find_counterexample("all", _scenarios_with_limit(protocol, radios, slots), problem, examples, out)


def _scenarios_with_limit(
    protocol: object, radios: Sequence[str] | None, slots: int
) -> st.SearchStrategy[Keys]:
    return scenarios(protocol, radios=radios).map(lambda keys: {**keys, "limits": {"slots": slots}})


def _termination_problem(scenario: Scenario, result: Result) -> str | None:
    if all(each.ended == "quiet" for each in result.broadcasts):
        return None
    return f"a broadcast was still going after {counted(scenario.limits.slots, 'slot')}"


def _frame_problem(scenario: Scenario, logged: Result) -> str | None:
    return next(chain(accounting_problems(scenario, logged), timing_problems(scenario, logged)), None)


def _determinism_problem(
    scenario: Scenario, keys: Keys, logged: Result, unlogged: Result | None = None
) -> str | None:
    first = as_json(logged)
    second = (
        None if _is_local(scenario) else run_in_second_process(_with_protocol_path(scenario, keys, Path()))
    )
    found = first_difference(first, second or as_json(run(scenario, log="frames")))
    if not found and (unlogged or run(scenario)) != logged:
        # One more log shows the event, if what differs is state left behind by an earlier run.
        found = first_difference(first, as_json(run(scenario, log="frames")))
        found = found or "two runs, with the log on and off, gave different results"
    return found and f"{found}\n{USUAL_CAUSES}"


def _find_counterexample(
    name: str,
    strategy: st.SearchStrategy[Keys],
    problem: Callable[[Scenario, Keys], str | None],
    examples: int | None,
    out: Folder,
) -> None:
    """Search the strategy's scenarios for one with a `problem`, shrink it, and raise a `Counterexample`."""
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
        keys = _without_slow_duty_cycle(keys)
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
        path = _save(scenario, keys, name, found, Path(out))
        if scenario.protocol.name.startswith("__main__:") or "<locals>" in scenario.protocol.name:
            found += (
                "\nBefore a replay, move the class to the top level of a file, and name it in `protocol`."
            )
        raise Counterexample(f"{name}: {found}", path)


def _without_slow_duty_cycle(keys: Keys) -> Keys:
    """Remove the duty cycle if the protocol does not terminate even without it.

    A duty cycle stretches `limits.slots`, so that a protocol which never stops could run for hours.
    """
    radio = dict(keys.get("radio", {}))
    if radio.pop("duty_cycle", None) is None:
        return keys
    unlimited = {**keys, "radio": radio}
    scenario = load(unlimited)
    with contextlib.suppress(ProtocolError):
        if not _termination_problem(scenario, run(scenario)):
            return keys
    return unlimited


def _is_local(scenario: Scenario) -> bool:
    """Whether the class is defined in the running script or a function, where no other process finds it."""
    cls = scenario.protocol.cls
    return cls is None or cls.__module__ == "__main__" or "<locals>" in cls.__qualname__


def _with_protocol_path(scenario: Scenario, keys: Keys, folder: Path) -> Keys:
    """The keys, with the protocol named by the path from `folder` to the user's own file."""
    scheme = scenario.protocol
    name = scheme.name
    if scheme.file:
        name = f"{os.path.relpath(Path(scheme.file).resolve(), folder.resolve())}:{name.rpartition(':')[2]}"
    runs_in = {"folder": os.path.relpath(scheme.folder, folder.resolve())} if scheme.folder else {}
    return {**keys, "protocol": {"name": name, **unstructure(scheme.settings()), **runs_in}}


def _save(scenario: Scenario, keys: Keys, name: str, found: str, folder: Path) -> Path:
    """Write the scenario to a file that does not exist yet, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r"\W", "_", scenario.protocol.name.rpartition(":")[2]).lower()
    suffixes = chain([""], (f"-{number}" for number in count(2)))
    paths = (folder / f"{stem}-{name}{suffix}.yaml" for suffix in suffixes)
    path = next(path for path in paths if not path.exists())
    body = yaml.safe_dump(
        unstructure(_with_protocol_path(scenario, keys, folder)), sort_keys=False, default_flow_style=None
    )
    with path.open("x", encoding="utf-8") as file:
        file.write(f"# {name}: {found.splitlines()[0].rstrip(':')}\n{body}")
    return path
