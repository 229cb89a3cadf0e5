"""What the choice of radio means for a scenario: which keys apply, how long a slot is, and what to note."""

from collections.abc import Iterator
from typing import Any

import attrs

from emulator.node import ADDRESS, HEADER, Data, Message
from emulator.radio.mac.duty import HOUR
from emulator.radio.mac.low_power import PATIENCE
from emulator.radio.models import phy_of, physical_models
from emulator.scenario.model import Scenario
from emulator.world.clocks import SECOND, ClockSettings, nanoseconds
from emulator.world.grid import Grid
from emulator.world.radio import PathLoss, RadioSettings

Problems = Iterator[tuple[str, str, str]]

_BUDGET = "sensitivity", "gain", "height", "frequency", "nodes"
_TERRAIN = "height", "frequency", "nodes"
_MINISLOT = HEADER + ADDRESS  # bytes, as in a coverage reply


def largest_frame(scenario: Scenario) -> int:
    """The size of a plain data frame with the scenario's largest message."""
    return Data(0, Message(0, 0, 0, max(_payloads(scenario).values(), default=0))).size


def _payloads(scenario: Scenario) -> dict[str, int]:
    """The size of each stream and listed message, by its key. It does not depend on what a seed draws."""
    listed = () if scenario.measured_streams else scenario.broadcasts
    sizes = {f"broadcasts.{index}.size": each.size for index, each in enumerate(listed)}
    return sizes | {f"{key}.size": stream.size for key, stream in scenario.keyed_streams()}


def radio_in_effect(scenario: Scenario) -> RadioSettings:
    """The scenario's radio, but without low-power listening for a scheme that turns the radio off itself."""
    radio, cls = scenario.radio, scenario.protocol.cls
    if radio.listen_interval is None or cls is None or not cls.sleeps_itself:
        return radio
    without: dict[str, Any] = {"listen_interval": None}
    return attrs.evolve(radio, **without)


def preamble_grid(scenario: Scenario, slot: int = 0) -> Grid:
    """A physical radio's slots: long enough for the preamble and a data frame, and at least `slot`."""
    assert scenario.protocol.cls is not None
    airtime, rounds = phy_of(scenario.radio).airtime, scenario.protocol.cls.rounds
    step = scenario.radio.minislots * airtime(_MINISLOT)
    return Grid.of_nanoseconds(max(slot, 2 * rounds * step + airtime(largest_frame(scenario))), rounds, step)


def keeps_slots(scenario: Scenario) -> bool:
    """Whether messages travel in slots. A user's protocol that was not imported is taken not to."""
    cls = scenario.protocol.cls
    return not scenario.radio.physical or (cls is not None and cls.slotted is True)


def with_slot(scenario: Scenario, given: float | None) -> Scenario:
    """The scenario with the `clock.slot` in effect. `given` is the one that it states, if any."""
    if not scenario.radio.physical:
        return scenario
    if keeps_slots(scenario):
        slot = preamble_grid(scenario, nanoseconds(given or 0)).slot_nanoseconds / SECOND
    else:
        slot = given or phy_of(radio_in_effect(scenario)).airtime(largest_frame(scenario)) / SECOND
    return attrs.evolve(scenario, clock=attrs.evolve(scenario.clock, slot=slot), given_slot=given)


def longest_run(scenario: Scenario, slot: int) -> int:
    """The slots after which a run is cut short: `limits.slots`, where each lets a node send one frame.

    `slot` is the length of one, in nanoseconds.
    """
    radio, slots = radio_in_effect(scenario), scenario.limits.slots
    if not radio.physical:
        return slots
    frame = phy_of(radio).airtime(largest_frame(scenario)) / (radio.duty_cycle or 1)
    return max(slots, round(slots * frame / slot))


