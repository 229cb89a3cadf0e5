"""Build a scenario's `World`: its links, movement, clocks and faults, for one seed."""

from collections.abc import Iterator, Mapping

from emulator.errors import InputError
from emulator.scenario.model import Fault, Scenario
from emulator.scenario.radio import radio_in_effect
from emulator.scenario.roles import role_words, seen_roles
from emulator.scenario.signal import build_signals
from emulator.world.clocks import Clocks, nanoseconds
from emulator.world.faults import Change
from emulator.world.world import World


def build_world(scenario: Scenario) -> World:
    """Place a scenario's nodes and find their links.

    Raises `InputError` for problems that depend on the seed, such as a placement that is never connected.
    """
    network, radio = scenario.network, radio_in_effect(scenario)
    ranks = {node: rank for rank, node in enumerate(network.ids)}
    try:
        signals = build_signals(scenario)
    except InputError as error:  # add the line of the file, which the world does not know
        raise scenario.origin.error(error.where, error.cause, error.fix) from None
    exact = {ranks[node]: clock for node, clock in (scenario.clock.nodes or {}).items()}
    return World(
        seed=scenario.seed,
        ids=network.ids,
        ranks=ranks,
        roles=seen_roles(scenario),
        role_words=role_words(scenario),
        radio=radio,
        signals=signals,
        moves=network.tracks is not None or scenario.mobility is not None,
        clocks=Clocks(scenario.clock, exact, len(ranks), scenario.seed),
        changes=list(_scripted_faults(scenario, ranks)),
        churn=scenario.churn,
    )


def _scripted_faults(scenario: Scenario, ranks: Mapping[str, int]) -> Iterator[Change]:
    for node, entry in scenario.network.entries.items():  # under topology.enter_late
        yield Change(0, "crash", ranks[node])
        yield Change(nanoseconds(entry), "restart", ranks[node])
    for fault in scenario.faults:
        yield from fault_changes(fault, ranks)


def fault_changes(fault: Fault, ranks: Mapping[str, int]) -> Iterator[Change]:
    """The changes that one entry of `faults` makes. A cut of both directions is two."""
    time = nanoseconds(fault.at)
    if fault.crash is not None:
        yield Change(time, "crash", ranks[fault.crash])
    if fault.restart is not None:
        yield Change(time, "restart", ranks[fault.restart])
    if ends := fault.cut or fault.heal:
        for a, b in [ends] if fault.one_way else [ends, ends[::-1]]:
            yield Change(time, "cut" if fault.cut else "heal", ranks[a], ranks[b])
