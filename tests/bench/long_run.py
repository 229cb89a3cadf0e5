"""Time `view` and `explain` on a run of 10,000 messages: `python tests/bench/long_run.py FOLDER [OTHER]`.

The run is written to FOLDER unless it is there already. OTHER is an older checkout, which then writes the
run, so that both can open it, and takes turns with this one. Times are the best of two, in CPU seconds.
"""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parents[2]
SCENARIO = """
topology: {count: 50, area: [9000, 9000]}
radio: {model: lora, range: 2500}
protocol: counter
traffic: {interval: 1000, duration: 200000, size: 40}
"""


def tssemu(checkout, *words):
    """The CPU seconds and the peak megabytes of one command."""
    command = [sys.executable, "-m", "emulator", *map(str, words)]
    with subprocess.Popen(command, cwd=checkout, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def main(folder, *others):
    folder, checkouts = Path(folder).resolve(), [HERE, *others]
    run = folder / "run"
    if not run.exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "long.yaml").write_text(SCENARIO)
        tssemu(checkouts[-1], "run", folder / "long.yaml", "--out", run)
    print(f"A log of {(run / 'events.jsonl').stat().st_size / 1e6:.0f} MB")
    for name, *options in ["view"], ["explain", "--broadcast", "500"]:
        turns = [[tssemu(each, name, run, *options) for each in checkouts] for _ in range(2)]
        for checkout, figures in zip(checkouts, zip(*turns, strict=True), strict=True):
            seconds, megabytes = min(figures)
            print(f"{' '.join([name, *options]):<26}{seconds:6.1f} s {megabytes:5.0f} MB  {checkout}")


if __name__ == "__main__":
    main(*sys.argv[1:])
