"""Ctrl-C while modules are imported, in each of the forms in which it comes out of an import."""

import subprocess
import sys

import pytest

PROBE = """
import signal, sys, time

def plainly():
    signal.raise_signal(signal.SIGINT)

def wrapped():  # as by a compiled module
    try:
        plainly()
    except KeyboardInterrupt as error:
        raise ImportError("initialization failed") from error

def in_a_finaliser():
    type("Lock", (), {"__del__": lambda _: plainly()})()
    for _ in range(3000):
        time.sleep(0.01)

class Interrupter:
    def find_spec(self, name, *_):
        if name == module:
            sys.meta_path.remove(self)
            globals()[how]()

module, how = sys.argv[1:]
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
sys.argv = ["tssemu", "protocols"]
from emulator.cli import main
main()
"""


@pytest.mark.parametrize(
    ("module", "how"),
    [
        ("emulator.cli.process", "plainly"),
        ("typer", "plainly"),
        ("typer", "in_a_finaliser"),
        ("emulator.scenario", "plainly"),
        ("emulator.scenario", "wrapped"),
    ],
)
def test_ctrl_c_during_an_import_prints_no_traceback(module, how):
    done = subprocess.run([sys.executable, "-c", PROBE, module, how], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (1, "", "interrupted\n")
