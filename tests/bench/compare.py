"""How long `compare` takes on a 50-node LoRa mesh and on 400 nodes of 802.15.4.

    python tests/bench/compare.py [--workers N] [--out DIR]

It takes several minutes. The exit status is 1 if the CPU time, shared between two cores, passes a bound.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
# Each case's file, radio and range, and the most seconds that it may take on two cores.
CASES = {
    "50 nodes on LoRa": ("tests/reference/lora/A50_1.csv", "lora", 2013.54, 120),
    "400 nodes on 802.15.4": ("tests/reference/802154/n400_s4001.csv", "802.15.4", 25, 300),
}


def cpu_seconds():
    """The CPU time of all child processes that have ended, including their workers."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--workers", default="2")
    parser.add_argument("--out", type=Path, help="a new folder in which to keep the reports")
    options, slow = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        for name, (file, model, reach, most) in CASES.items():
            words = ["compare", ROOT / file, f"--set=radio.model={model}", f"--set=radio.range={reach}"]
            words += ["--workers", options.workers, "--out", (options.out or Path(scratch)) / model]
            began, used = time.perf_counter(), cpu_seconds()
            subprocess.run([sys.executable, "-m", "emulator", *words], check=True)
            used = cpu_seconds() - used
            print(f"{name}: {time.perf_counter() - began:.0f} s, with {used:.0f} s of CPU\n", flush=True)
            slow += [name] * (used / 2 > most)
    if slow:
        sys.exit(f"too slow: {', '.join(slow)}")


if __name__ == "__main__":
    main()
