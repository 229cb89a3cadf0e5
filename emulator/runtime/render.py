"""Turns an event of the log into a line of JSON."""

from collections.abc import Iterable, Sequence, Set
from typing import Any

import attrs
import orjson

_OPTIONS = orjson.OPT_APPEND_NEWLINE | orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY


def name_nodes(entry: dict[str, Any], ids: Sequence[str]) -> None:
    """Replace the addresses under `by`, `to`, `peer` and `peers` with node ids. Other values stay."""
    count = len(ids)
    for name in "by", "to", "peer":
        if name in entry and type(address := entry[name]) is int and 0 <= address < count:
            entry[name] = ids[address]
    if "peers" in entry:
        peers = entry["peers"]
        if type(peers) is not list:
            if isinstance(peers, str) or not isinstance(peers, Iterable):
                return
            peers = sorted(peers, key=_rank) if isinstance(peers, Set) else peers
        entry["peers"] = [ids[each] if type(each) is int and 0 <= each < count else each for each in peers]


def json_line(entry: dict[str, Any]) -> bytes:
    """An event as JSON. It takes any value, because the log level must not decide whether a run fails."""
    try:
        return orjson.dumps(entry, _plain, _OPTIONS)
    except TypeError:
        return orjson.dumps({name: _safe(value) for name, value in entry.items()}, _plain, _OPTIONS)


def _safe(value: object) -> object:
    """The value if JSON can hold it, and else its repr."""
    try:
        orjson.dumps(value, default=_plain, option=_OPTIONS)
    except TypeError:
        return ascii(value)
    return value


def _rank(value: object) -> tuple[int, str]:
    """A key that sorts a set whose members may be of mixed types."""
    return (value, "") if isinstance(value, int) else (0, repr(value))


def _plain(value: Any) -> object:
    """A JSON form that is the same in every process: sets are sorted, and memory addresses left out."""
    if isinstance(value, Set):
        return sorted(value, key=_rank)
    if isinstance(value, tuple):
        return list(value)
    if attrs.has(type(value)):
        return attrs.asdict(value, recurse=False)
    return type(value).__name__ if " at 0x" in repr(value) else str(value)
