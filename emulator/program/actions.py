"""Parse and check a program's answer: one line of JSON, with a list of actions."""

from collections.abc import Callable
from typing import Any

import orjson

from emulator.program.process import BadAnswer

Action = dict[str, Any]
MAX_WAIT = 10**17  # nanoseconds, about three years


def _is_whole(value: object) -> bool:
    return type(value) is int


def _is_wait(value: Any) -> bool:
    """A language with only floats may write a whole number as 5e6 or 5000000.0."""
    return type(value) in (int, float) and 0 <= value <= MAX_WAIT and value == int(value)


def _is_hex(value: Any) -> bool:
    try:
        return 0 < 2 * len(bytes.fromhex(value)) == len(value)
    except (TypeError, ValueError):
        return False


def _is_name(value: object) -> bool:
    return isinstance(value, str) and value != ""


# What each key holds: a test, and how an error describes it.
_VALUES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "send": (_is_hex, "one byte or more, as pairs of hex digits"),
    "message": (lambda value: value is None or _is_whole(value), "a message's number, or null"),
    "sense": (lambda value: isinstance(value, bool), "true or false"),
    "timer": (_is_whole, "a whole number, the timer's id"),
    "after": (_is_wait, f"whole nanoseconds, from 0 to {MAX_WAIT:.0e}"),
    "cancel": (_is_whole, "a whole number, the timer's id"),
    "log": (_is_name, "the event's name"),
    "record": (_is_name, "the metric's name"),
    "value": (lambda value: type(value) in (int, float), "a number"),
}
# For each action, the keys that it needs and those that it may have. `log` may also have any other.
_KEYS = {
    "log": (("log",), ("message",)),
    "send": (("send",), ("message", "sense")),
    "timer": (("timer", "after"), ("message",)),
    "cancel": (("cancel",), ()),
    "record": (("record", "value"), ()),
}


def parse_actions(line: bytes) -> list[tuple[str, Action]]:
    """Each action of an answer, with its kind. Raises `BadAnswer` unless all are well formed."""
    try:
        actions = orjson.loads(line)
    except orjson.JSONDecodeError as error:
        cause = f"answered with a line that is not JSON ({error.msg}, at column {error.pos + 1})"
        raise BadAnswer(f"{cause}; other output belongs on stderr") from None
    if not isinstance(actions, list):
        raise BadAnswer("answered with something other than a list; to do nothing, write []")
    return [(_checked_kind(action), action) for action in actions]


def _checked_kind(action: object) -> str:
    if not isinstance(action, dict) or not (kind := next((each for each in _KEYS if each in action), None)):
        raise BadAnswer(f"gave an unknown action; each is an object with one of the keys {', '.join(_KEYS)}")
    needed, optional = _KEYS[kind]
    for key in needed:
        if key not in action:
            raise BadAnswer(f"gave a `{kind}` without `{key}`, which is {_VALUES[key][1]}")
    for key, value in action.items():
        if key in needed or key in optional:
            if not _VALUES[key][0](value):
                raise BadAnswer(f"gave a `{kind}` whose `{key}` is not {_VALUES[key][1]}")
        elif kind != "log":
            known = ", ".join((*needed, *optional))
            raise BadAnswer(f"gave a `{kind}` with the unknown key {key[:40]!r}; it takes {known}")
    return kind
