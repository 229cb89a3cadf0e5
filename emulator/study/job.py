"""A scenario as a worker receives it, and the digests that say whether two runs came from the same code."""

import functools
import hashlib
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

import attrs

from emulator.scenario.bundle import bundle
from emulator.scenario.model import Kept, Scenario, Scheme
from emulator.scenario.programs import files_of_program

OTHER_SOURCE = "the worker has another version of the emulator or of the protocol"
TOO_MANY_FRAMES = "it sent more frames than its job allows"
_PACKAGE = Path(__file__).parent.parent
# All that a worker runs, and so all that can change a stored value.
_ENGINE = (
    *(
        "formats",
        "node",
        "program",
        "protocols",
        "radio",
        "runtime",
        "scenario",
        "world",
        "yardsticks/greedy.py",
    ),
    "runs/overall.py",
    *("study/executors", "study/job.py", "study/measure.py", "study/metrics.py"),
)


@attrs.frozen
class Job:
    """All that a worker needs to run a scenario with any seed. It reads no file of the user's."""

    files: Mapping[str, bytes] = attrs.field(eq=False, repr=False)  # a bundle
    digest: str  # of those files
    code: str  # `code_digest` of its protocol
    engine: str  # `engine_digest` where the job was made
    pickled: bytes | None = attrs.field(default=None, eq=False, repr=False)  # a class that has no file
    yardstick: bool = True  # whether to run the greedy algorithm too
    per_node: bool = False  # whether to return each node's figures
    most_frames: int | None = None  # a run that would send more is given up
    # What the data files were read as. It saves reading them again where few runs share a job.
    kept: Mapping[str, Kept] | None = attrs.field(default=None, eq=False, repr=False)


def make_job(scenario: Scenario) -> Job:
    """Pack a scenario for the workers."""
    files = bundle(scenario)
    contents = digest(part for name, data in files.items() for part in (name.encode(), data))
    if not scenario.protocol.is_local:
        return Job(files, contents, code_digest(scenario.protocol), engine_digest())
    pickled = _pickled_class(scenario)
    code = digest([pickled, code_digest(scenario.protocol).encode()])
    return Job(files, contents, code, engine_digest(), pickled)


def _pickled_class(scenario: Scenario) -> bytes:
    """A class from a notebook or a function, with all that it refers to, since no worker can import it."""
    import cloudpickle

    try:
        pickled: bytes = cloudpickle.dumps(scenario.protocol.cls)
    except Exception as error:
        cause = f"{scenario.protocol.name} cannot be sent to a worker process: {error}"
        raise scenario.origin.error("protocol", cause, "move the class to the top level of a file") from None
    return pickled


def digest(parts: Iterable[bytes]) -> str:
    """One hash of several pieces."""
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


@functools.cache
def _source(path: Path) -> bytes:
    """The hash of a source file, which is read once, as an import is."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest()


@functools.cache
def engine_digest() -> str:
    """A hash of the emulator's source, which unlike the version number changes with every edit."""
    paths = [
        path
        for name in _ENGINE
        for path in (_PACKAGE.glob(name) if name.endswith(".py") else (_PACKAGE / name).rglob("*.py"))
    ]
    return digest(map(_source, sorted(paths, key=Path.as_posix)))


def code_digest(scheme: Scheme) -> str:
    """A hash of the user's code that no job includes: a protocol's imported modules, or a program's files."""
    specs = (
        getattr(sys.modules.get(cls.__module__), "__spec__", None) for cls in (scheme.cls or object).__mro__
    )
    paths = [Path(spec.origin) for spec in specs if spec and spec.has_location]
    modules = [_source(path) for path in paths if path.is_file() and not path.is_relative_to(_PACKAGE)]
    stats = ((path, path.stat()) for path in files_of_program(scheme))
    return digest([*modules, *(_contents(path, each.st_ctime_ns, each.st_size) for path, each in stats)])


@functools.lru_cache(64)
def _contents(path: Path, _changed: int, _size: int) -> bytes:
    """The hash of a program's file. It is read again once it has changed, since each run starts it anew."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
