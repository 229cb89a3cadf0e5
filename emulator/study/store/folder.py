"""A study's folder: which folders may be written to, and files that appear only once they are complete."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

from emulator.errors import InputError
from emulator.runs.folder import MANIFEST

STORE = "study.sqlite"
ELSEWHERE = "choose another folder with --out"


def sweep_folders(files: Sequence[Path], out: Path) -> list[Path]:
    """Where each file's sweep goes: `out`, or for several files a subfolder each."""
    chosen = [out]
    if len(files) > 1:
        if out.is_file() or (out / STORE).exists() or (out / MANIFEST).exists():
            raise InputError(str(out), "it holds other results, and cannot hold several studies", ELSEWHERE)
        stems: dict[str, Path] = {}
        for file in files:
            if (stem := file.stem.casefold()) in stems:  # as some file systems see it
                cause = f"it would share the subfolder {file.stem} with {stems[stem]}"
                raise InputError(str(file), cause, "name each file once, and give each its own stem")
            if not stem.strip("."):
                raise InputError(str(file), "its stem cannot name a subfolder", "rename the file")
            stems[stem] = file
        chosen = [out / file.stem for file in files]
    for folder in chosen:
        check_folder(folder, STORE, "sweep")
    return chosen


def check_folder(folder: Path, store: str, command: str) -> None:
    """Refuse a folder unless it is new, empty, or marked as the command's own by the file `store`."""
    if not folder.exists() or (folder / store).is_file():
        return
    if not folder.is_dir():
        raise InputError(str(folder), "it is a file, not a folder", ELSEWHERE)
    if inside := sorted(path.parent.name for path in folder.glob(f"*/{store}")):
        fix = f"to resume one of them alone, name its subfolder, as in --out {folder / inside[0]}"
        raise InputError(str(folder), "it holds several studies, a subfolder each", fix)
    if others := sorted(path.name for path in folder.iterdir() if not path.name.startswith(".")):
        raise InputError(str(folder), f"it holds {others[0]}, and is not a {command} folder", ELSEWHERE)


@contextlib.contextmanager
def replacing(path: Path, mode: str, **options: Any) -> Iterator[IO[Any]]:
    """Write to a temporary file, and rename it to `path` once it is complete."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open(mode, **options) as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
