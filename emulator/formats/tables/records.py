"""The records of a JSON or XML document as a table, so that they are read as any list of nodes is."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from emulator.formats.headings import looser_meanings, usual_meaning, words
from emulator.formats.reading import Place, Reading
from emulator.formats.tables.rows import Row
from emulator.formats.tables.table import Table

Record = tuple[Place, Mapping[str, str]]
_WIDTH = 100  # columns; keys that are ids, as in a table of neighbours, would each make one
_OTHER_WIDTH = 30  # of those, the ones that have no meaning here, which serve only for messages
# The keys that hold a node's id, from the best to the worst. A name serves if there is none.
_IDS = "node id hex|user id", "(?:.* )?node id", "id", "public key|pubkey|ieee addr|key|mac|(?:node )?num"


def flatten(value: Any, prefix: str = "", depth: int = 4) -> Iterator[tuple[str, str]]:
    """Each plain value within a JSON object, under a path such as `position.latitude`."""
    if (
        isinstance(value, dict)
        and value.get("type") == "Point"
        and isinstance(value.get("coordinates"), list)
    ):
        value = dict(zip(("longitude", "latitude", "altitude"), value["coordinates"], strict=False))
    if isinstance(value, list) and len(value) <= 3 and all(isinstance(each, str) for each in value):
        value = {str(index): each for index, each in enumerate(value)}
    if isinstance(value, dict) and depth:
        for key, each in value.items():
            yield from flatten(each, f"{prefix}.{key}" if prefix else key, depth - 1)
    elif isinstance(value, str | bool):
        yield prefix, str(value).strip()


def as_table(reading: Reading, records: Iterable[Record]) -> Table:
    """A table with a row for each record, and a column for each key."""
    chosen = {name.casefold() for name in (reading.options.columns or {}).values()}
    indices: dict[str, int] = {}
    rows = []
    for place, record in records:
        for key in record:
            if key not in indices and (
                key.casefold() in chosen
                or len(indices) < (_WIDTH if usual_meaning(key) or looser_meanings(key) else _OTHER_WIDTH)
            ):
                indices[key] = len(indices)
        rows.append(Row(place, [record.get(key, "") for key in indices]))
        reading.check_nodes(len(rows), place)
    header = list(indices)
    named = [index for ids in _IDS for index, key in enumerate(header) if re.fullmatch(ids, words(key))]
    named += sorted(
        (index for index, key in enumerate(header) if "name" in looser_meanings(key)),
        key=lambda index: looser_meanings(header[index])["name"],
    )
    complete = (i for i in named if len({row.cell(i) for row in rows} - {""}) == len(rows))
    return Table(reading, header, rows, next(complete, next(iter(named), None)), ordered=False)
