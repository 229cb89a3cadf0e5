"""What a run on a physical radio costs in joules, and how long the batteries would last."""

import math
from typing import Any, NamedTuple

import numpy as np

from emulator.radio.models import phy_of
from emulator.radio.phy.base import Phy, PhysicalSettings
from emulator.radio.states import StateTimes
from emulator.runtime.context import Context
from emulator.scenario.model import Scenario
from emulator.world.streams import Floats

NODE_COLUMNS = "energy", "idle_energy", "total_energy"
_FEW_MESSAGES = 10  # a run ends with its last message, so with n of them its load is about 1/n too high
_LATE_START = 0.1  # the share of a run that may pass before its traffic starts


class _Joules(NamedTuple):
    """For each node."""

    send: Floats
    receive: Floats
    idle: Floats  # listening, with no frame to receive
    sleep: Floats

    @property
    def total(self) -> Floats:
        return self.send + self.receive + self.idle + self.sleep


def energy_results(context: Context, duration: float) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """The result's fields on energy, and its columns for each node. On the slotted radio they are empty."""
    usage, radio = context.radio.usage, context.world.radio
    if usage.times is None:
        fields = dict.fromkeys(("energy", "send_energy", "receive_energy", "idle_energy"))
        return fields, {name: [None] * context.nodes for name in NODE_COLUMNS}
    assert isinstance(radio, PhysicalSettings)
    phy, setup_duration = phy_of(radio), context.agenda.grid.seconds(usage.elapsed(0))
    joules = _joules(phy, usage.times, duration)
    setup = _joules(phy, usage.setup_times, setup_duration).total if usage.setup_times else 0 * joules.total
    send, receive, idle, sleep = map(math.fsum, joules)
    time_up = context.nodes * duration - math.fsum(usage.times.down)
    fields = {
        "energy": send + receive,
        "send_energy": send,
        "receive_energy": receive,
        "idle_energy": idle,
        "sleep_energy": sleep,
        "total_energy": send + receive + idle + sleep,
        "setup_energy": math.fsum(setup),
        "asleep": math.fsum(_listening_and_asleep(phy, usage.times, duration)[1]) / (time_up or 1),
    }
    if radio.battery is not None and duration > setup_duration:
        watts = (joules.total - setup) / (duration - setup_duration)
        if first := _first_to_die(np.maximum(radio.battery - setup, 0), watts):
            fields |= {"first_to_die": context.world.ids[first[0]], "lifetime": first[1]}
    columns = joules.send + joules.receive, joules.idle, joules.total
    return fields, {name: column.tolist() for name, column in zip(NODE_COLUMNS, columns, strict=True)}


def lifetime_note(scenario: Scenario, context: Context, asleep: float) -> str | None:
    """A note if the run's mean power, on which the lifetime rests, is not that of a steady load.

    Each begins with "the lifetime", by which studies that report none leave it out.
    """
    if not scenario.traffic:
        return (
            "the lifetime supposes that this run repeats without a pause, so a scheme that ends sooner is "
            "charged for more messages. For a load that schemes share, give `traffic`."
        )
    phy = phy_of(scenario.radio)
    if not asleep and phy.send_watts <= phy.receive_watts:  # then no load drains a battery faster
        return None
    start = min(each.start for each in scenario.streams)
    if start > _LATE_START * context.agenda.grid.seconds(context.agenda.tick):
        return (
            "the lifetime is too long, since it counts the quiet time before traffic.start as part of the "
            f"load. Make traffic.duration at least {1 / _LATE_START:g} times that."
        )
    if len(scenario.messages) < _FEW_MESSAGES:
        return (
            f"the lifetime rests on fewer than {_FEW_MESSAGES} messages, and on the time until the last of "
            "them, so chance decides it. Lengthen traffic.duration."
        )
    return None


def _joules(phy: Phy, times: StateTimes, duration: float) -> _Joules:
    listening, asleep = _listening_and_asleep(phy, times, duration)
    return _Joules(
        phy.send_watts * times.sending,
        phy.receive_watts * times.receiving,
        phy.receive_watts * listening,
        phy.sleep_watts * asleep,
    )


def _listening_and_asleep(phy: Phy, times: StateTimes, duration: float) -> tuple[Floats, Floats]:
    """Each node's seconds in those two states, which is all of its time up that is not spent on frames."""
    free = np.maximum(duration - times.sending - times.receiving - times.down - times.sensing, 0)
    listening = np.maximum(free - times.off, 0) * (phy.trains.idle_share if phy.trains else 1)
    return listening + times.sensing, free - listening


def _first_to_die(joules: Floats, watts: Floats) -> tuple[int, float] | None:
    """The node whose battery is empty first, and after how many seconds; None if no node draws any power."""
    drawing = np.flatnonzero(watts > 0)
    if not len(drawing):
        return None
    seconds = joules[drawing] / watts[drawing]
    return int(drawing[seconds.argmin()]), float(seconds.min())
