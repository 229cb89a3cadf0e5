"""Move a drawn scenario from the slotted radio to a physical one."""

import math
from typing import Any

import attrs
from hypothesis import strategies as st

from emulator.radio.models import MODELS, phy_of
from emulator.radio.phy.base import Phy, PhysicalSettings
from emulator.scenario.load import load
from emulator.world.clocks import ClockSettings
from emulator.world.radio import PathLoss

_LIGHT = 3e8  # m/s


def on_physical_radio(
    draw: st.DrawFn, keys: dict[str, Any], model: str, *, ideal: bool, upkeep: bool
) -> None:
    """Set the model, draw the keys that only it has, and fit the scenario's times to its slot.

    `upkeep` says that the protocol may send all the time, which makes an hour's wait too slow to emulate.
    """
    radio = keys["radio"] = {**keys.get("radio", {}), "model": model}
    radio.pop("collisions", None)
    settings = MODELS[model]
    assert issubclass(settings, PhysicalSettings)
    radio.update(draw(st.sampled_from(settings.samples)))
    if ideal:
        return
    radio.setdefault("minislots", draw(st.sampled_from([32, 256, 2])))
    size = draw(st.sampled_from([89, 0, 20, 150]))  # the last takes two fragments on 802.15.4
    for message in keys.get("broadcasts") or [keys["traffic"]]:
        message["size"] = size
    probe = {
        "protocol": keys["protocol"],
        "topology": {"positions": {0: [0]}},
        "radio": {**radio, "range": 1},
        "broadcasts": [{"size": size}],
    }
    if draw(st.integers(0, 2)) == 2:
        radio["fading"] = {"m": draw(st.sampled_from([1, 0.5, 4]))}
    probed = load(probe)
    unslotted = probed.protocol.cls is not None and not probed.protocol.cls.slotted
    if unslotted and "listen_interval" in attrs.fields_dict(settings) and draw(st.booleans()):
        # With the longer interval, a protocol's HELLOs would fill the channel.
        radio["listen_interval"] = draw(st.sampled_from([0.016] if upkeep else [0.016, 0.125]))
        radio["battery"] = 1000
        probed = load({**probe, "radio": {**radio, "range": 1}})
    _scale_times(keys, probed.clock.slot / ClockSettings().slot)
    if "duty_cycle" in attrs.fields_dict(settings) and draw(st.integers(0, 2)) == 2:
        radio["duty_cycle"] = draw(st.sampled_from([0.1] if upkeep else [0.1, 0.0002]))
    if "range" in radio and draw(st.integers(0, 3)) == 3:
        _use_link_budget(draw, keys, phy_of(probed.radio))


def _use_link_budget(draw: st.DrawFn, keys: dict[str, Any], phy: Phy) -> None:
    """Replace the range with a link budget. Some nodes get another power or gain, for one-way links."""
    radio, nodes = keys["radio"], st.sampled_from(list(keys["topology"]["positions"]))
    del radio["range"]
    first_metre = 20 * math.log10(4 * math.pi * phy.frequency / _LIGHT)  # dB lost in free space
    power = radio["power"] = round(phy.sensitivity + first_metre + 10 * PathLoss().exponent)  # reaches 10 m
    own = st.fixed_dictionaries(
        {}, optional={"power": st.sampled_from([power + 10, power - 10]), "gain": st.sampled_from([3, -3])}
    )
    radio["nodes"] = draw(st.dictionaries(nodes, own, max_size=3))


def _scale_times(keys: dict[str, Any], factor: float) -> None:
    """Scale the scenario's times, so that faults and movement still happen during a broadcast."""

    def scale(section: dict[str, Any] | None, *names: str, by: float = factor) -> None:
        for name in names:
            if section and name in section:
                section[name] = float(f"{section[name] * by:.4g}")

    for event in *keys.get("broadcasts", ()), *keys.get("faults", ()):
        scale(event, "at")
    scale(keys.get("traffic"), "interval", "duration")
    scale(keys["radio"].get("burst"), "good", "bad")
    scale(keys.get("churn"), "downtime", "until")
    scale(keys.get("churn"), "rate", by=1 / factor)
    scale(keys.get("clock"), "resync")
    if factor < 1:  # the guard must stay under half a slot
        scale(keys.get("clock"), "guard", by=0.99 * factor)
    if mobility := keys.get("mobility"):
        if mobility["model"] == "gauss-markov":
            mobility["step"] = 0.2
        scale(mobility, "step")
        scale(mobility, "speed", by=1 / factor)
