"""Convert parsed YAML to attrs classes, by their annotations. Each error names the line and the key."""

import difflib
import functools
import math
import re
import types
import typing
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, get_args, get_origin

import attrs

from emulator.errors import InputError
from emulator.formats.tree import Item
from emulator.limits import ID_LENGTH
from emulator.radio.models import MODELS
from emulator.scenario.model import NodeId
from emulator.world.radio import RadioSettings

Hooks = Mapping[Any, Callable[[Item], Any]]
Bounds = Mapping[str, Any]

_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
hints = functools.cache(typing.get_type_hints)


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """Suggest the closest known name for a misspelt one. Failing that, give `otherwise` or the choices."""
    names = list(known)
    by_fold = {name.casefold(): name for name in names[:5000]}
    if close := difflib.get_close_matches(word.casefold()[:100], by_fold, 1):
        return f"did you mean {by_fold[close[0]]!r}?"
    return otherwise or f"choose from {', '.join(names)}"


def alternatives(kind: Any) -> tuple[Any, ...]:
    """The members of a union, or else the type itself."""
    return get_args(kind) if get_origin(kind) in (typing.Union, types.UnionType) else (kind,)


def structure(item: Item, kind: Any, key: str, hooks: Hooks, bounds: Bounds | None = None) -> Any:
    """Convert a parsed item to the type `kind`. `bounds` apply to every number within it."""
    bounds = bounds or {}
    if kind is float or kind is int:
        return _number(item, kind, key, bounds)
    if kind in hooks:
        return hooks[kind](item)
    if len(options := alternatives(kind)) > 1:
        return _union(item, options, key, hooks, bounds)
    if kind is Item:
        return item
    if attrs.has(kind):
        return _section(item, kind, key, hooks)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (dict, Mapping):
        return {
            structure(Item(name, each.where), arguments[0], key, hooks): structure(
                each, arguments[1], f"{key}.{name}", hooks, bounds
            )
            for name, each in _expect(item, dict, key).items()
        }
    if origin in (tuple, list) or hasattr(kind, "_fields"):
        return _sequence(item, kind, key, hooks, bounds)
    return _scalar(item, kind, key)


def _error(item: Item, key: str, cause: str, fix: str = "") -> InputError:
    return InputError(item.where, f"{key}: {cause}" if key else cause, fix)


def _expect(item: Item, shape: type, key: str) -> Any:
    if isinstance(item.value, shape):
        return item.value
    names: dict[object, str] = {
        str: "a single value",
        list: "a list",
        dict: "keys with values",
        type(None): "nothing",
    }
    found = repr(item.value[:60]) if isinstance(item.value, str) else names[type(item.value)]
    fixes: dict[object, str] = {
        str: "give one value" + ("; to try several, list them under sweep.vary" if item.value else ""),
        list: "write [a, b], or start each item's line with `- `",
        dict: "write {key: value}, with a space after the colon",
    }
    raise _error(item, key, f"expected {names[shape]}, found {found}", fixes[shape])


def _union(item: Item, options: tuple[Any, ...], key: str, hooks: Hooks, bounds: Bounds) -> Any:
    if item.value is None and type(None) in options and not (NodeId in options and item.given):
        return None
    *others, last = (option for option in options if option is not type(None))
    if len(others) == 1 and get_args(last) == (others[0], ...) and attrs.has(others[0]):  # one, or a list
        return structure(item, last if isinstance(item.value, list) else others[0], key, hooks, bounds)
    if others and attrs.has(others[0]) and get_origin(last) is Literal:  # keys, or a name for them
        return structure(item, others[0] if isinstance(item.value, dict) else last, key, hooks, bounds)
    if others and attrs.has(last):  # `model` selects the class, and may be given as a bare word
        models = {attrs.fields(option).model.default: option for option in (*others, last)}
        if isinstance(item.value, str):
            item = Item({"model": item}, item.where)
        if "model" not in _expect(item, dict, key):
            raise _error(item, f"{key}.model", "this key is missing", f"choose from {', '.join(models)}")
        model = choice(_expect(item, dict, key)["model"], models, f"{key}.model")
        return _section(item, models[model], key, hooks)
    for option in others:
        try:
            return structure(item, option, key, hooks, bounds)
        except InputError:
            continue
    return structure(item, last, key, hooks, bounds)


def _section(item: Item, cls: Any, key: str, hooks: Hooks) -> Any:
    entries = {} if item.value is None else _expect(item, dict, key)
    fields, prefix = attrs.fields_dict(cls), f"{key}." if key else ""
    for name, each in entries.items():
        if name not in fields:
            raise _error(each, prefix + name, "unknown key", _fix_for_key(name, each, cls))
    values: dict[str, Any] = {}
    for name, field in fields.items():
        if name in entries:
            values[field.alias or name] = structure(
                entries[name], hints(cls)[name], prefix + name, hooks, field.metadata
            )
        elif field.default is attrs.NOTHING:
            raise _error(item, prefix + name, "this key is missing", f"add `{name}:` and its value")
    try:
        return cls(**values)
    except (ValueError, TypeError) as error:
        raise _error(item, key, str(error.args[0] if error.args else error)) from None