def radio_problems(scenario: Scenario) -> Problems:
    """The keys that do not go with the radio or with each other, each with the cause and the fix."""
    radio, path_loss = scenario.radio, scenario.radio.path_loss or PathLoss()
    budget_keys = _budget_keys(scenario)
    for name in () if radio.physical else [*_given(radio, "power"), *budget_keys]:
        cause = f"it means nothing for the {radio.model} radio"
        yield f"radio.{name}", cause, f"remove it, or set radio.model to {physical_models()}"
    if radio.physical and path_loss.floor != PathLoss().floor:
        yield "radio.path_loss.floor", f"the {radio.model} radio has a floor of its own", "remove it"
    if radio.range is not None and radio.power is not None:
        fix = "keep one: a range, or a power from which the range follows"
        yield "radio.power", "radio.range is given too", fix
    if radio.power is None:
        for name in [
            *budget_keys,
            *(["path_loss.model"] if path_loss.model == "suburban" else []),
        ]:
            fix = "remove it, or on a physical radio give radio.power instead of radio.range"
            also = (
                ", or with topology.terrain" if name in _TERRAIN and scenario.topology.terrain is None else ""
            )
            yield f"radio.{name}", f"it serves only in a link budget{also}", fix
        if needs_range(scenario):
            fix = "add `radio: {range: 25}`, in metres" + (
                ", or radio.power in dBm" if radio.physical else ""
            )
            yield "radio.range", "this key is missing, and links come from positions", fix
    if path_loss.model == "suburban" and path_loss.exponent != PathLoss().exponent:
        yield "radio.path_loss.exponent", "the suburban model has no exponent", "remove it"
    yield from radio.problems()
    if radio.physical:
        yield from _frame_problems(scenario)


def needs_range(scenario: Scenario) -> bool:
    """Whether links come from positions, and nothing says how far a signal goes."""
    radio = scenario.radio
    return all(each is None for each in (radio.range, radio.power, scenario.network.links, scenario.observed))


def _budget_keys(scenario: Scenario) -> list[str]:
    """The keys given that only a link budget can use. Terrain uses the heights and the frequency too."""
    radio = scenario.radio
    if scenario.topology.terrain is None:
        return _given(radio, *_BUDGET)
    powers = any(each.power is not None or each.gain is not None for each in (radio.nodes or {}).values())
    return [name for name in _given(radio, *_BUDGET) if name not in _TERRAIN or (name == "nodes" and powers)]


def _given(radio: RadioSettings, *names: str) -> list[str]:
    """Those of some keys that differ from their default. A stored scenario spells out all the others."""
    default = RadioSettings()
    return [name for name in names if getattr(radio, name) != getattr(default, name)]


def _frame_problems(scenario: Scenario) -> Problems:
    radio, size = radio_in_effect(scenario), largest_frame(scenario)
    phy, cls = phy_of(radio), scenario.protocol.cls
    if phy.trains and cls and cls.slotted:
        cause = f"{scenario.protocol.name} needs slots, in which every node listens"
        yield (
            "radio.listen_interval",
            cause,
            "remove it, or take a scheme that `tssemu protocols` calls unslotted",
        )
    if phy.trains and phy.trains.frame_airtime(size) > PATIENCE:
        key, _ = max(_payloads(scenario).items(), key=lambda each: each[1])
        cause = "under radio.listen_interval a node stays awake for 12.5 ms, and this frame lasts longer"
        yield key, cause, "use at most 145, which always arrives in time"
    if phy.largest is not None and size > phy.largest:
        key, payload = max(_payloads(scenario).items(), key=lambda each: each[1])
        cause = f"with its header it makes {size:,} bytes, and a {radio.model} frame holds {phy.largest}"
        yield key, cause, f"use at most {phy.largest - size + payload}"
    if radio.duty_cycle is not None and phy.airtime(size) > radio.duty_cycle * HOUR:
        cause = f"it allows less in an hour than one frame of {phy.airtime(size) / SECOND:.3g} s"
        yield "radio.duty_cycle", cause, "write a fraction: 10% is 0.1"


def radio_notes(scenario: Scenario) -> Iterator[str]:
    """What is legal, but does not have the effect that it may seem to."""
    radio, given, slot = radio_in_effect(scenario), scenario.given_slot, scenario.clock.slot
    if radio is not scenario.radio:
        yield f"radio.listen_interval plays no part: {scenario.protocol.name} has its own rule for sleep."
    if given is not None and nanoseconds(slot) > nanoseconds(given):
        yield (
            f"clock.slot is lengthened from {given:g} s to {slot:.4g} s, which is what "
            f"{scenario.protocol.name}'s preamble and one data frame take on {radio.model}."
        )
    elif given == ClockSettings().slot and not keeps_slots(scenario):
        frame = phy_of(radio).airtime(largest_frame(scenario)) / SECOND
        yield (
            f"waits count in slots of {given:g} s, as on the slotted radio, but a frame lasts {frame:.3g} s. "
            "Remove clock.slot to count them in frames."
        )
