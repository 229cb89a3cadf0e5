"""Splitting a log into one file for each node, for `logs --split`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from emulator.errors import InputError
from emulator.runs.drafts import draft_beside
from emulator.runs.folder import to_json

INDEX = "_index.json"
BUFFER = 32_000_000  # bytes held before they are written out; one file is open at a time

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def file_names(ids: Sequence[str], suffix: str) -> dict[str, str]:
    """A distinct file name for each node. An unsafe id is cleaned, and gets `@` and its rank."""
    spellings = Counter(node.lower() for node in ids)
    names = {}
    for rank, node in enumerate(ids):
        plain = _PLAIN.fullmatch(node) and not _DEVICE.match(node) and spellings[node.lower()] == 1
        names[node] = (node if plain else f"{re.sub('[^A-Za-z0-9]', '_', node[:40])}@{rank}") + suffix
    return names


def split(lines: Iterable[tuple[str, bytes]], names: dict[str, str], out: Path) -> None:
    """Write each node's lines to its file in `out`, which appears whole or not at all."""
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(str(out), "it exists, and is not an empty folder", "give --split a new name")
    with draft_beside(out, "choose another place") as draft:
        draft.mkdir()
        _write(lines, names, draft)
        target = out.resolve()
        if target.exists():
            target.rmdir()  # fails if it is no longer empty
        draft.rename(target)


def _write(lines: Iterable[tuple[str, bytes]], names: dict[str, str], folder: Path) -> None:
    held = defaultdict(bytearray, {node: bytearray() for node in names})
    size = 0

    def flush() -> None:
        for node, data in held.items():
            with (folder / names[node]).open("ab") as file:
                file.write(data)
        held.clear()

    for node, line in lines:
        held[node] += line
        size += len(line)
        if size > BUFFER:
            flush()
            size = 0
    flush()
    (folder / INDEX).write_bytes(to_json(names))
