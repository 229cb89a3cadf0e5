"""What all readers share: the nodes and links found so far, the limits on them, and the notes."""

import math
import re
import statistics
import unicodedata
from collections.abc import Iterable, Sequence

from emulator.errors import InputError
from emulator.formats.network import Network
from emulator.formats.options import FileOptions
from emulator.formats.roles import GENERAL, role_word
from emulator.formats.unused import Unused
from emulator.limits import ID_LENGTH, METRES, SECONDS, Limits

Place = int | str  # a line's number, or a path such as "links[3]"
_SHOWN = 5  # places named in a note
_GARBLED = re.compile("[^ -~]{3}|\ufffd")  # Western names seldom have three accents in a row
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def quote(text: str) -> str:
    """A user's text, made short and harmless for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some(items: Sequence[str], most: int = 8) -> str:
    """The first few items of a list, and how many more there are, for a message."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def at(place: Place) -> str:
    """A place in a file, in the words of a message, such as `line 3`."""
    return f"line {place}" if isinstance(place, int) else place


class Reading:
    """One file being read. Nothing is left out without a call to `note`, `warn` or `tally`."""

    def __init__(self, name: str, options: FileOptions, limits: Limits) -> None:
        self.name, self.options, self.limits = name, options, limits
        self.ranks: dict[str, int] = {}
        self.links: dict[tuple[int, int], float] = {}
        self.snrs: dict[tuple[int, int], float] = {}
        self.radios: dict[str, dict[str, float]] = {}
        self.entries: dict[str, float] = {}
        self.centre: Sequence[float] | None = None  # as in `Network`
        self.unused = Unused()
        self.guessed = False  # whether the encoding is a guess
        self._pairs = 0
        self._roles: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._aliases: dict[str, str | None] = {}  # None, where two nodes claim one
        self._spellings: dict[str, str] = {}
        self._notes: list[str] = []
        self._warnings: set[str] = set()  # of notes, and of what is tallied
        self._counts: dict[str, int] = {}
        self._places: dict[str, list[Place]] = {}

    def trial(self) -> "Reading":
        """A fresh reading of the same file, for trying a format without leaving notes in this one."""
        return Reading(self.name, self.options, self.limits)

    def error(self, place: Place | None, cause: str, fix: str = "") -> InputError:
        """An error at this place in the file."""
        joint = ":" if isinstance(place, int) else ", "
        return InputError(self.name if place is None else f"{self.name}{joint}{place}", cause, fix)

    def note(self, text: str) -> None:
        """Record how the file was understood."""
        if text not in self._notes:
            self._notes.append(text)

    def warn(self, text: str) -> None:
        """Record something that changes what the network is. Every command prints it."""
        self.note(text)
        self._warnings.add(text)

    def tally(self, what: str, place: Place, *, warn: bool = False) -> None:
        """Count one case of `what`. All of its cases make one note, or one warning."""
        if warn:
            self._warnings.add(what)
        self._counts[what] = count = self._counts.get(what, 0) + 1
        if count <= _SHOWN:
            self._places.setdefault(what, []).append(place)

    def spelt(self, node: str) -> str:
        """An id as the file first spelt it, since an accent looks the same as one character or as two."""
        if node.isascii():
            return node
        return self._spellings.setdefault(unicodedata.normalize("NFC", node), node)

    def meshtastic_ids(self, ids: Iterable[str]) -> dict[str, str]:
        """Each id such as !0a0b0c0d, under the decimal number by which packets name the same node."""
        marked = (node for node in ids if node.startswith("!"))
        return {str(int(node[1:], 16)): node for node in marked if re.fullmatch("![0-9a-fA-F]{8}", node)}

    def node(self, node: str, place: Place) -> int:
        """The rank of this id, which is added if it is new."""
        rank = self.ranks.get(node := self.spelt(node))
        if rank is None:
            if not node:
                raise self.error(place, "a node has no id", "give it one")
            if len(node) > ID_LENGTH:
                raise self.error(place, f"the id {quote(node)} passes the limit of {ID_LENGTH} characters")
            if self.guessed and _GARBLED.search(node):
                cause = f"the file is not UTF-8, and as Windows-1252 it gives the unlikely id {quote(node)}"
                fix = "save it as UTF-8, or set topology.encoding, such as to cp1251, gbk, cp932 or cp1252"
                raise self.error(place, cause, fix)
            if _CONTROL.search(node):
                raise self.error(place, f"the id {quote(node)} holds a control character", "remove it")
            rank = self.ranks[node] = len(self.ranks)
            self.check_nodes(rank + 1, place)
        return rank

    def check_nodes(self, count: int, place: Place) -> None:
        """Refuse more nodes than the limit."""
        if count > self.limits.nodes:
            cause = f"there are more nodes than the limit of {self.limits.nodes:,}"
            raise self.error(place, cause, "raise limits.nodes, if you have the memory")

    def role(self, node: str, role: str, place: Place) -> None:
        """Record a node's role."""
        word = role_word(role)
        if word:
            self._roles[self.spelt(node)] = word
        elif role:
            self.tally("roles left out, being no role of a known firmware", place, warn=True)

    def set_names(self, node: str, name: str, others: Sequence[str] = ()) -> None:
        """Record the name to show for a node, and other ids that a user may know it by."""
        node, name = self.spelt(node), _CONTROL.sub(" ", name[:ID_LENGTH]).strip()
        if name and name != node:
            self._names[node] = name
            if self.guessed and _GARBLED.search(name):
                self.warn(
                    "the file is not UTF-8, and names look garbled; set topology.encoding, such as to cp1251"
                )
        for other in others:
            if other not in ("", node, name) and len(other) <= ID_LENGTH and not _CONTROL.search(other):
                self._aliases[other] = node if self._aliases.get(other, node) == node else None

    def link(self, sender: int, receiver: int, ratio: float, place: Place) -> None:
        """Record one direction of a link. If it is repeated, the best ratio counts."""
        if sender == receiver:
            self.tally("links from a node to itself skipped", place)
            return
        known = self.links.get((sender, receiver))
        if known is not None:
            self.tally("repeated links merged, keeping the best ratio", place)
            ratio = max(ratio, known)
        elif (receiver, sender) not in self.links:
            self._pairs += 1
            self.check_pairs(self._pairs, place)
        self.links[sender, receiver] = ratio

    def parallel_snr(self, snrs: Sequence[float]) -> float:
        """The SNR of a link that a graph lists several times."""
        return statistics.median(snrs)

    def check_pairs(self, count: int, place: Place) -> None:
        """Refuse more linked pairs than the limit."""
        if count > self.limits.links:
            cause = f"there are more links than the limit of {self.limits.links:,}"
            raise self.error(place, cause, "raise limits.links, if you have the memory")

    def mirror(self) -> None:
        """Give each link that was listed only one way its other direction."""
        for (sender, receiver), ratio in list(self.links.items()):
            self.links.setdefault((receiver, sender), ratio)
        for (sender, receiver), snr in list(self.snrs.items()):
            self.snrs.setdefault((receiver, sender), snr)

    def number(self, text: str, what: str, place: Place) -> float:
        """Parse a finite number. `what` names it in the error."""
        try:
            value = math.nan if "_" in text else float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            cause = f"{what} is {quote(text)}, which is not a finite number" if text else f"{what} is missing"
            raise self.error(place, cause, "write a number such as 12.5")
        return value

    def metres(self, value: float, what: str, place: Place) -> float:
        """A length, checked against the limit."""
        if not abs(value) <= METRES:
            cause = f"{what} is {value:g} m, past the limit of ±{METRES:g} m"
            raise self.error(place, cause, "check the number and its unit")
        return value

    def seconds(self, value: float, place: Place) -> float:
        """A time, checked against the limit."""
        if not 0 <= value <= SECONDS:
            cause = f"the time {value:g} s is outside the limits of 0 to {SECONDS:g} s"
            raise self.error(place, cause, "count time in seconds from the start of the trace")
        return value

    def ratio(self, value: float, place: Place) -> float:
        """A delivery ratio, checked to lie from 0 to 1."""
        if not 0 <= value <= 1:
            fix = "give a share such as 0.9; a cost or a distance is not a delivery ratio"
            raise self.error(place, f"the delivery ratio {value:g} is not between 0 and 1", fix)
        return value

    def network(
        self,
        format: str,
        *,
        linked: bool = False,
        positions: Sequence[Sequence[float]] | None = None,
        tracks: Sequence[Sequence[Sequence[float]]] | None = None,
    ) -> Network:
        """The finished network, with all its notes."""
        if not self.ranks:
            raise self.error(None, f"read as {format}, the file holds no nodes", "check topology.file")
        links = {pair: ratio for pair, ratio in self.links.items() if ratio > 0}
        if len(links) < len(self.links):
            self.note(f"directions left out for a delivery ratio of 0: {len(self.links) - len(links):,}")
        if linked:
            self._check_links(bool(links))
        for what, count in self._counts.items():
            places = self._places[what]
            unit = ("lines " if count > 1 else "line ") if isinstance(places[0], int) else ""
            more = ", ..." if count > _SHOWN else ""
            record = self.warn if what in self._warnings else self.note
            record(f"{what}: {count:,} ({unit}{', '.join(map(str, places))}{more})")
        self._warn_of_unused(linked)
        return Network(
            ids=tuple(self.ranks),
            positions=positions,
            links=links if linked else None,
            tracks=tracks,
            roles={node: GENERAL[word] for node, word in self._roles.items()},
            role_words=self._roles,
            names=self._names,
            aliases={
                other: node for other, node in self._aliases.items() if node and other not in self.ranks
            },
            snrs={pair: snr for pair, snr in self.snrs.items() if pair in links},
            radios=self.radios,
            entries=self.entries,
            centre=self.centre,
            format=format,
            notes=tuple(self._notes),
            warnings=tuple(note for note in self._notes if note in self._warnings),
        )

    def _warn_of_unused(self, linked: bool) -> None:
        declined = [meaning for meaning, name in (self.options.columns or {}).items() if name == "none"]
        for subject, paths in self.unused.report(linked=linked, declined=declined).items():
            self.warn(f"the file has {subject} that are not used: {some(list(map(quote, paths)))}")

    def _check_links(self, any_link: bool) -> None:
        """Warn of what is legal in a list of links, but seldom meant."""
        if not any_link:
            self.warn("the file gives no links, so no node hears another")
        first: dict[str, str] = {}
        alike = [(a, b) for b in self.ranks if (a := first.setdefault(b.lower(), b)) != b]
        if alike:
            pairs = some([f"{quote(a)} and {quote(b)}" for a, b in alike], 4)
            self.warn(f"ids that differ only in letter case are different nodes: {pairs}")
