"""Making a plan: the searches, and then the figures on fresh seeds."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from emulator.scenario.build import build_world
from emulator.scenario.load import from_origin
from emulator.scenario.model import Scenario
from emulator.scenario.roles import played_roles
from emulator.study.analysis.means import gain, mean
from emulator.study.metrics import Outcome
from emulator.study.observer import Observer
from emulator.study.plan.failures import worst_failures
from emulator.study.plan.files import write_plan
from emulator.study.plan.graph import two_way_links
from emulator.study.plan.hops import higher_limit
from emulator.study.plan.result import Figures, HopLimit, NodeChances, Plan, RoleTrial
from emulator.study.plan.roles import TOLERANCE, RoleSearch
from emulator.study.plan.runs import Evaluator, Variant, is_clear, totals
from emulator.study.plan.verdict import notes, verdict
from emulator.study.search import open_search
from emulator.world.world import World

MOST_NODES = 2000


def plan(
    scenario: Scenario,
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    observer: Observer | None = None,
) -> Plan:
    """Find a network's weak nodes, its worst single failures, and better roles for the scenario's scheme.

    With `out`, it writes the report and `planned.yaml` there, and resumes from the runs that it finds.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError("this takes a scenario: pass the path or mapping to emulator.load first")
    if not 2 <= (count := len(scenario.network.ids)) <= MOST_NODES:
        cause = f"a plan is for 2 to the limit of {MOST_NODES:,} nodes, and there are {count:,}"
        raise scenario.origin.error("topology", cause, "plan one part of it, or use `tssemu sweep`")
    folder, placed = None if out is None else Path(out), scenario.topology.count is not None
    scenario = _fixed_in_place(scenario)
    world = build_world(scenario)
    with open_search(
        "plan",
        scenario,
        folder,
        workers=workers,
        scheduler=scheduler,
        time_limit=time_limit,
        observer=observer,
    ) as search:
        evaluator = Evaluator(search)
        found, planned = _answer(evaluator, world)
        found = attrs.evolve(
            found, verdict=verdict(found, scenario, world), notes=notes(found, evaluator, placed)
        )
        if folder:
            write_plan(folder, found, scenario, planned, world)
    return found


def _fixed_in_place(scenario: Scenario) -> Scenario:
    """With `topology.count`, each seed would place the nodes anew. A plan is for one network."""
    topology = scenario.topology
    if topology.count is None:
        return scenario
    positions = build_world(attrs.evolve(scenario, mobility=None)).positions(0)
    assert positions is not None
    keys: dict[str, object] = {
        "topology.count": None,
        "topology.positions": dict(zip(scenario.network.ids, positions.tolist(), strict=True)),
    }
    if scenario.mobility is not None:  # its default depends on `count`
        keys["mobility.warmup"] = scenario.mobility.warmup
    return from_origin(scenario.origin, keys)


def _answer(evaluator: Evaluator, world: World) -> tuple[Plan, Scenario]:
    scenario, scheme = evaluator.scenario, evaluator.scenario.protocol.cls
    assert scheme is not None
    variants: dict[str, Variant] = {"before": {}}
    changes: dict[str, str] = {}
    if len(scheme.roles) > 1:
        search = RoleSearch(evaluator, scheme, two_way_links(world))
        best = search.best()
        if changes := search.changes(best):
            variants["roles"] = search.variant(best)
    if hops := higher_limit(evaluator):
        variants["hops"] = {f"protocol.{hops[0]}": hops[2]}
    fresh = _on_fresh_seeds(evaluator, variants)

    before = after = fresh["before"]
    planned, trial, relays = scenario, None, _relays(scenario)
    if changes:
        changed, rise = evaluator.search.vary(variants["roles"]), gain(before, fresh["roles"])
        saving = scheme.costly_relays and len(_relays(changed)) < len(relays)
        advised = is_clear(rise) or (saving and (rise.mean or 0) >= -TOLERANCE)
        trial = RoleTrial(
            changes=len(changes),
            relays=len(_relays(changed)),
            gain=rise.mean or 0,
            gain_ci95=rise.ci95,
            advised=advised,
        )
        if advised:
            planned, after = changed, fresh["roles"]
    baseline, failures = worst_failures(evaluator, world, relays)
    found = Plan(
        protocol=scenario.protocol.name,
        runs=len(before),
        before=_figures(before, scenario),
        after=_figures(after, planned),
        roles=changes if trial and trial.advised else {},
        role_trial=trial,
        hop_limit=_hop_limit(*hops, before, fresh["hops"]) if hops else None,
        baseline=baseline.mean if baseline else None,
        failures=failures,
        nodes=_nodes(scenario, planned, before, after),
        timed_out=evaluator.search.timed_out,
    )
    return found, planned


