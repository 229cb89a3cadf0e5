"""Times the emulator beside its peers. `python tests/bench/speed.py [PART...]`; the parts are in PARTS.

Each ratio is of total times over the same networks, taking each run's best of a few turns, interleaved.
Within this process, times are CPU seconds.
"""

import gc
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import ns3_flood
import simpy_tss
from wsnsimpy import wsnsimpy

import emulator
from emulator.scenario.build import build_world

TSSEMU = [sys.executable, "-m", "emulator"]


def uniform(count, seed=1, side=150, protocol="tss", radio=(), **keys):
    topology = {"count": count, "area": [side, side]}
    keys = {
        "seed": seed,
        "topology": topology,
        "radio": {"range": 25, **dict(radio)},
        "protocol": protocol,
        **keys,
    }
    return emulator.load(keys)


def side_for(count, degree=18):
    return math.sqrt(count * math.pi * 25**2 / degree)


def timed(call, *arguments, **options):
    gc.collect()  # so that an earlier run's garbage is not collected on this run's time
    began = time.process_time()
    value = call(*arguments, **options)
    return time.process_time() - began, value


def wall_time(words):
    began = time.perf_counter()
    output = subprocess.check_output([str(word) for word in words])
    return time.perf_counter() - began, output


def compare(title, cases, turns=3):
    """Print the ratio of two sides' times. A case has a function for each side, giving (seconds, outcome).

    The two outcomes must agree, unless the first is None.
    """
    totals = [0, 0]
    for case in cases:
        rounds = [[side() for side in case] for _ in range(turns)]
        (_, first), (_, second) = rounds[0]
        assert first is None or first == second, f"{title}: the two disagree"
        for side in 0, 1:
            totals[side] += min(each[side][0] for each in rounds) / len(cases)
    print(f"{title:<58}{totals[0] / totals[1]:6.2f}   ({totals[0]:.3f} s ÷ {totals[1]:.3f} s)", flush=True)


def ours(scenario, **options):
    seconds, result = timed(emulator.run, scenario, **options)
    return seconds, [(each.slot, int(each.node)) for each in result.broadcasts[0].transmitters]


def flood(count, seed=1, side=150):
    """A flood on 802.15.4, with 100 ms of jitter."""
    keys = {"clock": {"slot": 0.0001}, "broadcasts": [{"size": 89}]}
    return uniform(count, seed, side, {"name": "flooding", "window": 1000}, {"model": "802.15.4"}, **keys)


def against_ns3():
    def case(scenario):
        positions = build_world(scenario).positions(0).tolist()

        def theirs():
            seconds, _, sent = ns3_flood.run(program, positions)
            frames[0] += sent
            return seconds, None

        def mine():
            seconds, sent = ours(scenario)
            frames[1] += len(sent)
            return seconds, None

        return theirs, mine

    with tempfile.TemporaryDirectory() as folder:
        if not (program := ns3_flood.build(folder)):
            print(f"ns-3 is not installed, so its rows are skipped: {ns3_flood.INSTALL}")
            return
        for count, seeds, turns in (400, 5, 3), (1000, 2, 2):
            frames = [0, 0]
            cases = [case(flood(count, seed)) for seed in range(1, seeds + 1)]
            compare(f"802.15.4 flood, {count} nodes: ns-3 ÷ ours", cases, turns)
            print(f"  frames sent, ns-3 ÷ ours: {frames[0] / frames[1]:.3f}. Debian's ns-3 has assertions on")


def against_simpy():
    def case(scenario):
        links = build_world(scenario).neighbours(0)
        return lambda: timed(simpy_tss.run, links, 20), lambda: ours(scenario)

    for count, seeds in (400, 8), (1000, 3):
        scenarios = [uniform(count, seed, protocol={"u": 20}) for seed in range(1, seeds + 1)]
        compare(f"TSS, {count} nodes: SimPy ÷ ours", [case(each) for each in scenarios])


