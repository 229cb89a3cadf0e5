"""Names, times, lists and numbers, for sentences."""

import re
import textwrap
from collections.abc import Iterable, Sequence

import attrs

from emulator.runs.moments import Moment, seconds
from emulator.runs.stored import StoredRun
from emulator.text import assignments, counted, printable

MOST_NAMED = 8

_STARTS_WITH_NODE = re.compile(r"node (\d+|\w)\b")


class Wording:
    """Words for the nodes and the times of one run. Nodes are ranks."""

    def __init__(self, run: StoredRun) -> None:
        self._run = run
        self._labels: dict[int, str] = {}
        self._names: dict[int, str] = {}

    def label(self, node: int) -> str:
        """A node's name for use in a list: "7" or "Old Mill"."""
        if node not in self._labels:
            self._labels[node] = printable(self._run.label(self._run.ids[node]))
        return self._labels[node]

    def name(self, node: int) -> str:
        """A node's name for use in a sentence: "node 7" or "Old Mill"."""
        if node not in self._names:
            self._names[node] = named(self.label(node))
        return self._names[node]

    def names(self, nodes: Sequence[int], most: int = MOST_NAMED) -> str:
        """The names of one node or several, for use in a sentence."""
        return self.name(nodes[0]) if len(nodes) == 1 else listed(map(self.label, nodes), most)

    def time(self, moment: Moment) -> str:
        """A time in words: "slot 5", or on a physical radio "41 ms"."""
        return seconds(moment.time) if self._run.physical else f"slot {moment.slot}"

    def at(self, *moments: Moment) -> str:
        """When, in words: "in slots 5 and 7" or "at 41 ms". Slots on a physical radio get both."""
        if len(moments) == 1 and not self._run.in_slots:
            return f"at {seconds(moments[0].time)}"
        slots = f"slot{'s' if len(moments) > 1 else ''} {listed((each.slot for each in moments), 4)}"
        if not self._run.physical:
            return f"in {slots}"
        times = f"at {listed((seconds(each.time) for each in moments), 4)}"
        return f"{times} ({slots})" if self._run.in_slots else times


def named(label: str) -> str:
    """Put "node" before a number or a single letter, which in a sentence would read as a count or a word."""
    return f"node {printable(label)}" if label.isdecimal() or len(label) == 1 else printable(label)


def capitalised(text: str) -> str:
    """Capitalise the "node" that `named` may have put at the start of a sentence. An id keeps its case."""
    return f"N{text[1:]}" if _STARTS_WITH_NODE.match(text) else text


def opening(phrase: str) -> str:
    """Capitalise a phrase that holds no user's text, such as a time, to start a sentence."""
    return phrase[0].upper() + phrase[1:]


def listed(items: Iterable[object], most: int = MOST_NAMED) -> str:
    """A list in words: "a, b and c", or "a, b and 7 more"."""
    words = list(items)
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    *head, last = map(printable, words)
    return f"{', '.join(head)} and {last}" if head else last


def times(count: int) -> str:
    """How often, in words: "once" or "3 times"."""
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _chosen_parameters(run: StoredRun) -> dict[str, object]:
    """The parameters that were not left at a fixed default. Of a user's protocol, those that were given."""
    scheme = run.scenario.protocol
    if scheme.cls is None:
        return {name: value for name, value in run.parameters.items() if name in scheme.params}
    defaults = {field.name: field.default for field in attrs.fields(scheme.cls.Params)}
    return {name: value for name, value in run.parameters.items() if value != defaults.get(name)}


def title(run: StoredRun) -> str:
    """A run in one line: its scheme with any parameters that are not the default, size, radio and seed."""
    scheme, settings = run.summary["protocol"], assignments(_chosen_parameters(run))
    if settings:
        scheme += f" ({textwrap.shorten(settings, 60, placeholder=' …')})"
    radio = f", radio {run.summary['radio']}" if run.physical else ""
    return printable(f"{scheme} on {counted(len(run.ids), 'node')}{radio}, seed {run.summary['seed']}")
