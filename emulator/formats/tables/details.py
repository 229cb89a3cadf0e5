"""What a row says of its node besides the position: its name, other ids, role and radio."""

import math
import re
from collections.abc import Callable, Sequence

from emulator.formats.headings import METRES_IN, firmware, words
from emulator.formats.reading import Place, Reading
from emulator.formats.roles import MESHCORE_NUMBERS, MESHTASTIC_NUMBERS, role_word
from emulator.formats.tables.columns import Columns
from emulator.formats.tables.numbers import MISSING
from emulator.formats.tables.rows import Row

MEANINGS = "name", "role", "power", "gain", "height"
_QUANTITY = re.compile(r"([-+]?\d{1,6}(?:[.,]\d+)?) ?([a-z]*)")
# For each figure of a radio: its bounds, and what turns each unit into ours.
_BOUNDS = {"power": (-60, 60), "gain": (-40, 50), "height": (0.01, 1000)}
_UNITS: dict[str, dict[str, Callable[[float], float]]] = {
    "power": {"dbm": float, "mw": lambda v: 10 * math.log10(v), "w": lambda v: 10 * math.log10(v) + 30},
    "gain": {"dbi": float, "db": float, "dbd": lambda v: v + 2.15},
    "height": {"m": float, "ft": lambda v: v * METRES_IN["ft"], "feet": lambda v: v * METRES_IN["ft"]},
}


def record_radio(reading: Reading, node: str, figure: str, name: str, cell: str, place: Place) -> None:
    """Record a node's power, gain or height from a cell under this name. A faulty one is left out."""
    if cell.lower() in MISSING:
        return
    found = _QUANTITY.fullmatch(cell.lower().replace("−", "-"))
    units = _UNITS[figure]
    stated = re.search(r"[(\[ _](dbm|dbi|dbd|mw|w|ft|feet)[)\]]?$", name.lower())
    unit = (found and found[2]) or (stated and stated[1]) or next(iter(units))
    try:
        value = units[unit](float(found[1].replace(",", "."))) if found else math.nan
    except (KeyError, ValueError):
        value = math.nan
    if _BOUNDS[figure][0] <= value <= _BOUNDS[figure][1]:
        reading.radios.setdefault(reading.spelt(node), {})[figure] = round(value, 6)
    else:
        reading.tally(f"values left out, being no {figure} of a radio", place, warn=True)


class Details:
    """The columns that describe a node. `used` gives the column for each meaning that was found."""

    def __init__(
        self, reading: Reading, columns: Columns, rows: Sequence[Row], ids: int | None, axes: dict[str, int]
    ) -> None:
        self._reading, self._columns, self._ids = reading, columns, ids
        self.used: dict[str, int] = {}
        names = columns.hinted("name")
        # A short name is not shown in place of a long one that serves as the id.
        if names and names[0] != ids:
            self.used["name"] = names[0]
        maker = firmware(columns.header)
        self._numbers = {"meshtastic": MESHTASTIC_NUMBERS, "meshcore": MESHCORE_NUMBERS}.get(maker or "", {})
        if (role := self._role_column(rows)) is not None:
            self.used["role"] = role
            reading.unused.use("role", "role_name")  # some lists have both its number and its name
        for figure in "power", "gain", "height":
            for index in columns.hinted(figure):  # `power` may also be mains or solar
                if any(_QUANTITY.fullmatch(row.cell(index).lower()) for row in rows[:2000]):
                    self.used.setdefault(figure, index)
        self._bare_height(axes)
        others = [*columns.named("id"), *names, *columns.hinted("address")]
        self._others = [i for i in dict.fromkeys(others) if i != ids]

    def record(self, node: str, row: Row) -> None:
        """Pass what a row says of its node to the reading."""
        reading, used = self._reading, self.used
        reading.set_names(node, self._text(row, used.get("name")), [self._text(row, i) for i in self._others])
        if "role" in used:
            role = self._text(row, used["role"])
            reading.role(node, self._numbers.get(role.removesuffix(".0"), role), row.line)
        for figure in _BOUNDS.keys() & used.keys():
            name = self._columns.name(used[figure])
            record_radio(reading, node, figure, name, row.cell(used[figure]), row.line)

    def label(self, node: str, row: Row) -> str:
        """A node as a note names it: by its name, and the id that a user is likeliest to know."""
        known = [node, *(row.cell(i) for i in self._others if row.cell(i).startswith("!"))]
        name = self._text(row, self.used.get("name"))
        ids = ", ".join(repr(each[:24])[1:-1] for each in dict.fromkeys(known) if each != name)
        return f"{name[:60]!r} ({ids})" if name and ids else repr(node[:60])

    @staticmethod
    def _text(row: Row, index: int | None) -> str:
        cell = "" if index is None else row.cell(index)
        return "" if cell.lower() in MISSING else cell

    def _role_column(self, rows: Sequence[Row]) -> int | None:
        columns = self._columns
        if (usual := columns.one("role")) is not None:
            return usual
        for index in columns.hinted("role"):
            cells = [
                self._numbers.get(cell.removesuffix(".0"), cell)
                for row in rows[:2000]
                if (cell := self._text(row, index))
            ]
            typed = words(columns.name(index)).endswith("type")
            if typed and self._numbers is MESHTASTIC_NUMBERS:
                continue  # its numbers are those of a role, not of a type
            # A column of types holds roles only if they are those of a mesh: a sensor may be any sensor.
            known = [role_word(cell) for cell in cells]
            if 2 * sum(map(bool, known)) > len(cells) and {*known} - {"sensor", "tracker", "child", None}:
                return index
        return None

    def _bare_height(self, axes: dict[str, int]) -> None:
        """Take a plain `height` as the antenna's, if the table also has an altitude, a power or a gain."""
        columns = self._columns
        bare = [i for i, name in enumerate(columns.header) if re.fullmatch("height(?: m| ft)?", words(name))]
        if not bare or "height" in self.used or "height" in columns.chosen:
            return
        if bare[0] in columns.chosen.values():
            return
        altitude = any(index != bare[0] for index in (*columns.named("z"), *columns.named("alt")))
        if altitude or self.used.keys() & {"power", "gain"}:
            self.used["height"] = bare[0]
        elif bare[0] in axes.values():
            self._reading.note(
                f"{columns.label(bare[0])} is taken as an altitude; if it is the antenna's height above the "
                f"ground, set topology.columns to {{height: {bare[0] + 1}}}"
            )
