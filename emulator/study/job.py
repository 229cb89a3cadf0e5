"""One run as a worker receives it, and the digests that say whether two runs came from the same code."""

import functools
import hashlib
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

import attrs

_PACKAGE = Path(__file__).parent.parent
# All that can change a stored value.
_ENGINE = "node", "protocols", "world", "scenario", "runtime", "yardsticks/greedy.py", "study/measure.py"


@attrs.frozen
class Job:
    """A point, whole: a worker reads no file of the user's."""

    files: Mapping[str, bytes] = attrs.field(eq=False, repr=False)  # a bundle
    digest: str  # of those files
    code: str  # `code_digest` of its protocol
    engine: str  # the planner's `engine_digest`


def digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


@functools.cache
def _source(path: Path) -> bytes:
    """Read once, as an import is."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest()


@functools.cache
def engine_digest() -> str:
    """The version number would not do: it stays the same while a checkout is edited."""
    paths = [
        path
        for name in _ENGINE
        for path in (_PACKAGE.glob(name) if name.endswith(".py") else (_PACKAGE / name).rglob("*.py"))
    ]
    return digest(map(_source, sorted(paths, key=Path.as_posix)))


def code_digest(protocol: type) -> str:
    """The user's imported modules that define a protocol and its bases. Those cannot travel."""
    specs = (getattr(sys.modules.get(cls.__module__), "__spec__", None) for cls in protocol.__mro__)
    paths = [Path(spec.origin) for spec in specs if spec and spec.has_location]
    return digest(_source(path) for path in paths if path.is_file() and not path.is_relative_to(_PACKAGE))
