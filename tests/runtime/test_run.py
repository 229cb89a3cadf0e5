import asyncio
import json
import os
import shutil
import subprocess
import sys

import pytest
import trio

import emulator

EVERYTHING = """
seed: 7
topology: {count: 30, area: [60, 60]}
radio: {range: 20, loss: 0.1, control_loss: 0.05, collisions: true, burst: {}, path_loss: {}}
clock: {offset: 0.0006, drift_ppm: 300, resync: 0.5}
mobility: {model: group, speed: 15}
churn: {rate: 0.2, downtime: 0.1}
protocol: {name: tss, u: 5}
broadcasts: [{source: 0}, {source: 9, at: 0.04}]
faults: [{at: 0.02, cut: [1, 2]}, {at: 0.05, crash: 4}]
"""


@pytest.fixture
def everything(tmp_path):
    (tmp_path / "everything.yaml").write_text(EVERYTHING)
    return tmp_path / "everything.yaml"


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_one_seed_gives_the_same_bytes_in_separate_processes(everything, tmp_path):
    for hash_seed in "12":
        command = [
            sys.executable,
            "-m",
            "emulator",
            "run",
            everything,
            "--log",
            "frames",
            "--out",
            tmp_path / hash_seed,
        ]
        subprocess.run(command, check=True, env={**os.environ, "PYTHONHASHSEED": hash_seed})
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    assert (tmp_path / "1/events.jsonl").read_bytes().count(b"dropped") > 100


def test_the_decisions_are_the_frame_log_less_its_frames(everything):
    decisions, frames = (
        emulator.run(emulator.load(everything), log=level) for level in ("decisions", "frames")
    )
    drops = [each for each in decisions.events if "frame" in each]
    assert {each["event"] for each in drops} == {"dropped"}
    assert decisions.events == [each for each in frames.events if "frame" not in each or each in drops]


def test_replications_differ(root):
    keys = {"radio.loss": 0.3, "topology": {"positions": {n: [n % 8 * 9, n // 8 * 9] for n in range(64)}}}
    results = [
        emulator.run(emulator.load(root / "scenarios/uniform.yaml", {**keys, "seed": n})) for n in range(10)
    ]
    assert len({str(each.broadcasts[0].transmitters) for each in results}) == 10


def test_a_moved_run_folder_runs_again_to_the_same_bytes(tmp_path):
    (tmp_path / "my nodes.csv").write_text("id,x,y\n010,0,0\nno,5,0\nnull,9,3\n")
    (tmp_path / "mine.py").write_text("from emulator.protocols.tss import Tss\nclass Mine(Tss): pass\n")
    (tmp_path / "s.yaml").write_text(
        "{topology: {file: my nodes.csv}, radio: {range: 6}, protocol: 'mine.py:Mine'}"
    )
    result = emulator.run(emulator.load(tmp_path / "s.yaml"), log="decisions", out=tmp_path / "a")
    assert json.loads((tmp_path / "a/summary.json").read_text()) == result.summary()
    for name in "my nodes.csv", "mine.py":
        (tmp_path / name).unlink()
    shutil.move(tmp_path / "a", tmp_path / "moved")
    emulator.run(emulator.load(tmp_path / "moved/scenario.yaml"), log="decisions", out=tmp_path / "b")
    assert contents(tmp_path / "b") == contents(tmp_path / "moved")


def test_run_writes_nothing_and_keeps_no_log_unless_asked(everything, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not emulator.run(emulator.load(everything)).events
    assert list(tmp_path.iterdir()) == [everything]


async def test_runs_share_a_trio_loop(everything):
    scenario, results = emulator.load(everything), []

    async def one():
        results.append(await emulator.arun(scenario))

    async with trio.open_nursery() as nursery:
        nursery.start_soon(one)
        nursery.start_soon(one)
    assert results == [emulator.run(scenario)] * 2


@pytest.mark.parametrize("turns", [1, 2, 3, 10, 57])
async def test_a_cancelled_run_leaves_no_folder(everything, tmp_path, turns):
    async with trio.open_nursery() as nursery:
        nursery.start_soon(lambda: emulator.arun(emulator.load(everything), out=tmp_path / "out"))
        for _ in range(turns):
            await trio.lowlevel.checkpoint()
        nursery.cancel_scope.cancel()
    assert list(tmp_path.iterdir()) == [everything]


def test_run_works_inside_asyncio_as_in_a_notebook(everything):
    async def cell():
        return emulator.run(emulator.load(everything))

    assert asyncio.run(cell()) == emulator.run(emulator.load(everything))
