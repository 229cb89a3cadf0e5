"""The single failures that cost most coverage.

A failure's cost depends most on where the messages start, and a few runs sample the sources poorly. The
links predict that part, so each run is corrected by what they predict for its sources, less what they
predict for all. This is a control variate: it narrows the interval, and leaves the expected value as it is.
"""

from collections.abc import Collection, Sequence

import numpy as np

from emulator.scenario.structure import unstructure
from emulator.study.analysis.intervals import Estimate, estimate
from emulator.study.analysis.means import mean, weighted
from emulator.study.metrics import Outcome
from emulator.study.plan.graph import cut_off, reach
from emulator.study.plan.hops import hop_limit
from emulator.study.plan.links import KnownLinks
from emulator.study.plan.result import Failure
from emulator.study.plan.runs import Evaluator, Variant, totals, value
from emulator.world.streams import Floats

MOST_TRIED = 32  # nodes whose failure is emulated in the search
MOST_REPORTED = 8


def by_loss_to_others(failures: Sequence[Failure]) -> list[Failure]:
    """Failures in the order that people are shown: by what they cost the other nodes."""
    return sorted(failures, key=lambda each: -(each.loss_to_others or 0))


def harms_others(failure: Failure) -> bool:
    """Whether the other nodes lose more than noise, and at least a tenth of a point."""
    return (failure.loss_to_others or 0) > max(failure.loss_to_others_ci95 or 0, 0.001)


def likely_worst(evaluator: Evaluator, links: KnownLinks, relays: Collection[int]) -> list[int]:
    """The nodes whose failure is worth trying: those that cut most off, and then those that send most."""
    sources = np.flatnonzero(evaluator.source_shares).tolist()
    damage = np.sum([cut_off(graph, relays, sources) for graph in links.drawn[:4]], axis=0).round(9)
    frames, graph = evaluator.frames, links.drawn[0]
    return sorted(range(len(graph)), key=lambda n: (-damage[n], -frames[n], -len(graph[n])))[:MOST_TRIED]


def worst_failures(
    evaluator: Evaluator, links: KnownLinks, relays: Collection[int], nodes: Sequence[int]
) -> tuple[float | None, list[Failure]]:
    """The coverage with no failure, and on the same fresh seeds with the worst of `nodes`, lowest first."""

    def measure(
        title: str, seeds: Sequence[int], messages: int, until: float
    ) -> tuple[float | None, list[Failure]]:
        ids = evaluator.scenario.network.ids
        variants = [{}, *(_without(evaluator, ids[node]) for node in nodes)]
        whole, *rows = evaluator.compare(title, variants, seeds, messages, until=until)
        if not whole:
            return None, []
        losses = _Losses(evaluator, links, relays, seeds, whole)
        return mean(whole).mean, [losses.failure(node, row) for node, row in zip(nodes, rows, strict=True)]

    if len(nodes) > MOST_REPORTED:
        runs, messages = evaluator.allowance(0.1, len(nodes), (2, 10))
        if tried := measure("Single failures", evaluator.new_seeds(runs), messages, 0.9)[1]:
            ranked = [min(tried, key=lambda each: each.coverage), *by_loss_to_others(tried)]
            nodes = list(dict.fromkeys(nodes[tried.index(each)] for each in ranked))
        nodes = nodes[:MOST_REPORTED]
    runs, messages = evaluator.allowance(0.5, len(nodes) + 1, (12 if links.uncertain else 6, 40))
    baseline, failures = measure("The worst failures", evaluator.fresh_seeds(runs), messages, 1)
    return baseline, sorted(failures, key=lambda each: each.coverage)


class _Losses:
    """Compares runs in which a node fails with the `whole` runs, in which none does."""

    def __init__(
        self,
        evaluator: Evaluator,
        links: KnownLinks,
        relays: Collection[int],
        seeds: Sequence[int],
        whole: Sequence[Outcome],
    ) -> None:
        self._ids, self._shares = evaluator.scenario.network.ids, evaluator.source_shares
        self._relays, self._hops, self._whole = relays, hop_limit(evaluator.scenario), whole
        self._graphs = [links.at(seed) for seed in seeds[: len(whole) if links.uncertain else 1]]
        self._reached = self._reach(None)
        possible = float(np.mean([self._shares @ each for each in self._reached])) / len(self._ids)
        self._baseline = mean(whole).mean or 0
        self._delivered = min(self._baseline / possible, 1)  # the share of what the links allow

    def _reach(self, failed: int | None) -> list[Floats]:
        found = [reach(graph, self._relays, self._hops, len(self._ids), failed) for graph in self._graphs]
        return found * (len(self._whole) // len(found))

    def failure(self, node: int, runs: Sequence[Outcome]) -> Failure:
        """What the failure of a node costs, from the runs without it."""
        count, others = len(self._ids), np.arange(len(self._ids)) != node
        coverages, losses, losses_to_others = [], [], list[float | None]()
        for whole, run, reached, left in zip(
            self._whole, runs, self._reached, self._reach(node), strict=True
        ):
            started = np.array(totals([whole], "started")[0], dtype=float)
            loss = value(whole, "coverage") - value(run, "coverage")
            losses.append(loss - self._excess(reached - left, started, self._shares) / count)
            coverages.append(value(whole, "coverage") - losses[-1])
            with_it, without = _among_others(whole, node), _among_others(run, node)
            if with_it is None or without is None:
                losses_to_others.append(None)
                continue
            excess = self._excess(reached - left, started * others, self._shares * others)
            losses_to_others.append(with_it - without - excess / (count - 2))
        coverage, lost, to_others = (self._mean(each) for each in (coverages, losses, losses_to_others))
        return Failure(
            self._ids[node],
            max(coverage.mean or 0, 0),
            coverage.ci95,
            lost.mean or 0,
            lost.ci95,
            to_others.mean,
            to_others.ci95,
        )

    def _excess(self, lost: Floats, sampled: Floats, expected: Floats) -> float:
        """How many more nodes the links predict a message to lose from these sources than from the usual."""
        return round(
            self._delivered * float(lost @ (sampled / sampled.sum() - expected / expected.sum())), 12
        )

    def _mean(self, values: Sequence[float | None]) -> Estimate:
        return estimate(weighted(values, self._whole))


def _among_others(outcome: Outcome, node: int) -> float | None:
    """The chance that a node hears a message, leaving one node out as a source and as a receiver."""
    received, started, reached = totals([outcome], "messages", "started", "reached")
    chances = (sum(started) - started[node]) * (len(started) - 2)
    return (sum(reached) - reached[node] - received[node]) / chances if chances else None


def _without(evaluator: Evaluator, node: str) -> Variant:
    """The node is down from time 0, and none of the scenario's own faults restarts it."""
    kept = [unstructure(fault) for fault in evaluator.scenario.faults if fault.restart != node]
    faults = [{key: value for key, value in fault.items() if value is not None} for fault in kept]
    entry = evaluator.scenario.network.entries.get(node, 0)  # until then it is down, and entering restarts it
    return {"faults": [{"at": entry, "crash": node}, *faults]}
