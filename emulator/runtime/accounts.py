"""Builds a run's `Result` from the ledger and the radio's counts, once the run has ended."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np

from emulator.node import Protocol
from emulator.radio.models import bitrate_of, physical_models
from emulator.runtime.context import Context
from emulator.runtime.energy import energy_results, lifetime_note
from emulator.runtime.ledger import BroadcastRecord
from emulator.runtime.load import backlog_note, channel_use, channel_use_note
from emulator.runtime.result import BroadcastResult, Busiest, Result, TimedTransmitter, Transmitter
from emulator.scenario.model import Scenario
from emulator.scenario.protocol_checks import uncalled_notes
from emulator.scenario.structure import unstructure
from emulator.text import counted
from emulator.world.clocks import SECOND

_USE_A_REAL_RADIO = f"For real seconds, set radio.model to {physical_models()}."


def result_of(scenario: Scenario, context: Context, cut_short: Set[int]) -> Result:
    """The result of a run whose radio is closed. `cut_short`: the broadcasts that the time limit ended."""
    usage, radio, grid = context.radio.usage, scenario.radio, context.agenda.grid
    control, data = usage.control, usage.data
    slot_bytes = grid.field * radio.minislots * control.largest + data.largest
    needed = None if radio.physical else 8 * slot_bytes / bitrate_of(radio)
    duration = _duration(context)
    records = sorted(context.ledger.records.items())
    background = range(len(scenario.broadcasts), len(scenario.messages))
    measured = {index: record for index, record in records if index not in background}
    under_load = _load_duration(context)
    per_node = _per_node(context, measured.values(), under_load)
    backlog = crowded = None
    # A few listed messages fill the channel for as long as they spread, which says nothing of its load.
    slow = context.info.slow and context.info.listen_interval is None  # the note cites LoRa firmware
    if slow and (scenario.traffic or (under_load >= 60 and len(records) > 1)):
        crowded = channel_use_note(per_node["channel_use"])
    if streams := scenario.measured_streams:
        backlog = backlog_note(list(measured.values()), grid, max(each.end for each in streams))
    energy, node_energy = energy_results(context, duration)
    per_node |= node_energy
    unsteady = lifetime_note(scenario, context, energy["asleep"]) if energy.get("lifetime") else None
    busiest = int(np.argmax(usage.sending_under_load))
    return Result(
        protocol=scenario.protocol.name,
        parameters=unstructure(scenario.protocol.settings()),
        seed=scenario.seed,
        nodes=context.nodes,
        radio=radio.model,
        rounds=context.scheme.rounds,
        slot_seconds=grid.slot_nanoseconds / SECOND,
        duration=duration,
        setup_duration=grid.seconds(usage.elapsed(0)),
        control_frames=control.frames,
        control_bytes=control.bytes,
        data_bytes=data.bytes,
        control_airtime=control.airtime,
        data_airtime=data.airtime,
        slot_needed=needed,
        slot_airtime=needed if radio.collisions else None,
        **energy,
        unsent=dict(sorted(usage.unsent.items())),
        busiest=Busiest(**{name: per_node[name][busiest] for name in ("node", "frames", "airtime", "share")}),
        load_duration=under_load,
        channel_use=channel_use(context.world.ids, per_node["channel_use"]) if radio.physical else None,
        kept_up=backlog is None,
        background_messages=len(records) - len(measured),
        metrics=context.recorded.means(),
        notes=[
            *_protocol_notes(scenario, context),
            *(_slot_notes(context, needed) if needed else _physical_notes(context, per_node)),
            *filter(None, [crowded, backlog, unsteady]),
        ],
        broadcasts=[_broadcast(record, context, index in cut_short) for index, record in measured.items()],
        per_node=per_node,
    )


def _duration(context: Context) -> float:
    """The run's seconds. Of the time before 0, only that from set-up's first frame to its last counts."""
    grid = context.agenda.grid
    return grid.seconds(context.radio.usage.elapsed(context.agenda.tick) or grid.slot_ticks)


def _load_duration(context: Context) -> float:
    """The seconds from the start of the first message to the end of the run."""
    grid = context.agenda.grid
    first = min((record.start for record in context.ledger.records.values()), default=0)
    return grid.seconds(context.agenda.tick - first) or grid.seconds(grid.slot_ticks)


def _per_node(
    context: Context, measured: Iterable[BroadcastRecord], under_load: float
) -> dict[str, list[Any]]:
    usage, messages = context.radio.usage, np.zeros(context.nodes, dtype=int)
    for record in measured:
        messages += np.frombuffer(record.possession, dtype=np.uint8) > 0
        messages[record.message.source] -= record.possession[record.message.source] > 0
        if record.late:
            messages[record.late] -= 1
    return {
        "node": list(context.world.ids),
        "frames": usage.frames,
        "airtime": usage.sending,
        "share": (np.array(usage.sending_under_load) / under_load).tolist(),
        "energy": [None] * context.nodes,
        "idle_energy": [None] * context.nodes,
        "messages": messages.tolist(),
        "channel_use": [each / under_load for each in usage.occupied] or [None] * context.nodes,
    }


def _protocol_notes(scenario: Scenario, context: Context) -> Iterator[str]:
    """Notes on a user's protocol that runs, but perhaps not as its author means it to."""
    scheme = context.scheme
    yield from uncalled_notes(scenario.protocol.name, scheme)
    yield from context.kinds.notes()
    if context.upkeep_cut_short and scheme.on_message is Protocol.on_message:
        yield (
            "the run ended while a task that `on_start` began was waiting with a message. Such a task is "
            "upkeep, and keeps no broadcast open, so it may have been about to relay. Handle a message in "
            "`async def on_message` instead."
        )
    if context.radio.usage.sent_together and not scheme.__module__.startswith("emulator.protocols."):
        advice = (
            "A program cannot send identical frames, as Glossy does."
            if scenario.protocol.folder
            else "If they are meant to be identical, as in Glossy, give their class `anonymous = True`."
        )
        yield f"nodes sent one message at the same instant, and such frames collide like others. {advice}"


