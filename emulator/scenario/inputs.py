"""Read a scenario's input files. Each is read once, so the bytes stored are those that were used."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

from emulator.errors import InputError
from emulator.scenario.model import Kept, Origin
from emulator.scenario.structure import suggest

Value = TypeVar("Value", bound=Kept)


def read_bytes(path: Path, limit: int, where: str, too_large: str) -> bytes:
    """Read a file of at most `limit` bytes. `too_large` is the advice for a longer one."""
    try:
        if path.is_dir():
            raise InputError(where, f"{path} is a folder", "name a file in it")
        with path.open("rb") as file:
            data = bytearray()  # in pieces, since one read would allocate `limit` bytes
            while len(data) <= limit and (piece := file.read(1 << 20)):
                data += piece
    except FileNotFoundError:
        near = [each.name for each in path.parent.glob("*")]
        fix = suggest(path.name, near, "check the path; in a scenario it is relative to the scenario file")
        raise InputError(where, f"there is no file {path}", fix) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            where, f"cannot read {path}: {cause}", "check the path and its permissions"
        ) from None
    if len(data) > limit:
        raise InputError(where, f"{path} is past the limit of {limit / 1e6:g} MB", too_large)
    return bytes(data)


class Inputs:
    """The files that one scenario names. `used` holds those read so far, by the path as written."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.used: dict[str, bytes] = {}
        self.kept: dict[str, Kept] = {}

    def path(self, name: str) -> Path:
        """Resolve a path that the scenario gives, against its folder or the home folder."""
        home = name.startswith(("~/", "~\\"))
        path = Path.home() / name[2:] if home else self.origin.folder / name
        # A scenario written on Windows may separate its folders with backslashes.
        return Path(str(path).replace("\\", "/")) if "\\" in name and not path.exists() else path

    def read(self, name: str, key: str, limit: int, too_large: str) -> bytes:
        """The contents of the file that `key` names: the stored copy if there is one, or else the disk's."""
        origin = self.origin
        if name in origin.files:
            data = origin.files[name]
        elif origin.sealed:
            raise origin.error(key, f"the stored inputs lack {name}", "restore it, or run the scenario again")
        else:
            data = read_bytes(self.path(name), limit, f"{origin.tree.find(key)}: {key}", too_large)
        self.used[name] = data
        return data

    def keep(self, key: str, read: Callable[[], Value]) -> Value:
        """What `read` makes of the file that `topology.KEY` names. A run folder keeps it under that key.

        When such a folder is opened, `read` is not called, so a reader can be corrected without changing
        the network of any stored run.
        """
        origin = self.origin
        if origin.reuse_kept and key not in origin.kept:
            cause = "the run folder lacks the network that was read from it"
            raise origin.error(f"topology.{key}", cause, "restore it, or run the scenario again")
        self.kept[key] = origin.kept[key] if origin.reuse_kept else read()
        return cast(Value, self.kept[key])
