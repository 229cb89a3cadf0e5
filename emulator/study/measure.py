"""One run of a study, through the same engine as any other, reduced to a row."""

import functools
import math
import sys
import traceback
from collections.abc import Sequence

import attrs

from emulator.errors import InputError, ProtocolError
from emulator.runs.run import blocking
from emulator.runtime.engine import emulate, tuned
from emulator.runtime.result import BroadcastResult
from emulator.scenario.build import build_world
from emulator.scenario.bundle import unbundle
from emulator.scenario.inputs import Inputs
from emulator.scenario.model import Scenario
from emulator.scenario.schemes import read_scheme
from emulator.scenario.structure import hints
from emulator.study.job import OTHER_SOURCE, Job, code_digest, engine_digest
from emulator.study.metrics import Outcome, Values
from emulator.world.world import World
from emulator.yardsticks.greedy import greedy


def attempt(job: Job, seed: int) -> Outcome:
    """Do one run. Whatever goes wrong is this run's outcome, and no other's."""
    try:
        try:
            scenario = _afresh(_opened(job))
        except InputError as error:  # it loaded where the job was made, so something here differs
            return Outcome({}, error=OTHER_SOURCE, trace=str(error))
        if (engine_digest(), code_digest(scenario.protocol.cls or object)) != (job.engine, job.code):
            return Outcome({}, error=OTHER_SOURCE)
        return measure(attrs.evolve(scenario, seed=seed))
    except ProtocolError as error:
        cause = f"the protocol failed at node {error.node} in slot {error.slot}"
        return Outcome({}, error=f"{cause}: {_brief(error.__cause__ or error)}", trace=error.trace)
    except InputError as error:
        return Outcome({}, error=error.cause.partition("\n")[0], trace=str(error))
    except (Exception, SystemExit) as error:
        return Outcome({}, error=_brief(error), trace=traceback.format_exc())


def _brief(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".partition("\n")[0][:300].removesuffix(": ")


@functools.lru_cache(16)
def _opened(job: Job) -> Scenario:
    return unbundle(job.files, trusted=True)


def _afresh(scenario: Scenario) -> Scenario:
    """Execute a user's file anew. What it keeps in globals would make a run depend on the worker's last."""
    origin = scenario.origin
    if scenario.protocol.file is None:
        return scenario
    for name in [name for name in sys.modules if name.startswith("_protocol_")]:
        del sys.modules[name]
    hints.cache_clear()  # it would keep every copy alive
    assert isinstance(origin.tree.value, dict)
    return attrs.evolve(scenario, protocol=read_scheme(origin.tree.value["protocol"], Inputs(origin)))


def measure(scenario: Scenario) -> Outcome:
    """Run a scenario for its metrics. Traffic is the whole run's; the rest are means over its broadcasts."""
    world = build_world(scenario)
    result = blocking(functools.partial(emulate, tuned(scenario, world), world, "off", len, None))
    each = [_of_broadcast(broadcast, world) for broadcast in result.broadcasts]
    values: Values = {
        **{name: _mean([one[name] for one in each]) for name in each[0]},
        "control_frames": result.control_frames,
        "control_bytes": result.control_bytes,
        "data_bytes": result.data_bytes,
        "airtime": 8 * (result.control_bytes + result.data_bytes) / scenario.radio.bitrate,
        "control_airtime": result.control_airtime,
        "data_airtime": result.data_airtime,
        "mean_degree": world.mean_degree(),
    }
    return Outcome(values, any(broadcast.ended == "limit" for broadcast in result.broadcasts))


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    if len(known) < 2:
        return known[0] if known else None
    return math.fsum(known) / len(known)


def _of_broadcast(result: BroadcastResult, world: World) -> Values:
    covered = _greedy_coverage(result, world)
    delay = result.delay_slots

    def greedy_to(percent: int) -> int | None:
        enough = (sent for sent, count in enumerate(covered) if 100 * count >= percent * len(world.ids))
        return next(enough, None)

    return {
        "transmissions": result.transmissions,
        "coverage": result.coverage,
        "delay_slots": delay,
        "transmissions_to_80": result.transmissions_to_80,
        "transmissions_to_90": result.transmissions_to_90,
        "transmissions_per_greedy": result.transmissions / (len(covered) - 1) if covered else None,
        "delay_per_depth": delay / result.depth if delay is not None and result.depth else None,
        "greedy": len(covered) - 1 if covered else None,
        "greedy_to_80": greedy_to(80),
        "greedy_to_90": greedy_to(90),
        "depth": result.depth,
        "reachable": result.reachable,
    }


def _greedy_coverage(result: BroadcastResult, world: World) -> list[int]:
    """The nodes covered after 0, 1, 2... of greedy's transmissions, on the network at the start."""
    if not result.reachable:  # the source was down
        return []
    neighbours, source = world.neighbours(world.time(result.start_slot)), world.ranks[result.source]
    covered, counts = {source}, [1]
    for node in greedy(neighbours, source):
        covered.update(neighbours[node])
        counts.append(len(covered))
    return counts
