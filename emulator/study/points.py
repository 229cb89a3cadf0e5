"""From a scenario file to a study: every combination of the varied values, each checked."""

import itertools
import json
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from emulator.errors import InputError
from emulator.formats.tree import Item
from emulator.limits import Limits
from emulator.scenario.build import build_world
from emulator.scenario.load import from_origin, read_origin
from emulator.scenario.model import Origin, Sweep
from emulator.scenario.notes import scenario_notes
from emulator.scenario.overrides import override
from emulator.scenario.structure import structure
from emulator.study.job import Job, make_job
from emulator.text import counted, printable

Assignments = Sequence[tuple[str, Item]]
_VARY = "sweep.vary."


@attrs.frozen
class Point:
    """One combination of the varied values."""

    number: int  # from 1
    labels: tuple[str, ...]  # its value of each varied key, as typed
    job: Job


@attrs.frozen
class Study:
    """A checked sweep: its points, and the seeds at which each is run."""

    file: Path
    keys: tuple[str, ...]
    points: tuple[Point, ...]  # the last key changes fastest
    seed: int
    runs: int

    def describe(self, point: Point) -> str:
        """A point's varied keys and values, for a message."""
        return _describe(self.keys, point.labels)

    def contests(self) -> Iterator[tuple[tuple[str, ...], list[Point]]]:
        """The points that differ only in the protocol or its parameters, under the values that they share."""
        groups: dict[tuple[str, ...], list[Point]] = {}
        for point in self.points:
            groups.setdefault(_setting(self.keys, point.labels), []).append(point)
        return iter(groups.items())

    def scheme(self, point: Point) -> str:
        """What tells a point from the others in its contest."""
        pairs = [pair for pair in zip(self.keys, point.labels, strict=True) if is_scheme(pair[0])]
        return " ".join(name_value(*pair) for pair in sorted(pairs, key=lambda pair: pair[0] != "protocol"))


def is_scheme(key: str) -> bool:
    """Whether a varied key is the protocol or one of its parameters."""
    return _within(key, "protocol")


def name_value(key: str, label: str) -> str:
    """A varied key and its value for a legend, where a protocol's name speaks for itself."""
    if key not in ("protocol", "protocol.name"):
        return f"{key.removeprefix('protocol.')}={label}"
    named = re.fullmatch(r"\{name: ([^,]+), (.*)\}", label)
    return f"{named[1]} ({named[2]})" if named else label


def load_study(file: Path, sets: Assignments, note: Callable[[str], None]) -> Study:
    """Read a scenario as a study. It need not be whole without its varied keys, so only points are loaded."""
    origin = read_origin(file)
    if not isinstance(origin.tree.value, dict):
        from_origin(origin)  # which says what a scenario is
    for key, value in sets:
        origin = attrs.evolve(origin, tree=_assign(origin.tree, key, value))
    sweep: Sweep = structure(_at(origin.tree, "sweep") or Item(None, ""), Sweep, "sweep", {})
    vary = sweep.vary or {}
    _check_sweep(origin, sweep.runs, vary)

    keys, points = tuple(vary), dict[str, Point]()
    files: dict[str, bytes] = {}
    built: set[tuple[str, ...]] = set()
    doubts: dict[str, None] = {}
    last = dict(sets)
    lost = {key: 0 for key in last if any(_within(key, varied) for varied in keys)}
    for values in itertools.product(*vary.values()):
        labels = tuple(map(label, values))
        # Shorter keys go first, or `protocol` would undo `protocol.u`.
        overrides = sorted(zip(keys, values, strict=True), key=lambda pair: pair[0].count("."))
        try:
            scenario = from_origin(attrs.evolve(origin, files=files), overrides)
            if _setting(keys, labels) not in built:
                build_world(scenario)
                built.add(_setting(keys, labels))
        except InputError as error:
            at = f"\n  at the point {_describe(keys, labels)}" if keys else ""
            raise InputError(error.where, error.cause + at, error.fix) from None
        files.update(scenario.origin.files)
        doubts.update(dict.fromkeys(scenario_notes(scenario)))
        for key in lost:
            lost[key] += _at(scenario.origin.tree, key) is not last[key]
        job = make_job(scenario)
        if same := points.get(job.digest):
            cause = (
                f"two points are one scenario: {_describe(keys, same.labels)}, and {_describe(keys, labels)}"
            )
            raise origin.error("sweep.vary", cause, "remove the repeated value")
        points[job.digest] = Point(len(points) + 1, labels, job)

    for key, count in lost.items():
        varied = next(varied for varied in keys if _within(key, varied))
        if count == len(points):
            fix = f"change the values that are tried, with --set '{_VARY}{varied}=[...]'"
            raise InputError(last[key].where, f"it would have no effect, since {file} varies {varied}", fix)
        if count:
            note(f"{last[key].where} does not hold at {counted(count, 'point')}, where {varied} replaces it.")
    if scenario.seed + sweep.runs > 2**63:
        raise origin.error("seed", "the last replication's seed would be too large", "use a smaller seed")
    for doubt in doubts:
        note(printable(f"note: {file}: {doubt}"))
    return Study(file, keys, tuple(points.values()), scenario.seed, sweep.runs)


