"""`meshcore` on our LoRa radio, beside MeshCore's own Mesh.cpp and Dispatcher.cpp (d929643).

The firmware ran behind a stub of our radio for listed links, with frames of the same size. Its figures are
means of 6 to 8 seeds. A message that nobody received counts with a delay of 0.
"""

import math
from statistics import fmean, stdev
from typing import NamedTuple

import emulator

LINE = [[n, n + 1] for n in range(5)]
GRID = [[n, n + 1] for n in range(25) if n % 5 < 4] + [[n, n + 5] for n in range(20)]
ALONE = {"broadcasts": [{"source": 0, "size": 40}]}
LOAD = {"traffic": {"interval": 50, "duration": 600, "size": 40}}


class Case(NamedTuple):
    links: list
    messages: dict
    runs: int
    transmissions: float  # the firmware's, for one message
    delay: float


CASES = {
    "A line of 6": Case(LINE, ALONE, 400, 6.00, 6.78),
    "A grid of 5 × 5": Case(GRID, ALONE, 400, 22.9, 11.4),
    "The same, 300 messages in 10 minutes": Case(GRID, LOAD, 8, 9.05, 6.44),
}


def means(case, runs):
    """Our transmissions and delay for one message, each as a mean and two standard errors over the runs."""
    transmissions, delays = [], []
    for seed in range(runs):
        keys = {"seed": seed, "topology": {"links": case.links}, "radio": {"model": "lora"}, **case.messages}
        messages = emulator.run(emulator.load({**keys, "protocol": "meshcore"})).broadcasts
        transmissions.append(fmean(each.transmissions for each in messages))
        delays.append(fmean(each.delay or 0 for each in messages))
    return [(fmean(each), 2 * stdev(each) / math.sqrt(runs)) for each in (transmissions, delays)]


def report(scale):
    """Print each figure of ours, with the firmware's in brackets. `scale` multiplies the number of runs."""
    print("MeshCore: ours ± two standard errors (the firmware's own code)\n")
    print(f"{'network':<38}{'runs':>5}{'transmissions':>24}{'delay, s':>24}")
    for name, case in CASES.items():
        runs = max(math.ceil(scale * case.runs), 2)
        pairs = zip(means(case, runs), (case.transmissions, case.delay), strict=True)
        cells = "".join(
            f"{f'{mean:.2f} ± {error:.2f} ({theirs:.2f})':>24}" for (mean, error), theirs in pairs
        )
        print(f"{name:<38}{runs:5}{cells}", flush=True)
