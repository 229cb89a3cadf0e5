"""Which column of a table holds what, by `topology.columns` or else by the header's names."""

import re
from collections.abc import Sequence

from emulator.errors import InputError
from emulator.formats.headings import looser_meanings, usual_meaning
from emulator.formats.reading import Reading, quote


def chosen(reading: Reading, meanings: Sequence[str]) -> dict[str, str]:
    """The user's `topology.columns`, checked against the meanings that this format has."""
    columns = {meaning: str(name) for meaning, name in (reading.options.columns or {}).items()}
    for meaning in columns:
        if meaning not in meanings:
            cause = f"{quote(meaning)} means nothing in {reading.name}, as it was understood"
            raise InputError("topology.columns", cause, f"use {', '.join(meanings)}; or set topology.format")
    return columns


class Columns:
    """Finds the column for each meaning: the user's choice first, then the header's names."""

    def __init__(self, reading: Reading, header: Sequence[str], width: int, meanings: Sequence[str]) -> None:
        self._reading, self.header, self.width = reading, header, width
        self.chosen = {key: self._index(key, name) for key, name in chosen(reading, meanings).items()}
        taken = [index for index in self.chosen.values() if index is not None]
        if len(set(taken)) < len(taken):
            raise InputError("topology.columns", "one column is given two roles", "give each its own")

    def named(self, meaning: str) -> list[int]:
        """The columns that the user, or else a usual name, gives this meaning."""
        if meaning in self.chosen:
            return [index for index in [self.chosen[meaning]] if index is not None]
        taken = self.chosen.values()
        return [i for i, name in enumerate(self.header) if usual_meaning(name) == meaning and i not in taken]

    def hinted(self, meaning: str) -> list[int]:
        """The columns that the user, or else a looser name, gives this meaning; the likeliest first."""
        return self.named(meaning) if meaning in self.chosen else [i for _, i in self._loose_matches(meaning)]

    def one(self, meaning: str, *, loosely: bool = False) -> int | None:
        """The column with this meaning, if any. Two that fit equally are an error."""
        found = self.named(meaning)
        if not found and loosely and meaning not in self.chosen:
            fits = self._loose_matches(meaning)
            found = [index for fit, index in fits if fit == fits[0][0]]
        if len(found) > 1:
            cause = f"both {self.label(found[0])} and {self.label(found[1])} could be {meaning}"
            raise self._reading.error(None, cause, f"set topology.columns to {{{meaning}: {found[0] + 1}}}")
        return found[0] if found else None

    def ends(self) -> tuple[int, ...]:
        """The columns `from` and `to`, if a `source` beside them can only say where a link was learnt."""
        names = [name.casefold() for name in self.header]
        apart = {"from", "to", "source"} <= {*names} and len(self.named("target")) == 1
        return (
            (names.index("from"), names.index("to"))
            if apart and not self.chosen.keys() & {"source", "target"}
            else ()
        )

    def name(self, index: int) -> str:
        """A column's name in the header, or nothing."""
        return self.header[index] if index < len(self.header) else ""

    def label(self, index: int) -> str:
        """A column as a message names it."""
        return f"column {index + 1}" + (f" {quote(self.name(index))}" if self.name(index) else "")

    def describe(self, used: dict[str, int]) -> None:
        """Note which columns were used, and which were not."""
        self._reading.note("; ".join(f"{meaning}: {self.label(index)}" for meaning, index in used.items()))
        self._reading.unused.offer(self.header)
        self._reading.unused.use(*map(self.name, used.values()))
        unused = [self.label(i) for i in range(self.width) if i not in used.values()]
        if unused:
            more = f" and {len(unused) - 12:,} more" if len(unused) > 12 else ""
            self._reading.note(f"not used: {', '.join(unused[:12])}{more}")

    def _loose_matches(self, meaning: str) -> list[tuple[int, int]]:
        """How well each column's name fits a looser meaning, and its index; the best first."""
        fits = ((looser_meanings(name).get(meaning), i) for i, name in enumerate(self.header))
        return sorted((fit, i) for fit, i in fits if fit is not None and i not in self.chosen.values())

    def _index(self, meaning: str, name: str) -> int | None:
        if name.casefold() == "none":
            return None
        for same in (str, str.casefold):
            if same(name) in (names := [same(cell) for cell in self.header]):
                return names.index(same(name))
        if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= self.width:
            return int(name) - 1
        known = "".join(f"{quote(cell)}, " for cell in self.header[:12])
        cause = f"{self._reading.name} has no column {quote(name)}"
        raise InputError(f"topology.columns.{meaning}", cause, f"use {known}1 to {self.width}, or none")