def _check_sweep(origin: Origin, runs: int, vary: Mapping[str, Sequence[Item]]) -> None:
    for key, values in vary.items():
        where = values[0].where if values else origin.tree.find("sweep.vary")
        if not values:
            raise InputError(where, f"{_VARY}{key}: the list is empty", "list a value, or remove the key")
        if key == "seed":
            fix = "set `seed` and `sweep.runs`: replication k has seed + k"
            raise InputError(where, f"{_VARY}seed: the replications vary the seed already", fix)
        if _within(key, "sweep"):
            raise InputError(where, f"{_VARY}{key}: a sweep cannot vary itself", "remove the key")
    limits: Limits = structure(_at(origin.tree, "limits") or Item(None, ""), Limits, "limits", {})
    if (total := runs * math.prod(map(len, vary.values()))) > limits.runs:
        size = f"{total:,}" if total < 10**18 else "so many"
        cause = f"{size} runs are past the limit of {limits.runs:,}"
        raise origin.error("sweep", cause, "vary less, lower sweep.runs, or raise limits.runs")


def _assign(tree: Item, key: str, value: Item) -> Item:
    """`override`, but under `sweep.vary` the rest of the key is one name, dots and all."""
    if not key.startswith(_VARY):
        return override(tree, key, value)
    old = _at(tree, "sweep.vary")
    entries = old.value if old and isinstance(old.value, dict) else {}
    return override(tree, "sweep.vary", Item({**entries, key.removeprefix(_VARY): value}, value.where))


def _at(item: Item, key: str) -> Item | None:
    for part in key.split("."):
        inside = item.value
        if isinstance(inside, list):
            inside = {str(index): each for index, each in enumerate(inside)}
        if not isinstance(inside, dict) or part not in inside:
            return None
        item = inside[part]
    return item


def _within(key: str, parent: str) -> bool:
    return f"{key}.".startswith(f"{parent}.")


def _setting(keys: Sequence[str], labels: Sequence[str]) -> tuple[str, ...]:
    return tuple(label for key, label in zip(keys, labels, strict=True) if not is_scheme(key))


def _describe(keys: Sequence[str], labels: Sequence[str]) -> str:
    return printable(", ".join(f"{key} = {label}" for key, label in zip(keys, labels, strict=True)))


def label(item: Item) -> str:
    """A value as it was typed; a list or mapping as one line of YAML, which `--set` takes."""
    return item.value if isinstance(item.value, str) else _flow(item)


def _flow(item: Item) -> str:
    value = item.value
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(Item(key, ''))}: {_flow(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if value is None:
        return str(item.given or "null")
    plain = re.fullmatch(r"-?[\w./+][\w./+-]*", value) and value.lower() != "null"
    return value if plain else json.dumps(value, ensure_ascii=False)
