"""Read and check `protocol: {name: program, ...}`. Nothing here starts the program."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from emulator.formats.tree import Item
from emulator.program.files import command_problem, program_files
from emulator.scenario.inputs import Inputs
from emulator.scenario.model import Scenario, Scheme
from emulator.scenario.structure import structure

PROGRAM = "program"
MAX_NODES = 2000


def read_folder(item: Item | None, inputs: Inputs) -> Path:
    """The folder in which the program runs: `protocol.folder`, or else the scenario's own."""
    given = structure(item, str | None, "protocol.folder", {}) if item else None
    with contextlib.suppress(OSError, ValueError):
        if (folder := inputs.path(given or ".")).is_dir():
            return folder.resolve()
    raise inputs.origin.error(
        "protocol.folder", f"there is no folder {given}", "name the one that it is to run in"
    )


def program_problems(scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    """The key, the cause and the fix for each reason why the nodes' programs could not be started."""
    scheme, count = scenario.protocol, len(scenario.network.ids)
    if scheme.folder is None:
        return
    for key, command in _commands(scheme):
        if problem := command_problem(command, scheme.folder):
            yield key, *problem
    if count > MAX_NODES:
        cause = (
            f"{count:,} nodes are past the limit of {MAX_NODES:,} for a program, which is a process for each"
        )
        yield "protocol", cause, "use a smaller network, or write the protocol in Python"


def files_of_program(scheme: Scheme) -> list[Path]:
    """The files whose editing would change a program's results, as far as its commands show. Else none."""
    if scheme.folder is None:
        return []
    return [path for _, command in _commands(scheme) for path in program_files(command, scheme.folder)]


def _commands(scheme: Scheme) -> Iterator[tuple[str, tuple[str, ...]]]:
    yield "protocol.command", scheme.params.command
    for node, own in (scheme.nodes or {}).items():
        if "command" in own:
            yield f"protocol.nodes.{node}.command", own["command"]
