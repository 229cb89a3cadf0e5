"""The structlog pipeline that turns an event of the log into a line of JSON."""

from collections.abc import Iterable, MutableMapping, Sequence, Set
from functools import partial
from typing import Any

import attrs
import orjson
import structlog

_OPTIONS = orjson.OPT_APPEND_NEWLINE | orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY


Entry = MutableMapping[str, Any]


class LineLogger(structlog.BoundLoggerBase):
    """A logger that returns each line, so that its caller can put the lines of one step in node order."""

    def line(self, entry: dict[str, Any]) -> bytes:
        """Pass an event through the processors."""
        line: bytes = self._process_event("info", None, entry)[0][0]
        return line


def line_logger(ids: Sequence[str]) -> LineLogger:
    """A run's logger. It has its own processors, so no global setting of structlog can alter a log."""
    return LineLogger(None, [partial(_name_nodes, ids), _json_line], {})


def _name_nodes(ids: Sequence[str], _logger: object, _method: str, entry: Entry) -> Entry:
    """Replace the addresses under `by`, `to`, `peer` and `peers` with node ids. Other values stay."""
    count = len(ids)
    for name in "by", "to", "peer":
        if name in entry and type(address := entry[name]) is int and 0 <= address < count:
            entry[name] = ids[address]
    if "peers" in entry:
        peers = entry["peers"]
        if type(peers) is not list:
            if isinstance(peers, str) or not isinstance(peers, Iterable):
                return entry
            peers = sorted(peers, key=_rank) if isinstance(peers, Set) else peers
        entry["peers"] = [ids[each] if type(each) is int and 0 <= each < count else each for each in peers]
    return entry


def _json_line(_logger: object, _method: str, entry: Entry) -> bytes:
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
