import contextlib
import json
import shutil
import sqlite3
from pathlib import Path

import pytest

import emulator
from emulator.study.metrics import Outcome
from emulator.study.store.database import Database
from emulator.study.store.runs import FORMAT, RunStore

CHAIN = (
    "{topology: {links: [[a, b], [b, c]], roles: {b: child}}, protocol: zigbee, broadcasts: [{source: a}]}"
)


def restore(sample, store):
    with contextlib.closing(sqlite3.connect(store)) as database:
        database.executescript(sample.read_text())


def change(store, old, new):
    data = Path(store).read_bytes()
    assert old in data and len(old) == len(new)
    Path(store).write_bytes(data.replace(old, new))


def test_any_changed_byte_of_a_row_is_reported_as_damage(tmp_path):
    def contents():
        with Database(path, "plan") as database:
            database.lock(FORMAT)
            store = RunStore(database)
            store.verify()
            return store.header(), store.get("job", 7), store.count(9)

    path = tmp_path / "plan.sqlite"
    with Database(path, "plan") as database:
        database.lock(FORMAT)
        RunStore(database).create({"seed": 1})
        RunStore(database).add("job", 7, Outcome({"coverage": 0.5}))
    sound, data, refused = contents(), path.read_bytes(), 0
    rows = [
        (data.index(start) - 8, data.index(end) + 8)
        for start, end in [(b'{"seed', b"1}"), (b"job\7", b"ll}")]
    ]
    for at in (at for start, end in rows for at in range(start, end)):
        path.write_bytes(data[:at] + bytes([data[at] ^ (1, 0x80)[at % 2]]) + data[at + 1 :])
        try:
            assert contents() == sound
        except emulator.InputError as error:
            assert "it is damaged" in error.cause
            refused += 1
    assert refused > 110


def test_a_changed_digit_stops_a_sweep_and_a_plan(lab):
    Path("study.yaml").write_text(CHAIN)
    for command, store, *options in (
        ("sweep", "study", "--no-plots", "--set", "sweep.runs=2"),
        ("plan", "plan", "--time-limit", 1e-9),
    ):
        words = command, "study.yaml", "--out", command, *options
        assert lab.tssemu(*words).exit_code == 0
        change(f"{command}/{store}.sqlite", b'"coverage": 0.6', b'"coverage": 0.7')
        refused = lab.tssemu(*words)
        assert refused.exit_code == 2 and f"{store}.sqlite: it is damaged" in refused.stderr


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'"coverage": ', b'"coverage"! '),
        (b'"coverage"', b'"cover\xffge"'),
        (b'"delay_slots"', b'"delay_slotz"'),
        (b'"seed": 1', b'"seed"; 1'),
        (b'"inputs"', b'"inputz"'),
    ],
)
def test_a_damaged_store_of_an_older_sweep_is_refused_and_left_as_it_is(lab, root, old, new):
    shutil.copy(root / "scenarios/worked-example.yaml", "study.yaml")
    Path("out").mkdir()
    restore(root / "tests/samples/sweep-1.sql", "out/study.sqlite")
    change("out/study.sqlite", old, new)
    refused = lab.sweep("--set", "sweep.runs=2")
    assert refused.exit_code == 2 and "it is damaged" in refused.stderr
    with contextlib.closing(sqlite3.connect("out/study.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (1,)


@pytest.mark.parametrize("command", ["compare", "plan"])
def test_a_search_folder_of_format_1_is_kept_whole_and_the_search_is_done_again(lab, root, command):
    Path("s.yaml").write_text(CHAIN)
    out = Path(shutil.copytree(root / f"tests/samples/{command}-1", "out"))
    restore(out / f"{command}.sql", out / f"{command}.sqlite")
    then = json.loads((out / f"{command}.json").read_text())
    done = lab.tssemu(command, "s.yaml", "--out", out, "--time-limit", 1e-9, "--json")
    assert done.exit_code == 0 and "is kept in out/earlier-1" in done.stderr
    assert json.loads(done.stdout).keys() >= then.keys()
    assert json.loads((out / f"earlier-1/{command}.json").read_text()) == then
    with contextlib.closing(sqlite3.connect(out / f"earlier-1/{command}.sqlite")) as database:
        assert database.execute("SELECT count(*) FROM runs").fetchone() == (2,)


def test_the_scenario_in_a_plan_of_format_1_still_runs(root):
    result = emulator.run(emulator.load(root / "tests/samples/plan-1/planned.yaml"))
    assert result.broadcasts[0].coverage == 1
