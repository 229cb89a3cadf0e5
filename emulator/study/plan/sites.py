"""Places for new relays: what each would add to coverage, and which failure it would soften."""

import functools
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from emulator.scenario.link_basis import link_basis
from emulator.scenario.model import Scenario
from emulator.scenario.signal import survey_of
from emulator.scenario.structure import unstructure
from emulator.study.analysis.intervals import estimate
from emulator.study.analysis.means import gain
from emulator.study.plan.graph import Graph, reach
from emulator.study.plan.hops import hop_limit
from emulator.study.plan.judging import RELIEF_WORTH, is_clear
from emulator.study.plan.links import sample_worlds
from emulator.study.plan.result import Site
from emulator.study.plan.runs import Evaluator, Variant, with_named_sources
from emulator.world.streams import Floats

MOST_SITES = 200
MOST_EMULATED = 24  # sites; the links choose them from any more
DRAWS = 12
LEAST_RELIEF = 0.002  # of coverage


class Relief(NamedTuple):
    """What the links say that a node's failure costs the other nodes, without a new site and with it."""

    node: int
    loss: float
    loss_after: float

    @property
    def saved(self) -> float:
        """The coverage that the site would save."""
        return self.loss - self.loss_after


def open_sites(scenario: Scenario) -> list[str]:
    """The ids of the sites that the scenario lists and has not built, if they can be planned."""
    built = scenario.topology.add or ()
    found = [node for node in scenario.sites.ids if node not in built] if scenario.sites else []
    if len(found) > MOST_SITES:
        cause = f"{len(found):,} sites are past a plan's limit of {MOST_SITES}"
        raise scenario.origin.error("topology.sites", cause, "list only those where you could build")
    if found and scenario.topology.component:
        cause = "a new site could change which nodes are kept, and a plan compares the same nodes"
        raise scenario.origin.error("topology.component", cause, "remove it, to plan sites")
    if found and scenario.observed is not None and isinstance(problem := survey_of(scenario).fit, str):
        cause = f"a new site's links cannot be predicted from those observed, as {problem}"
        raise scenario.origin.error(
            "topology.sites", cause, "collect more links, or leave out topology.observed"
        )
    if found and scenario.mobility:
        raise scenario.origin.error("mobility", "a new site would move too", "remove it, to plan sites")
    return found


def sites_are_drawn(scenario: Scenario) -> bool:
    """Whether there are sites whose links each seed draws, as it does even where all others were observed."""
    basis = link_basis(scenario)
    return bool(open_sites(scenario)) and (basis.drawn or basis.kind == "observed")


class Sites:
    """A scenario's open sites. A site only relays: it starts no message, and is not counted as covered."""

    def __init__(self, evaluator: Evaluator, relays: Collection[int], critical: Sequence[int]) -> None:
        """`critical` are the nodes whose failure a site might soften."""
        self._evaluator, self._scenario = evaluator, evaluator.scenario
        self._relays, self._critical = frozenset(relays), critical
        self.ids, self.drawn = open_sites(self._scenario), sites_are_drawn(self._scenario)
        whole = evaluator.search.vary(self.keys(self.ids))
        self._ranks = {node: rank for rank, node in enumerate(whole.network.ids)}
        self._names = whole.network.names
        self._graphs = [
            [links.hearers[node] for node in range(len(self._ranks))]
            for links in (each.links(0) for each in sample_worlds(whole, DRAWS if self.drawn else 1))
        ]
        self._reached = functools.cache(self._reach)

    def keys(self, built: Sequence[str]) -> Variant:
        """The keys that build these sites, and keep the messages as they were."""
        scenario = self._scenario
        keys: dict[str, object] = {"topology.add": [*(scenario.topology.add or ()), *built]}
        if scenario.streams:
            keys["traffic"] = unstructure(with_named_sources(scenario).traffic)
        return keys

    def relief(self, site: str, built: Sequence[str] = ()) -> Relief | None:
        """The failure that a site softens most, if that is clear across the drawn networks."""
        relays = self._relays.union(self._ranks[each] for each in built)
        found = []
        for node in self._critical:
            before, after = (self._loss(node, each) for each in (relays, relays | {self._ranks[site]}))
            saved = estimate(before - after)
            if (saved.mean or 0) >= LEAST_RELIEF and (saved.ci95 is None or is_clear(saved)):
                found.append(Relief(node, round(float(before.mean()), 12), round(float(after.mean()), 12)))
        return max(found, key=lambda each: each.saved, default=None)

    def _loss(self, node: int, relays: frozenset[int]) -> Floats:
        """On each drawn network, the coverage among the other nodes that is lost without one relay."""
        shares = self._evaluator.source_shares.copy()
        shares[node] = 0
        lost: Floats = (self._reached(relays) - self._reached(relays - {node})) @ shares
        return lost / ((shares.sum() or 1) * max(len(shares) - 2, 1))

    def _reach(self, relays: frozenset[int]) -> Floats:
        count, hops = len(self._scenario.network.ids), hop_limit(self._scenario)
        return np.array([reach(graph, relays, hops, count) for graph in self._graphs])

    def promising(self) -> list[str]:
        """The sites to emulate: those with which the links let messages reach most nodes."""
        if len(self.ids) <= MOST_EMULATED:
            return self.ids

        def promise(site: str) -> tuple[float, int]:
            rank = self._ranks[site]
            reached = self._reach(self._relays | {rank}) @ self._evaluator.source_shares
            return round(reached.sum(), 9), sum(len(graph[rank]) for graph in self._graphs)

        return sorted(self.ids, key=promise, reverse=True)[:MOST_EMULATED]

    def ranking(self, variants: Mapping[str, Variant]) -> list[Site]:
        """Run each site alone, by the keys given for it, and rank them: the best first."""
        evaluator, ids = self._evaluator, self._scenario.network.ids
        runs, messages = evaluator.allowance(0.4, len(variants) + 1, (12 if self.drawn else 4, 40))
        seeds = evaluator.new_seeds(runs)
        before, *rows = evaluator.compare("New sites", [{}, *variants.values()], seeds, messages, until=0.5)
        ranked = []
        for node, row in zip(variants, rows, strict=True) if before else ():
            rise, relief = gain(before, row), self.relief(node)
            site = Site(
                node=node,
                name=self._names.get(node),
                links=float(np.mean([self._neighbours(graph, node) for graph in self._graphs])),
                gain=rise.mean or 0,
                gain_ci95=rise.ci95,
                added_airtime=gain(before, row, "airtime_per_message").mean or 0,
                failure=ids[relief.node] if relief else None,
                failure_loss=relief.loss if relief else None,
                failure_loss_after=relief.loss_after if relief else None,
            )
            ranked.append((site.gain + RELIEF_WORTH * (relief.saved if relief else 0), site))
        return [site for _, site in sorted(ranked, key=lambda pair: -pair[0])]

    def _neighbours(self, graph: Graph, site: str) -> int:
        return sum(other < len(self._scenario.network.ids) for other in graph[self._ranks[site]])