class Flooder(wsnsimpy.Node):
    tx_range = 25
    sent = False

    def run(self):
        if self.id == 0:
            self.on_receive(None)

    def on_receive(self, sender):
        if not self.sent:
            self.sent = True
            self.send(wsnsimpy.BROADCAST_ADDR)


def against_wsnsimpy():
    def theirs(scenario):
        simulator, world = wsnsimpy.Simulator(until=100, timescale=0), build_world(scenario)
        nodes = [Flooder(simulator, rank, place) for rank, place in enumerate(world.positions(0).tolist())]
        simulator.nodes = nodes  # its own add_node takes cubic time, so it is given its links
        for node, near in zip(nodes, world.neighbours(0), strict=True):
            node.neighbor_distance_list = sorted((math.dist(node.pos, nodes[n].pos), nodes[n]) for n in near)
        seconds, _ = timed(simulator.run)
        return seconds, sum(node.sent for node in simulator.nodes)

    def mine(scenario):
        seconds, sent = ours(scenario)
        return seconds, len(sent)

    scenario = uniform(1000, protocol="flooding")
    compare("Flooding, 1000 nodes: wsnsimpy ÷ ours", [(lambda: theirs(scenario), lambda: mine(scenario))])


def logs():
    with tempfile.TemporaryDirectory() as folder:

        def case(scenario):
            return lambda: ours(scenario, log="decisions", out=folder, force=True), lambda: ours(scenario)

        for count, seeds in (400, 8), (1000, 3):
            cases = [case(uniform(count, seed)) for seed in range(1, seeds + 1)]
            compare(f"TSS, {count} nodes: with decisions in a run folder ÷ without", cases)


def scaling():
    def tss(count, seed, side):
        return uniform(count, seed, side, {"u": 18})

    def mean(make, count, seeds):
        scenarios = [make(count, seed, side_for(count)) for seed in seeds]
        return lambda: (sum(ours(each)[0] for each in scenarios) / len(scenarios), None)

    # Ten small runs to a large one, so that both sides are exposed to the machine's noise for as long.
    for title, make in ("TSS", tss), ("802.15.4 flood", flood):
        cases = [(mean(make, 10_000, [k]), mean(make, 1000, range(10 * k, 10 * k + 10))) for k in (1, 2)]
        compare(f"{title}, mean degree near 18: 10,000 nodes ÷ 1,000", cases, turns=2)


def traffic():
    def town(nodes, interval, duration):
        """One of the networks on which Meshtasticator was run."""
        file = Path(__file__).parent.parent / f"reference/lora/A{nodes}_1.csv"
        radio = {"model": "lora", "range": 2013.54, "path_loss": {"exponent": 4.49, "shadowing": 0}}
        keys = {"topology": {"file": str(file)}, "radio": radio, "protocol": "meshtastic"}
        scenario = emulator.load(
            {**keys, "traffic": {"interval": interval, "duration": duration, "size": 40}}
        )
        return lambda: (ours(scenario)[0], None)

    seconds = min(town(50, 100, 1800)()[0] for _ in range(3))
    print(f"{'LoRa, meshtastic, 50 nodes, 30 minutes at 100 s':<58}{seconds:6.2f} s", flush=True)
    compare(
        "LoRa, meshtastic, 100 nodes: 10,000 messages ÷ 1,000",
        [(town(100, 1000, 1e5), town(100, 1000, 1e4))],
        2,
    )


def corners():
    cases = {
        "plain": {},
        "20% loss": {"radio": {"loss": 0.2}},
        "collisions": {"radio": {"collisions": True}},
        "bursts": {"radio": {"burst": {}}},
        "shadowing": {"radio": {"path_loss": {}}},
        "drift": {"clock": {"drift_ppm": 40}},
        **{model: {"mobility": {"model": model, "speed": 10}} for model in ("gauss-markov", "group")},
        **{name: {"protocol": name} for name in ("vote", "rbs", "liu", "sba", "mpr", "bordercast", "funke")},
    }
    for name, keys in cases.items():
        seconds = min(ours(uniform(400, **keys))[0] for _ in range(3))
        print(f"400 nodes, {name:<47}{seconds:6.3f} s", flush=True)


