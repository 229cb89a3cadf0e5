"""A real `dask scheduler` and two `dask worker` processes, all on loopback."""

import json
import shutil
import socket
import subprocess
from concurrent.futures import Future
from pathlib import Path

import attrs
import pytest

import emulator
from emulator.study.executors import cluster, execute
from emulator.study.job import OTHER_SOURCE
from emulator.study.measure import attempt
from emulator.study.metrics import Outcome
from emulator.study.points import load_study
from emulator.study.search import Trial, open_search

pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def test_a_sweep_outlasts_its_workers_ignores_a_stranger_and_leaves_no_process(lab, root):
    expected = lab.undisturbed()
    for name in "gate", "elsewhere":
        Path(name).mkdir()
    shutil.copytree(root / "emulator", "edited/emulator")
    with Path("edited/emulator/protocols/tss.py").open("a") as file:
        file.write("# Another version.\n")
    away = {"cwd": "elsewhere", "stderr": subprocess.DEVNULL, "env": {"GATE": str(Path("gate").resolve())}}
    lab.spawn("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", "contact.json", **away)
    contact = Path("elsewhere/contact.json")
    lab.until(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]

    def start_worker(**options):
        words = "--nthreads", 1, "--no-nanny", "--local-directory", "."
        return psutil.Process(lab.spawn("dask", "worker", address, *LOOPBACK, *words, **away | options).pid)

    def wait_for_a_stalled_run(worker):
        lab.until(lambda: any(Path("gate", str(child.pid)).exists() for child in worker.children()))

    sweep = lab.spawn_sweep("--scheduler", address)
    assert any("waiting for one" in line for line in sweep.stderr)
    # Before any worker exists, so all that they know must travel with the job.
    inputs = {path: path.read_bytes() for path in map(Path, ["study.yaml", "motes.csv", "gated.py"])}
    for path in inputs:
        path.unlink()
    shutil.rmtree("out/points")
    stranger, first = start_worker(cwd="edited"), start_worker()
    assert any("another version of the emulator, or none" in line for line in sweep.stderr)
    wait_for_a_stalled_run(first)
    first.kill()
    second = start_worker()  # no run under way was meant for it
    wait_for_a_stalled_run(second)
    assert not stranger.children()

    sweep.kill()
    complaints = sweep.stderr.read()
    assert "another version" not in complaints and "Failed" not in complaints
    lab.until(lambda: not second.children())

    stranger.kill()
    shutil.rmtree("gate")
    for path, data in inputs.items():
        path.write_bytes(data)
    assert lab.sweep("--scheduler", address).exit_code == 0
    assert lab.tables() == expected
    assert not second.children()

    def search(**options):
        with open_search("compare", emulator.load("study.yaml"), None, **options) as search:
            return search.run("", [Trial({"protocol": "gated.py:Gated"}, [1, 2], per_node=True)])

    assert search(scheduler=address) == search()


class Client:
    """As much of Dask's as a study uses. Each task goes to the first worker that it allows."""

    status = "running"

    def nthreads(self):
        return {"stale": 1, "sound": 1}

    def run(self, call, workers, **_):
        return dict.fromkeys(workers, call())

    def submit(self, call, *arguments, workers, **_):
        future = Future()
        future.status = "finished"
        future.set_result((workers[0], Outcome({}, error=OTHER_SOURCE * (workers[0] == "stale"))))
        return future


def test_a_worker_with_another_version_of_the_protocol_is_named_once_and_its_runs_are_done_elsewhere():
    notes = []
    executor = cluster._Cluster(Client(), "there", None, notes.append)
    finished = dict(execute(((seed, "job", seed) for seed in range(20)), executor))
    assert finished == dict.fromkeys(range(20), Outcome({}))
    assert len(notes) == 1 and "The worker stale has another version" in notes[0]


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
