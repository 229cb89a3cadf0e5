"""Ready-made property checks, which run a protocol on many small random scenarios.

Each takes a class, or any value of a scenario's `protocol` key. `examples` is the number of scenarios, by
default that of the Hypothesis profile in force. A failing scenario is written to a new file in the folder
`out`, shrunk, and raised as a `Counterexample`. Progress goes to stderr. `radios` is as in `scenarios`.
"""

import contextlib
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from hypothesis import strategies as st

from emulator.errors import ProtocolError
from emulator.runs.run import Folder, blocking, run
from emulator.runtime.clock import TooManyFrames
from emulator.runtime.engine import emulate, tuned
from emulator.runtime.result import Result
from emulator.scenario.build import build_world
from emulator.scenario.load import load
from emulator.scenario.model import Scenario
from emulator.testing.differences import USUAL_CAUSES, first_difference
from emulator.testing.invariants import accounting_problems, timing_problems
from emulator.testing.search import find_counterexample, with_protocol_path
from emulator.testing.second_process import as_json, run_in_second_process
from emulator.testing.strategies import RADIOS, Keys, scenarios
from emulator.text import counted

OUT = "counterexamples"
MAX_FRAMES = 200_000  # in one run of at most 14 nodes, beyond which it is a storm

Problem = Callable[[Scenario, Keys, Result], str | None]


def check_coverage(protocol: object, *, examples: int | None = None, out: Folder = OUT) -> None:
    """Check that every node of a static, connected, lossless network gets the message, from any source."""

    def problem(scenario: Scenario, _: Keys, result: Result) -> str | None:
        covered = result.broadcasts[0].covered
        return None if covered == result.nodes else f"only {covered} of {result.nodes} nodes were covered"

    _check("coverage", scenarios(protocol, ideal=True, connected=True), problem, examples, out)


def check_termination(
    protocol: object,
    *,
    examples: int | None = None,
    out: Folder = OUT,
    slots: int = 5000,
    radios: Sequence[str] | None = None,
) -> None:
    """Check that every broadcast ends within `slots`, under any loss, clock error, movement and faults."""

    def problem(scenario: Scenario, _: Keys, unlogged: Result) -> str | None:
        return _termination_problem(scenario, unlogged)

    _check("termination", _scenarios_with_limit(protocol, radios, slots), problem, examples, out)


def check_determinism(
    protocol: object, *, examples: int | None = None, out: Folder = OUT, radios: Sequence[str] | None = None
) -> None:
    """Check that a scenario gives the same log in a second process, and the same result with the log off.

    A class from the running script, a notebook or a function is instead run twice in this process.
    """

    def problem(scenario: Scenario, keys: Keys, unlogged: Result) -> str | None:
        return _determinism_problem(scenario, keys, run(scenario, log="frames"), unlogged)

    _check("determinism", _scenarios_with_limit(protocol, radios, 1000), problem, examples, out)


def check_frames(
    protocol: object, *, examples: int | None = None, out: Folder = OUT, radios: Sequence[str] = RADIOS
) -> None:
    """Check that the totals match the log, and that each frame is received or dropped at each linked node.

    On a physical radio, also that no node sends two frames at once or receives while it sends, that nothing
    arrives sooner than its airtime, and that no node exceeds its duty cycle.
    """

    def problem(scenario: Scenario, _keys: Keys, _unlogged: Result) -> str | None:
        return _frame_problem(scenario, run(scenario, log="frames"))

    _check("frames", _scenarios_with_limit(protocol, radios, 1000), problem, examples, out)


def check_all(
    protocol: object,
    *,
    examples: int | None = None,
    out: Folder = OUT,
    slots: int = 5000,
    radios: Sequence[str] = RADIOS,
) -> None:
    """Check termination, frames and determinism together, on every radio. It leaves out coverage."""

    def problem(scenario: Scenario, keys: Keys, unlogged: Result) -> str | None:
        if found := _termination_problem(scenario, unlogged):
            return found
        logged = run(scenario, log="frames")
        return _frame_problem(scenario, logged) or _determinism_problem(scenario, keys, logged, unlogged)

    _check("all", _scenarios_with_limit(protocol, radios, slots), problem, examples, out)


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


def _determinism_problem(scenario: Scenario, keys: Keys, logged: Result, unlogged: Result) -> str | None:
    first = as_json(logged)
    second = (
        None if _is_local(scenario) else run_in_second_process(with_protocol_path(scenario, keys, Path()))
    )
    found = first_difference(first, second or as_json(run(scenario, log="frames")))
    if not found and unlogged != logged:
        # One more log shows the event, if what differs is state left behind by an earlier run.
        found = first_difference(first, as_json(run(scenario, log="frames")))
        found = found or "two runs, with the log on and off, gave different results"
    return found and f"{found}\n{USUAL_CAUSES}"


def _check(
    name: str, strategy: st.SearchStrategy[Keys], problem: Problem, examples: int | None, out: Folder
) -> None:
    """Run each scenario with the log off, then ask `problem` about it. A storm or an exception fails too."""

    def trial(keys: Keys) -> tuple[Scenario, Keys, str | None]:
        keys = _without_slow_duty_cycle(keys)
        scenario = load(keys)
        try:
            return scenario, keys, problem(scenario, keys, _run_unless_storm(scenario))
        except ProtocolError as error:
            return scenario, keys, str(error)
        except TooManyFrames:
            return scenario, keys, f"the nodes sent more than {MAX_FRAMES:,} frames, and were still going"

    find_counterexample(name, strategy, trial, examples, Path(out))


def _run_unless_storm(scenario: Scenario) -> Result:
    """Run with the log off. Raises `TooManyFrames` for a storm, which could take hours to reach its limit."""
    world = build_world(scenario)
    return blocking(partial(emulate, tuned(scenario, world), world, "off", len, None, MAX_FRAMES))


def _without_slow_duty_cycle(keys: Keys) -> Keys:
    """Remove the duty cycle if the protocol does not terminate even without it.

    A duty cycle stretches `limits.slots`, so that a protocol which never stops could run for hours.
    """
    radio = dict(keys.get("radio", {}))
    if radio.pop("duty_cycle", None) is None:
        return keys
    unlimited = {**keys, "radio": radio}
    scenario = load(unlimited)
    with contextlib.suppress(ProtocolError, TooManyFrames):
        if not _termination_problem(scenario, _run_unless_storm(scenario)):
            return keys
    return unlimited


def _is_local(scenario: Scenario) -> bool:
    """Whether the class is defined in the running script or a function, where no other process finds it."""
    cls = scenario.protocol.cls
    return cls is None or cls.__module__ == "__main__" or "<locals>" in cls.__qualname__
