"""Find the files of a program's command, to check that it can start and to notice when it is edited."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path


def executable(command: Sequence[str], folder: Path) -> Path | None:
    """The file that a command would run: a path from `folder`, or for a bare name, one on the PATH."""
    found = folder / command[0] if "/" in command[0] else shutil.which(command[0])
    return Path(found) if found and _is_file(Path(found)) else None


def command_problem(command: Sequence[str], folder: Path) -> tuple[str, str] | None:
    """The cause and the fix if a command cannot be started in `folder`, or else None."""
    if not command or not command[0] or any("\0" in word for word in command):
        return "it is empty, or holds a null character", "write, for example, [./node, --quiet]"
    name = command[0]
    if (path := executable(command, folder)) is not None:
        return None if os.access(path, os.X_OK) else (f"{name} is not executable", f"run chmod +x {path}")
    if "/" not in name and _is_file(folder / name):
        return f"there is no program {name} on the PATH", f"write ./{name} for the file beside the scenario"
    if " " in name:
        return (
            f"there is no program {name!r}",
            "no shell splits it, so list its words, as in [./node, --quiet]",
        )
    if "/" in name:
        return (
            f"there is no file {folder / name}",
            "build it first; the path is relative to the scenario file",
        )
    return f"there is no program {name} on the PATH", "install it, or give its path"


def program_files(command: Sequence[str], folder: Path) -> list[Path]:
    """The executable, and each argument that names a file, such as an interpreter's script."""
    paths = [executable(command, folder), *(folder / word for word in command[1:])]
    return [path for path in paths if path and _is_file(path) and os.access(path, os.R_OK)]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # an argument may be too long to be a file's name
        return False
