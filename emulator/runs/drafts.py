"""Hidden folders in which results are written before they get their name, so none is seen half written.

A process that is killed cannot remove its draft. So each draft holds a lock, which the system releases with
the process, and a new draft first removes those beside it whose lock is free.
"""

import contextlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from emulator.errors import InputError, writable

PREFIX = ".tssemu-"
_LOCK, _REPLACED = "lock", "replaced"


@contextlib.contextmanager
def draft_beside(out: Path, fix: str) -> Iterator[Path]:
    """A path that does not exist yet, to write to and then rename to `out`. What is left there is removed.

    `fix` is the advice to give if the place cannot be written to.
    """
    if out.resolve() == Path.cwd():  # replacing it would leave the user's shell in a deleted folder
        raise InputError(str(out), "it is the current folder", "name a new folder within it")
    parent = out.resolve().parent
    with writable(out, fix):
        parent.mkdir(parents=True, exist_ok=True)
        hidden = Path(tempfile.mkdtemp(prefix=PREFIX, dir=parent))
    try:
        with _held(hidden):
            _remove_abandoned(parent, hidden)
            yield hidden / "new"
    finally:
        _remove(hidden)


def replace_folder(draft: Path, out: Path) -> None:
    """Rename a draft to `out`. A folder that is there is moved aside first, and comes back on a failure."""
    target = out.resolve()
    if target.exists() and (any(target.iterdir()) or os.name == "nt"):
        (aside := draft.with_name(_REPLACED)).mkdir()
        target.rename(aside / target.name)
    draft.rename(target)


def _remove(hidden: Path) -> None:
    """Remove a draft, but first put back a folder that was moved aside and never replaced."""
    if (hidden / "new").exists():
        for old in (hidden / _REPLACED).glob("*"):
            if not (hidden.parent / old.name).exists():
                old.rename(hidden.parent / old.name)
    shutil.rmtree(hidden, ignore_errors=True)


def _remove_abandoned(parent: Path, own: Path) -> None:
    for hidden in parent.glob(f"{PREFIX}*"):
        if hidden != own and not hidden.is_symlink():
            with contextlib.suppress(OSError):  # it is in use, has no lock, or is another user's
                with (hidden / _LOCK).open("r+b") as file:
                    _lock(file)
                _remove(hidden)


@contextlib.contextmanager
def _held(hidden: Path) -> Iterator[None]:
    """Hold a draft's lock. The file stays empty until it is locked, so that it is never found free early."""
    with (hidden / _LOCK).open("wb", buffering=0) as file:
        with contextlib.suppress(OSError):  # a file system without locks, where drafts are left alone
            _lock(file, fresh=True)
            file.write(b"%d\n" % os.getpid())
        yield


def _lock(file: IO[bytes], *, fresh: bool = False) -> None:
    """Lock a file until it is closed. Raises `OSError` if it is locked, or its owner has yet to lock it."""
    if not fresh and not os.fstat(file.fileno()).st_size:
        raise BlockingIOError
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
