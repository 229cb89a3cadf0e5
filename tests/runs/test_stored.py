"""A folder of each format stays readable, and any other folder gets a message."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import emulator
from emulator.explain.rerun import agrees
from emulator.runs.stored import open_run

READERS = "logs", "explain", "view"


@pytest.fixture
def sample(tssemu, root):
    return Path(shutil.copytree(root / "tests/samples/run-1", "run"))


def test_every_command_reads_format_1(tssemu, sample):
    assert "covered by gate" in tssemu("logs", sample, "--node", "hall").stdout
    assert "The cause: no path from the source." in tssemu("explain", sample, "barn").stdout
    answer = json.loads(tssemu("explain", sample, "--json").stdout)
    assert "poll" in {miss["cause"] for part in answer["broadcasts"] for miss in part["missed"]}
    assert answer["notes"] == []  # so the second run matched
    assert tssemu("view", sample).exit_code == 0
    assert "kitchen" in (sample / "replay.html").read_text(encoding="utf-8")


def test_format_1_runs_again_to_the_same_result(tssemu, sample):
    assert tssemu("run", sample / "scenario.yaml", "--out", "again").exit_code == 0
    new, stored = (json.loads((folder / "summary.json").read_text()) for folder in (Path("again"), sample))
    assert agrees(new, stored) and not agrees(new, {**stored, "control_bytes": 0})
    new, stored = (
        list(map(json.loads, (folder / "events.jsonl").read_bytes().splitlines()))
        for folder in (Path("again"), sample)
    )
    assert agrees([event for event in new if event["event"] != "dropped"], stored)


def test_format_1_says_less_without_a_second_run(tssemu, sample):
    text = tssemu("explain", sample, "--no-rerun").stdout
    assert "either its CReq or the CRep from" in text
    assert "--log frames" in text and "--no-rerun was given" in text


def test_the_table_of_nodes_is_the_results_and_holds_no_formula(tssemu):
    scenario = emulator.load({"topology": {"links": [["=1+1", "\x1b[2J"]]}, "protocol": "flooding"})
    result = emulator.run(scenario, out="run")
    rows = list(csv.DictReader(Path("run/nodes.csv").read_text().splitlines()))
    assert [(row["node"], row["frames"], row["energy"]) for row in rows] == [
        ("'=1+1", "1", ""),
        ("\\x1b[2J", "1", ""),
    ]
    assert {"node": result.per_node["node"], **open_run(Path("run")).per_node()} == result.per_node
    emulator.run(scenario, out="run", force=True)  # it is the run's own file, so it does not stand in the way


@pytest.mark.parametrize(
    ("name", "node", "words"),
    [
        ("run-2", "b", "because the link is one way, and node a cannot hear node b"),
        ("run-2-lora", "north", "the frame was drowned by one from east, 1.8 dB stronger"),
    ],
)
def test_every_command_reads_format_2(tssemu, root, name, node, words):
    folder = shutil.copytree(root / "tests/samples" / name, "run")
    assert words in tssemu("explain", folder, node, "--no-rerun").stdout
    assert "dropped" in tssemu("logs", folder, "--time", "0-9").stdout
    assert tssemu("view", folder).exit_code == 0
    assert open_run(Path(folder)).per_node()["messages"][:2] == [0, 1]


def edit(name, old, new):
    def apply(folder):
        data = (folder / name).read_bytes()
        assert old in data
        (folder / name).write_bytes(data.replace(old, new, 1))

    return apply


def link_out(folder):
    shutil.move(folder / "inputs/motes.csv", "motes.csv")
    (folder / "inputs/motes.csv").symlink_to(Path("motes.csv").resolve())


def name_outside(folder):
    shutil.copy(folder / "inputs/motes.csv", "motes.csv")
    edit("scenario.yaml", b"inputs/motes.csv", b"../motes.csv")(folder)


DAMAGE = {
    "no such folder": shutil.rmtree,
    "has no run.json": lambda folder: (folder / "run.json").unlink(),
    "states no format": lambda folder: (folder / "run.json").write_text('["another tool"]'),
    "reads only up to format 3": edit("run.json", b'"format": 1', b'"format": 4'),
    "is no log level": edit("run.json", b"decisions", b"all"),
    "cut short": lambda folder: (folder / "events.jsonl").write_text('{"slot":0,"ph'),
    "line ends were converted": edit("events.jsonl", b"\n", b"\r\n"),
    "events.jsonl: it is missing": lambda folder: (folder / "events.jsonl").unlink(),
    "events.jsonl:2: it is damaged": edit("events.jsonl", b'\n{"slot"', b"\n" + bytes(7)),
    "events.jsonl:3: it is damaged": edit("events.jsonl", b'"by":"gate"', b'"by":"gait"'),
    "this is not JSON": lambda folder: (folder / "summary.json").write_bytes(b"\xff{"),
    "broadcasts.covered is missing": edit("summary.json", b'"covered"', b'"kovered"'),
    "disagree on the seed": edit("scenario.yaml", b"seed: ", b"seed: 9"),
    "disagree on the broadcasts": edit("scenario.yaml", b"source: attic", b"source: well"),
    "scenario.yaml: it has changed": edit("scenario.yaml", b"guard: 0.001", b"guard: 0.002"),
    "motes.csv: it has changed": edit("inputs/motes.csv", b"\n", b"\n\n"),
    "the stored inputs lack inputs/motes.csv": lambda folder: shutil.rmtree(folder / "inputs"),
    "the stored inputs lack ../motes.csv": name_outside,
    "leads out of the run folder": link_out,
}


@pytest.mark.parametrize("message", DAMAGE)
def test_damage_is_named(tssemu, sample, message):
    DAMAGE[message](sample)
    for command in READERS:
        outcome = tssemu(command, sample)
        assert outcome.exit_code == 2
        assert message in outcome.stderr


def test_a_near_miss_of_the_folder_is_suggested(tssemu, sample):
    assert "name its folder, run" in tssemu("explain", sample / "summary.json").stderr
    assert "did you mean run?" in tssemu("explain", ".").stderr
    assert "did you mean 'run'?" in tssemu("explain", "rum").stderr


def test_a_log_that_contradicts_the_summary_is_not_explained(tssemu, sample):
    edit("events.jsonl", b'"transmitted"', b'"transmuted_"')(sample)
    assert "events.jsonl and summary.json disagree on broadcast 0" in tssemu("explain", sample).stderr


@pytest.mark.parametrize("version", ["run-1", "run-2-lora"])
def test_a_changed_byte_gives_an_answer_or_a_message(tssemu, root, version):
    sample = Path(shutil.copytree(root / "tests/samples" / version, "run"))
    for name, stride in ("events.jsonl", 131), ("summary.json", 67):
        whole = (sample / name).read_bytes()
        for at in range(0, len(whole), stride):
            (sample / name).write_bytes(whole[:at] + b"7" + whole[at + 1 :])
            assert tssemu("view", sample, "--no-rerun").exit_code in (0, 2)
        (sample / name).write_bytes(whole)


def zero(log, start, length):
    data = log.read_bytes()
    log.write_bytes(data[:start] + bytes(length) + data[start + length :])


@pytest.mark.parametrize("filters", [(), ("--node", "hall"), ("--event", "started"), ("--broadcast", "1")])
def test_zeros_over_several_lines_are_refused_under_any_filter(tssemu, sample, filters):
    zero(sample / "events.jsonl", 150, 512)
    outcome = tssemu("logs", sample, *filters)
    assert outcome.exit_code == 2 and "events.jsonl:2: it is damaged" in outcome.stderr


def test_in_a_new_folder_any_change_to_the_log_is_refused(tssemu):
    emulator.run(emulator.load({"topology": {"links": [["a", "b"]]}}), out="run", log="decisions")
    edit("events.jsonl", b'"node":"b"', b'"node":"a"')(Path("run"))
    outcome = tssemu("logs", "run", "--node", "b")
    assert outcome.exit_code == 2 and "events.jsonl: it is damaged" in outcome.stderr
