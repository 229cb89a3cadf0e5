"""Finding what a file says about its network that no reader used, so that none of it is dropped in silence.

The keys of a document, or the columns of a table, are collected if their names speak of links, roles, losses
or radio settings. A reader reports the names that it uses, and a warning lists the rest.
"""

import functools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from emulator.formats.headings import meanings, squeeze, usual_meaning, words
from emulator.formats.roles import is_mesh_role

Path = tuple[str, ...]  # the keys that lead to a value, without list indices and nodes' ids

_SIGNALS, _OFFLINE = "signal levels", "marks of what is offline"
# These match the end of a name, as words in lower case.
_SUBJECTS = {
    subject: re.compile(f"(?:.* )?(?:{pattern})")
    for subject, pattern in {
        "links": "links|edges|connections|adjacency|neighbou?rs?(?: id| ids| list| table)?|peers"
        "|parent(?: id)?|route(?: back| nodes)?|traceroutes?|snr towards",
        "roles": "role(?: name)?|relay|relays|is (?:router|repeater|client mute)|rebroadcast mode",
        "losses": r"(?:loss|losses|pdr|prr|etx|tq|reliability)(?: \w+)?|per|error rate|drop (?:rate|prob\w*)"
        r"|(?:delivery|success) (?:ratio|rate|prob\w*)(?: \w+)?",
        "radio settings": "(?:(?:tx|transmit) ?power|gain|range|frequency|freq|preset|spread(?:ing)? factor"
        "|sf|bandwidth|bw|coding rate|cr|hop limit|sensitivity|duty cycle|noise floor"
        "|antenna height(?: [a-z]+)?)"
        "(?: m|(?: [km])? ?hz| d ?b[mi]?)?",
        _SIGNALS: "(?:snr|rssi|lqi|link ?quality)(?: .*)?|signal(?: d ?bm| strength)?",
        _OFFLINE: "online|available|enabled",
    }.items()
}


@functools.lru_cache(4096)
def _subject(name: str) -> str | None:
    text = words(name[:60])
    return next((subject for subject, pattern in _SUBJECTS.items() if pattern.fullmatch(text)), None)


class Unused:
    """The names in one file that bear on its network, and those that were used."""

    def __init__(self) -> None:
        self._seen: Counter[tuple[str, Path]] = Counter()  # how many values of each subject a path has
        self._used: set[str] = set()
        self._used_everywhere: set[str] = set()
        self._scanned = False

    def use(self, *names: str, everywhere: bool = False) -> None:
        """Record that a reader used the values under these dotted names: at one depth, or `everywhere`."""
        (self._used_everywhere if everywhere else self._used).update(names)

    def offer(self, names: Iterable[str]) -> None:
        """Collect the names of a table's columns, or of attributes. Those of a document are known already."""
        if not self._scanned:
            self._seen.update((subject, (name,)) for name in names if (subject := _subject(name)))

    def scan(self, value: Any, path: Path = ()) -> None:
        """Collect the keys at every depth of a document."""
        self._scanned = True
        if isinstance(value, list) or _keyed_by_id(value):
            for each in value if isinstance(value, list) else value.values():
                if isinstance(each, list | dict):
                    self.scan(each, path)
        elif isinstance(value, dict):
            for key, each in value.items():
                typed = key.endswith(("type", "Type")) and isinstance(each, str) and is_mesh_role(each)
                subject = "roles" if typed else "links" if _are_links(each) else _subject(key)
                if subject and _matters(subject, each):
                    self._seen[subject, (*path, key)] += len(each) if subject == "links" else 1
                if isinstance(each, list | dict):
                    self.scan(each, (*path, key))

    def report(self, *, linked: bool, declined: Collection[str]) -> dict[str, list[str]]:
        """The dotted paths that were not used, by subject. `declined` are meanings that the user set to none.

        Signal levels count only in a file of links: in a list of nodes they are what one receiver last heard.
        """
        left = {
            key: count
            for key, count in self._seen.items()
            if not any(_ends_with(key[1], name) for name in self._used_everywhere)
        }
        for name in sorted(self._used, key=len, reverse=True):
            # If a name is at several places, the reader used the one with most values, nearest the top.
            if fitting := [key for key in left if _ends_with(key[1], name)]:
                del left[max(fitting, key=lambda key: (left[key], -len(key[1])))]
        found: dict[str, list[str]] = {}
        for subject, path in left:
            if (linked or subject != _SIGNALS) and meanings(path[-1]).isdisjoint(declined):
                found.setdefault(subject, []).append(".".join(path))
        return found


def _ends_with(path: Path, name: str) -> bool:
    return any(squeeze("".join(path[start:])) == squeeze(name) for start in range(len(path)))


def _keyed_by_id(value: Any) -> bool:
    """Whether this is a list in all but form: objects of one kind, each under its id."""
    if not isinstance(value, dict) or len(value) < 2:
        return False
    first = next(iter(value.values()))
    if not isinstance(first, dict) or not all(isinstance(each, dict) for each in value.values()):
        return False
    return len(value) > 8 or all(not each or not first.keys().isdisjoint(each) for each in value.values())


def _are_links(value: Any) -> bool:
    """Whether this is a list of links under any name: objects with two ends and a signal level or a loss."""
    if not isinstance(value, list) or not value or not isinstance(first := value[0], dict) or len(first) > 8:
        return False
    ends = {"source", "target"} <= {*map(usual_meaning, first)}
    packets = "id" in first or any(isinstance(each, list | dict) for each in first.values())
    return ends and not packets and not {_SIGNALS, "losses"}.isdisjoint(map(_subject, first))


def _matters(subject: str, value: Any) -> bool:
    """Whether a value says anything. An empty one does not, nor a count of links, nor a web address."""
    if subject == "links":
        entries = list(value.values())[:1] if isinstance(value, Mapping) else value
        return (
            isinstance(entries, list) and bool(entries) and not re.search("href|http", str(entries[0])[:200])
        )
    if subject == _OFFLINE:
        return value is False
    if isinstance(value, dict | list):
        return bool(value) and subject != "roles"
    return subject == "roles" if value is False else value not in (None, "", "0", "0.0")
