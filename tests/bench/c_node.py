"""Events a second through the C node: `make c-node`, then `python tests/bench/c_node.py`.

CPU time includes the programs', and starting them. The exit status is 1 under 10,000 events a CPU-second.
"""

import os
import sys
import time
from pathlib import Path

import emulator

SCENARIO = Path(__file__).parents[2] / "scenarios/c-node/counter.yaml"
LEAST = 10_000


def count_events(scenario):
    """The lines that programs are given. Each frame follows a `broadcast` or `timer`, and has a `sent`."""
    result = emulator.run(scenario, log="frames")
    received = sum(each["event"] == "received" for each in result.events)
    frames = sum(each.transmissions for each in result.broadcasts) + sum(result.unsent.values())
    return result.nodes + received + 2 * frames


def main():
    scenario = emulator.load(SCENARIO, {"traffic": {"interval": 100, "duration": 100}})
    events, best_cpu, best_wall = count_events(scenario), 0, 0
    for _ in range(3):
        cpu, wall = sum(os.times()[:4]), time.perf_counter()
        emulator.run(scenario)
        best_cpu = max(best_cpu, events / (sum(os.times()[:4]) - cpu))
        best_wall = max(best_wall, events / (time.perf_counter() - wall))
    print(f"{events:,} events on 100 nodes: {best_wall:,.0f} a second, {best_cpu:,.0f} a CPU-second")
    return best_cpu < LEAST


if __name__ == "__main__":
    sys.exit(main())
