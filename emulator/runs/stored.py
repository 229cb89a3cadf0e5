"""Reading a run folder. It may come from anyone, so nothing outside it is read, and no code run."""

import csv
import io
import math
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

import attrs
import orjson

from emulator.errors import InputError
from emulator.formats import NodeFinder
from emulator.node import Protocol
from emulator.runs import networks, shapes
from emulator.runs.declared import Declared
from emulator.runs.folder import EVENTS, FORMAT, MANIFEST, NODES, SUMMARY, checksum, log_checksum
from emulator.runs.moments import Moment
from emulator.runtime.log import Level
from emulator.scenario.bundle import INPUTS, SCENARIO, unbundle
from emulator.scenario.model import Scenario
from emulator.scenario.radio import longest_run
from emulator.scenario.structure import suggest
from emulator.text import counted
from emulator.world.clocks import SECOND, nanoseconds

MAX_BYTES = 1_000_000_000  # in any file but the log, which is never held whole
RESTORE = "copy the folder again, or run the scenario again"


@attrs.frozen(kw_only=True)
class StoredRun:
    """A checked run folder, of any format. Get one from `open_run`."""

    folder: Path
    format: int
    level: Level
    summary: dict[str, Any]
    scenario: Scenario  # its protocol has a class only if it is built in
    declared: Declared
    ranks: Mapping[str, int]

    @cached_property
    def ids(self) -> Sequence[str]:
        """The nodes, in order."""
        return self.scenario.network.ids

    @property
    def events(self) -> Path:
        """The log."""
        return self.folder / EVENTS

    @property
    def logs_drops(self) -> bool:
        """Whether the log has the frames that were dropped on their way to a node that lacked a message."""
        return self.level == "frames" or (self.level == "decisions" and self.format > 1)

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The protocol's parameters, as they were run."""
        parameters = self.summary.get("parameters")
        return parameters if isinstance(parameters, dict) else {}

    def per_node(self) -> dict[str, list[float | None]]:
        """The figures of nodes.csv, by column and in node order. A folder of format 1 has none."""
        if self.format == 1:
            return {}
        try:
            header, *rows = csv.reader(io.StringIO(_read(self.folder, NODES).decode(), newline=""))
            columns = list(zip(*rows, strict=True))
            return {
                name: [float(cell) if cell else None for cell, _ in zip(column, self.ids, strict=True)]
                for name, column in zip(header, columns, strict=True)
                if name not in ("node", "name")
            }
        except (ValueError, csv.Error):
            raise InputError(str(self.folder / NODES), "it has changed since the run", RESTORE) from None

    # Time.

    @cached_property
    def physical(self) -> bool:
        """Whether the radio is a physical one, on which time is continuous."""
        return bool(self.summary.get("radio", "slotted") != "slotted")

    @cached_property
    def in_slots(self) -> bool:
        """Whether the messages kept to slots: on the slotted radio, or under a slotted scheme."""
        return not self.physical or self.declared.slotted

    @cached_property
    def slot_seconds(self) -> float:
        """The length of the slot that was in effect."""
        return float(self.summary["slot_seconds"] if self.format > 1 else self.scenario.clock.slot)

    @cached_property
    def _slot_nanoseconds(self) -> int:
        return nanoseconds(self.slot_seconds)

    def slot_start(self, slot: int) -> Moment:
        """When a slot begins."""
        return Moment(slot, slot * self._slot_nanoseconds / SECOND)

    def moment(self, event: Mapping[str, Any]) -> Moment:
        """When an event happened."""
        if not self.physical:
            return self.slot_start(event["slot"])
        if type(time := event.get("time")) is not float:
            raise self.inconsistency(f"an event in {EVENTS} has no time")
        return Moment(event["slot"], time)

    def due(self, event: Mapping[str, Any]) -> Moment | None:
        """The moment that the node is waiting for, if this event of a protocol gives one."""
        slot, time = event.get("for_slot"), event.get("for_time")
        if type(slot) is not int:
            return None
        return Moment(slot, time) if self.physical and type(time) is float else self.slot_start(slot)

    def start(self, index: int) -> Moment:
        """When a broadcast began."""
        result = self.summary["broadcasts"][index]
        return self.moment({"slot": result["start_slot"], "time": result.get("start")})

    @cached_property
    def limit(self) -> Moment:
        """The last moment that `limits.slots` allowed."""
        start = max(map(self.start, self.broadcasts(None)))
        if (last := self.scenario.last_start) > start.time and self.scenario.background:
            slot = last / self.slot_seconds
            start = Moment(int(slot), last) if self.physical else self.slot_start(math.ceil(round(slot, 6)))
        slots = longest_run(self.scenario, nanoseconds(self.slot_seconds))
        if self.physical:
            return Moment(start.slot + slots, start.time + slots * self.slot_seconds)
        return self.slot_start(start.slot + slots - 1)

    # What the user names.

    def label(self, node: str) -> str:
        """A node's name where its file gives one, else its id."""
        return self._labels.get(node, node)

    @cached_property
    def _labels(self) -> dict[str, str]:
        """The names to show. One that could also mean another node has the id added."""
        names = self.scenario.network.names
        uses = Counter(names.values())
        return {
            node: name if uses[name] == 1 and (name == node or name not in self.ranks) else f"{name} ({node})"
            for node, name in names.items()
        }

    def rank(self, node: str, where: str) -> int:
        """The rank of the node that the user named: by its id, its name, or a unique part of either."""
        return self.ranks[NodeFinder(self.scenario.network).find(node, where)]

    def broadcasts(self, index: int | None, *, background: bool = False) -> range:
        """The measured broadcast that the user named, or all. With `background`, the others count too."""
        count, total = len(self.summary["broadcasts"]), len(self.scenario.messages)
        if background:
            count = total
        elif index is not None and count <= index < total:
            cause = f"broadcast {index} belongs to a stream that is not measured"
            raise InputError("--broadcast", cause, f"choose one below {count}, or see it with `tssemu logs`")
        if index is None:
            return range(count)
        if not 0 <= index < count:
            fix = f"choose from 0 to {count - 1}" if count > 1 else "leave the option out"
            cause = (
                f"there is no broadcast {index}: the run has {counted(count, 'broadcast')}, numbered from 0"
            )
            raise InputError("--broadcast", cause, fix)
        return range(index, index + 1)

    def inconsistency(self, what: str) -> InputError:
        """The error for files that contradict each other."""
        cause = f"{what}, so one of the files has changed since the run"
        return InputError(str(self.folder), cause, RESTORE)


