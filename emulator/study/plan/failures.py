"""The single failures that cost most coverage."""

from collections.abc import Collection, Sequence

from emulator.scenario.structure import unstructure
from emulator.study.analysis.intervals import Estimate
from emulator.study.metrics import Outcome
from emulator.study.plan.graph import cut_off
from emulator.study.plan.result import Failure
from emulator.study.plan.runs import Runner, Variant, gain, mean, totals
from emulator.world.world import World

MOST_TRIED = 32  # nodes whose failure is emulated in the search
MOST_REPORTED = 8


def worst_failures(
    runner: Runner, world: World, relays: Collection[int]
) -> tuple[Estimate | None, list[Failure]]:
    """The coverage with no failure, and on the same fresh seeds with each of the worst, worst first."""
    nodes = _candidates(runner, world, relays)
    if len(nodes) > MOST_REPORTED:
        runs, messages = runner.allowance(0.08, len(nodes), (2, 10))
        variants = [_without(runner, node) for node in nodes]
        rows = runner.compare("Single failures", variants, runner.new_seeds(runs), messages, until=0.85)
        coverage = {node: mean(row).mean or 0 for node, row in zip(nodes, rows, strict=True)}
        nodes = sorted(nodes, key=coverage.__getitem__)[:MOST_REPORTED]
    variants = [{}, *(_without(runner, node) for node in nodes)]
    runs, messages = runner.allowance(0.14, len(variants), (5, 20))
    seeds = runner.fresh_seeds(runs)
    whole, *rows = runner.compare("The worst failures", variants, seeds, messages, until=1, per_node=True)
    if not whole:
        return None, []
    failures = []
    for node, row in zip(nodes, rows, strict=True):
        left, loss = mean(row), gain(row, whole)
        with_it, without = (_among_others(each, world.ranks[node]) for each in (whole, row))
        to_others = None if with_it is None or without is None else with_it - without
        failures.append(Failure(node, left.mean or 0, left.ci95, loss.mean or 0, loss.ci95, to_others))
    return mean(whole), sorted(failures, key=lambda each: each.coverage)


def _among_others(outcomes: Sequence[Outcome], node: int) -> float | None:
    """The chance that a node hears a message, leaving one node out as a source and as a receiver."""
    received, started, reached = totals(outcomes)
    chances = (sum(started) - started[node]) * (len(started) - 2)
    return (sum(reached) - reached[node] - received[node]) / chances if chances else None


def _candidates(runner: Runner, world: World, relays: Collection[int]) -> list[str]:
    """The nodes whose failure is worth trying: those that cut most off, and then those that send most."""
    scenario = runner.scenario
    if scenario.traffic:
        sources = scenario.traffic.sources or world.ids
    else:
        sources = [each.source or "" for each in scenario.broadcasts] if runner.workload.own else world.ids
    damage = cut_off(world.neighbours(0), relays, [world.ranks[node] for node in sources])
    assert runner.first_run.nodes is not None
    frames = runner.first_run.nodes["frames"]
    ranked = sorted(range(len(world.ids)), key=lambda node: (-damage[node], -frames[node]))
    return [world.ids[node] for node in ranked[:MOST_TRIED]]


def _without(runner: Runner, node: str) -> Variant:
    """The node is down from time 0, and none of the scenario's own faults restarts it."""
    kept = [unstructure(fault) for fault in runner.scenario.faults if fault.restart != node]
    faults = [{key: value for key, value in fault.items() if value is not None} for fault in kept]
    entry = runner.scenario.network.entries.get(node, 0)  # until then it is down, and entering restarts it
    return {"faults": [{"at": entry, "crash": node}, *faults]}
