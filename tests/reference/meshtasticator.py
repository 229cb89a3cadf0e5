"""`meshtastic` on our LoRa radio, beside Meshtasticator (a304b7d).

lora/ has the networks, and in results.csv the means for one message, alone or under load.
"""

import csv
import math
from pathlib import Path
from statistics import fmean

import emulator

FOLDER = Path(__file__).with_name("lora")
RADIO = {
    "model": "lora",
    "preset": "LongFast",
    "range": 2013.54,
    "path_loss": {"exponent": 4.49, "shadowing": 0},
}
RUNS = {"": 1000, "1000": 25, "100": 5}  # by a row's interval, for about 1,000 messages or more


def rows():
    with (FOLDER / "results.csv").open() as file:
        return list(csv.DictReader(file))


def means(row, runs, duration=1800):
    """Our coverage, transmissions and delay for a row of the table, over its five networks in turn."""
    files = sorted(FOLDER.glob(f"A{row['nodes']}_*.csv"))
    if row["interval"]:
        load = {"traffic": {"interval": int(row["interval"]), "duration": duration, "size": 40}}
    else:
        load = {"broadcasts": [{"size": 40}]}
    messages = []
    for seed in range(runs):
        keys = {"seed": seed, "topology": {"file": str(files[seed % len(files)])}, "radio": RADIO, **load}
        messages += emulator.run(emulator.load({**keys, "protocol": "meshtastic"})).broadcasts
    return (
        fmean(each.coverage for each in messages),
        fmean(each.transmissions for each in messages),
        fmean(each.delay for each in messages if each.delay is not None),
    )


def report(scale):
    """Print each figure of ours, with the references in brackets. `scale` multiplies the number of runs."""
    print("LoRa: ours (Meshtasticator, which is no reference for delay)\n")
    print(f"{'nodes':>5}{'interval':>10}{'runs':>6}{'coverage, %':>16}{'transmissions':>18}{'delay, s':>10}")
    for row in rows():
        runs = 5 * math.ceil(scale * RUNS[row["interval"]] / 5)
        coverage, transmissions, delay = means(row, runs)
        covered = f"{100 * coverage:.1f} ({100 * float(row['meshtasticator_coverage']):.1f})"
        sent = f"{transmissions:.2f} ({row['meshtasticator_transmissions']})"
        interval = f"{row['interval']} s" if row["interval"] else "alone"
        print(f"{row['nodes']:>5}{interval:>10}{runs:6}{covered:>16}{sent:>18}{delay:10.2f}", flush=True)