def _slot_notes(context: Context, needed: float) -> Iterator[str]:
    """A note if the frames would not fit in a slot, which the slotted radio itself never checks."""
    usage, radio = context.radio.usage, context.world.radio
    slot = context.agenda.grid.slot_nanoseconds / SECOND
    longest = 8 * max(usage.control.largest, usage.data.largest) / bitrate_of(radio)
    if radio.collisions and needed > slot:
        cause = f"at this bit rate a slot's mini-slots and field would last {needed:.3g} s"
    elif longest > slot:
        cause = f"at this bit rate a frame lasts {longest:.3g} s, which outlasts its slot"
    else:
        return
    yield f"{cause}: clock.slot is {slot:g} s, so the delay in seconds is impossible. {_USE_A_REAL_RADIO}"


def _physical_notes(context: Context, per_node: Mapping[str, list[Any]]) -> Iterator[str]:
    usage, allowed = context.radio.usage, context.world.radio.duty_cycle
    if usage.overdue:
        yield (
            f"{counted(usage.overdue, 'data frame')} ran far past the broadcast field, and so came after the "
            "timers that should follow them. Lengthen clock.slot to make room."
        )
    if usage.merged:
        yield (
            "identical frames that start together were taken to count as one. That is optimistic: on a real "
            "testbed, the median node got 78 to 94% of Glossy's floods with one or two transmissions."
        )
    if usage.too_long:
        yield (
            f"{counted(usage.too_long, 'frame')} lasted over 6 ms. Under radio.listen_interval a node stays "
            "awake for only 12.5 ms, so it may miss such a frame: the cause is then `asleep`."
        )
    share = max(per_node["share"])
    if allowed and round(share, 3) > allowed and len(context.ledger.records) > 1:
        yield (
            f"a node was on the air for {share:.1%} of the time under load, more than radio.duty_cycle, "
            "since each starts with an hour's allowance. To see what the mesh can keep up, run for several "
            "hours."
        )


def _broadcast(record: BroadcastRecord, context: Context, cut_short: bool) -> BroadcastResult:
    grid, ids = context.agenda.grid, context.world.ids
    start_slot, end = grid.locate(record.start)[0], max(record.in_time(), default=None)
    return BroadcastResult(
        source=ids[record.message.source],
        start_slot=start_slot,
        start=grid.seconds(record.start),
        transmissions=len(record.transmitters),
        transmitters=[
            TimedTransmitter(
                ids[node], tick // grid.slot_ticks - start_slot, grid.seconds(tick - record.start)
            )
            if context.world.radio.physical
            else Transmitter(ids[node], tick // grid.slot_ticks - start_slot)
            for tick, node in record.transmitters
        ],
        airtime=record.airtime,
        covered=record.covered,
        late=len(record.late),
        reachable=record.reachable,
        coverage=record.covered / len(ids),
        delay_slots=None
        if end is None
        else grid.slots(end - grid.tick(start_slot) if context.slotted else end - record.start),
        delay=None if end is None else grid.seconds(end - record.start),
        ended="limit" if cut_short else "quiet",
        depth=record.depth,
        transmissions_to_80=_transmissions_to(80, record, len(ids)),
        transmissions_to_90=_transmissions_to(90, record, len(ids)),
    )


def _transmissions_to(percent: int, record: BroadcastRecord, nodes: int) -> int | None:
    """How many transmissions it took to cover that percentage of all nodes, or None if it never did.

    It counts all that began before the frame that reached the percentage ended, such as those of its slot.
    """
    covered = 0
    for end, gain in [(record.start, int(record.reachable > 0)), *record.in_time().items()]:
        covered += gain
        if 100 * covered >= percent * nodes:
            return bisect_left(record.transmitters, (end, 0))
    return None
