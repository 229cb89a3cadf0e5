"""Our fading beside ns-3.37's Nakagami model, on one link. ns3_fading.cc made its figures."""

import csv
import math
from pathlib import Path

import emulator
from emulator.node import Protocol

COLUMNS = {"802.15.4": "lr_wpan", "lora": "above_floor"}  # LoRa receives just the frames above its floor


class Silent(Protocol):
    """Sources send, and nobody relays."""

    slotted = False


def rows():
    with Path(__file__).with_name("802154").joinpath("fading.csv").open() as file:
        return [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]


def share_received(model, m, margin, frames, receivers=1):
    """The share of frames that arrive at a mean margin above the floor. Receivers in one place fade apart."""
    distance = 100 * 10 ** (-margin / 30)
    keys = {
        "topology": {"positions": {"s": [0], **{f"r{n}": [distance] for n in range(receivers)}}},
        "radio": {"model": model, "range": 100, "fading": {"m": m}},
        "protocol": Silent,
        "broadcasts": [{"at": 2 * n, "size": 89} for n in range(frames)],
    }
    return sum(each.covered - 1 for each in emulator.run(emulator.load(keys)).broadcasts) / frames / receivers


def agrees(ours, theirs, draws, their_draws):
    """Whether two shares are within four standard errors."""
    variance = max(theirs * (1 - theirs), 1e-3)
    return abs(ours - theirs) <= 4 * math.sqrt(variance * (1 / draws + 1 / their_draws))


def report(scale):
    """Print each share of ours, with ns-3's in brackets. Returns whether all agree."""
    frames, verdicts = math.ceil(scale * 4000), []
    print(f"Frames that arrive on one link under Nakagami fading, of {frames:,}: ours (ns-3.37)\n")
    print(f"{'m':>5}{'margin':>9}" + "".join(f"{model:>18}" for model in COLUMNS))
    for row in rows():
        line = f"{row['m']:5g}{row['margin']:6g} dB"
        for model, column in COLUMNS.items():
            ours = share_received(model, row["m"], row["margin"], frames)
            verdicts.append(agrees(ours, row[column], frames, row["frames"]))
            line += f"{ours:.3f} ({row[column]:.3f}){' ' if verdicts[-1] else '!'}".rjust(18)
        print(line, flush=True)
    print(f"\n{sum(verdicts)} of {len(verdicts)} agree within four standard errors.")
    return all(verdicts)
