"""Files that could pass for a network in a known format, but are something else. Each is refused by name.

No advice here may lead to a misreading: a key is offered only if the file is then read rightly.
"""

from emulator.formats.lookalikes import bare, headed
from emulator.formats.lookalikes.texts import refuse_other_texts
from emulator.formats.reading import Reading
from emulator.formats.tables.table import Table

__all__ = ["refuse_other_tables", "refuse_other_texts"]


def refuse_other_tables(reading: Reading, table: Table, *, named: bool) -> None:
    """Refuse a table of some other kind. `named` says that its header has the usual names for a network."""
    found = headed.verdict(table) or (None if named else bare.neighbour_lists(table))
    if found := found or (None if table.header else bare.verdict(table.sample)):
        raise reading.error(table.sample[0].line, f"this seems to be {found[0]}", found[1])
