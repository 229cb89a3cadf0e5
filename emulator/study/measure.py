"""One run of a study, through the same engine as any other, reduced to a row."""

import functools
import math
import pickle
import sys
import traceback
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from emulator.errors import InputError, ProgramError, ProtocolError
from emulator.radio.models import bitrate_of
from emulator.runs.overall import overall
from emulator.runs.run import blocking
from emulator.runtime.clock import TooManyFrames
from emulator.runtime.engine import emulate, tuned
from emulator.runtime.result import BroadcastResult, Result
from emulator.scenario.build import build_world
from emulator.scenario.bundle import unbundle
from emulator.scenario.inputs import Inputs
from emulator.scenario.model import Scenario
from emulator.scenario.programs import files_of_program
from emulator.scenario.schemes import read_scheme
from emulator.scenario.structure import hints
from emulator.study.job import OTHER_SOURCE, TOO_MANY_FRAMES, Job, code_digest, engine_digest
from emulator.study.metrics import METRICS, RECORDED, Outcome, Values
from emulator.world.clocks import nanoseconds
from emulator.world.world import World
from emulator.yardsticks.greedy import greedy


def attempt(job: Job, seed: int) -> Outcome:
    """Do one run. Any error is returned in its outcome, so that the other runs go on."""
    try:
        try:
            scenario = _with_fresh_protocol(_scenario_of(job))
        except InputError as error:  # it loaded where the job was made, so something here differs
            return Outcome({}, error=OTHER_SOURCE, trace=str(error))
        if engine_digest() != job.engine or not (job.pickled or code_digest(scenario.protocol) == job.code):
            files = ", ".join(map(str, files_of_program(scenario.protocol)))
            return Outcome({}, error=OTHER_SOURCE, trace=files and f"Has one of these changed? {files}")
        return measure(attrs.evolve(scenario, seed=seed), job)
    except TooManyFrames:
        return Outcome({}, error=TOO_MANY_FRAMES)
    except ProtocolError as error:
        cause = f"the protocol failed at node {error.node} in slot {error.slot}"
        return Outcome({}, error=f"{cause}: {_brief(error.__cause__ or error)}", trace=error.trace)
    except InputError as error:
        return Outcome({}, error=error.cause.partition("\n")[0], trace=str(error))
    except (Exception, SystemExit) as error:
        return Outcome({}, error=_brief(error), trace=traceback.format_exc())


def _brief(error: BaseException) -> str:
    if isinstance(error, ProgramError):
        return str(error).partition("\n")[0][:300]
    return f"{type(error).__name__}: {error}".partition("\n")[0][:300].removesuffix(": ")


@functools.lru_cache(16)
def _scenario_of(job: Job) -> Scenario:
    cls = pickle.loads(job.pickled) if job.pickled else None
    return unbundle(job.files, trusted=True, kept=job.kept, protocol_class=cls)


def _with_fresh_protocol(scenario: Scenario) -> Scenario:
    """Import a user's protocol file again, so that its globals carry nothing over from the last run."""
    origin = scenario.origin
    if scenario.protocol.file is None or origin.protocol_class:
        return scenario
    for name in [name for name in sys.modules if name.startswith("_protocol_")]:
        del sys.modules[name]
    hints.cache_clear()  # it would keep every copy alive
    assert isinstance(origin.tree.value, dict)
    return attrs.evolve(scenario, protocol=read_scheme(origin.tree.value["protocol"], Inputs(origin)))


def measure(scenario: Scenario, job: Job) -> Outcome:
    """Run a scenario for its metrics. Traffic is the whole run's; the rest are means over its broadcasts."""
    if not scenario.broadcasts:  # this seed's traffic drew none
        return Outcome({**dict.fromkeys(METRICS), "messages": 0})
    world = build_world(scenario)
    run = functools.partial(emulate, tuned(scenario, world), world, "off", len, None, job.most_frames)
    result = blocking(run)
    each = [_of_broadcast(broadcast) for broadcast in result.broadcasts]
    if job.yardstick:
        for index, covered in _greedy_coverage(result.broadcasts, world):
            each[index] |= _against_greedy(result.broadcasts[index], covered, result.nodes)
    values = {name: _mean([one.get(name) for one in each]) for name in METRICS} | _of_run(result, scenario)
    values["mean_degree"] = world.mean_degree()
    values |= {RECORDED + name: mean for name, mean in result.metrics.items()}
    return Outcome(
        values,
        cut_short=any(broadcast.ended == "limit" for broadcast in result.broadcasts),
        notes=tuple(result.notes),
        nodes=_per_node(result, world) if job.per_node else None,
    )


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    if len(known) < 2:
        return known[0] if known else None
    return math.fsum(known) / len(known)


