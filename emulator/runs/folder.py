"""Writing a run folder. It is built under another name and then renamed, so it is never seen half written."""

import contextlib
import csv
import hashlib
import io
import itertools
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import orjson

from emulator.errors import InputError, writable
from emulator.runs import networks
from emulator.runs.declared import Declared
from emulator.runs.drafts import PREFIX, draft_beside, replace_folder
from emulator.runtime.log import Level
from emulator.runtime.result import Result
from emulator.scenario.bundle import bundle
from emulator.scenario.model import Scenario
from emulator.text import csv_cell
from emulator.version import VERSION

FORMAT = 3
"""Format 2 lacks `network/` and the log's checksum. Format 1 also lacks nodes.csv and the protocol's
declarations, and its default log has no times and no dropped frames."""

MANIFEST, SUMMARY, EVENTS, NODES = "run.json", "summary.json", "events.jsonl", "nodes.csv"
REPLAY = "replay.html"  # where `view` writes by default; it goes with the run that it shows
_ELSEWHERE = "choose another place with --out"


def to_json(value: Any) -> bytes:
    """Indented JSON, as in the documents of a run folder."""
    return orjson.dumps(value, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def checksum(data: bytes) -> str:
    """The checksum that the manifest holds for each file but the log and the summary."""
    return hashlib.sha256(data).hexdigest()


def log_checksum(path: Path) -> int:
    """The CRC-32 of a log, which may be too large to hash as the other files are."""
    crc = 0
    with path.open("rb", buffering=0) as file:
        while block := file.read(1 << 18):
            crc = zlib.crc32(block, crc)
    return crc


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


@contextlib.contextmanager
def reserving(wanted: Path) -> Iterator[Path]:
    """Make an empty folder of that name, with a number added if it is taken, so parallel runs never clash."""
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
            folder.rmdir()  # succeeds only if the run wrote nothing


@contextlib.contextmanager
def drafting(out: Path, force: bool) -> Iterator[Path]:
    """An empty folder, which becomes `out` only if the block succeeds."""
    check_vacant(out, force)
    try:
        with draft_beside(out, _ELSEWHERE) as draft:
            draft.mkdir()
            yield draft
            try:
                check_vacant(out, force)
            except InputError as error:  # filled meanwhile, as by a run beside this one
                target, unique = out.resolve(), draft.parent.name.removeprefix(PREFIX)
                kept = draft.rename(target.with_name(f"{target.name}-{unique}"))
                raise InputError(error.where, error.cause, f"this run was kept as {kept}") from None
            replace_folder(draft, out)
    except OSError as error:  # name the folder that the user knows, not the draft
        raise OSError(error.errno, error.strerror, str(out)) from error


def store(folder: Path, scenario: Scenario, result: Result, level: Level) -> None:
    """Write all of a run folder but the log, which is there already."""
    assert scenario.protocol.cls is not None
    files = bundle(scenario) | networks.to_files(scenario.origin.kept)
    files[NODES] = _node_table(result, scenario.network.names)
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "log": level,
        "events_bytes": (folder / EVENTS).stat().st_size,
        "events_crc32": log_checksum(folder / EVENTS),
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
