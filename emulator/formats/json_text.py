"""JSON with every number kept as the text that was typed, so that 75 and "75" are one id."""

import json
import re
from itertools import accumulate
from typing import Any

from emulator.formats.reading import Reading, quote
from emulator.formats.text import numbered
from emulator.limits import NESTING

# An unclosed string runs to the end of its line, which keeps the search linear.
_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_NOT_BRACKETS = re.compile(rf'{_STRING}|[^"\[\]{{}}]+')
_COMMENTS = re.compile(rf"({_STRING})|(?://|#)[^\n]*|/\*(?s:.*?)(?:\*/|\Z)")
_LINES = re.compile(r"(?:\s*+(?:#|//).*+)*+\s*+\{.*\}[ \t]*+\n\s*+\{")
_NEXT_OBJECT = re.compile(r"(?m)^\}(?=\s++\{)")  # as jq prints one after another
_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*+[\]}}])")


class Number(str):
    """A number, as it was typed."""

    __slots__ = ()


def parse_all(reading: Reading, text: str) -> Any:
    """Parse a JSON document. A file with one after another, such as a log, gives the list of them."""
    if _NEXT_OBJECT.search(text) and not _LINES.match(text):
        return parse(reading, "[" + _NEXT_OBJECT.sub("},", text) + "\n]")
    if not _LINES.match(text):
        return parse(reading, text)
    documents = []
    for number, line in numbered(text):
        try:
            documents += [_load(reading, line)] if line.strip()[:1] not in ("", "#", "/") else []
        except json.JSONDecodeError:
            raise reading.error(number, "this line is not valid JSON", "correct or remove it") from None
    return documents


def parse(reading: Reading, text: str, lines_above: int = 0) -> Any:
    """A JSON document, which may have comments and trailing commas, and may start within a file."""
    try:
        return _load(reading, text)
    except json.JSONDecodeError:
        pass
    # Files edited by hand have comments and trailing commas. Line numbers are kept.
    text = _COMMENTS.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    try:
        document = _load(reading, _LAST_COMMA.sub(lambda found: found[1] or "", text))
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg.lower().removesuffix(' at')} at column {error.colno}"
        raise reading.error(
            lines_above + error.lineno, cause, "correct it, or export the file again"
        ) from None
    reading.note("comments or trailing commas in the JSON skipped")
    return document


def _load(reading: Reading, text: str) -> Any:
    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise reading.error(None, f"an object has the key {quote(key)} twice", "keep one")
            found[key] = value
        return found

    steps = (1 if bracket in "[{" else -1 for bracket in _NOT_BRACKETS.sub("", text))
    if any(depth > NESTING for depth in accumulate(steps)):
        raise reading.error(None, f"the JSON is nested deeper than the limit of {NESTING} levels")
    return json.loads(
        text, parse_int=Number, parse_float=Number, parse_constant=str, object_pairs_hook=mapping
    )
