"""Our 802.15.4 radio beside ns-3.37's: whole networks, one link, and a few senders that start together.

802154/ has the networks, and in results.csv ns-3's means for one broadcast from the first node.
"""

import csv
import math
from pathlib import Path
from statistics import fmean

import emulator
from emulator.node import Protocol

FOLDER = Path(__file__).with_name("802154")
RADIO = {"model": "802.15.4", "range": 25}
LINK_CURVE = {22: 0.986, 24: 0.788, 26: 0.188, 27: 0.034}  # metres: the share of frames that arrive
CIRCLE = [(5 * math.cos(k * math.tau / 10), 5 * math.sin(k * math.tau / 10)) for k in range(10)]
# Where the senders stand, round a receiver at the origin, and the share of each one's frames that arrive.
PAIRS = {
    "hidden, at 20 m and 20 m": ([(20, 0), (-20, 0)], [0.01, 0.01]),
    "hidden, at 15 m and 22 m": ([(15, 0), (-22, 0)], [0.55, 0]),
    "in range, at 5 m and 15 m": ([(5, 0), (-15, 0)], [1.00, 0.87]),
}
CIRCLE_SENT, CIRCLE_DELIVERED = 7.4, 5.2


class Silent(Protocol):
    """Sources send, and nobody relays."""

    slotted = False


def rows():
    with (FOLDER / "results.csv").open() as file:
        return list(csv.DictReader(file))


def network_means(row, runs, intel=None):
    """Our means for a row of ns-3's table, over its networks in turn."""
    files = [intel] if row["networks"] == "intel" else sorted(FOLDER.glob(f"{row['networks']}_*.csv"))
    figures = []
    for seed in range(runs):
        keys = {
            "seed": seed,
            "topology": {"file": str(files[seed % len(files)])},
            "radio": {**RADIO, "range": 10} if row["networks"] == "intel" else RADIO,
            "clock": {"slot": 0.0001},
            "protocol": {"name": row["scheme"], "window": max(10 * int(row["jitter_ms"]), 1)},
            "broadcasts": [{"size": 89}],
        }
        result = emulator.run(emulator.load(keys))
        (only,) = result.broadcasts
        figures.append((only.coverage, only.transmissions, result.unsent.get("access", 0), only.delay))
    names = "coverage", "transmissions", "access_failures", "delay"
    columns = zip(names, zip(*figures, strict=True), strict=True)
    return {name: fmean(each for each in column if each is not None) for name, column in columns}


def together(senders, trials):
    """Each sender hands a frame to its MAC at one moment. The frames sent, and each one's that arrive."""
    keys = {
        "topology": {"positions": {"r": [0, 0], **{f"s{n}": list(at) for n, at in enumerate(senders)}}},
        "radio": RADIO,
        "protocol": Silent,
        "broadcasts": [
            {"source": f"s{n}", "at": trial, "size": 89}
            for trial in range(trials)
            for n in range(len(senders))
        ],
    }
    result = emulator.run(emulator.load(keys), log="decisions")
    heard = [each["by"] for each in result.events if each["event"] == "covered" and each["node"] == "r"]
    sent = sum(each.transmissions for each in result.broadcasts)
    return sent / trials, [heard.count(f"s{n}") / trials for n in range(len(senders))]


def report(scale, intel):
    """Print each figure of ours, with ns-3's in brackets. `scale` is our runs for each of ns-3's."""
    print("802.15.4: ours (ns-3.37)\n")
    print(
        f"{'network':8}{'scheme':9}{'jitter':>7}{'runs':>6}{'coverage, %':>18}{'transmissions':>17}", end=""
    )
    print(f"{'access failures':>17}{'delay, ms':>17}")
    for row in rows():
        if row["networks"] == "intel" and not intel:
            continue
        runs = 5 * math.ceil(scale * min(int(row["runs"]), 200) / 5)
        ours = network_means(row, runs, intel)
        cells = [
            f"{unit * ours[name]:.{digits}f} ({unit * float(row[name]):.{digits}f})".rjust(17)
            for name, unit, digits in zip(ours, (100, 1, 1, 1000), (2, 1, 1, 1), strict=True)
        ]
        print(
            f"{row['networks']:8}{row['scheme']:9}{row['jitter_ms']:>4} ms{runs:6} {''.join(cells)}",
            flush=True,
        )
    if not intel:
        print("The rows of the Intel lab need its list of positions, intel_mote_locs.txt: give --intel.")
    trials = math.ceil(scale * 4000)
    print(f"\nFrames that arrive, in {trials:,} trials")
    for metres, share in LINK_CURVE.items():
        print(f"  {f'alone, at {metres} m':28}{together([(metres, 0)], trials)[1][0]:.3f} ({share})")
    for name, (senders, shares) in PAIRS.items():
        pairs = zip(together(senders, trials)[1], shares, strict=True)
        print(f"  {name:28}" + " and ".join(f"{ours:.2f} ({theirs:.2f})" for ours, theirs in pairs))
    sent, arrived = together(CIRCLE, math.ceil(trials / 4))
    figures = f"{sum(arrived):.1f} ({CIRCLE_DELIVERED}) of {sent:.1f} ({CIRCLE_SENT}) sent"
    print(f"  {'ten on a circle of 5 m':28}{figures}")
