"""What `plan` gains, and how long it takes, on the reference networks and on a real mesh.

    python tests/bench/plan.py [CASE...] [--bay FOLDER] [--workers N] [--out DIR]

The cases are steps, all, disk and sites. All but the first need the Bay Area's nodes.csv, links.csv and
terrain.tif. Each plan is checked by plain runs of its planned.yaml, on seeds that the plan never used.
The exit status is 1 if a case misses its bound. Times are CPU time, shared between two cores.
"""

import argparse
import csv
import json
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import emulator

ROOT = Path(__file__).parents[2]
MOST_SECONDS = 600
REFERENCE = {
    "protocol": "meshtastic",
    "radio": {"model": "lora", "range": 2013.54, "path_loss": {"exponent": 4.49, "shadowing": 0}},
    "traffic": {"interval": 100, "duration": 1800, "size": 40},
}
BAY_RADIO = {"model": "lora", "spreading_factor": 7, "bandwidth": 62500, "preamble": 32}


def cpu_seconds():
    """The CPU time of all child processes that have ended, including their workers."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Bench:
    def __init__(self, out, bay, workers):
        self.out, self.bay, self.workers = out, bay, workers

    def plan(self, name, keys, *words):
        """Run the command. Returns its answer, and its seconds on two cores."""
        (file := self.out / f"{name}.json").write_text(json.dumps(keys))
        words = ["plan", file, "--out", self.out / name, "--workers", self.workers, "--json", *words]
        used = cpu_seconds()
        done = subprocess.run(
            [sys.executable, "-m", "emulator", *map(str, words)], check=True, stdout=subprocess.PIPE
        )
        return json.loads(done.stdout), (cpu_seconds() - used) / 2

    def check(self, name, runs, sets=()):
        """Before and after, the mean coverage in points, airtime and delay of plain runs."""
        means = []
        for file in self.out / f"{name}.json", self.out / name / "planned.yaml":
            scenario = emulator.load(file, {"seed": 10**6, **dict(sets)})
            (row,) = emulator.sweep(scenario, runs=runs, workers=self.workers).summary
            means.append((100 * row["coverage_mean"], row["airtime_per_message_mean"], row["delay_mean"]))
        return zip(*means, strict=True)

    def on_the_bay(self, radio=(), **files):
        topology = {key: str(self.bay / name) for key, name in {"file": "nodes.csv", **files}.items()}
        # One message of 40 bytes in two minutes, from any of the 415 nodes.
        traffic = {"interval": 415 * 120, "duration": 6000, "size": 40}
        return {
            "topology": topology,
            "radio": BAY_RADIO | dict(radio),
            "protocol": "meshcore",
            "traffic": traffic,
        }

    def steps(self):
        gains = []
        for number in range(1, 6):
            name, file = f"A20_{number}", ROOT / f"tests/reference/lora/A20_{number}.csv"
            plan, seconds = self.plan(name, {"topology": {"file": str(file)}, **REFERENCE})
            coverage, airtime, delay = self.check(name, 20)
            gains.append(coverage[1] - coverage[0])
            claimed = 100 * (plan["after"]["coverage"] - plan["before"]["coverage"])
            print(f"{name}: {plan['roles']}; {claimed:.1f} points claimed, {gains[-1]:.1f} in plain runs")
            print(f"  {change(coverage, airtime, delay)}; {seconds:.0f} s", flush=True)
        print(f"Mean gain: {statistics.mean(gains):.2f} points")
        return statistics.mean(gains) >= 4

    def all(self):
        plan, seconds = self.plan("all", self.on_the_bay(observed="links.csv"), "--changes", "all")
        coverage, airtime, delay = self.check("all", 10)
        print(f"Observed links: {plan['after']['relays']} relays left, {plan['silencing']}; {seconds:.0f} s")
        print(f"  {change(coverage, airtime, delay)}")
        print(f"  with 10% loss: {change(*self.check('all', 6, {'radio.loss': 0.1}))}")
        return airtime[1] <= 0.6 * airtime[0] and coverage[0] - coverage[1] <= 1 and seconds < MOST_SECONDS

    def disk(self):
        plan, seconds = self.plan("disk", self.on_the_bay({"range": 7800}), "--changes", "all")
        print(f"A disk: {plan['before']['relays']} relays, then {plan['after']['relays']}; {seconds:.0f} s")
        return not plan["roles"]

    def sites(self):
        with (self.bay / "nodes.csv").open() as file:
            nodes = list(csv.DictReader(file))
        # Masts of 20 m, each about 2 km north of every 42nd node.
        rows = [
            f"site-{n},{float(each['lat']) + 0.02:.3f},{each['lon']},20\n"
            for n, each in enumerate(nodes[::42])
        ]
        (sites := self.out / "sites.csv").write_text("name,lat,lon,antenna height\n" + "".join(rows))
        keys = self.on_the_bay({"height": 8}, observed="links.csv", terrain="terrain.tif")
        plan, seconds = self.plan("sites", keys, "--sites", sites, "--add", 2)
        print(f"Two of {len(plan['sites'])} sites: {plan['steps']}; {seconds:.0f} s")
        return len(plan["sites"]) == 10 and seconds < MOST_SECONDS


def change(coverage, airtime, delay):
    return "coverage {:.1f} to {:.1f}%, airtime {:.3g} to {:.3g} s, delay {:.3g} to {:.3g} s".format(
        *coverage, *airtime, *delay
    )


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("cases", nargs="*", help="any of steps, all, disk and sites")
    parser.add_argument("--bay", type=Path, help="the folder of the Bay Area's files")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--out", type=Path, help="a new folder in which to keep the reports")
    options = parser.parse_args()
    cases = options.cases or (["steps", "all", "disk", "sites"] if options.bay else ["steps"])
    if not options.bay and cases != ["steps"]:
        parser.error("only the case `steps` runs without --bay")
    with tempfile.TemporaryDirectory() as scratch:
        (out := options.out or Path(scratch)).mkdir(parents=True, exist_ok=True)
        bench = Bench(out, options.bay and options.bay.resolve(), options.workers)
        if missed := [case for case in cases if not getattr(bench, case)()]:
            sys.exit(f"missed: {', '.join(missed)}")


if __name__ == "__main__":
    main()
