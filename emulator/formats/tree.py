"""YAML or JSON as a tree whose every value knows its file and line.

Scalars stay text, because only the key that reads one knows whether `010` or `no` is a name.
"""

import os
import re
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import yaml

from emulator.errors import InputError
from emulator.formats.networkx_graph import as_graphml, is_graph, positions_alone
from emulator.limits import NESTING, YAML_VALUES

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TOO_DEEP = f"values are nested past the limit of {NESTING} levels"
_STRAYS = (
    ("\xa0", "this line has a non-breaking space", "replace it with a plain one"),
    (r"^\s*```", "this line is a Markdown fence", "delete it"),
    (r"(^|\s)//", "`//` starts no comment here", "use `#`"),
)
_NULLS = ("", "~", "null", "Null", "NULL")
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})", re.IGNORECASE)


@attrs.frozen
class Item:
    """A value of a document, with its file and line."""

    value: "str | list[Item] | dict[str, Item] | None"
    where: str  # of the key, for a value in a mapping
    given: object = None  # the spelling of a null; or from Python, a class or the contents of a graph's file

    def find(self, key: str) -> str:
        """The file and line of a dotted key, or else of its nearest parent."""
        item = self
        for part in key.split("."):
            if isinstance(item.value, dict) and part in item.value:
                item = item.value[part]
            elif isinstance(item.value, list) and part.isdecimal() and int(part) < len(item.value):
                item = item.value[int(part)]
            else:
                break
        return item.where

    def plain(self) -> Any:
        """The same tree as lists, dictionaries and text."""
        if isinstance(self.value, dict):
            return {key: item.plain() for key, item in self.value.items()}
        return [item.plain() for item in self.value] if isinstance(self.value, list) else self.value


def parse(text: str, name: str, *, numbered: bool = True) -> Item:
    """Read one document. `numbered` is false for text that is no file, such as an option's value."""
    if text.lstrip().startswith("{"):  # JSON escapes a rare character as two halves, which YAML forbids
        text = _SURROGATE_PAIR.sub(lambda m: bytes.fromhex(m[1] + m[2]).decode("utf-16-be"), text)
    builder = _Builder(name, numbered)
    try:
        return builder.document(text)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, builder) from None
    except yaml.reader.ReaderError as error:
        line = text.encode()[: error.position].count(b"\n")
        raise InputError(builder.at(line), "this holds a control character", "delete it") from None
    except UnicodeError:
        raise InputError(name, "this holds a character that is not valid Unicode", "retype it") from None


def from_python(value: object, where: str, depth: int = 0) -> Item:
    """The tree that the same data would give as a file."""
    if depth > NESTING:
        raise InputError(where, _TOO_DEEP)
    if isinstance(value, Item):
        return value
    if value is None:
        return Item(None, where)
    if isinstance(value, type):
        return Item(value.__qualname__, where, value)
    if is_graph(value):
        return _from_graph(value, where)
    if isinstance(value, Mapping):
        entries = {str(key): from_python(each, where, depth + 1) for key, each in value.items()}
        if len(entries) < len(value):
            raise InputError(where, "a key is given both as a number and as text", "keep one")
        return Item(entries, where)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | os.PathLike):
        return Item([from_python(each, where, depth + 1) for each in value], where)
    return Item(str(value), where)


def _from_graph(graph: object, where: str) -> Item:
    """The `topology` key for a networkx graph: its positions, or a file that exists only in memory."""
    if positions := positions_alone(graph, where):
        return from_python({"positions": positions}, where)
    data = as_graphml(graph, where)
    return Item({"file": Item(f"graph-{zlib.crc32(data):08x}.graphml", where, data)}, where)