def _of_run(result: Result, scenario: Scenario) -> Values:
    whole = overall(result.summary())
    airtime = result.control_airtime + result.data_airtime
    if result.radio == "slotted":  # rounded once, so that a stored run repeats to the last bit
        airtime = 8 * (result.control_bytes + result.data_bytes) / bitrate_of(scenario.radio)
    return {
        "control_frames": result.control_frames,
        "control_bytes": result.control_bytes,
        "data_bytes": result.data_bytes,
        "airtime": airtime,
        "control_airtime": result.control_airtime,
        "data_airtime": result.data_airtime,
        "energy": result.energy,
        "messages": whole.messages,
        "reached_all": whole.reached_all,
        "delay_median": whole.delay_median,
        "delay_p95": whole.delay_p95,
        "airtime_per_message": whole.airtime,
        "energy_per_message": whole.energy,
        "busiest_share": result.busiest.share,
        "channel_use": result.channel_use["mean"] if result.channel_use else None,
        "channel_use_worst": result.channel_use["worst"]["share"] if result.channel_use else None,
        "kept_up": int(result.kept_up),
        "unsent_frames": sum(result.unsent.values()),
        "slot_needed": result.slot_needed,
        "total_energy": result.total_energy,
        "lifetime": result.lifetime,
        "power": _mean_power(result),
        "asleep": result.asleep,
        "duration": result.duration,
        "setup_duration": result.setup_duration,
        "setup_energy": result.setup_energy,
    }


def _mean_power(result: Result) -> float | None:
    seconds = result.duration - result.setup_duration
    if result.total_energy is None or seconds <= 0:
        return None
    return (result.total_energy - (result.setup_energy or 0)) / seconds / result.nodes


def _of_broadcast(result: BroadcastResult) -> Values:
    slots = result.delay_slots
    return {
        "transmissions": result.transmissions,
        "coverage": result.coverage,
        "delay": result.delay,
        "delay_slots": slots,
        "transmissions_to_80": result.transmissions_to_80,
        "transmissions_to_90": result.transmissions_to_90,
        "delay_per_depth": slots / result.depth if slots is not None and result.depth else None,
        "depth": result.depth,
        "reachable": result.reachable,
    }


def _against_greedy(result: BroadcastResult, covered: Sequence[int], nodes: int) -> Values:
    def greedy_to(percent: int) -> int | None:
        return next((sent for sent, count in enumerate(covered) if 100 * count >= percent * nodes), None)

    return {
        "transmissions_per_greedy": result.transmissions / (len(covered) - 1),
        "greedy": len(covered) - 1,
        "greedy_to_80": greedy_to(80),
        "greedy_to_90": greedy_to(90),
    }


def _greedy_coverage(broadcasts: Sequence[BroadcastResult], world: World) -> Iterator[tuple[int, list[int]]]:
    """Each broadcast's index, and the nodes covered after 0, 1, 2... of greedy's transmissions.

    Greedy sees the network as it is at the broadcast's start. One whose source was down is left out.
    """
    outages = world.outages()
    neighbours: list[list[int]] = []
    known: dict[int, list[int]] = {}  # by source, while the network stays as it is
    for index, broadcast in sorted(enumerate(broadcasts), key=lambda pair: pair[1].start):
        if list(outages.advance(nanoseconds(broadcast.start))) or world.moves or not neighbours:
            hearers = world.links(broadcast.start).hearers
            neighbours = [outages.live_receivers(node, hearers[node]) for node in range(len(world.ids))]
            known.clear()
        if not broadcast.reachable:
            continue
        if (source := world.ranks[broadcast.source]) not in known:
            covered, known[source] = {source}, [1]
            for node in greedy(neighbours, source):
                covered.update(neighbours[node])
                known[source].append(len(covered))
        yield index, known[source]


def _per_node(result: Result, world: World) -> dict[str, list[Any]]:
    started, reached, relayed = ([0] * result.nodes for _ in range(3))
    for broadcast in result.broadcasts:
        started[world.ranks[broadcast.source]] += 1
        reached[world.ranks[broadcast.source]] += max(broadcast.covered - 1, 0)
        for transmitter in broadcast.transmitters:
            relayed[world.ranks[transmitter.node]] += transmitter.node != broadcast.source
    return {**result.per_node, "started": started, "reached": reached, "relayed": relayed}
