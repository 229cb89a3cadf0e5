"""Say where two runs of one scenario first differ, for a failed check of determinism."""

import json
from itertools import zip_longest
from typing import Any

USUAL_CAUSES = """The usual causes:
- chance that does not come from `self.node.random`, such as the `random` module or the time of day;
- a loop over a set of messages, frames or text, whose order changes from run to run: sort it, or use a dict;
- `hash()` or `id()` in a decision or in the log;
- state on the class or in the module, which all nodes share and which outlives a run."""


def first_difference(first: dict[str, Any], second: dict[str, Any]) -> str | None:
    """Describe the first event that differs between two runs, or else the first result. None if they agree.

    Each run is a mapping with `events` and `summary`, or with the `error` that stopped it.
    """
    if "error" in second:
        return f"one of two runs stopped with an error: {second['error']}"
    for number, (one, other) in enumerate(zip_longest(first["events"], second["events"]), 1):
        if one != other:
            return f"two runs gave different logs, first at event {number}:\n{_both(one, other)}"
    for name, value in first["summary"].items():
        if value != second["summary"][name]:
            return f"two runs gave different results for `{name}`:\n{_both(value, second['summary'][name])}"
    return None


def _both(one: object, other: object) -> str:
    shown = ["nothing" if each is None else json.dumps(each) for each in (one, other)]
    return f"  one run:   {shown[0]}\n  the other: {shown[1]}"
