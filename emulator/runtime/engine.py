"""One emulation: a task for each node and one for the clock, joined by the radio."""

import contextlib
import gc
from collections.abc import AsyncIterator, Callable, Iterator

import attrs
import trio

from emulator.formats.tree import from_python
from emulator.radio.models import phy_of, radio_info
from emulator.radio.physical import PhysicalRadio
from emulator.radio.slotted import SlottedRadio
from emulator.runtime.accounts import result_of
from emulator.runtime.agenda import Agenda
from emulator.runtime.clock import Clock, Progress
from emulator.runtime.context import Context
from emulator.runtime.ledger import Ledger
from emulator.runtime.log import Level, Log
from emulator.runtime.result import Result
from emulator.scenario.checks import no_message
from emulator.scenario.model import Scenario
from emulator.scenario.radio import keeps_slots, preamble_grid
from emulator.scenario.schemes import own_traceback
from emulator.scenario.structure import structure, unstructure
from emulator.world.grid import Grid
from emulator.world.world import World

_SETUP_PAUSE = 16  # slots
_GC_THRESHOLD = 500_000


def tuned(scenario: Scenario, world: World) -> Scenario:
    """The scenario, with the parameters that default from the mean degree filled in."""
    scheme = scenario.protocol
    if not scenario.broadcasts:
        raise scenario.origin.error(*no_message(scenario))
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
    most_frames: int | None = None,
) -> Result:
    """Run a `tuned` scenario. The log goes to `write`, in whole lines.

    It raises `TooManyFrames` once the radio has sent or dropped more than `most_frames`.
    """
    with _fewer_collections():
        async with running(scenario, world, level, write, progress, most_frames) as (clock, context):
            await clock.run()
            clock.finish()
        result = result_of(scenario, context, clock.cut_short)
        del clock, context  # so that the collector, which runs next, has little to search
    return result


@contextlib.asynccontextmanager
async def running(
    scenario: Scenario,
    world: World,
    level: Level,
    write: Callable[[bytes], object],
    progress: Progress | None = None,
    most_frames: int | None = None,
) -> AsyncIterator[tuple[Clock, Context]]:
    """A run that is ready to start. No task of it outlives the block, and errors leave it in no group."""
    context = _assemble(scenario, world, level, write)
    failure, left = None, False
    try:
        with _fewer_collections(), _processes(scenario, context):
            async with trio.open_nursery() as nursery:
                clock = Clock(scenario, context, nursery, progress, most_frames)
                try:
                    yield clock, context
                    left = True
                finally:
                    clock.release()
                if not context.over:
                    nursery.cancel_scope.cancel()
    except BaseExceptionGroup as group:  # beside the one error, it can hold only cancellations
        failure = min(group.exceptions, key=lambda each: isinstance(each, trio.Cancelled))
    if failure:
        raise failure
    if nursery.cancel_scope.cancelled_caught and not left:  # by a node that awaited something of trio's
        clock.raise_failure()


def _assemble(scenario: Scenario, world: World, level: Level, write: Callable[[bytes], object]) -> Context:
    """Choose the radio, and the slots in which time passes."""
    scheme, settings, slot, nodes = scenario.protocol.cls, world.radio, world.clocks.slot, len(world.ids)
    assert scheme is not None
    preamble: Grid | None
    if not settings.physical:
        grid = preamble = Grid.of_steps(scheme.rounds, slot)
    elif keeps_slots(scenario):
        grid = preamble = preamble_grid(scenario, slot)
    else:
        grid, preamble = Grid.of_nanoseconds(slot), preamble_grid(scenario) if scheme.slotted else None
    agenda, outages = Agenda(grid), world.outages()
    log = Log(level, write, world.ids, agenda)
    ledger = Ledger(nodes, log)
    context = Context(
        world=world,
        agenda=agenda,
        preamble=preamble,
        radio=(
            PhysicalRadio(world, grid, outages, log, ledger, phy_of(settings), preamble)
            if settings.physical
            else SlottedRadio(world, grid, outages, log, ledger)
        ),
        info=radio_info(settings, scenario.clock.slot),
        ledger=ledger,
        outages=outages,
        log=log,
        scheme=scheme,
        params=[scenario.protocol.params_of(node) for node in world.ids],
        nodes=nodes,
        max_frames=max(1000, 10 * nodes) * len(scenario.messages),
    )
    if preamble and scheme.slotted == "setup":
        # Such a scheme may time its phases for the largest network, and idle between them.
        context.radio.usage.longest_pause = preamble.tick(_SETUP_PAUSE)
    return context


@contextlib.contextmanager
def _processes(scenario: Scenario, context: Context) -> Iterator[None]:
    """If the nodes are programs, own their processes for as long as the run lasts."""
    if scenario.protocol.folder is None:
        yield
        return
    from emulator.program.pool import Pool
    from emulator.program.protocol import Program

    with contextlib.closing(Pool(scenario.protocol.folder, context.nodes)) as pool:
        context.scheme, context.kill_process = Program.in_pool(pool), pool.kill
        yield


@contextlib.contextmanager
def _fewer_collections() -> Iterator[None]:
    """Run the garbage collector less often. With 10,000 nodes it would take a third of a run's time."""
    youngest, *older = gc.get_threshold()
    if not 0 < youngest < _GC_THRESHOLD:  # switched off, or raised by a run that is still going
        yield
        return
    gc.set_threshold(_GC_THRESHOLD, *older)
    try:
        yield
    finally:
        gc.set_threshold(youngest, *older)
