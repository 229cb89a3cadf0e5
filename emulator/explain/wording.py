"""Names, lists and numbers, for sentences."""

import re
from collections.abc import Iterable, Sequence

from emulator.runs.stored import StoredRun
from emulator.text import counted, printable

MOST_NAMED = 8


def named(node: str) -> str:
    """A bare number would be taken for a count or a slot, and a bare `a` for a word."""
    return f"node {printable(node)}" if node.isdecimal() or len(node) == 1 else printable(node)


def capitalised(text: str) -> str:
    """Only the word that `named` adds: an id keeps its case."""
    return re.sub(r"^node (?=(\d+|\w)\b)", "Node ", text)


def listed(items: Iterable[object], most: int = MOST_NAMED) -> str:
    """As in "a, b and c", or "a, b and 7 more"."""
    words = list(items)
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    *head, last = map(printable, words)
    return f"{', '.join(head)} and {last}" if head else last


def in_slots(slots: Sequence[int]) -> str:
    return f"in slot{'s' * (len(slots) > 1)} {listed(slots, 4)}"


def times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def title(run: StoredRun) -> str:
    scheme = run.summary["protocol"]
    if isinstance(parameters := run.summary.get("parameters"), dict) and parameters:
        settings = f" ({', '.join(f'{name} = {value}' for name, value in parameters.items())})"
        scheme += settings * (len(settings) <= 60)
    return printable(f"{scheme} on {counted(len(run.ids), 'node')}, seed {run.summary['seed']}")
