"""Two workers against one, and memory over 10,000 small runs: `python tests/bench/sweep.py`.

It needs two idle cores and about three minutes. The exit status is 1 if a check fails.
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

SPEED_UP = 1.7
GROWTH = 1.1  # the most that peak memory may grow, from 1,000 runs to 10,000
STUDY = """
topology: {{count: {nodes}, area: [{side}, {side}]}}
radio: {{range: 25}}
sweep: {{runs: {runs}, vary: {{protocol: [tss, ntss]}}}}
"""


def sweep(workers, nodes, side, runs):
    """Seconds from start to exit, peak megabytes of the parent and of a worker, and the table of runs."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.yaml").write_text(STUDY.format(nodes=nodes, side=side, runs=runs // 2))
        words = f"-m emulator sweep s.yaml --out out --no-plots --workers {workers}".split()
        began, parent, worker = time.perf_counter(), 0, 0
        process = psutil.Popen([sys.executable, *words], cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                parent = max(parent, process.memory_info().rss)
                worker = max([worker, *(child.memory_info().rss for child in process.children())])
            time.sleep(0.1)
        seconds = time.perf_counter() - began
        return seconds, parent / 1e6, worker / 1e6, Path(folder, "out/runs.csv").read_bytes()


def main():
    one, two = (sweep(workers, nodes=400, side=150, runs=1000) for workers in (1, 2))
    few, many = (sweep(2, nodes=20, side=50, runs=runs) for runs in (1000, 10_000))
    print(
        f"1,000 runs of 400 nodes: one worker {one[0]:.1f} s, two {two[0]:.1f} s: {one[0] / two[0]:.2f} times"
    )
    for runs, (seconds, parent, worker, _) in (1000, few), (10_000, many):
        print(
            f"{runs:,} runs of 20 nodes: {seconds:.1f} s; peak {parent:.0f} MB, and {worker:.0f} MB a worker"
        )
    checks = {
        "speed-up": one[0] / two[0] >= SPEED_UP,
        "identical tables": one[3] == two[3],
        "flat memory": many[1] <= GROWTH * few[1] and many[2] <= GROWTH * few[2],
    }
    if failed := [name for name, passed in checks.items() if not passed]:
        sys.exit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
