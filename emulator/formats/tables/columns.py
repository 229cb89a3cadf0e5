"""What a column holds, told from its name or from `topology.columns`."""

import re
from collections.abc import Sequence

from emulator.errors import InputError
from emulator.formats.reading import Reading, quote

METRES_IN = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
_UNITS = {
    "m": "m|meters?|metres?",
    "km": "km|kilometers?|kilometres?",
    "cm": "cm|centimeters?|centimetres?",
    "mm": "mm|millimeters?|millimetres?",
    "ft": "ft|feet|foot",
    "degrees": "deg|degrees?|dd",
}
_UNIT = "|".join(f"(?P<{unit}>{words})" for unit, words in _UNITS.items())
_PADDING = "(?:position|pos|[ck]oordinate|coords?|location|loc|node|point|gps|utm|geo|wgs84|axis|value|in)"
_COORDINATES = {
    "x": "x|east|easting",
    "y": "y|north|northing",
    "z": "z",
    "lat": "lat|latitude?|breite|breitengrad",
    "lon": "lon|lng|long|longitude?|länge|längengrad",
    "alt": "alt|altitude?|ele|elev|elevation|height|höhe",
}
_THING = "node|mote|sensor|device|station|host|site|router|gateway|point|vertex|radio|knoten"
_NAMES = {
    role: re.compile(pattern)
    for role, pattern in {
        **{r: f"{_PADDING}{{0,2}}(?:{n}){_PADDING}{{0,2}}(?:{_UNIT})?" for r, n in _COORDINATES.items()},
        "id": f"(?:{_THING})s?|(?:{_THING}|short|long|mac|ip|dev)?"
        "(?:u?u?id|identifier|name|label|no|nr|num|number|index|mac|addr|address|eui|eui64|serial)",
        "role": "(?:node|device)?role",
        "source": "(?:node)?(?:source|src|from|sender|tx|von)(?:node)?(?:id)?|(?:node|id|vertex)[1a]",
        "target": "(?:node)?(?:target|dst|dest|destination|to|receiver|rx|nach)(?:node)?(?:id)?"
        "|(?:node|id|vertex)[2b]",
        "ratio": "pdr|prr|ratio|(?:packet)?delivery(?:ratio|rate)?",
    }.items()
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")


def squeeze(name: str) -> str:
    """A name without its case, spaces and punctuation, for comparing."""
    return "".join(filter(str.isalnum, name.casefold()))


def role_of(name: str) -> str | None:
    """What a column of this name holds, if the name is a known one."""
    if len(name) > 60:
        return None
    bare = squeeze(_BRACKETS.sub("", name))
    role = next((role for role, pattern in _NAMES.items() if pattern.fullmatch(bare)), None)
    return role or ("id" if re.search(r"(?i:[\W_]id)$|[a-z]I[dD]$", name) else None)


def unit_of(name: str) -> str | None:
    """The unit that a column's name states. One that we do not know is returned as it was written."""
    if stated := _BRACKETS.search(name):
        known = re.fullmatch(f"(?:in)?(?:{_UNIT})", squeeze(stated[1].replace("°", "deg")))
        return known.lastgroup if known else stated[1]
    role = role_of(name)
    if role in _COORDINATES:
        found = _NAMES[role].fullmatch(squeeze(name))
    else:
        found = re.search(rf"[\W_](?:{_UNIT})$", name.casefold())
    return found.lastgroup if found else None


def chosen(reading: Reading, roles: Sequence[str]) -> dict[str, str]:
    """The user's `topology.columns`, checked against the roles that this format has."""
    columns = {role: str(name) for role, name in (reading.options.columns or {}).items()}
    for role in columns:
        if role not in roles:
            cause = f"{quote(role)} means nothing in {reading.name}, as it was understood"
            raise InputError("topology.columns", cause, f"use {', '.join(roles)}; or set topology.format")
    return columns


class Columns:
    """Which column plays each role: the user's choice first, then the header's names."""

    def __init__(self, reading: Reading, header: Sequence[str], width: int, roles: Sequence[str]) -> None:
        self._reading, self._header, self._width = reading, header, width
        self.chosen = {role: self._index(role, name) for role, name in chosen(reading, roles).items()}
        taken = [index for index in self.chosen.values() if index is not None]
        if len(set(taken)) < len(taken):
            raise InputError("topology.columns", "one column is given two roles", "give each its own")

    def named(self, role: str) -> list[int]:
        """The columns that could hold this."""
        if role in self.chosen:
            return [index for index in [self.chosen[role]] if index is not None]
        taken = self.chosen.values()
        return [i for i, name in enumerate(self._header) if role_of(name) == role and i not in taken]

    def one(self, role: str) -> int | None:
        """The column that holds this, if any. Two are an error."""
        found = self.named(role)
        if len(found) > 1:
            cause = f"both {self.label(found[0])} and {self.label(found[1])} could be {role}"
            raise self._reading.error(None, cause, f"set topology.columns to {{{role}: {found[0] + 1}}}")
        return found[0] if found else None

    def name(self, index: int) -> str:
        """A column's name in the header, or nothing."""
        return self._header[index] if index < len(self._header) else ""

    def label(self, index: int) -> str:
        """A column as a message names it."""
        return f"column {index + 1}" + (f" {quote(self.name(index))}" if self.name(index) else "")

    def describe(self, used: dict[str, int]) -> None:
        """Note which columns were used, and which were not."""
        self._reading.note("; ".join(f"{role}: {self.label(index)}" for role, index in used.items()))
        unused = [self.label(i) for i in range(self._width) if i not in used.values()]
        if unused:
            more = f" and {len(unused) - 12:,} more" if len(unused) > 12 else ""
            self._reading.note(f"not used: {', '.join(unused[:12])}{more}")

    def _index(self, role: str, name: str) -> int | None:
        if name.casefold() == "none":
            return None
        for same in (str, str.casefold):
            if same(name) in (names := [same(cell) for cell in self._header]):
                return names.index(same(name))
        if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= self._width:
            return int(name) - 1
        known = "".join(f"{quote(cell)}, " for cell in self._header[:12])
        cause = f"{self._reading.name} has no column {quote(name)}"
        raise InputError(f"topology.columns.{role}", cause, f"use {known}1 to {self._width}, or none")
