"""From a scenario file to a study: every combination of the varied values, each checked."""

import contextlib
import itertools
import json
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from emulator.errors import InputError
from emulator.formats.tree import Item
from emulator.limits import Limits
from emulator.scenario.build import build_world
from emulator.scenario.bundle import in_edition
from emulator.scenario.load import from_origin, read_origin
from emulator.scenario.model import Origin, Scenario, Sweep
from emulator.scenario.notes import scenario_notes
from emulator.scenario.overrides import override
from emulator.scenario.presets import EXPONENT_NOTE, FIXED_RANGE_NOTE, assumed_sensitivity
from emulator.scenario.structure import structure
from emulator.study.job import Job, make_job
from emulator.text import counted, printable

Assignments = Sequence[tuple[str, Item]]
_VARY = "sweep.vary."
_NAMING = "protocol", "protocol.name"  # the keys that choose a scheme


@attrs.frozen
class Point:
    """One combination of the varied values."""

    number: int  # from 1
    values: tuple[str, ...]  # of each varied key, as typed
    job: Job
    scheme: str  # its protocol's name
    label: str | None  # the user's own name for that scheme, if any
    typed: tuple[object, ...] = ()  # `values`, with numbers, truth values and null as Python's


@attrs.frozen
class Study:
    """A checked sweep: its points, and the seeds at which each is run."""

    file: Path
    keys: tuple[str, ...]
    points: tuple[Point, ...]  # the last key changes fastest
    seed: int
    runs: int
    target: float  # the coverage that a scheme needs in order to win
    docs: Mapping[str, str]  # what each varied parameter of a protocol is

    def describe(self, point: Point) -> str:
        """A point's varied keys and values, for a message."""
        return _describe(self.keys, point.values)

    def contests(self) -> Iterator[tuple[tuple[str, ...], list[Point]]]:
        """The points that differ only in the protocol or its parameters, under the values that they share."""
        groups: dict[tuple[str, ...], list[Point]] = {}
        for point in self.points:
            groups.setdefault(_setting(self.keys, point.values), []).append(point)
        return iter(groups.items())

    def scheme(self, point: Point) -> str:
        """A label that distinguishes a point from the others with the same network and traffic."""
        indices = [index for index, key in enumerate(self.keys) if is_scheme(key)]
        indices.sort(key=lambda index: self.keys[index] not in _NAMING)
        return " ".join(self.scheme_value(point, index) for index in indices)

    def scheme_value(self, point: Point, index: int) -> str:
        """A point's value of a protocol key, for a legend. A scheme's name is shown without its key."""
        key, value = self.keys[index], point.values[index]
        if key not in _NAMING:
            return f"{key.removeprefix('protocol.')}={value}"
        named = re.fullmatch(r"\{name: ([^,]+), (.*)\}", value)
        return point.label or (f"{named[1]} ({named[2]})" if named else value)


def is_scheme(key: str) -> bool:
    """Whether a varied key is the protocol or one of its parameters."""
    return _within(key, "protocol")


def load_study(
    file: Path, sets: Assignments, note: Callable[[str], None], edition: int | None = None
) -> Study:
    """Read a scenario file as a study."""
    return study_of(read_origin(file), file, sets, note, edition)


