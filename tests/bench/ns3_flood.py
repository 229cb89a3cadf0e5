"""Builds and runs ns3_flood.cc, where Debian's ns-3 is installed."""

import shutil
import subprocess
from pathlib import Path

INSTALL = "sudo apt-get install g++ libns3-dev libgsl-dev libsqlite3-dev"
MODULES = "lr-wpan", "spectrum", "propagation", "mobility", "network", "core"


def build(folder):
    """Compile the program and return its path, or None if ns-3 is not installed."""
    if not shutil.which("g++") or not Path("/usr/include/ns3/lr-wpan-module.h").exists():
        return None
    program, source = Path(folder, "flood"), Path(__file__).with_suffix(".cc")
    libraries = [f"-lns3-{module}" for module in MODULES]
    subprocess.run(["g++", "-O2", "-std=c++17", source, "-o", program, *libraries], check=True)
    return program


def run(program, positions):
    """The seconds in Simulator::Run, the nodes covered, and the frames sent."""
    lines = "".join(f"{x} {y}\n" for x, y in positions)
    seconds, covered, sent = subprocess.check_output([program], input=lines, text=True).split()
    return float(seconds), int(covered), int(sent)