def _on_fresh_seeds(evaluator: Evaluator, variants: Mapping[str, Variant]) -> dict[str, list[Outcome]]:
    """Whole runs of each variant. Two seeds are run whatever the time, since an interval needs them."""
    runs, messages = evaluator.allowance(0.15, 3, (5, 50), whole=True)
    seeds, keys = evaluator.fresh_seeds(runs), list(variants.values())
    first = evaluator.compare("Fresh seeds", keys, seeds[:2], messages, until=None, per_node=True)
    rest = evaluator.compare("Fresh seeds", keys, seeds[2:], messages, until=0.8, per_node=True)
    return {name: [*some, *more] for name, some, more in zip(variants, first, rest, strict=True)}


def _relays(scenario: Scenario) -> list[int]:
    mute = scenario.protocol.cls.mute_roles if scenario.protocol.cls else ()
    return [node for node, role in enumerate(played_roles(scenario).values()) if role not in mute]


def _figures(outcomes: Sequence[Outcome], scenario: Scenario) -> Figures:
    return Figures(
        coverage=mean(outcomes).mean or 0,
        coverage_ci95=mean(outcomes).ci95,
        delay=mean(outcomes, "delay").mean,
        transmissions=mean(outcomes, "transmissions").mean or 0,
        airtime=mean(outcomes, "airtime_per_message").mean or 0,
        energy=mean(outcomes, "energy_per_message").mean,
        relays=len(_relays(scenario)),
    )


def _hop_limit(name: str, limit: int, raised: int, before: list[Outcome], after: list[Outcome]) -> HopLimit:
    rise = gain(before, after)
    return HopLimit(
        parameter=name,
        limit=limit,
        raised=raised,
        coverage=mean(after).mean or 0,
        airtime=mean(after, "airtime_per_message").mean or 0,
        gain=rise.mean or 0,
        gain_ci95=rise.ci95,
        holds_back=is_clear(rise),
    )


def _nodes(
    scenario: Scenario, planned: Scenario, before: list[Outcome], after: list[Outcome]
) -> list[NodeChances]:
    (hears, heard), (hears_after, heard_after) = _chances(before), _chances(after)
    roles, roles_after = played_roles(scenario), played_roles(planned)
    return [
        NodeChances(
            node=node,
            name=scenario.network.names.get(node),
            role=roles[node],
            role_after=roles_after[node],
            hears=hears[rank],
            hears_after=hears_after[rank],
            heard=heard[rank],
            heard_after=heard_after[rank],
        )
        for rank, node in enumerate(scenario.network.ids)
    ]


def _chances(outcomes: Sequence[Outcome]) -> tuple[list[float | None], list[float | None]]:
    """Each node's chance to hear a message, and to be heard, over the messages of all runs."""
    received, started, reached = totals(outcomes)
    messages, others = sum(started), len(started) - 1
    return (
        [
            got / (messages - own) if messages > own else None
            for got, own in zip(received, started, strict=True)
        ],
        [got / (own * others) if own else None for got, own in zip(reached, started, strict=True)],
    )
