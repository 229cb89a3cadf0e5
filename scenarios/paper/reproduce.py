"""Run the studies in this folder and draw Figures 6 to 17 of Haas and Nikolov. See docs/results/paper.md.

Each study is an ordinary `tssemu sweep` into a subfolder of --out, so the same command resumes.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from figures import draw_all

HERE = Path(__file__).parent
SMALL = {"topology.area": [[175, 175]], "topology.count": [200, 400]}
# Each study, and the values to which --quick cuts it down.
STUDIES = {
    "density": SMALL,
    "u": SMALL | {"protocol.u": [1, 5, 20]},
    "ntss": SMALL | {"protocol.u": [5, 20]},
    "gauss-markov": {"mobility.speed": [0, 20]},
    "group": {"mobility.speed": [2, 20]},
    "loss": {"topology.count": [400], "radio.loss": [0, 0.2]},
    "two-hop": {},
    "fresh-tables": {"protocol": ["rbs"]},
    "loss-choices": {"topology.count": [400]},
    "one-sequence": {"topology.count": [400]},
}


def main():
    """Run or resume each study in turn, then draw the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--quick", action="store_true", help="two runs of a few points: a check, not a result"
    )
    parser.add_argument("--workers", metavar="N", help="as for tssemu sweep")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="as for tssemu sweep")
    options = parser.parse_args()
    for name, fewer in STUDIES.items():
        words = ["sweep", HERE / f"{name}.yaml", "--out", options.out / name, "--no-plots"]
        words += [f"--{key}={value}" for key in ("workers", "scheduler") if (value := getattr(options, key))]
        if options.quick:
            words += [
                "--set=sweep.runs=2",
                *(f"--set=sweep.vary.{key}={each}" for key, each in fewer.items()),
            ]
        if status := subprocess.run([sys.executable, "-m", "emulator", *words]).returncode:
            sys.exit(status)
    draw_all(options.out)
    print(f"Figures: {options.out / 'paper-*.png'}, and each as SVG")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(1)
