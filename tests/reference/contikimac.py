"""Our trains of repeats beside a plain ContikiMAC: a protocol that takes every sample and sends every repeat.

It runs on the always-listening 802.15.4 radio, so the two share no code for low-power listening. One rule
differs: it also wakes when several signals below the floor add up to it, which costs it some energy.
"""

import math
from statistics import fmean, stdev

import emulator
from emulator.node import Data, Protocol

INTERVAL, SAMPLE, PAUSE, GAP, PATIENCE = 0.125, 122e-6, 500e-6, 400e-6, 0.0125
FIELD = {"topology": {"count": 40, "area": [70, 70]}, "broadcasts": [{"size": 89}]}
RADIO = {"model": "802.15.4", "range": 25}


class PlainFlood(Protocol):
    """Flooding, with ContikiMAC written out."""

    slotted = False

    def on_start(self):
        self.sending, self.patience = False, None
        self.node.radio_off()
        self.node.upkeep_seconds(self.node.random.uniform(0, INTERVAL), self.wake)

    def wake(self):
        self.node.upkeep_seconds(INTERVAL, self.wake)
        if not self.sample():
            self.node.upkeep_seconds(SAMPLE + PAUSE, self.sample)

    def sample(self):
        if found := not self.sending and self.node.busy():
            self.node.radio_on()
            self.patience = self.node.upkeep_seconds(PATIENCE, self.sleep)
        return found

    def sleep(self):
        if self.sending:
            return
        if self.patience is not None:
            self.node.cancel(self.patience)
        self.patience = None
        self.node.radio_off()

    def on_broadcast(self, message):
        self.sense(message, 6)

    def on_message(self, frame):
        self.sleep()
        self.sense(frame.message, 6)

    def on_copy(self, frame):
        self.sleep()

    def sense(self, message, left):
        node = self.node
        if self.patience is not None or node.busy():
            node.after_seconds(node.random.uniform(0, INTERVAL), lambda _: self.sense(message, 6), message)
        elif left > 1:
            node.after_seconds(SAMPLE + PAUSE, lambda _: self.sense(message, left - 1), message)
        else:
            self.sending, end = True, node.now / 1e9 + 192e-6 + INTERVAL + 0.0025
            node.after_seconds(192e-6, lambda _: self.repeat(message, end), message)

    def repeat(self, message, end):
        node, frame = self.node, Data(self.node.address, message)
        self.sending = node.now / 1e9 < end
        (node.radio_on if self.sending else node.radio_off)()
        if self.sending:
            node.send_now(frame)
            node.after_seconds(
                node.radio.airtime(frame.size) + GAP, lambda _: self.repeat(message, end), message
            )


def figures(runs):
    """For each figure, the mean and its standard error: with trains, and then with the plain protocol."""
    sides = (
        {"protocol": "flooding", "radio": {**RADIO, "listen_interval": INTERVAL}},
        {
            "protocol": PlainFlood,
            "radio": RADIO,
        },
    )
    found = {}
    for keys in sides:
        results = [emulator.run(emulator.load({**FIELD, **keys, "seed": seed})) for seed in range(runs)]
        for name, values in {
            "coverage, %": [100 * each.broadcasts[0].coverage for each in results],
            "delay, ms": [1000 * each.broadcasts[0].delay for each in results],
            "airtime, s": [each.data_airtime for each in results],
            "receiving and listening, mJ": [
                1000 * (each.receive_energy + each.idle_energy) for each in results
            ],
            "total energy, mJ": [1000 * each.total_energy for each in results],
        }.items():
            found.setdefault(name, []).append((fmean(values), stdev(values) / math.sqrt(runs)))
    return found


def report(scale):
    """Print each figure of the trains, with the plain protocol's in brackets."""
    runs = max(math.ceil(scale * 100), 2)
    print(f"A flood among 40 nodes under low-power listening, in {runs} runs: trains (every repeat sent)\n")
    for name, (ours, plain) in figures(runs).items():
        print(f"  {name:30}{ours[0]:8.2f} ± {2 * ours[1]:<6.2f}({plain[0]:.2f} ± {2 * plain[1]:.2f})")