def _fix_for_key(name: str, item: Item, cls: Any) -> str:
    fields = attrs.fields_dict(cls)
    if item.value is None and name.isdecimal():
        return "write decimals with a point, and thousands with no separator"
    if "\xa0" in name:
        return "replace the non-breaking space with a plain one"
    if item.value is None and re.search("[:=]", name):
        return "write `key: value`, with a space after the colon"
    for field in fields:
        inner = hints(cls)[field]
        kinds = MODELS.values() if inner is RadioSettings else [inner]
        if any(attrs.has(kind) and name in attrs.fields_dict(kind) for kind in kinds):
            return f"indent it under `{field}:`"
    return suggest(name, fields) if fields else "there are no parameters to set here"


def _sequence(item: Item, kind: Any, key: str, hooks: Hooks, bounds: Bounds) -> Any:
    kinds, make = get_args(kind), get_origin(kind)
    any_length = make is list or kinds[-1:] == (...,)
    items = [] if item.value is None and any_length else _expect(item, list, key)
    if any_length:
        kinds = kinds[:1] * len(items)
    else:
        least = len(kinds)
        if make is None:  # a named tuple, whose last fields may be left out
            kinds, make = tuple(hints(kind).values()), lambda values: kind(*values)
            least = len(kinds) - len(kind._field_defaults)
        if not least <= len(items) <= len(kinds):
            wanted = f"{least} to {len(kinds)}" if least < len(kinds) else least
            raise _error(
                item, key, f"expected {wanted} items, found {len(items)}", "separate them with commas"
            )
    return make(structure(each, kinds[i], f"{key}.{i}", hooks, bounds) for i, each in enumerate(items))


def _number(item: Item, kind: type, key: str, bounds: Bounds) -> float:
    text = _expect(item, str, key).strip().replace("−", "-")
    in_hertz = key.startswith("radio.") and key.endswith((".bandwidth", ".frequency"))
    if len(text) > 400 or not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
        fix = "write a plain number, with no unit: lengths are in metres and times in seconds"
        if re.fullmatch(r"[-\d]+,\d+", text):
            fix = "write decimals with a point, and thousands with no separator"
        elif text.endswith("%"):
            fix = "write a fraction: 20% is 0.2"
        elif in_hertz:
            fix = "write a plain number in Hz: 250 kHz is 250000, and 868 MHz is 868e6"
        raise _error(item, key, f"{text[:60]!r} is not a finite number", fix)
    if kind is int:
        if not value.is_integer():
            raise _error(item, key, f"{text} is not a whole number", f"try {round(value)}")
        value = int(value) if re.search("[.eE]", text) else int(text)
        if abs(value) >= 2**63:
            raise _error(item, key, f"{text} is past the limit of 2^63", "use a smaller number")
    low, high, above = bounds.get("low"), bounds.get("high"), bounds.get("above")
    if low is not None and value < low:
        if in_hertz and value > 0:
            unit, factor = ("kHz", 1e3) if key.endswith("bandwidth") else ("MHz", 1e6)
            fix = f"it is in Hz: for {text} {unit}, write {value * factor:.0f}"
            raise _error(item, key, f"{text} is too small", fix)
        raise _error(item, key, f"{text} is too small", f"use at least {low:,}")
    if above is not None and value <= above:
        raise _error(item, key, f"{text} is too small", f"use more than {above:,}")
    if high is not None and value > high:
        if high == 1 and 2 <= value <= 100:
            raise _error(item, key, f"{text} is above 1", f"write a fraction: {text}% is {value / 100:g}")
        raise _error(item, key, f"{text} is past the limit of {high:,}", f"use at most {high:,}")
    return value


def choice(item: Item, choices: Iterable[str], key: str) -> str:
    """The item's text, which must be one of the choices."""
    text: str = _expect(item, str, key)
    if text not in choices:
        raise _error(item, key, f"{text[:60]!r} is not known", suggest(text, choices))
    return text


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def _scalar(item: Item, kind: Any, key: str) -> Any:
    if get_origin(kind) is Literal:
        choices = {str(each): each for each in get_args(kind)}
        # A name in capitals, such as MediumFast, may be spelt as its firmware does: MEDIUM_FAST.
        by_letters = {_letters(name): each for name, each in choices.items() if name != name.lower()}
        text = _expect(item, str, key)
        if text not in choices and _letters(text) in by_letters:
            return by_letters[_letters(text)]
        return choices[choice(item, choices, key)]
    if isinstance(item.value, str) and _SURROGATE.search(item.value):
        raise _error(item, key, "this holds a character that is not valid Unicode", "retype it")
    if kind is NodeId:
        name = item.given if item.value is None else _expect(item, str, key)
        if not isinstance(name, str) or not name:
            raise _error(item, key, "a node id is empty", "name the node")
        if len(name) > ID_LENGTH:
            raise _error(item, key, f"a node id is past the limit of {ID_LENGTH} characters", "shorten it")
        return name
    if kind is bool:
        if (truth := _BOOLEANS.get(_expect(item, str, key).lower())) is None:
            raise _error(
                item, key, f"{str(item.value)[:60]!r} is neither true nor false", "write true or false"
            )
        return truth
    if kind is str:
        return _expect(item, str, key)
    fix = "annotate it as int, float, bool, str, a Literal, or a tuple or dict of these"
    raise _error(item, key, f"a value of type {kind} cannot be read from a scenario", fix)


def unstructure(value: Any) -> Any:
    """Convert what `structure` made back to plain data."""
    if isinstance(value, Item):
        return value.plain()
    if attrs.has(type(value)):
        value = attrs.asdict(value, recurse=False)
    if isinstance(value, Mapping):
        return {str(key): unstructure(each) for key, each in value.items()}
    return [unstructure(each) for each in value] if isinstance(value, tuple | list) else value