def study_of(
    origin: Origin, file: Path, sets: Assignments, note: Callable[[str], None], edition: int | None
) -> Study:
    """The study of a parsed scenario. Only its points are loaded, since it may lack a key that it varies.

    Messages call it `file`. With an `edition`, data files are read as that edition of the readers read them.
    """
    if not isinstance(origin.tree.value, dict):
        from_origin(origin)  # for its error message, which says what a scenario is
    for key, value in sets:
        origin = attrs.evolve(origin, tree=_assign(origin.tree, key, value))
    sweep: Sweep = structure(_at(origin.tree, "sweep") or Item(None, ""), Sweep, "sweep", {})
    vary = sweep.vary or {}
    _check_sweep(origin, sweep.runs, vary)

    keys, points = tuple(vary), dict[str, Point]()
    files = dict(origin.files)
    built: set[tuple[str, ...]] = set()
    notes: dict[str, None] = {}
    docs: dict[str, str] = {}
    sensitivities: dict[float | None, float] = {}  # by range, where the links do not follow the preset
    last = dict(sets)
    lost = {key: 0 for key in last if any(_within(key, varied) for varied in keys)}
    for items in itertools.product(*vary.values()):
        values = tuple(map(as_typed, items))
        try:
            scenario = _load_point(
                attrs.evolve(origin, files=files, may_be_empty=True),
                dict(zip(keys, items, strict=True)),
                edition,
            )
            if _setting(keys, values) not in built:
                build_world(scenario)
                built.add(_setting(keys, values))
        except InputError as error:
            at = f"\n  at the point {_describe(keys, values)}" if keys else ""
            raise InputError(error.where, error.cause + at, error.fix) from None
        files.update(scenario.origin.files)
        notes.update(dict.fromkeys(scenario_notes(scenario)))
        if (assumed := assumed_sensitivity(scenario)) and sensitivities.setdefault(*assumed) != assumed[1]:
            notes[FIXED_RANGE_NOTE] = None
        for key in lost:
            lost[key] += _at(scenario.origin.tree, key) is not last[key]
        job, scheme = make_job(scenario), scenario.protocol
        if same := points.get(job.digest):
            cause = (
                f"two points are one scenario: {_describe(keys, same.values)}, and {_describe(keys, values)}"
            )
            raise origin.error("sweep.vary", cause, "remove the repeated value")
        if scheme.label is not None:  # no part of the study's identity, so that it can be changed afterwards
            values = tuple(as_typed(_without_label(*pair)) for pair in zip(keys, items, strict=True))
        typed = tuple(_typed(scenario, *each) for each in zip(keys, items, values, strict=True))
        points[job.digest] = Point(len(points) + 1, values, job, scheme.name, scheme.label, typed)
        for field in attrs.fields(type(scheme.params)):
            docs.setdefault(f"protocol.{field.name}", field.metadata.get("doc", ""))

    for key, count in lost.items():
        varied = next(varied for varied in keys if _within(key, varied))
        if count == len(points):
            fix = f"change the values that are tried, with --set '{_VARY}{varied}=[...]'"
            raise InputError(last[key].where, f"it would have no effect, since {file} varies {varied}", fix)
        if count:
            note(f"{last[key].where} does not hold at {counted(count, 'point')}, where {varied} replaces it.")
    if scenario.seed + sweep.runs > 2**63:
        raise origin.error("seed", "the last replication's seed would be too large", "use a smaller seed")
    study = Study(file, keys, tuple(points.values()), scenario.seed, sweep.runs, sweep.coverage, docs)
    for _, rivals in study.contests():
        if len({study.scheme(point) for point in rivals}) < len(rivals):
            raise origin.error("sweep.vary", "two schemes have one label", "give each its own")
    if "radio.path_loss.exponent" in keys:
        notes.pop(EXPONENT_NOTE, None)
    for text in notes:
        note(printable(f"note: {file}: {text}"))
    return study


def _load_point(origin: Origin, varied: Mapping[str, Item], edition: int | None) -> Scenario:
    tree = origin.tree
    # Shorter keys go first, or `protocol` would undo `protocol.u`.
    for key in sorted(varied, key=lambda key: key.count(".")):
        tree = override(tree, key, varied[key])
    return from_origin(attrs.evolve(origin, tree=in_edition(tree, edition)))


def _typed(scenario: Scenario, key: str, item: Item, text: str) -> object:
    """A varied value as the number or truth value that its key read, or else as text: 007 may be an id."""
    if item.value is None:
        return None
    value: Any = scenario
    for part in key.replace("protocol.", "protocol.params.", key.startswith("protocol.")).split("."):
        if isinstance(value, tuple) and not hasattr(value, part):  # the streams of `traffic` share their keys
            value = value[int(part)] if part.isdecimal() else getattr(value[0], part, None)
        else:
            value = value.get(part) if isinstance(value, Mapping) else getattr(value, part, None)
    if isinstance(value, bool):
        return value
    with contextlib.suppress(ValueError):
        if isinstance(value, int | float):  # from the text, since the loader may round it, as it does a slot
            return int(text) if isinstance(value, int) and text.isdecimal() else type(value)(float(text))
    return text


def _without_label(key: str, item: Item) -> Item:
    if key != "protocol" or not isinstance(item.value, dict) or "label" not in item.value:
        return item
    rest = {name: each for name, each in item.value.items() if name != "label"}
    return rest["name"] if list(rest) == ["name"] else Item(rest, item.where)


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


def _setting(keys: Sequence[str], values: Sequence[str]) -> tuple[str, ...]:
    return tuple(value for key, value in zip(keys, values, strict=True) if not is_scheme(key))


def _describe(keys: Sequence[str], values: Sequence[str]) -> str:
    return printable(", ".join(f"{key} = {value}" for key, value in zip(keys, values, strict=True)))


def as_typed(item: Item) -> str:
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
