import contextlib
import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from emulator.study.executors.local import local_executor
from emulator.study.measure import attempt

# Gossip that stalls in about one run of five while the folder $GATE exists, and leaves its process id there.
# So a test can kill a sweep that is certainly midway.
GATED = """
import os, time
from pathlib import Path
from emulator.node import Data, Protocol

class Gated(Protocol):
    def on_broadcast(self, message):
        gate = Path(os.environ.get("GATE", "no gate"))
        if self.node.random.random() < 0.2 and gate.exists():
            (gate / str(os.getpid())).touch()
            while gate.exists():
                time.sleep(0.01)
        super().on_broadcast(message)

    def on_message(self, frame):
        if self.node.random.random() < 0.8:
            self.node.send(Data(self.node.address, frame.message))
"""
STUDY = """
topology: {file: motes.csv}
radio: {range: 15}
sweep:
  runs: 12
  vary: {radio.loss: [0, 0.2], protocol: [tss, "gated.py:Gated"]}
"""


class Inline:
    """A executor with no processes, which saves a second wherever they are not the subject."""

    def __init__(self):
        self.seeds = []

    def room(self):
        return 3

    def start(self, job, seed, finished):
        self.seeds.append(seed)
        outcome = attempt(job, seed)
        finished(lambda: outcome)


class Lab:
    """An empty working folder, and ways to sweep in it."""

    def __init__(self, tssemu, monkeypatch):
        self.tssemu, self.executor, self.processes = tssemu, Inline(), []
        self.real_executor = local_executor
        monkeypatch.setattr(
            "emulator.study.executors.local.local_executor", lambda _: contextlib.nullcontext(self.executor)
        )
        Path("gated.py").write_text(GATED)
        Path("motes.csv").write_text(
            "id,x,y\n" + "".join(f"n{i},{i % 4 * 9},{i // 4 * 9}\n" for i in range(16))
        )
        Path("study.yaml").write_text(STUDY)

    def sweep(self, *words, out="out", file="study.yaml"):
        self.executor.seeds.clear()
        return self.tssemu("sweep", file, "--out", out, "--no-plots", *words)

    def spawn(self, *words, env=(), **options):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True, **options}
        command = [sys.executable, "-m", *map(str, words)]
        self.processes.append(subprocess.Popen(command, env={**os.environ, **dict(env)}, **options))
        return self.processes[-1]

    def spawn_sweep(self, *words, **options):
        return self.spawn("emulator", "sweep", "study.yaml", "--out", "out", "--no-plots", *words, **options)

    def tables(self, out="out"):
        tables = {path.name: path.read_bytes() for path in Path(out).glob("*.csv")}
        assert {"runs.csv", "summary.csv"} <= set(tables)
        return tables

    def undisturbed(self, *words):
        assert self.sweep(*words, out="reference").exit_code == 0
        return self.tables("reference")

    def rows(self, name, out="out"):
        with Path(out, name).open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def until(self, condition):
        deadline = time.monotonic() + 90
        while not (value := condition()):
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.02)
        return value


@pytest.fixture
def lab(tssemu, monkeypatch):
    lab = Lab(tssemu, monkeypatch)
    yield lab
    for process in lab.processes:
        with process:
            process.kill()
