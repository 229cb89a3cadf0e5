"""Reading a file as it was read for run folders and sweeps of format 1.

Those store their input, not its network, so they open only if that input is read the same way again,
wrong readings included. Nothing comes here without `topology.edition: 1`. What else differs is marked
in the readers by `reading.edition_1`.
"""

import re

import attrs

from emulator.errors import InputError
from emulator.formats import detect, table_evidence
from emulator.formats.network import Network
from emulator.formats.options import FileOptions, Format
from emulator.formats.readers import bonnmotion
from emulator.formats.reading import Reading
from emulator.formats.tables.table import TextTable
from emulator.formats.text import numbered
from emulator.limits import Limits


def read(name: str, data: bytes, options: FileOptions, limits: Limits) -> Network:
    """The network that such a folder's run had, with a warning if today's readers find another."""
    reading = Reading(name, options, limits)
    text = detect.text_of(reading, data)
    old = detect.read_as(reading, text, options.format or _format(reading, text))
    old = attrs.evolve(old, role_words={}, names={}, aliases={}, snrs={}, radios={}, range=None, warnings=())
    try:
        new = detect.read_any(name, data, attrs.evolve(options, edition=None), limits)
        same = all(
            getattr(old, part) == getattr(new, part) for part in ("ids", "positions", "links", "tracks")
        )
        change = "" if same else f"it now gives another network, of {len(new.ids):,} nodes"
    except InputError as error:
        change = f"it is now refused: {error.cause}"
    if not change:
        return old
    warning = f"{name} is read as for a folder of format 1, which may be wrong; {change}"
    return attrs.evolve(old, notes=(*old.notes, warning), warnings=(warning,))


def _format(reading: Reading, text: str) -> Format:
    """Any XML was GraphML, any JSON a graph, rows of numbers BonnMotion, and most other tables links."""
    lines = detect.first_lines(text)
    marked = detect.by_marks(lines)
    if marked:
        return {"xml": "graphml", "json": "meshnet"}.get(marked, marked)  # type: ignore[return-value]
    if not detect.has_table_keys(reading.options) and (
        re.match(r"\s*#\s*3D[ \t]*\n", text, re.IGNORECASE)
        or reading.options.dimensions
        or bonnmotion.could_be(lines)
    ):
        return "bonnmotion"
    table = TextTable(Reading(reading.name, reading.options, reading.limits), numbered(text))
    directed = reading.options.directed is not None and max(len(row.cells) for row in table.sample) > 1
    found = table_evidence.kind_by_names(reading, table) or (
        "edges" if directed else table_evidence.kind_by_values(table.sample)
    )
    if found is None:
        raise table_evidence.ambiguity(reading, table)
    return found