class _Builder:
    """Follows the parser's events, counting as it goes, so that an alias bomb is never expanded."""

    def __init__(self, name: str, numbered: bool) -> None:
        self.name, self.numbered = name, numbered
        self.anchors: dict[str, tuple[Item, int, int]] = {}  # the item, its size and its height
        self.values = 0
        self.deepest = 0

    def at(self, line: int) -> str:
        return f"{self.name}:{line + 1}" if self.numbered else self.name

    def document(self, text: str) -> Item:
        self.events = yaml.parse(text, Loader=_LOADER)
        root = Item(None, self.at(0))
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                item = self.item(next(self.events), 0)
                if root.value is not None and item.value is not None:
                    raise InputError(item.where, "a second document starts here", "remove the `---` above it")
                root = item if root.value is None else root
        return root

    def item(self, event: Any, depth: int, where: str = "") -> Item:
        where = where or self.at(event.start_mark.line)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(
                    where,
                    f"*{event.anchor} names no anchor completed above it",
                    "quote text that starts with *",
                )
            item, size, height = self.anchors[event.anchor]
            self.grow(size, depth + height, where)
            return attrs.evolve(item, where=where)
        if event.tag not in (None, "!") and not re.fullmatch(r"tag:yaml.org,2002:[a-z]+", event.tag):
            raise InputError(where, f"the tag {event.tag} is not supported", "quote text that starts with !")
        values, deepest, self.deepest = self.values, self.deepest, depth
        self.grow(1, depth, where)
        if isinstance(event, yaml.ScalarEvent):
            null = event.implicit[0] and event.value in _NULLS
            item = Item(None, where, event.value) if null else Item(event.value, where)
        elif isinstance(event, yaml.SequenceStartEvent):
            items = []
            while not isinstance(child := next(self.events), yaml.SequenceEndEvent):
                items.append(self.item(child, depth + 1))
            item = Item(items, where)
        else:
            item = Item(self.mapping(depth + 1), where)
        if event.anchor:
            self.anchors[event.anchor] = item, self.values - values, self.deepest - depth
        self.deepest = max(deepest, self.deepest)
        return item

    def mapping(self, depth: int) -> dict[str, Item]:
        entries: dict[str, Item] = {}
        own: set[str] = set()
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self.item(event, depth)
            name = key.given if key.value is None else key.value
            if not isinstance(name, str):
                raise InputError(
                    key.where, "a key must be a name, not a list or mapping", "write `name: value`"
                )
            value = self.item(next(self.events), depth, key.where)
            if name == "<<" and isinstance(event, yaml.ScalarEvent) and event.implicit[0]:
                for merged in value.value if isinstance(value.value, list) else [value]:
                    if not isinstance(merged.value, dict):
                        raise InputError(key.where, "`<<` merges only mappings", "write `<<: *anchor`")
                    for inherited, item in merged.value.items():
                        entries.setdefault(inherited, item)
            elif name in own:
                cause = f"the key {name!r} is repeated; it is also at {entries[name].where}"
                raise InputError(key.where, cause, "keep one, or join their contents")
            else:
                own.add(name)
                entries[name] = value
        return entries

    def grow(self, values: int, depth: int, where: str) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > NESTING:
            raise InputError(where, _TOO_DEEP)
        if self.values > YAML_VALUES:
            cause = f"with its aliases expanded, this is past the limit of {YAML_VALUES:,} values"
            raise InputError(where, cause, "put a large network in a table, and name it in topology.file")


def _syntax_error(error: yaml.MarkedYAMLError, text: str, builder: _Builder) -> InputError:
    lines = text.split("\n")
    line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    opened = error.context_mark.line if error.context_mark else line
    context = error.context or ""
    if "nesting depth" in str(error.problem):  # the parser looks ahead, so it can meet its own limit first
        return InputError(builder.at(line), _TOO_DEEP)
    if re.match(r" *\t", lines[line]) and "flow" not in context:
        return InputError(builder.at(line), "a tab is used to indent", "indent with spaces")
    for pattern, cause, fix in _STRAYS:
        for near in range(max(min(opened, line) - 1, 0), line + 1):
            if re.search(pattern, lines[near]):
                return InputError(builder.at(near), cause, fix)
    if "flow" in context or "quoted" in context:
        fix = "close the bracket or quote opened here, and put commas between items"
        return InputError(builder.at(opened), f"not valid YAML: {error.problem}", fix)
    fix = "check the indentation, and that each key has a colon and a space after it"
    return InputError(
        builder.at(opened if "simple key" in context else line), f"not valid YAML: {error.problem}", fix
    )
