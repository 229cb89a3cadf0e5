"""Writing a page or a picture to a file: whole or not at all, and never over a user's own file unasked."""

from collections.abc import Mapping
from pathlib import Path

from emulator.errors import InputError
from emulator.runs.drafts import draft_beside

PICTURES = {".png": "png", ".svg": "svg"}
EXPORTS = {".geojson": "geojson", ".kml": "kml"}
PAGES = {".html": "html", ".htm": "html"}


def signature(command: str) -> str:
    """The words in a file's header by which a command knows that it may replace the file."""
    return f"Written by tssemu {command}"


def check_target(out: Path, force: bool, command: str, kinds: Mapping[str, str]) -> str:
    """Refuse a name that the command must not write to, or return the kind of file that it asks for."""
    if out.is_dir():
        example = out / f"{command}{next(iter(kinds))}"
        raise InputError(str(out), "it is a folder", f"name a file, such as {example}")
    if out.suffix.lower() not in kinds:
        *others, last = (f".{kind}" for kind in dict.fromkeys(kinds.values()))
        fix = f"end it in {', '.join(others)} or {last}"
        raise InputError("--out", f"{out} is no kind of file that can be drawn", fix)
    if out.exists() and not (out.is_file() and (force or _is_signed(out, signature(command)))):
        fix = "choose another name with --out, or replace it with --force"
        raise InputError(str(out), f"it exists, and `tssemu {command}` did not write it", fix)
    return kinds[out.suffix.lower()]


def _is_signed(path: Path, words: str) -> bool:
    with path.open("rb") as file:
        head = file.read(1500)
    as_each_kind_has_it = (
        f'<meta name="generator" content="{words}">',
        f"Software\0{words}",
        f">{words}</dc:title>",
        f'"generator":"{words}"',
        f"<!-- {words} -->",
    )
    return any(mark.encode() in head for mark in as_each_kind_has_it)


def write(out: Path, data: bytes) -> None:
    """Write a file under another name, and then rename it. Any failure names `out`, not the draft."""
    try:
        with draft_beside(out, "choose another place with --out") as draft:
            draft.write_bytes(data)
            draft.replace(out.resolve())
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(out)) from error
