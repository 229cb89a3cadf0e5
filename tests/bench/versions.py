"""Times this checkout beside another, such as an earlier release, and checks that their results agree.

    python tests/bench/versions.py OTHER_CHECKOUT [--mesh LINKS_FILE] [--turns N] [--only WORD]

Each checkout has a process of its own, and the two take turns.
Each ratio is of CPU times, the median of the turns.
"""

import argparse
import gc
import hashlib
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import emulator

ROOT = Path(__file__).resolve().parents[2]


def uniform(count, protocol, radio=(), **keys):
    topology = {"count": count, "area": [150, 150]}
    return {
        "seed": 1,
        "topology": topology,
        "radio": {"range": 25, **dict(radio)},
        "protocol": protocol,
        **keys,
    }


def workloads(mesh):
    """The title, the scenario and the log level of each."""
    jittered = {"name": "flooding", "window": 1000}
    flood = {"radio": {"model": "802.15.4"}, "clock": {"slot": 0.0001}, "broadcasts": [{"size": 89}]}
    for count in 400, 1000:
        yield f"Flooding on 802.15.4, {count} nodes", uniform(count, jittered, **flood), "off"
        yield f"TSS on the slotted radio, {count} nodes", uniform(count, {"u": 20}), "off"
    yield "TSS with decisions logged, 400 nodes", uniform(400, {"u": 20}), "decisions"
    yield "Flooding on the slotted radio, 1000 nodes", uniform(1000, "flooding"), "off"
    town = {
        "topology": {"file": str(ROOT / "tests/reference/lora/A50_1.csv")},
        "radio": {"model": "lora", "range": 2013.54, "path_loss": {"exponent": 4.49, "shadowing": 0}},
        "protocol": "counter",
        "traffic": {"interval": 500, "duration": 1800, "size": 40},
    }
    yield "counter on LoRa, 50 nodes", town, "off"
    if mesh:
        lora = {"spreading_factor": 7, "bandwidth": 62_500, "coding_rate": 5, "preamble": 32}
        ids = emulator.load(mesh).network.ids
        messages = [{"source": ids[n * len(ids) // 10], "at": 120 * n, "size": 40} for n in range(10)]
        keys = {"topology": {"file": str(mesh.resolve())}, "radio": {"model": "lora", **lora}}
        yield "meshcore on the mesh", {**keys, "protocol": "meshcore", "broadcasts": messages}, "off"


def serve():
    """Run each scenario that arrives on stdin, and answer with its time, frames and result's hash."""
    for line in sys.stdin:
        keys, log = json.loads(line)
        scenario = emulator.load(keys)
        gc.collect()
        began = time.process_time()
        result = emulator.run(scenario, log=log)
        seconds = time.process_time() - began
        facts = [(each.covered, each.delay, each.transmitters) for each in result.broadcasts], result.energy
        digest = hashlib.sha256(repr((facts, result.control_frames, result.events)).encode()).hexdigest()
        print(json.dumps([seconds, sum(result.per_node["frames"]), digest]), flush=True)


def worker(checkout):
    return subprocess.Popen(
        [sys.executable, __file__, "--serve"],
        env={**os.environ, "PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(process, keys, log):
    print(json.dumps([keys, log]), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    parser.add_argument("--mesh", type=Path, help="a file of links, to run meshcore on")
    parser.add_argument("--turns", type=int, default=15)
    parser.add_argument("--only", default="", help="a word in the titles to run")
    options = parser.parse_args()
    with worker(options.other.resolve()) as other, worker(ROOT) as this:
        for title, keys, log in workloads(options.mesh):
            if options.only in title:
                report(
                    title, [[ask(each, keys, log) for each in (other, this)] for _ in range(options.turns)]
                )


def report(title, turns):
    ratios = [theirs[0] / ours[0] for theirs, ours in turns]
    low, ratio, high = statistics.quantiles(ratios, n=4)
    seconds = min(ours[0] for _, ours in turns)
    (_, _, their_digest), (_, frames, digest) = turns[0]
    print(
        f"{title:<44}{ratio:5.2f} times as fast (quartiles {low:.2f}, {high:.2f}); at best {seconds:.3f} s, "
        f"{frames / seconds:,.0f} frames a second{'' if their_digest == digest else '; RESULTS DIFFER'}",
        flush=True,
    )


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
