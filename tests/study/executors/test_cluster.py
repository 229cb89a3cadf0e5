"""A real `dask scheduler` and two `dask worker` processes, all on loopback."""

import json
import shutil
import socket
import subprocess
from pathlib import Path

import attrs
import pytest

from emulator.study.measure import attempt
from emulator.study.points import load_study

pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def test_tables_are_the_same_with_no_shared_disk_and_a_worker_killed(lab):
    expected = lab.undisturbed()
    Path("gate").mkdir()
    Path("elsewhere").mkdir()
    away = {"cwd": "elsewhere", "stderr": subprocess.DEVNULL, "env": {"GATE": str(Path("gate").resolve())}}
    lab.spawn("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", "contact.json", **away)
    contact = Path("elsewhere/contact.json")
    lab.until(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]

    sweep = lab.spawn_sweep("--scheduler", address)
    assert any("waiting for one" in line for line in sweep.stderr)
    # Before any worker exists, so all that they know must travel with the job.
    for name in "study.yaml", "motes.csv", "gated.py":
        Path(name).unlink()
    shutil.rmtree("out/points")
    options = "--nthreads", 1, "--no-nanny", "--local-directory", "."
    workers = [lab.spawn("dask", "worker", address, *LOOPBACK, *options, **away) for _ in range(2)]

    stalled = int(lab.until(lambda: list(Path("gate").iterdir()))[0].name)
    (victim,) = (worker for worker in workers if worker.pid == psutil.Process(stalled).ppid())
    victim.kill()
    victim.wait()
    shutil.rmtree("gate")
    assert sweep.wait(120) == 0, sweep.stderr.read()
    assert lab.tables() == expected
    assert [psutil.Process(worker.pid).children() for worker in workers if worker is not victim] == [[]]


def test_a_scheduler_that_does_not_answer(lab, monkeypatch):
    monkeypatch.setattr("emulator.study.executors.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        refused = lab.sweep("--scheduler", f"127.0.0.1:{deaf.getsockname()[1]}")
    assert refused.exit_code == 2 and "cannot connect" in refused.stderr
    assert not Path("out").exists()


@pytest.mark.parametrize("part", ["code", "engine"])
def test_a_worker_with_other_code_gives_no_values(lab, part):
    job = load_study(Path("study.yaml"), [], print).points[0].job
    assert attempt(job, 1).values
    outcome = attempt(attrs.evolve(job, **{part: "other"}), 1)
    assert not outcome.values and "another version" in outcome.error
