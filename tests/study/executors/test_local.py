"""Real processes, really killed."""

import os
import resource
import shutil
import signal
from pathlib import Path

import psutil
import pytest

TROUBLE = """
import os
from emulator.node import Protocol

seen = []

class Trouble(Protocol):
    def on_broadcast(self, message):
        print("a protocol may print")
        seen.append(message)
        assert len(seen) == 1, "a global outlived its run"
        luck = self.node.random.random()
        if luck == {fatal} and "MENDED" not in os.environ:
            os._exit(7)
        if luck == {unlucky} and "MENDED" not in os.environ:
            raise ValueError("unlucky")
        super().on_broadcast(message)
"""


def stalled(lab, workers):
    """A sweep whose every worker is in a run that will not end, and those workers."""
    Path("gate").mkdir()
    sweep = lab.spawn_sweep("--workers", workers, env={"GATE": "gate"})
    lab.until(lambda: len(list(Path("gate").iterdir())) == workers)
    return sweep, [psutil.Process(int(path.name)) for path in Path("gate").iterdir()]


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("workers", "how"), [(2, signal.SIGKILL), (1, signal.SIGINT)])
def test_a_killed_sweep_takes_its_workers_along_and_resumes(lab, workers, how):
    sweep, processes = stalled(lab, workers)
    second = lab.sweep()
    assert second.exit_code == 2 and "another sweep" in second.stderr
    sweep.send_signal(how)
    lab.until(lambda: all(map(gone, processes)))
    complaints = sweep.communicate()[1]
    assert "Traceback" not in complaints
    if how == signal.SIGINT:
        assert sweep.returncode == 1 and "same command resumes" in complaints
    assert lab.sweep().exit_code == 0
    assert 0 < len(lab.executor.seeds) < 48
    assert lab.tables() == lab.undisturbed()


def test_a_killed_worker_costs_no_run(lab):
    sweep, processes = stalled(lab, 2)
    processes[0].kill()
    shutil.rmtree("gate")
    assert sweep.wait(90) == 0
    assert lab.tables() == lab.undisturbed()


def test_a_full_disk_loses_no_finished_run(lab):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    sweep = lab.spawn_sweep("--workers", 1, preexec_fn=small_disk)
    complaints = sweep.communicate(timeout=90)[1]
    assert sweep.returncode == 1 and "disk" in complaints and "Traceback" not in complaints
    assert lab.sweep().exit_code == 0
    assert 0 < len(lab.executor.seeds) < 48
    assert lab.tables() == lab.undisturbed()


def test_runs_that_raise_or_die_are_reported_and_tried_again(lab, monkeypatch):
    import emulator
    from emulator.node import Protocol

    lucks = []

    class Spy(Protocol):
        def on_broadcast(self, message):
            lucks.append(self.node.random.random())

    for seed in 2, 4:
        emulator.run(emulator.load("study.yaml", {"seed": seed, "protocol": Spy}))
    Path("trouble.py").write_text(TROUBLE.format(fatal=lucks[0], unlucky=lucks[1]))
    sets = "--set", "sweep={runs: 6}", "--set", "protocol=trouble.py:Trouble"
    sweep = lab.spawn_sweep("--workers", 1, *sets)
    complaints = sweep.communicate(timeout=90)[1]
    assert sweep.returncode == 1 and "2 runs failed" in complaints
    assert "seed 2: its worker process died (exit status 7)" in complaints
    assert "seed 4: the protocol failed at node n0 in slot 0: ValueError: unlucky" in complaints
    assert [row["transmissions"] for row in lab.rows("runs.csv")] == ["1", "", "1", "", "1", "1"]
    (summary,) = lab.rows("summary.csv")
    assert (summary["failed"], summary["transmissions_missing"], summary["transmissions_mean"]) == (
        "2",
        "2",
        "1",
    )
    monkeypatch.setitem(os.environ, "MENDED", "1")
    assert lab.sweep(*sets).exit_code == 0
    assert lab.executor.seeds == [2, 4]
