import contextlib
import sqlite3
from pathlib import Path

import pytest

from emulator.study import job

FEW = "--set", "sweep.runs=3"


def contents(folder="out"):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


def test_raising_or_lowering_runs_reuses_what_is_done(lab):
    five, three = lab.undisturbed("--set", "sweep.runs=5"), lab.undisturbed(*FEW)
    lab.sweep(*FEW)
    for runs, seeds, tables in (5, [4] * 4 + [5] * 4, five), (3, [], three), (5, [], five):
        lab.sweep("--set", f"sweep.runs={runs}")
        assert (lab.executor.seeds, lab.tables()) == (seeds, tables)


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("study.yaml", "range: 15", "range: 16", "a setting"),
        ("study.yaml", "0.2]", "0.3]", "other values"),
        ("study.yaml", "radio.loss", "radio.control_loss", "varies radio.loss, protocol"),
        ("study.yaml", "sweep:", "seed: 2\nsweep:", "seed 1"),
        ("motes.csv", "n1,9", "n1,8", "data file"),
        ("gated.py", "0.8", "0.7", "protocol file"),
    ],
)
def test_a_different_study_is_refused_and_nothing_changes(lab, name, old, new, complaint):
    lab.sweep(*FEW)
    before = contents()
    edit(name, old, new)
    refused = lab.sweep(*FEW)
    assert refused.exit_code == 2 and "different study" in refused.stderr and complaint in refused.stderr
    assert contents() == before


