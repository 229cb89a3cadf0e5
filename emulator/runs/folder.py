"""Writing a run folder. It is built under another name and then renamed, so it is never seen half written."""

import contextlib
import csv
import hashlib
import io
import itertools
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import orjson

from emulator.errors import InputError, writable
from emulator.runs.declared import Declared
from emulator.runtime.log import Level
from emulator.runtime.result import Result
from emulator.scenario.bundle import bundle
from emulator.scenario.model import Scenario
from emulator.text import csv_cell
from emulator.version import VERSION

FORMAT = 2
"""Format 1 has no nodes.csv and no declarations, and its default log has no times and no dropped frames."""

MANIFEST, SUMMARY, EVENTS, NODES = "run.json", "summary.json", "events.jsonl", "nodes.csv"
REPLAY = "replay.html"  # where `view` writes by default; it goes with the run that it shows
_ELSEWHERE = "choose another place with --out"


def to_json(value: Any) -> bytes:
    """A document as a run folder holds it."""
    return orjson.dumps(value, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def checksum(data: bytes) -> str:
    """What the manifest holds for a file."""
    return hashlib.sha256(data).hexdigest()


def check_vacant(out: Path, force: bool) -> None:
    """Refuse a place that is taken. `force` replaces a run folder, unless it holds a file of the user's."""
    if not out.exists() or (out.is_dir() and not any(out.iterdir())):
        return
    if not (out / MANIFEST).is_file():
        raise InputError(str(out), "it exists, and is not a run folder", "choose another name with --out")
    if not force:
        raise InputError(
            str(out), "it holds a run already", "choose another name, or replace it with --force"
        )
    try:
        written = {MANIFEST, SUMMARY, EVENTS, REPLAY, *orjson.loads((out / MANIFEST).read_bytes())["sha256"]}
    except (ValueError, KeyError, TypeError):
        raise InputError(str(out), f"its {MANIFEST} is not a run's", "choose another name") from None
    if others := {each.relative_to(out).as_posix() for each in out.rglob("*") if not each.is_dir()} - written:
        fix = "move that out first, or choose another name"
        raise InputError(str(out), f"it also holds {min(others)}, which replacing it would delete", fix)


def scratch_beside(out: Path, fix: str) -> Path:
    """A new folder in which to draft `out`, and from which to rename it. The caller removes it."""
    target = out.resolve()
    if target == Path.cwd():  # replacing it would leave the user's shell in a deleted folder
        raise InputError(str(out), "it is the current folder", "name a new folder within it")
    with writable(out, fix):
        target.parent.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=".tssemu-", dir=target.parent))


@contextlib.contextmanager
def reserving(wanted: Path) -> Iterator[Path]:
    """Reserve a new folder of that name, or with a number after it. Runs side by side each get their own."""
    with writable(wanted, _ELSEWHERE):
        wanted.parent.mkdir(parents=True, exist_ok=True)
        for number in itertools.count(1):
            folder = wanted.with_name(f"{wanted.name}-{number}" if number > 1 else wanted.name)
            with contextlib.suppress(FileExistsError):
                folder.mkdir()
                break
    try:
        yield folder
    finally:
        with contextlib.suppress(OSError):
            folder.rmdir()  # if nothing came of it


@contextlib.contextmanager
def drafting(out: Path, force: bool) -> Iterator[Path]:
    """An empty folder, which becomes `out` only if the block succeeds."""
    check_vacant(out, force)
    target, scratch = out.resolve(), scratch_beside(out, _ELSEWHERE)
    new, old = scratch / "new", scratch / "old"
    try:
        new.mkdir()
        yield new
        try:
            check_vacant(out, force)
        except InputError as error:  # filled meanwhile, as by a run beside this one
            kept = new.rename(target.with_name(target.name + scratch.name.removeprefix(".tssemu")))
            raise InputError(error.where, error.cause, f"this run was kept as {kept}") from None
        if target.exists() and (any(target.iterdir()) or os.name == "nt"):
            target.rename(old)
        new.rename(target)
    except OSError as error:  # name the folder that the user knows, not the draft
        raise OSError(error.errno, error.strerror, str(out)) from error
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        shutil.rmtree(scratch, ignore_errors=True)


def store(folder: Path, scenario: Scenario, result: Result, level: Level) -> None:
    """Write all of a run folder but the log, which is there already."""
    assert scenario.protocol.cls is not None
    files = {**bundle(scenario), NODES: _node_table(result, scenario.network.names)}
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "log": level,
        "events_bytes": (folder / EVENTS).stat().st_size,
        "protocol": attrs.asdict(Declared.of(scenario.protocol.cls)),
        "sha256": {name: checksum(data) for name, data in files.items()},
    }
    for name, data in {**files, SUMMARY: to_json(result.summary()), MANIFEST: to_json(manifest)}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def _node_table(result: Result, names: Mapping[str, str]) -> bytes:
    columns = dict(result.per_node)
    if names:
        columns["name"] = [names.get(node) for node in columns["node"]]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(csv_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue().encode()
