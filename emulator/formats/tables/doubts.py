"""Warnings about a list of nodes that is read as it stands, though it may not show the real network."""

import datetime
import math
from collections import Counter
from collections.abc import Callable, Sequence

from emulator.formats.headings import firmware, looser_meanings, words
from emulator.formats.reading import Reading, some
from emulator.formats.tables.rows import Row

Points = Sequence[Sequence[float]]

_METRES_A_DEGREE = 111_200
_BITS = frozenset(map(str, range(33)))  # a stated precision; 0 and 32 mean no blurring
_STALE_DAYS = 30
_NOT_ON_AIR = "offline", "down", "inactive", "dead", "planned", "proposed", "potential", "decommissioned"
_LAST_HEARD = "last heard", "last seen", "last advert", "last heard at", "last seen at"


def blurred(reading: Reading, header: Sequence[str], rows: Sequence[Row], degrees: Points) -> None:
    """Warn of Meshtastic nodes that hide their position by giving only the middle of a cell of a grid."""
    meshtastic = firmware(header) == "meshtastic"
    column = next((i for i, name in enumerate(header) if "precision" in looser_meanings(name)), None)
    cells = []
    for row, point in zip(rows, degrees, strict=True):
        stated = row.cell(column).removesuffix(".0") if meshtastic and column is not None else ""
        if bits := int(stated) % 32 if stated in _BITS else _precision(point):
            cells.append(2 ** (32 - bits) / 1e7 * _METRES_A_DEGREE)
    if cells:
        size = f"{max(cells) / 1000:.2g} km" if max(cells) < 99_000 else "100 km or more"
        reading.warn(
            f"nodes that blur their position on purpose, so their links are guesses: {len(cells):,} of "
            f"{len(rows):,}, each put in the middle of a cell of {'' if len(set(cells)) == 1 else 'up to '}"
            f"about {size}"
        )
    elif meshtastic:
        shared = sum(count for count in Counter(tuple(point[:2]) for point in degrees).values() if count > 1)
        if shared:
            reading.warn(f"nodes that share a point, as they do if they blur their position: {shared:,}")


def _precision(point: Sequence[float]) -> int:
    """How many bits of a blurred position are true, or 0. In 10⁻⁷ degrees, the rest are a 1 and zeros."""
    lat, lon = (round(value * 1e7) for value in point[:2])
    lowest = lat & -lat
    round_number = lat % 10**6 == lon % 10**6 == 0
    return 32 - lowest.bit_length() if lowest == lon & -lon and lowest >= 2**10 and not round_number else 0


def absent(reading: Reading, header: Sequence[str], rows: Sequence[Row], label: Callable[[Row], str]) -> None:
    """Warn of nodes that may not be on the air: marked so, heard long ago, or heard over the internet."""
    advice = "; they relay like any other, unless topology.roles makes them mute"
    for column, name in enumerate(map(words, header)):
        if name.endswith(_LAST_HEARD):
            times = {i: time for i, row in enumerate(rows) if (time := _seconds(row.cell(column)))}
            # Not the latest, which may come from a clock that is wrong.
            recent = sorted(times.values())[math.ceil(0.75 * (len(times) - 1))] if times else 0
            days = {i: (recent - time) / 86_400 for i, time in times.items()}
            if old := [
                f"{label(rows[i])} by {age:,.0f} days" for i, age in days.items() if age > _STALE_DAYS
            ]:
                counted = f"{len(old):,} of {len(rows):,}: {some(old, 4)}"
                reading.warn(f"nodes last heard long before the others, so maybe offline: {counted}{advice}")
        elif name in ("status", "state", "node status"):
            if off := [label(row) for row in rows if row.cell(column).lower() in _NOT_ON_AIR]:
                counted = f"{len(off):,} of {len(rows):,}: {some(off, 4)}"
                reading.warn(f"nodes whose status says that they are not on the air: {counted}{advice}")
        elif name.endswith("via mqtt"):
            far = [label(row) for row in rows if row.cell(column).lower() in ("true", "1")]
            if far:
                counted = f"{len(far):,} of {len(rows):,}: {some(far, 4)}"
                reading.warn(f"nodes heard over MQTT, so maybe not by radio: {counted}{advice}")


def _seconds(cell: str) -> float | None:
    """Seconds since 1970, from a date or from a count of seconds or milliseconds."""
    try:
        if cell[4:5] == "-":
            return datetime.datetime.fromisoformat(cell).replace(tzinfo=datetime.UTC).timestamp()
        return next((float(cell) / unit for unit in (1, 1e3) if 1e9 < float(cell) / unit < 5e9), None)
    except ValueError:
        return None


def sea_level(reading: Reading, points: Points) -> None:
    """Warn of an altitude of 0 among hills, which is what a device reports if it does not know its own."""
    known = [point[2] for point in points if point[2:] and point[2]]
    if known and len(known) < len(points) and min(known) > 50:
        reading.warn(
            f"nodes at an altitude of 0, while all others are above {min(known):,.0f} m: "
            f"{len(points) - len(known):,}; if it is unknown, set topology.columns to {{alt: none}}"
        )
