import io
import json
import math
import os
import re
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from emulator import InputError
from emulator.cli.console import ProgressBar, say_table
from emulator.runs.folder import drafting, reserving

TSSEMU = [sys.executable, "-m", "emulator"]


@pytest.fixture
def example(root):
    return root / "scenarios/worked-example.yaml"


def test_a_new_scenario_runs_and_is_never_overwritten(tssemu):
    assert tssemu("new", "first.yaml").exit_code == 0
    shown = tssemu("run", "first.yaml").stdout
    assert "200 of 200 (100%)" in shown and "tssemu view runs/first" in shown
    Path("first.yaml").write_text("mine")
    assert tssemu("new", "first.yaml").exit_code == 2
    assert Path("first.yaml").read_text() == "mine"


def test_json_is_the_summary_and_nothing_else_even_if_the_protocol_prints(tssemu, example):
    Path("loud.py").write_text(
        "from emulator.protocols.tss import Tss\nprint('hi')\n"
        "class Loud(Tss):\n  def on_start(self): print('ho')"
    )
    outcome = tssemu("run", example, "--json", "--out", "out", "--set", f"protocol={Path.cwd()}/loud.py:Loud")
    assert outcome.stdout == Path("out/summary.json").read_text()
    summary = json.loads(outcome.stdout)
    assert (summary["format"], summary["protocol"], summary["nodes"]) == (1, "loud.py:Loud", 12)
    assert summary["broadcasts"][0]["transmitters"][0] == {"node": "s", "slot": 0}


def test_results_are_never_overwritten_unasked(tssemu, example):
    for _ in "ab":
        tssemu("run", example)
    assert sorted(each.name for each in Path("runs").iterdir()) == ["worked-example", "worked-example-2"]
    again, summary = (
        ["run", example, "--set", "seed=9", "--out", "runs/worked-example"],
        Path("runs/worked-example/summary.json"),
    )
    refused = tssemu(*again)
    assert refused.exit_code == 2 and "--force" in refused.stderr
    assert tssemu(*again, "--force", "--set", "radio.loss=2").exit_code == 2
    assert json.loads(summary.read_text())["seed"] == 1
    assert tssemu("view", summary.parent).exit_code == tssemu(*again, "--force").exit_code == 0
    assert not (summary.parent / "replay.html").exists()
    assert json.loads(summary.read_text())["seed"] == 9


@pytest.mark.parametrize("mine", ["notes.txt", "inputs/more.csv"])
def test_force_deletes_nothing_that_a_run_did_not_write(tssemu, example, mine):
    tssemu("run", example, "--out", "out")
    for folder in "out", "other":
        Path(folder, mine).parent.mkdir(exist_ok=True, parents=True)
        Path(folder, mine).write_text("keep")
        assert tssemu("run", example, "--out", folder, "--force").exit_code == 2
        assert Path(folder, mine).read_text() == "keep"


def test_a_failing_protocol_shows_its_own_traceback_and_leaves_no_folder(tssemu, example):
    Path("bad.py").write_text(
        "from emulator.node import Protocol\nclass Bad(Protocol):\n  def on_message(self, f): {}[7]"
    )
    outcome = tssemu("run", example, "--out", "out", "--set", f"protocol={Path.cwd()}/bad.py:Bad")
    assert outcome.exit_code == 1
    assert "node a in slot 1" in outcome.stderr and 'bad.py", line 3' in outcome.stderr
    assert [each.name for each in Path().iterdir()] == ["bad.py"]


def test_ids_cannot_steer_the_terminal(tssemu):
    Path("s.yaml").write_text('topology: {links: [["\\e[2J\\n[red]", b]]}')
    for command in "run", "topology":
        shown = tssemu(command, "s.yaml").stdout
        assert "\x1b" not in shown and "\\x1b[2J\\n[red]" in shown


def test_a_place_that_cannot_be_written_is_bad_input(tssemu, example, monkeypatch):
    Path("file").touch()
    assert "cannot write there" in tssemu("run", example, "--out", "file/out").stderr

    def refuse(*_, **__):  # the superuser, who may be running this, can write to any real folder
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    outcome = tssemu("run", example, "--out", "out")
    assert outcome.exit_code == 2 and "Permission denied" in outcome.stderr


