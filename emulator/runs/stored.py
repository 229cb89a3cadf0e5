"""A run folder. It may come from anyone, so nothing outside it is read, and no code run."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import attrs
import orjson

from emulator.errors import InputError
from emulator.runs.folder import EVENTS, MANIFEST, SUMMARY, checksum
from emulator.runtime.log import Level
from emulator.runtime.result import FORMAT
from emulator.scenario.bundle import INPUTS, SCENARIO, unbundle
from emulator.scenario.model import Scenario
from emulator.scenario.structure import suggest
from emulator.text import counted

MAX_BYTES = 1_000_000_000  # in any file but the log, which is never held whole
RESTORE = "copy the folder again, or run the scenario again"

_BROADCAST = {
    "source": str,
    "start_slot": int,
    "transmissions": int,
    "transmitters": [{"node": str, "slot": int}],
    "covered": int,
    "reachable": int,
    "ended": str,
}
_SUMMARY = {"protocol": str, "seed": int, "nodes": int, "control_frames": int, "broadcasts": [_BROADCAST]}


@attrs.frozen(kw_only=True)
class StoredRun:
    folder: Path
    level: Level
    summary: dict[str, Any]
    scenario: Scenario  # its protocol has a class only if it is built in
    ranks: Mapping[str, int]

    @property
    def ids(self) -> Sequence[str]:
        return self.scenario.network.ids

    @property
    def events(self) -> Path:
        return self.folder / EVENTS

    def rank(self, node: str, where: str) -> int:
        """Of a node that the user named."""
        if node not in self.ranks:
            listing = f"the ids run from {self.ids[0]!r} to {self.ids[-1]!r}"
            fix = listing if node.isdecimal() else suggest(node, self.ids, listing)
            raise InputError(where, f"there is no node {node!r} in {self.folder}", fix)
        return self.ranks[node]

    def broadcasts(self, index: int | None) -> range:
        """The one that the user named, or all."""
        count = len(self.summary["broadcasts"])
        if index is None:
            return range(count)
        if not 0 <= index < count:
            fix = f"choose from 0 to {count - 1}" if count > 1 else "leave the option out"
            cause = (
                f"there is no broadcast {index}: the run has {counted(count, 'broadcast')}, numbered from 0"
            )
            raise InputError("--broadcast", cause, fix)
        return range(index, index + 1)

    def misfit(self, what: str) -> InputError:
        cause = f"{what}, so one of the files has changed since the run"
        return InputError(str(self.folder), cause, RESTORE)


def open_run(folder: Path) -> StoredRun:
    _check_is_run(folder)
    manifest = _document(folder, MANIFEST, {"log": str, "events_bytes": int, "sha256": {}})
    if manifest["log"] not in get_args(Level):
        raise InputError(
            str(folder / MANIFEST), f"it is damaged: {manifest['log']!r} is no log level", RESTORE
        )
    size, written = _inside(folder, EVENTS).stat().st_size, manifest["events_bytes"]
    if size != written:
        how = "cut short" if size < written else "edited, or its line ends were converted"
        cause = f"it has {size:,} bytes, but the run wrote {written:,}: it was {how}"
        raise InputError(str(folder / EVENTS), cause, RESTORE)
    summary = _document(folder, SUMMARY, _SUMMARY)
    inputs = [
        path.relative_to(folder).as_posix() for path in (folder / INPUTS).rglob("*") if not path.is_dir()
    ]
    files = {name: _read(folder, name) for name in (SCENARIO, *inputs)}
    scenario = unbundle(files, folder, trusted=False)
    ranks = {node: rank for rank, node in enumerate(scenario.network.ids)}
    run = StoredRun(folder=folder, level=manifest["log"], summary=summary, scenario=scenario, ranks=ranks)
    _check_agreement(run)
    for name in SCENARIO, *scenario.origin.files:  # causes are worked out from these
        if checksum(files[name]) != manifest["sha256"].get(name):
            raise InputError(str(folder / name), "it has changed since the run", f"undo the edit, {RESTORE}")
    return run


def _check_is_run(folder: Path) -> None:
    usual = "name the folder that `tssemu run` wrote"
    if not os.path.exists(folder):  # noqa: PTH110 - unlike Path.exists, it raises for no name
        near = [each.name for each in folder.parent.glob("*")] if os.path.isdir(folder.parent) else []  # noqa: PTH112
        raise InputError(str(folder), "there is no such folder", suggest(folder.name, near, usual))
    if not folder.is_dir():
        fix = f"name its folder, {folder.parent}" if (folder.parent / MANIFEST).exists() else usual
        raise InputError(str(folder), "it is a file, not a run folder", fix)
    if not os.access(folder, os.R_OK | os.X_OK):
        raise InputError(str(folder), "it cannot be read", "check its permissions")
    if not (folder / MANIFEST).exists():
        within = min(folder.glob(f"*/{MANIFEST}"), default=None)
        fix = f"did you mean {within.parent}?" if within else usual
        raise InputError(str(folder), f"it is not a run folder: it has no {MANIFEST}", fix)


def _inside(folder: Path, name: str) -> Path:
    path = folder / name
    if not Path(os.path.realpath(path)).is_relative_to(folder.resolve()):
        raise InputError(
            str(path), "it is a link that leads out of the run folder", "put the file in its place"
        )
    if not path.is_file():
        raise InputError(str(path), "it is not a plain file" if path.exists() else "it is missing", RESTORE)
    if not os.access(path, os.R_OK):
        raise InputError(str(path), "it cannot be read", "check its permissions")
    return path


def _read(folder: Path, name: str) -> bytes:
    path = _inside(folder, name)
    if path.stat().st_size > MAX_BYTES:
        raise InputError(str(path), f"it is past the limit of {MAX_BYTES / 1e6:,.0f} MB", RESTORE)
    return path.read_bytes()


def _document(folder: Path, name: str, shape: dict[str, Any]) -> dict[str, Any]:
    where = str(folder / name)
    try:
        document = orjson.loads(_read(folder, name).removeprefix(b"\xef\xbb\xbf"))
    except orjson.JSONDecodeError as error:
        raise InputError(f"{where}:{error.lineno}", "it is damaged: this is not JSON", RESTORE) from None
    if _flaw(document, {"format": int}, "") or document["format"] < 1:
        raise InputError(where, "it was not written by `tssemu run`: it states no format", RESTORE)
    if document["format"] > FORMAT:
        cause = f"it has format {document['format']}, and this version reads only up to format {FORMAT}"
        raise InputError(where, cause, "upgrade tss-emulator")
    if flaw := _flaw(document, shape, ""):
        raise InputError(where, f"it is damaged: {flaw[1:]} is missing or of the wrong type", RESTORE)
    return dict(document)


def _flaw(value: Any, shape: Any, key: str) -> str | None:
    """The first key at which a value lacks a shape."""
    kind: Any = shape if isinstance(shape, type) else type(shape)
    if value.__class__ != kind:
        return key or "."
    if isinstance(shape, dict):
        flaws = (_flaw(value.get(name), part, f"{key}.{name}") for name, part in shape.items())
    elif isinstance(shape, list):
        flaws = (_flaw(each, shape[0], key) for each in value)
    else:
        return None
    return next(filter(None, flaws), None)


def _check_agreement(run: StoredRun) -> None:
    scenario, summary, results = run.scenario, run.summary, run.summary["broadcasts"]
    starts = [(each.source, scenario.clock.slots(each.at)) for each in scenario.broadcasts]
    senders = {each["node"] for result in results for each in result["transmitters"]}
    for what, agree in {
        "seed": scenario.seed == summary["seed"],
        "protocol": scenario.protocol.name == summary["protocol"],
        "nodes": len(run.ids) == summary["nodes"] and senders <= run.ranks.keys(),
        "broadcasts": starts == [(each["source"], each["start_slot"]) for each in results],
    }.items():
        if not agree:
            raise run.misfit(f"{SCENARIO} and {SUMMARY} disagree on the {what}")
