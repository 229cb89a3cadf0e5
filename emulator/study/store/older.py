"""Reading and migrating the store of a sweep of format 1 or 2.

Both have the same tables, and no checksums. So damage shows only where a row no longer has the right form.
"""

import json
from typing import Any

from emulator.study.metrics import METRICS, Outcome
from emulator.study.store.database import Database
from emulator.study.store.runs import Header, RunStore

_LISTS, _OTHERS = ("keys", "values", "inputs", "code", "scenarios"), {"seed": int, "engine": str}


def older_header(database: Database, version: int) -> Header:
    """The header that such a store has once it is migrated."""
    rows = database.query("SELECT identity FROM study")
    header = _mapping(rows[0][0]) if len(rows) == 1 else {}
    kinds = {**dict.fromkeys(_LISTS, list), **_OTHERS}
    complete = {name: type(value) for name, value in header.items()} == kinds
    if not complete or len(header["values"]) != len(header["scenarios"]):
        raise database.damaged("its record of the study cannot be read")
    return {**header, "begun_in": version}


def migrate(database: Database, header: Header) -> None:
    """Rewrite the store in the present format, in one transaction."""
    database.check_integrity()
    store = RunStore(database)
    with database.transaction():
        names = {name for (name,) in database.query("SELECT name FROM sqlite_master")}
        tables = ["runs", *names & {"superseded"}]
        for table in tables:
            database.query(f"ALTER TABLE {table} RENAME TO older_{table}")
        store.create(header)
        for table in tables:
            query = f"SELECT point, replication, metrics, cut_short, error FROM older_{table}"
            for point, replication, metrics, cut_short, error in database.rows(query):
                values = _mapping(metrics)
                if not (
                    point in range(1, len(header["values"]) + 1)
                    and isinstance(replication, int)
                    and replication >= 0
                    and cut_short in (0, 1)
                    and isinstance(error, str)
                    and bool(values) != bool(error)
                    and all(
                        name in METRICS and isinstance(values[name], int | float | None) for name in values
                    )
                ):
                    raise database.damaged(f"a row of its table {table} cannot be read")
                outcome = Outcome(values, bool(cut_short), error)
                store.add(str(point), replication, outcome, superseded=table != "runs")
            database.query(f"DROP TABLE older_{table}")
        database.query("DROP TABLE study")


def _mapping(text: Any) -> dict[str, Any]:
    """A JSON object's entries, or none if the text is anything else."""
    try:
        value = json.loads(text)
    except (ValueError, TypeError):
        return {}
    return value if isinstance(value, dict) else {}
