"""What a plan knows of a network's links: which are sure, which are possible, and how they vary by seed."""

import functools
from collections.abc import Iterator

import attrs
import numpy as np

from emulator.scenario.build import build_world
from emulator.scenario.link_basis import link_basis
from emulator.scenario.model import Scenario
from emulator.scenario.signal import survey_of
from emulator.study.plan.graph import Graph
from emulator.study.plan.spare import SpareRelays
from emulator.world.signal.links import Links
from emulator.world.world import World

DRAWS = 20  # networks that stand for all that the seeds can draw
LEAST_RATIO = 0.5  # a link that delivers less is not relied on


class KnownLinks:
    """The links of a scenario, over a sample of its seeds and, if the nodes move, of its moments."""

    def __init__(self, scenario: Scenario, world: World) -> None:
        self._scenario, self._observed, self.basis = scenario, world.signals.observed, link_basis(scenario)
        listed = self.basis.kind == "listed"
        # A file of links is a record of a real mesh too.
        self.real = self.basis.real_mesh or (listed and scenario.topology.file is not None)
        self.provable = not self.real or listed or bool(self._observed)  # whether a relay can be proved spare
        self._samples = self._sample(scenario, world) if self.basis.drawn or world.moves else [world.links(0)]
        self.drawn = [self._graph(each) for each in self._samples]
        self.uncertain = self.basis.drawn and any(each != self.drawn[0] for each in self.drawn)

    def at(self, seed: int) -> Graph:
        """The links with which a seed's run starts."""
        return self._graph(build_world(attrs.evolve(self._scenario, seed=seed)).links(0))

    def unobserved(self) -> int:
        """How many nodes have no observed link, where links were observed at all."""
        if self._observed is None:
            return 0
        return len(self._scenario.network.ids) - len({node for ends in self._observed for node in ends})

    @functools.cached_property
    def spare(self) -> SpareRelays:
        """A link is possible if any sample has it. It is sure if all do, and it was not merely predicted.

        Where no fit predicts the unknown pairs, any of them may be a link.
        """
        sure, possible = [], []
        for node in range(len(self.drawn[0])):
            hearers = [set(graph[node]) for graph in self.drawn]
            possible.append(sorted(set.union(*hearers, self._unpredicted[node])))
            sure.append([other for other in set.intersection(*hearers) if self._is_reliable(node, other)])
        return SpareRelays(sure, possible)

    @functools.cached_property
    def _unpredicted(self) -> list[set[int]]:
        """For each node, the others with which nothing says whether it is linked."""
        if self._observed is None or not isinstance((survey := survey_of(self._scenario)).fit, str):
            return [set() for _ in self._scenario.network.ids]
        return [set(np.flatnonzero(~row).tolist()) - {node} for node, row in enumerate(survey.settled)]

    def has_gaps(self) -> bool:
        """Whether some pairs are neither observed nor predicted, and so are emulated with no link."""
        return any(self._unpredicted)

    def _is_reliable(self, sender: int, receiver: int) -> bool:
        if self._observed is not None and (sender, receiver) not in self._observed:
            return False
        return all(each.ratios.get(sender, {}).get(receiver, 1) >= LEAST_RATIO for each in self._samples)

    def _graph(self, links: Links) -> Graph:
        return [links.hearers[node] for node in range(len(self._scenario.network.ids))]

    @staticmethod
    def _sample(scenario: Scenario, world: World) -> list[Links]:
        end = scenario.last_start if world.moves else 0
        return [each.links(end * turn / DRAWS) for turn, each in enumerate(sample_worlds(scenario, DRAWS))]


def sample_worlds(scenario: Scenario, count: int) -> Iterator[World]:
    """The scenario's world at seeds that no run of a plan has, since they lie below its own."""
    for step in range(1, count + 1):
        yield build_world(attrs.evolve(scenario, seed=(scenario.seed - step) % 2**63))
