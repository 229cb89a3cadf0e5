"""How long `compare` takes on the sample of 20 LoRa nodes, and on 400 nodes of 802.15.4.

    python tests/bench/compare.py [--beside CHECKOUT] [--case sample|field] [--out DIR]

It takes a few minutes. With --beside, another checkout does the same work in turn.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
# Each case's file, radio and range.
CASES = {
    "sample": ("nodes.csv", "lora", 2000),
    "field": (ROOT / "tests/reference/802154/n400_s4001.csv", "802.15.4", 25),
}


def cpu_seconds():
    """Of the commands that have ended, with their workers."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def tssemu(checkout, folder, *words):
    """Run a command with the code of a checkout, and return what it prints."""
    environment = {**os.environ, "PYTHONPATH": str(checkout.resolve())}
    command = [sys.executable, "-m", "emulator", *words]
    return subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True).stdout


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--beside", type=Path, help="another checkout, such as a git worktree of a release")
    parser.add_argument("--case", choices=CASES, action="append")
    parser.add_argument("--out", type=Path, help="a new folder in which to keep the reports")
    options = parser.parse_args()
    checkouts = {"this": ROOT, **({"other": options.beside} if options.beside else {})}
    with tempfile.TemporaryDirectory() as scratch:
        tssemu(ROOT, scratch, "new", "nodes.csv")
        for case in options.case or CASES:
            file, model, reach = CASES[case]
            for name, checkout in checkouts.items():
                out = (options.out or Path(scratch)).resolve() / f"{case}-{name}"
                words = [file, f"--set=radio.model={model}", f"--set=radio.range={reach}", "--workers=2"]
                began, used = time.perf_counter(), cpu_seconds()
                answer = json.loads(tssemu(checkout, scratch, "compare", *words, "--json", "--out", out))
                took, used = time.perf_counter() - began, cpu_seconds() - used
                print(f"{case}, {name} checkout: {took:.1f} s, with {used:.1f} s of CPU; {answer['best']}")


if __name__ == "__main__":
    main()