def test_an_imported_protocol_that_was_edited_makes_a_different_study(lab, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("gated.py").rename("imported_gossip.py")
    edit("study.yaml", "gated.py", "imported_gossip")
    assert lab.sweep(*FEW).exit_code == 0
    edit("imported_gossip.py", "0.8", "0.7")
    job._source.cache_clear()  # as in a new process
    assert "has changed since" in lab.sweep(*FEW).stderr


def test_a_comment_or_a_move_makes_no_new_study(lab):
    lab.sweep(*FEW)
    edit("study.yaml", "sweep:", "# A remark.\nseed: 1\nsweep:")
    Path("study.yaml").rename("renamed.yaml")
    Path("out").rename("moved")
    assert lab.sweep(*FEW, file="renamed.yaml", out="moved").exit_code == 0
    assert lab.executor.seeds == []


def test_other_folders_are_left_alone(lab):
    Path("out").mkdir()
    Path("out/runs.csv").write_text("mine")
    assert "not a sweep folder" in lab.sweep().stderr
    assert "it is a file" in lab.sweep(out="motes.csv").stderr
    Path("out/study.sqlite").write_text("no database" * 50)
    assert "damaged" in lab.sweep().stderr
    assert Path("out/runs.csv").read_text() == "mine"


def test_a_later_format_is_refused(lab):
    lab.sweep(*FEW)
    alter("PRAGMA user_version = 4")
    assert "format 4" in lab.sweep(*FEW).stderr


@pytest.fixture
def format_1(lab, root):
    """Two runs of the worked example, stored by an engine that is not this one."""
    Path("study.yaml").write_text((root / "scenarios" / "worked-example.yaml").read_text())
    Path("out").mkdir()
    alter((root / "tests" / "samples" / "sweep-1.sql").read_text())


def alter(script):
    with contextlib.closing(sqlite3.connect("out/study.sqlite")) as database:
        database.executescript(script)


def test_format_1_is_checked_once_and_continued(lab, format_1):
    tables = lab.undisturbed("--set", "sweep.runs=4")
    assert "another version" in lab.sweep(*FEW).stderr
    assert lab.executor.seeds == [1, 2, 3]
    assert "another version" not in lab.sweep("--set", "sweep.runs=4").stderr
    assert (lab.executor.seeds, lab.tables()) == ([4], tables)


def test_a_key_added_since_is_no_difference_at_its_default(lab, format_1):
    alter("UPDATE study SET identity = replace(identity, 'collisions: false, ', '')")
    assert "a setting of point 1" in lab.sweep(*FEW, "--set", "radio.collisions=true").stderr
    assert lab.sweep(*FEW).exit_code == 0


def test_runs_that_this_version_would_not_give_are_shown_but_never_added_to(lab, format_1):
    alter("UPDATE runs SET metrics = json_set(metrics, '$.transmissions', 5) WHERE replication = 1")
    refused = lab.sweep(*FEW)
    assert refused.exit_code == 2 and "seed 2" in refused.stderr and "sweep.runs=2" in refused.stderr
    assert "another result" in lab.sweep("--set", "sweep.runs=2").stderr
    assert [row["transmissions"] for row in lab.rows("runs.csv")] == ["4", "5"]
    assert lab.sweep(*FEW).exit_code == 2


@pytest.fixture
def uncorrected(lab, root):
    """Three runs each of tss and mpr on one-way links, stored before mpr was corrected."""
    Path("links.csv").write_text("s,a\ns,b\nb,s\nb,a\na,b\na,c\nc,a\n")
    Path("study.yaml").write_text(
        "topology: {file: links.csv, directed: true}\nsweep: {runs: 3, vary: {protocol: [tss, mpr]}}"
    )
    Path("out").mkdir()
    alter((root / "tests" / "samples" / "sweep-1-mpr.sql").read_text())


def column(lab, table, name):
    return [row[name] for row in lab.rows(table) if row["protocol"] == "mpr"]


def test_results_from_before_a_correction_are_shown_as_stored(lab, uncorrected):
    opened = lab.sweep()
    assert opened.exit_code == 0 and "corrected: mpr" in opened.stderr and "uncorrected" in opened.stderr
    assert column(lab, "runs.csv", "coverage") == ["0.75"] * 3
    assert column(lab, "runs.csv", "delay") == ["0.01"] * 3
    assert "4 runs came from a version that lacked" in opened.stderr
    assert "edition: 1" in Path("out/points/2/scenario.yaml").read_text()


def test_adding_runs_replaces_results_from_before_a_correction_and_keeps_them(lab, uncorrected):
    for _ in range(2):
        assert lab.sweep("--set", "sweep.runs=4").exit_code == 0
        assert column(lab, "runs.csv", "coverage") == ["1.0"] * 4
        assert column(lab, "superseded.csv", "coverage") == ["0.75"] * 3
    assert lab.executor.seeds == []


def test_format_2_is_continued(lab, root):
    Path("study.yaml").write_text(
        "topology: {links: [[a, b], [b, c]]}\nradio: {model: lora}\nprotocol: {name: flooding, window: 4}\n"
        "traffic: {interval: 50, duration: 100}\nsweep: {runs: 3}"
    )
    Path("out").mkdir()
    alter((root / "tests" / "samples" / "sweep-2.sql").read_text())
    opened = lab.sweep("--set", "sweep.runs=2")
    assert "hold it as it was stored" in opened.stderr
    stored = {row["busiest_share"] for row in lab.rows("runs.csv")}
    assert "2 stored already" in lab.sweep().stderr
    assert stored.isdisjoint(row["busiest_share"] for row in lab.rows("runs.csv"))
    assert lab.tables() == lab.undisturbed() and float(lab.rows("summary.csv")[0]["energy_mean"]) > 0


def test_a_label_can_be_changed_without_a_new_run(lab):
    for label in "One", "Two":
        done = lab.sweep(
            "--set", f"sweep={{runs: 2, vary: {{protocol: [tss, {{name: rbs, label: {label}}}]}}}}"
        )
    assert (done.exit_code, lab.executor.seeds) == (0, [])
    assert lab.rows("differences.csv")[0]["scheme"] == "Two"


def test_a_module_named_in_someone_elses_store_is_never_imported(lab, format_1, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("theirs.py").write_text("open('imported', 'w').close()")
    alter("UPDATE study SET identity = replace(identity, 'name: tss', 'name: theirs.Scheme')")
    refused = lab.sweep(*FEW)
    assert refused.exit_code == 2 and "a setting of point 1" in refused.stderr
    assert not Path("imported").exists()


def test_format_2_goes_on_with_the_network_that_it_had(lab, root):
    Path("traceroutes.csv").write_bytes((root / "tests/formats/corrected/traceroutes.csv").read_bytes())
    Path("study.yaml").write_text("topology: {file: traceroutes.csv}\nprotocol: flooding\nsweep: {runs: 3}")
    Path("out").mkdir()
    alter((root / "tests" / "samples" / "sweep-2-misread.sql").read_text())
    assert "as for a folder of format 2" in lab.sweep().stderr
    assert "4 runs, since nothing is varied; 3 stored" in lab.sweep("--set", "sweep.runs=4").stderr
    assert [row["coverage"] for row in lab.rows("runs.csv")] == ["0.5"] * 4  # today's reading is connected
