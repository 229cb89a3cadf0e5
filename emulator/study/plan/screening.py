"""Narrowing all changes of role down to the few that are worth a test of their own.

One node's role moves coverage by less than one run's noise. So each run makes several changes at once, and a
regression over all runs tells their effects apart. Each round then drops the worse half of the changes.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from emulator.study.plan.changes import Change, Changes, Options
from emulator.study.plan.graph import paths_through
from emulator.study.plan.judging import worth
from emulator.study.plan.runs import Evaluator
from emulator.world.streams import Floats, stream

FINALISTS = 8
ROUNDS = 3
RUNS_PER_SEED = 10
MOST_AT_ONCE = 4  # changes in a run
MEMORY = 0.5  # the weight that runs keep after a step, since effects depend on the other roles
RIDGE = 2.0  # an effect counts for half once about this many runs have tried it
# On a large network, the nodes that are tried: muted ones, relays to promote, and relays to take away.
MOST_MUTED, MOST_PROMOTED, MOST_LOWERED = 12, 20, 20


class Screening:
    """Proposes changes of role for each step in turn, and remembers what earlier runs showed."""

    def __init__(self, evaluator: Evaluator, options: Options, *, lowering: bool) -> None:
        """Without `lowering`, it proposes no change that takes a relay away."""
        self._evaluator, self._options = evaluator, options
        self._random = stream(evaluator.scenario.seed, "plan")
        self._columns = {change: index for index, change in enumerate(self._candidates(lowering))}
        self._rows: Floats = np.zeros((0, len(self._columns)))
        self._worths: Floats = np.zeros(0)

    def _candidates(self, lowering: bool) -> list[Change]:
        """The safe changes at the nodes that most paths cross, and for lowering, at those that send most."""
        options, ranks = self._options, self._options.ranks
        crossed = sum(paths_through(graph) for graph in options.links.drawn[:4]) + np.zeros(len(ranks))
        frames, relays = self._evaluator.frames, set(options.relays([]))
        changes = sorted(options.role_changes([]), key=lambda each: -crossed[ranks[each.node]])
        raising = [each for each in changes if not options.lowers(each)]
        lowered = sorted(filter(options.lowers, changes), key=lambda each: -frames[ranks[each.node]])
        groups = (
            (MOST_MUTED, (each for each in raising if ranks[each.node] not in relays)),
            (MOST_PROMOTED, (each for each in raising if ranks[each.node] in relays)),
            (MOST_LOWERED if lowering else 0, (each for each in lowered if options.is_safe(each, []))),
        )
        return [
            change
            for most, group in groups
            for _, of_node in itertools.islice(itertools.groupby(group, lambda each: each.node), most)
            for change in of_node
        ]

    def finalists(self, taken: Changes, title: str) -> list[Change]:
        """The changes that promise most after those taken."""
        evaluator, done = self._evaluator, {each.node for each in taken}
        left = [
            each for each in self._columns if each.node not in done and self._options.is_safe(each, taken)
        ]
        part = (0.15 if len(self._rows) else 0.35) / ROUNDS
        self._rows, self._worths = self._rows * math.sqrt(MEMORY), self._worths * math.sqrt(MEMORY)
        if taken and len(self._rows):
            left = self._best(left, max(FINALISTS, 2 * len(left) // 3))
        for _ in range(ROUNDS):
            if len(left) <= FINALISTS:
                break
            seeds, messages = evaluator.allowance(part, RUNS_PER_SEED, (3, 10))
            samples = self._samples(left)
            wanted = [
                (next(samples), seed) for seed in evaluator.new_seeds(seeds) for _ in range(RUNS_PER_SEED)
            ]
            runs = [(self._options.keys([*taken, *sample]), seed) for sample, seed in wanted]
            outcomes = evaluator.run(title, runs, messages, until=0.6)
            for end in range(RUNS_PER_SEED, len(outcomes) + 1, RUNS_PER_SEED):
                batch = slice(end - RUNS_PER_SEED, end)
                self._learn([sample for sample, _ in wanted[batch]], list(map(worth, outcomes[batch])))
            left = self._best(left, max(FINALISTS, len(left) // 2))
        return left[:FINALISTS]

    def _samples(self, changes: Sequence[Change]) -> Iterator[list[Change]]:
        """Sets of changes at distinct nodes, without end. All changes are used equally often."""
        size = max(1, min(MOST_AT_ONCE, len({each.node for each in changes}) // 3))
        while True:
            waiting = [changes[index] for index in self._random.permutation(len(changes))]
            while waiting:
                sample: dict[str, Change] = {}
                for change in list(waiting):
                    if len(sample) < size and change.node not in sample:
                        sample[change.node] = change
                        waiting.remove(change)
                yield list(sample.values())

    def _learn(self, samples: Sequence[Changes], worths: Sequence[float]) -> None:
        """Take runs that share a seed, so that only their differences count."""
        rows = np.zeros((len(samples), len(self._columns)))
        for row, sample in zip(rows, samples, strict=True):
            row[[self._columns[change] for change in sample]] = 1
        self._rows = np.vstack([self._rows, rows - rows.mean(axis=0)])
        self._worths = np.concatenate([self._worths, np.array(worths) - np.mean(worths)])

    def _best(self, changes: Sequence[Change], count: int) -> list[Change]:
        """Those with the greatest effects, by ridge regression over the runs so far."""
        normal = self._rows.T @ self._rows + RIDGE * np.eye(len(self._columns))
        # Rounded, so that the last bits of the linear algebra decide no tie.
        effects = np.linalg.solve(normal, self._rows.T @ self._worths).round(9)
        return sorted(changes, key=lambda each: -effects[self._columns[each]])[:count]
