"""Writing a page or a picture: whole or not at all, and unasked only over an earlier one of ours."""

import tempfile
from pathlib import Path

from emulator.errors import InputError

SIGNATURE = "Written by tssemu view"
KINDS = {".html": "html", ".htm": "html", ".png": "png", ".svg": "svg"}

# As each format's header holds it.
_SIGNED = (
    f'<meta name="generator" content="{SIGNATURE}">',
    f"Software\0{SIGNATURE}",
    f">{SIGNATURE}</dc:title>",
)


def check_target(out: Path, force: bool) -> str:
    """The kind of file that the name asks for."""
    if out.is_dir():
        raise InputError(str(out), "it is a folder", f"name a file, such as {out / 'replay.html'}")
    if out.suffix.lower() not in KINDS:
        raise InputError(
            "--out", f"{out} is no kind of file that can be drawn", "end it in .html, .png or .svg"
        )
    if out.exists() and not (out.is_file() and (force or _is_ours(out))):
        fix = "choose another name with --out, or replace it with --force"
        raise InputError(str(out), "it exists, and `tssemu view` did not write it", fix)
    return KINDS[out.suffix.lower()]


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(1500)
    return any(mark.encode() in head for mark in _SIGNED)


def write(out: Path, data: bytes) -> None:
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=".tssemu-", dir=out.parent)
    except OSError as error:
        cause = f"cannot write there: {error.strerror}"
        raise InputError(str(out), cause, "choose another place with --out") from None
    with scratch as folder:
        draft = Path(folder, "new")
        draft.write_bytes(data)
        draft.replace(out)
