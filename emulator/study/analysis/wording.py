"""Figures and scenario keys in words, for a terminal, a report or an axis."""

import math
from collections.abc import Sequence

from emulator.study.analysis.intervals import Estimate
from emulator.text import percent

# Each key that is likely to be varied, less any list index: what it is, and its unit.
_KEYS = {
    "topology.count": ("Nodes", ""),
    "topology.area": ("Area", "m"),
    "topology.file": ("Network", ""),
    "radio.model": ("Radio", ""),
    "radio.range": ("Radio range", "m"),
    "radio.loss": ("Chance of losing a frame", ""),
    "radio.control_loss": ("Chance of losing a control frame", ""),
    "radio.minislots": ("Mini-slots in a step", ""),
    "radio.bitrate": ("Bit rate", "bit/s"),
    "radio.burst.good": ("Mean time between bursts", "s"),
    "radio.burst.bad": ("Mean length of a burst", "s"),
    "radio.burst.loss": ("Chance of loss in a burst", ""),
    "radio.path_loss.shadowing": ("Shadowing", "dB"),
    "radio.path_loss.floor": ("Least SNR", "dB"),
    "radio.preset": ("LoRa preset", ""),
    "radio.bandwidth": ("Bandwidth", "Hz"),
    "radio.preamble": ("Preamble", "symbols"),
    "radio.power": ("Transmit power", "dBm"),
    "radio.sensitivity": ("Sensitivity", "dBm"),
    "radio.gain": ("Antenna gain", "dBi"),
    "radio.height": ("Antenna height", "m"),
    "radio.frequency": ("Frequency", "Hz"),
    "radio.draw.send": ("Power drawn in sending", "W"),
    "radio.draw.sleep": ("Power drawn asleep", "W"),
    "radio.battery": ("Battery", "J"),
    "radio.listen_interval": ("Listening interval", "s"),
    "radio.fading.m": ("Nakagami m", ""),
    "radio.draw.receive": ("Power drawn in receiving", "W"),
    "clock.slot": ("Slot", "s"),
    "clock.guard": ("Guard time", "s"),
    "clock.offset": ("Clock offset", "s"),
    "clock.resync": ("Time between resynchronisations", "s"),
    "clock.drift_ppm": ("Clock drift", "ppm"),
    "mobility.speed": ("Speed", "m/s"),
    "mobility.deviation": ("Deviation of speed", "m/s"),
    "mobility.radius": ("Group radius", "m"),
    "mobility.step": ("Step of movement", "s"),
    "mobility.pause": ("Pause", "s"),
    "mobility.member_pause": ("A member's pause", "s"),
    "mobility.warmup": ("Warm-up", "s"),
    "broadcasts.source": ("Source", ""),
    "broadcasts.at": ("Start of the broadcast", "s"),
    "broadcasts.size": ("Payload", "bytes"),
    "traffic.interval": ("Mean time between a node's messages", "s"),
    "traffic.duration": ("Duration of the traffic", "s"),
    "traffic.start": ("Start of the traffic", "s"),
    "traffic.scale": ("Load, as a multiple of the traffic", ""),
    "traffic.deadline": ("Deadline", "s"),
    "traffic.size": ("Payload", "bytes"),
    "faults.at": ("Time of the fault", "s"),
    "faults.crash": ("Crashed node", ""),
    "churn.rate": ("Crashes of each node", "1/s"),
    "churn.downtime": ("Mean downtime", "s"),
    "limits.slots": ("Longest run", "slots"),
    "protocol": ("Scheme", ""),
    "protocol.name": ("Scheme", ""),
}


def key_in_words(key: str) -> tuple[str, str]:
    """What a dotted key is, and its unit. One that is not listed is spelled out."""
    parts = [part for part in key.split(".") if not part.isdecimal()]
    words = parts[1:] if parts[0] in ("radio", "topology") and len(parts) > 1 else parts
    spelled = " ".join(words).replace("_", " ")
    return _KEYS.get(".".join(parts), (spelled[:1].upper() + spelled[1:], ""))


def with_interval(estimate: Estimate, *, share: bool = False) -> str:
    """A mean with its 95% interval. A share's is given by its ends, which stay within 0 and 100%."""
    mean, ci95, _ = estimate
    if mean is None:
        return "none"
    if share:
        ends = estimate.interval(share=True) if ci95 else None
        return percent(mean) + (f" ({percent(ends[0])[:-1]} to {percent(ends[1])[:-1]})" if ends else "")
    places = max(0, 2 - math.floor(math.log10(abs(mean)))) if mean else 0
    return f"{mean:,.{places}f}" + ("" if ci95 is None else f" ± {ci95:,.{places}f}")


def listed(names: Sequence[str]) -> str:
    """Names in a sentence: "a", "a and b", or "a, b and c"."""
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