def test_a_full_disk_is_reported_and_spares_the_earlier_run(tssemu, example):
    tssemu("run", example, "--out", "out")
    before = Path("out/events.jsonl").read_bytes()
    done = subprocess.run(
        [*TSSEMU, "run", example, "--out", "out", "--force", "--log", "frames"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (1, "error: out: File too large\n")
    assert [each.name for each in Path().iterdir()] == ["out"]
    assert Path("out/events.jsonl").read_bytes() == before


def test_a_closed_pipe_is_a_quiet_exit(example):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*TSSEMU, "topology", example], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_stops_cleanly(example, tmp_path, sign):
    (tmp_path / "endless.py").write_text(
        "from emulator.node import Protocol\nclass Endless(Protocol):\n"
        "  def on_message(self, frame): print('under way', flush=True); self.again(frame.message)\n"
        "  def again(self, message): self.node.after(1, self.again, message)"
    )
    sets = ["--set", f"protocol={tmp_path}/endless.py:Endless", "--set", "limits.slots=1e12"]
    with subprocess.Popen(
        [*TSSEMU, "run", example, "--out", tmp_path / "out", *sets],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while "under way" not in process.stderr.readline():
            assert process.poll() is None
        process.send_signal(sign)
        said = process.stderr.read()
    assert process.returncode == 1 and said.endswith("interrupted\n") and "Traceback" not in said
    assert [each.name for each in tmp_path.iterdir()] == ["endless.py"]


def test_a_small_run_imports_no_library_that_it_does_not_use(root, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "emulator", "run", root / "scenarios/uniform.yaml"]
    done = subprocess.run([*command, "--out", tmp_path / "out"], capture_output=True, text=True, check=True)
    imported = set(re.findall(r"\| +(\w+)\.", done.stderr))
    assert {"trio", "structlog"} <= imported  # which imports rich and pygments by itself
    assert not imported & {"scipy", "matplotlib", "hypothesis", "openpyxl", "pydantic"}


def test_help_imports_nothing_heavy():
    heavy = {"numpy", "trio", "scipy", "yaml", "matplotlib"}
    probe = f"import sys, emulator.cli.app; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ("{topology: {file: t.txt}, radio: {range: 5}}", "radio.range plays no part"),
        ("{topology: {file: t.txt}, broadcasts: [{source: null}], limits: {file_mb: 1e15}}", None),
        ("{topology: {file: t.txt}, faults: [{cut: [a, c]}]}", "not linked"),
        ("{topology: {file: t.txt}, faults: [{at: 500, crash: b}]}", "Times are in seconds"),
        ("{topology: {file: t.txt}, radio: {loss: 0.1}, protocol: sba}", "{at: 6}"),
        ("{topology: {file: t.txt}, radio: {loss: 0.1}, protocol: sba, broadcasts: [{at: 6}]}", None),
        ("{topology: {file: t.txt}, protocol: sba}", None),
    ],
)
def test_a_result_that_is_easily_misread_comes_with_a_note(tssemu, keys, note):
    Path("t.txt").write_text("a b\nb c\n")
    Path("s.yaml").write_text(keys)
    said = tssemu("run", "s.yaml").stderr
    assert note in said if note else not said


def test_many_messages_are_summed_up(tssemu):
    Path("s.yaml").write_text(
        "topology: {links: [[a, b], [b, c, 1, 0]]}\nprotocol: {name: flooding, window: 1}\n"
        "traffic: {interval: 10, duration: 100, sources: [a, c], size: 10}"
    )
    shown = tssemu("run", "s.yaml", "--out", "out").stdout
    sources = [each["source"] for each in json.loads(Path("out/summary.json").read_text())["broadcasts"]]
    share = sources.count("a") / len(sources)
    rows = dict(re.split(r"\s{2,}", line.strip()) for line in shown.split("\n\n")[0].splitlines()[1:])
    figure = {name: float(re.search(r"[\d.]+", text)[0]) for name, text in rows.items()}
    assert figure["messages"] == len(sources) and 0 < share < 1
    assert figure["mean coverage"] == pytest.approx(100 * (1 + 2 * share) / 3, abs=0.01)
    assert figure["reached every node"] == pytest.approx(100 * share, abs=0.01)
    assert figure["transmissions"] == pytest.approx(1 + 2 * share, abs=0.01)
    assert figure["airtime"] == pytest.approx((1 + 2 * share) * 25 * 8 / 250_000, rel=0.01)
    assert rows["delay"].startswith("median 0.0200 s") and f"the {sources.count('c')} that" in rows["delay"]
    assert rows["busiest node"].startswith(f"c: {len(sources)} frames") and "control, in all" in rows


def test_a_physical_radio_is_reported_in_seconds_and_joules(tssemu):
    Path("s.yaml").write_text(
        "{topology: {links: [[a, b]]}, radio: {model: lora}, protocol: flooding, broadcasts: [{size: 41}]}"
    )
    shown = tssemu("run", "s.yaml", "--out", "out").stdout
    summary = json.loads(Path("out/summary.json").read_text())
    assert "slot" not in shown and f"{summary['broadcasts'][0]['delay']:.3f} s" in shown
    assert "112 bytes, 1.36 s on air" in shown and "control        0 frames" in shown
    assert f"{summary['energy']:.3f} J to send and receive; idle listening" in shown
    flooded = tssemu("run", "s.yaml", "--set", f"broadcasts=[{'{}, ' * 30}]").stdout
    assert re.search(r"never sent +\d+ frames: \d+ queue", flooded)


def test_a_data_file_stands_in_for_a_scenario(tssemu):
    Path("nodes.csv").write_text("id,x,y\na,0,0\nb,10,0\nc,99,0\n")
    assert "radio.range=METRES" in tssemu("run", "nodes.csv").stderr
    assert "2 of 3" in tssemu("run", "nodes.csv", "--set", "radio.range=20").stdout
    Path("nodes.csv").unlink()
    assert tssemu("explain", "runs/nodes", "c").exit_code == 0


def test_on_a_terminal_tables_and_the_bar_show_text_as_it_is(monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: True
    for name, value in ("stdout", screen), ("stderr", screen):
        monkeypatch.setattr(sys, name, value)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    say_table([("id", "[red]a:smile:\x1b[2J"), ("note", "word " * 30)])
    with ProgressBar() as bar:
        bar.show(1, 4, "too soon")
        monkeypatch.setattr(time, "monotonic", lambda: math.inf)
        bar.show(1, 2, "[bold]half")
    shown = screen.getvalue()
    assert "[red]a:smile:\\x1b[2J" in shown and "\n        word" in shown
    assert "50%" in shown and "[bold]half" in shown and "too soon" not in shown


def test_runs_side_by_side_lose_nothing(tmp_path):
    with reserving(tmp_path / "a") as first, reserving(tmp_path / "a") as second:
        assert (first.name, second.name) == ("a", "a-2")
    with pytest.raises(InputError, match="was kept as"), drafting(tmp_path / "a", force=False) as draft:
        (draft / "mine").touch()
        (tmp_path / "a").mkdir()
        (tmp_path / "a/theirs").touch()
    assert sorted(each.name for each in tmp_path.glob("a*/*")) == ["mine", "theirs"]
