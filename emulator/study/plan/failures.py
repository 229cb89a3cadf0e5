"""The single failures that cost most coverage."""

from collections.abc import Collection, Sequence

from emulator.scenario.structure import unstructure
from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.means import gain, mean
from emulator.study.metrics import Outcome
from emulator.study.plan.graph import cut_off
from emulator.study.plan.result import Failure
from emulator.study.plan.runs import Evaluator, Variant, totals
from emulator.world.world import World

MOST_TRIED = 32  # nodes whose failure is emulated in the search
MOST_REPORTED = 8


def worst_failures(
    evaluator: Evaluator, world: World, relays: Collection[int]
) -> tuple[Estimate | None, list[Failure]]:
    """The coverage with no failure, and on the same fresh seeds with each of the worst, worst first."""
    nodes = _candidates(evaluator, world, relays)
    if len(nodes) > MOST_REPORTED:
        runs, messages = evaluator.allowance(0.08, len(nodes), (2, 10))
        variants = [_without(evaluator, node) for node in nodes]
        rows = evaluator.compare("Single failures", variants, evaluator.new_seeds(runs), messages, until=0.85)
        coverage = {node: mean(row).mean or 0 for node, row in zip(nodes, rows, strict=True)}
        nodes = sorted(nodes, key=coverage.__getitem__)[:MOST_REPORTED]
    variants = [{}, *(_without(evaluator, node) for node in nodes)]
    runs, messages = evaluator.allowance(0.14, len(variants), (5, 20))
    seeds = evaluator.fresh_seeds(runs)
    whole, *rows = evaluator.compare("The worst failures", variants, seeds, messages, until=1, per_node=True)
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


def _candidates(evaluator: Evaluator, world: World, relays: Collection[int]) -> list[str]:
    """The nodes whose failure is worth trying: those that cut most off, and then those that send most."""
    scenario = evaluator.scenario
    if scenario.traffic:
        sources = scenario.traffic.sources or world.ids
    else:
        sources = [each.source or "" for each in scenario.broadcasts] if evaluator.workload.own else world.ids
    damage = cut_off(world.neighbours(0), relays, [world.ranks[node] for node in sources])
    assert evaluator.first_run.nodes is not None
    frames = evaluator.first_run.nodes["frames"]
    ranked = sorted(range(len(world.ids)), key=lambda node: (-damage[node], -frames[node]))
    return [world.ids[node] for node in ranked[:MOST_TRIED]]


def _without(evaluator: Evaluator, node: str) -> Variant:
    """The node is down from time 0, and none of the scenario's own faults restarts it."""
    kept = [unstructure(fault) for fault in evaluator.scenario.faults if fault.restart != node]
    faults = [{key: value for key, value in fault.items() if value is not None} for fault in kept]
    entry = evaluator.scenario.network.entries.get(node, 0)  # until then it is down, and entering restarts it
    return {"faults": [{"at": entry, "crash": node}, *faults]}