def sleep_and_fading():
    """One message among 400 nodes on 802.15.4."""
    asleep, fading = {"listen_interval": 0.125}, {"fading": {"m": 1}}
    for title, protocol, radio in (
        ("flooding", "flooding", {}),
        ("flooding, with fading", "flooding", fading),
        ("flooding, asleep", "flooding", asleep),
        ("flooding, asleep, with fading", "flooding", asleep | fading),
        ("distance, asleep", "distance", asleep),
        ("glossy", "glossy", {}),
        ("glossy, with a period and fading", {"name": "glossy", "period": 1}, fading),
    ):
        keys = {"protocol": protocol, "radio": {"model": "802.15.4", **radio}, "broadcasts": [{"size": 89}]}
        seconds = max(min(ours(uniform(400, seed, **keys))[0] for _ in range(3)) for seed in (1, 2, 3))
        print(f"{f'802.15.4, 400 nodes, {title}':<58}{seconds:6.3f} s", flush=True)


def command(title, *words):
    """Wall time and peak memory of a whole process."""
    probe = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    )
    probe += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    seconds, peak = wall_time([sys.executable, "-c", probe, *TSSEMU, *words])
    print(f"{title:<58}{seconds:6.1f} s, {int(peak) / 1024:,.0f} MB", flush=True)
    return seconds


def spread_out(folder, count):
    """A scenario file with a mean degree near 18."""
    file, side = Path(folder, f"{count}.yaml"), side_for(count)
    topology = f"topology: {{count: {count}, area: [{side}, {side}]}}"
    file.write_text(f"{{{topology}, radio: {{range: 25}}, limits: {{nodes: {count}}}}}")
    return file


def large():
    with tempfile.TemporaryDirectory() as folder:
        file, out = spread_out(folder, 100_000), Path(folder, "run")
        real = "--set", "radio.model=802.15.4", "--set", "protocol=counter"
        command(
            "802.15.4, counter, 100,000 nodes", "run", file, *real, "--log", "off", "--out", f"{out}-real"
        )
        command("TSS, 100,000 nodes, mean degree 18", "run", file, "--log", "off", "--out", out)
        command("  with decisions", "run", file, "--out", out, "--force")
        command("  logs, of one node", "logs", out, "--node", 99_999)
        command("  explain, of one node", "explain", out, 99_999)
        command("  explain, of the run", "explain", out)


def million():
    """The largest networks. This part runs only if named, since it takes minutes and 3 GB."""
    with tempfile.TemporaryDirectory() as folder:

        def run(count):
            words = "run", spread_out(folder, count), "--log", "off", "--out", Path(folder, "run"), "--force"
            return command(f"TSS, {count:,} nodes, mean degree 18", *words)

        before, big, after = run(100_000), run(1_000_000), run(100_000)
        print(f"{'TSS: 1,000,000 nodes ÷ 100,000':<58}{2 * big / (before + after):6.2f}")


def start_up():
    demo = Path(__file__).parent.parent.parent / "scenarios/uniform.yaml"
    with tempfile.TemporaryDirectory() as folder:
        for title, words in (
            ("--help", ["--help"]),
            ("run, of the demo", ["run", demo, "--out", folder, "--force"]),
        ):
            seconds = min(wall_time([*TSSEMU, *words])[0] for _ in range(7))
            print(f"{f'tssemu {title}':<58}{seconds:6.2f} s", flush=True)


USUAL = (
    against_ns3,
    against_simpy,
    against_wsnsimpy,
    traffic,
    logs,
    scaling,
    corners,
    sleep_and_fading,
    start_up,
    large,
)
PARTS = {each.__name__: each for each in (*USUAL, million)}

if __name__ == "__main__":
    emulator.run(uniform(600, protocol="flooding"), log="decisions")  # imports are not timed
    for part in sys.argv[1:] or [each.__name__ for each in USUAL]:
        PARTS[part]()