def open_run(folder: Path) -> StoredRun:
    """Open a run folder, or raise `InputError` if it is damaged or too new."""
    _check_is_run(folder)
    manifest = _document(folder, MANIFEST, shapes.MANIFEST)
    first_format = manifest["format"] == 1
    if manifest["log"] not in get_args(Level):
        raise InputError(
            str(folder / MANIFEST), f"it is damaged: {manifest['log']!r} is no log level", RESTORE
        )
    _check_log(folder, manifest)
    summary = _document(folder, SUMMARY, shapes.SUMMARY_1 if first_format else shapes.SUMMARY_2)
    inputs = [
        path.relative_to(folder).as_posix() for path in (folder / INPUTS).rglob("*") if not path.is_dir()
    ]
    files = {name: _read(folder, name) for name in (SCENARIO, *inputs)}
    scenario = _scenario(folder, files, manifest)
    if first_format:  # a user's protocol then declared nothing
        declared = Declared.of(scenario.protocol.cls or Protocol)
    else:
        stored = _document(folder, MANIFEST, {"protocol": shapes.DECLARED})["protocol"]
        declared = Declared(**{name: stored[name] for name in shapes.DECLARED})
    run = StoredRun(
        folder=folder,
        format=manifest["format"],
        level=manifest["log"],
        summary=summary,
        scenario=scenario,
        declared=declared,
        ranks={node: rank for rank, node in enumerate(scenario.network.ids)},
    )
    _check_agreement(run)
    for name in SCENARIO, *scenario.origin.files:  # causes are worked out from these
        _check_unchanged(folder, name, files[name], manifest)
    return run


def _check_log(folder: Path, manifest: Mapping[str, Any]) -> None:
    """Refuse a log that has changed. A query parses only the lines that it wants, and could miss that."""
    log = _inside(folder, EVENTS)
    size, written = log.stat().st_size, manifest["events_bytes"]
    if size != written:
        how = "cut short" if size < written else "edited, or its line ends were converted"
        cause = f"it has {size:,} bytes, but the run wrote {written:,}: it was {how}"
        raise InputError(str(log), cause, RESTORE)
    if manifest["format"] >= 3 and log_checksum(log) != manifest.get("events_crc32"):
        raise InputError(str(log), "it is damaged: its checksum is not the one that the run wrote", RESTORE)


def _scenario(folder: Path, files: Mapping[str, bytes], manifest: Mapping[str, Any]) -> Scenario:
    """The scenario with the network that the run had: as the folder keeps it, or as it was read then."""
    if manifest["format"] < 3:  # the editions of the readers are numbered as these formats are
        return unbundle(files, folder, trusted=False, edition=manifest["format"])
    kept = []
    for name in manifest["sha256"]:
        if name.startswith(f"{networks.FOLDER}/"):
            _check_unchanged(folder, name, data := _read(folder, name), manifest)
            try:
                kept.append(networks.from_file(name, data))
            except ValueError:
                raise InputError(str(folder / name), "it is damaged: this is no network", RESTORE) from None
    return unbundle(files, folder, trusted=False, kept=dict(kept))


def _check_unchanged(folder: Path, name: str, data: bytes, manifest: Mapping[str, Any]) -> None:
    if checksum(data) != manifest["sha256"].get(name):
        raise InputError(str(folder / name), "it has changed since the run", f"undo the edit, {RESTORE}")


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
    if shapes.first_mismatch(document, {"format": int}, "") or document["format"] < 1:
        raise InputError(where, "it was not written by `tssemu run`: it states no format", RESTORE)
    if document["format"] > FORMAT:
        cause = f"it has format {document['format']}, and this version reads only up to format {FORMAT}"
        raise InputError(where, cause, "upgrade tss-emulator")
    if key := shapes.first_mismatch(document, shape, ""):
        raise InputError(where, f"it is damaged: {key[1:]} is missing or of the wrong type", RESTORE)
    return dict(document)


def _check_agreement(run: StoredRun) -> None:
    scenario, summary, results = run.scenario, run.summary, run.summary["broadcasts"]
    senders = {each["node"] for result in results for each in result["transmitters"]}
    for what, agree in {
        "seed": scenario.seed == summary["seed"],
        "protocol": scenario.protocol.name == summary["protocol"],
        "nodes": len(run.ids) == summary["nodes"] and senders <= run.ranks.keys(),
        "broadcasts": [each.source for each in scenario.broadcasts] == [each["source"] for each in results],
        "slot": 1e-9 <= run.slot_seconds <= 1e12,
    }.items():
        if not agree:
            raise run.inconsistency(f"{SCENARIO} and {SUMMARY} disagree on the {what}")
