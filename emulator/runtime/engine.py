"""One emulation: a task for each node and one for the clock, joined by the channel."""

import contextlib
import gc
from collections.abc import Callable, Iterator

import attrs
import trio

from emulator.formats.tree import from_python
from emulator.radio.slotted import Channel
from emulator.runtime.actor import Stage
from emulator.runtime.agenda import Agenda
from emulator.runtime.clock import Clock, Progress
from emulator.runtime.log import Level, Log
from emulator.runtime.result import Result, broadcast_result
from emulator.scenario.model import Scenario
from emulator.scenario.schemes import own_traceback
from emulator.scenario.structure import structure, unstructure
from emulator.world.world import World

_GC_THRESHOLD = 500_000


def tuned(scenario: Scenario, world: World) -> Scenario:
    """With the parameters that default from the mean degree filled in."""
    scheme = scenario.protocol
    if scheme.cls is None:
        raise scenario.origin.error("protocol", f"{scheme.name} is a user's code, and was not imported")
    try:
        params = scheme.cls.tune(scheme.params, world.mean_degree())
        if not isinstance(params, scheme.cls.Params):
            raise TypeError("tune must return the Params")
    except Exception as error:
        raise scenario.origin.error(
            "protocol", f"{scheme.name}.tune failed\n{own_traceback(error)}"
        ) from error
    # Defaults and tuned values are checked like typed ones, since the stored scenario must load again.
    typed = from_python(unstructure(params), scenario.origin.tree.find("protocol"))
    params = structure(typed, scheme.cls.Params, "protocol", {})
    return attrs.evolve(scenario, protocol=attrs.evolve(scheme, params=params))


async def emulate(
    scenario: Scenario,
    world: World,
    level: Level,
    write: Callable[[bytes], object],
    progress: Progress | None,
) -> Result:
    """Run a `tuned` scenario. The log goes to `write`, in whole lines."""
    scheme, nodes = scenario.protocol, len(world.ids)
    assert scheme.cls is not None
    agenda, outages = Agenda(scheme.cls.rounds), world.outages()
    log = Log(level, write, world.ids, agenda)
    channel = Channel(world, agenda, outages, log)
    max_frames = max(1000, 10 * nodes) * len(scenario.broadcasts)
    stage = Stage(world, agenda, channel, outages, log, scheme.cls, scheme.params, nodes, max_frames)
    failure = None
    try:
        with _fewer_collections():
            clock = Clock(scenario, stage, progress)
            async with trio.open_nursery() as nursery:
                nursery.start_soon(clock.run, nursery, name="clock")
    except BaseExceptionGroup as group:  # of one: the clock's error, or Ctrl-C
        failure = group.exceptions[0]
    if failure:
        raise failure
    return _result(scenario, stage, clock)


@contextlib.contextmanager
def _fewer_collections() -> Iterator[None]:
    """Nodes live as long as the run. Searching 10,000 of them for garbage would take a third of it."""
    youngest, *older = gc.get_threshold()
    if not 0 < youngest < _GC_THRESHOLD:  # switched off, or raised by a run that is still going
        yield
        return
    gc.set_threshold(_GC_THRESHOLD, *older)
    try:
        yield
    finally:
        gc.set_threshold(youngest, *older)


def _result(scenario: Scenario, stage: Stage, clock: Clock) -> Result:
    control, data, radio = stage.channel.control, stage.channel.data, scenario.radio
    slot_bytes = stage.agenda.field * radio.minislots * control.largest + data.largest
    return Result(
        protocol=scenario.protocol.name,
        parameters=unstructure(scenario.protocol.params),
        seed=scenario.seed,
        nodes=stage.nodes,
        rounds=stage.scheme.rounds,
        control_frames=control.frames,
        control_bytes=control.bytes,
        data_bytes=data.bytes,
        control_airtime=8 * control.bytes / radio.bitrate,
        data_airtime=8 * data.bytes / radio.bitrate,
        slot_airtime=8 * slot_bytes / radio.bitrate if radio.collisions else None,
        broadcasts=[
            broadcast_result(spread, stage.world.ids, index in clock.cut_short)
            for index, spread in sorted(stage.channel.spreads.items())
        ],
    )
