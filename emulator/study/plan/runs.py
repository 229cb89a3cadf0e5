"""The runs of a plan: variations of one scenario on the same seeds, within a budget of messages.

The budget follows from the frames that the first run sent, never from the clock, so a plan repeats exactly.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from emulator.runs.run import run
from emulator.scenario.model import NodeId, Scenario
from emulator.study.job import OTHER_SOURCE
from emulator.study.metrics import Outcome
from emulator.study.observer import RunNotes, without_lifetime
from emulator.study.search import Search, Trial
from emulator.study.workload import SEED_BLOCK, Workload
from emulator.world.streams import Floats

FRAMES = 300_000  # the budget on 20 nodes. A whole plan spends about twice its budget
MOST_GROWTH = 4  # of the budget, which grows with the square root of the nodes
MESSAGES_PER_PAIR = 250  # of nodes; a small network needs fewer than FRAMES allows
RUN_OVERHEAD = 10  # setting a run up costs about as much as this many messages

Variant = Mapping[str, object]  # dotted keys, as for `--set`


class Allowance(NamedTuple):
    """What each variant of a comparison gets: so many runs, of so many messages at most."""

    runs: int
    messages: int


class Evaluator:
    """Runs variants of a search's scenario. It begins with one run, by which it sizes the rest."""

    def __init__(self, search: Search, *, drawn: bool, precise: bool = False) -> None:
        """If links are `drawn` by seed, the fresh seeds must be many. `precise` gives them more runs."""
        self.search, self.scenario = search, search.scenario
        nodes = len(self.scenario.network.ids)
        # Where the scenario gives no messages, each node of a small network sends equally many.
        self.workload = Workload(with_named_sources(self.scenario), min(nodes * math.ceil(20 / nodes), 50))
        self._most_messages = math.ceil(self.workload.messages)  # those of a whole run
        self.notes = RunNotes()
        self.cut_short = False  # whether any run ended at limits.slots
        self._batches = 0
        (outcomes,) = self.compare("A first run", [{}], self.new_seeds(1), 40, until=None)
        (self.first_run,) = outcomes
        frames = sum(totals(outcomes, "frames")[0]) / value(self.first_run, "messages")
        growth = min(max(math.sqrt(nodes / 20), 1), MOST_GROWTH)
        self._budget = min(FRAMES * growth / max(frames, 1), MESSAGES_PER_PAIR * nodes**2)
        self._shortest = min(self._fewest_messages(value(self.first_run, "delay")), self._most_messages)
        self.source_shares = self._source_shares()
        self.as_it_stands, self._fresh = self._measure_as_it_stands(drawn, 0.35 if precise else 0.13)
        (self.frames,) = totals(self.as_it_stands, "frames")  # sent by each node

    def _measure_as_it_stands(self, drawn: bool, part: float) -> tuple[list[Outcome], tuple[list[int], int]]:
        """The unchanged scenario's runs on the fresh seeds, with those seeds and the messages of a run.

        Two are done whatever the time, since an interval needs them.
        """
        runs, messages = self.allowance(part, 1, (16 if drawn else 6, 60), whole=self.workload.own)
        seeds = self.fresh_seeds(runs)
        (first,) = self.compare("As it stands", [{}], seeds[:2], messages, until=None)
        (rest,) = self.compare("As it stands", [{}], seeds[2:], messages, until=0.2)
        return first + rest, (seeds[: len(first + rest)], messages)

    def _source_shares(self) -> Floats:
        """The share of the measured messages that each node starts, in the long run."""
        scenario, ids = self.scenario, self.scenario.network.ids
        counts: dict[str, float] = dict.fromkeys(ids, 0 if self.workload.own else 1)
        for stream in scenario.measured_streams:
            for node in stream.sources or ids:
                counts[node] += stream.duration / stream.interval
        for broadcast in scenario.broadcasts if self.workload.own and not scenario.measured_streams else ():
            counts[broadcast.source or ids[0]] += 1
        total = sum(counts.values())
        return np.array([count / total for count in counts.values()])

    def _fewest_messages(self, delay: float) -> int:
        """The fewest messages that load the network as the whole traffic does: ten delays' worth."""
        streams = self.scenario.measured_streams
        if self.scenario.faults:  # a shorter run might end before them
            return self._most_messages
        if not streams:
            return self._most_messages if self.workload.own or len(self.scenario.network.ids) <= 20 else 5
        return max(5, math.ceil(self.workload.messages * 10 * delay / min(each.duration for each in streams)))

    def allowance(
        self, part: float, variants: int, runs: tuple[int, int], *, whole: bool = False
    ) -> Allowance:
        """Divide a part of the budget among variants. `runs` are the fewest and the most for each.

        Unless `whole`, runs are shortened where the fewest would cost too much.
        """
        each = part * self._budget / variants
        (fewest, most), messages = runs, self._most_messages
        if not whole:
            messages = min(messages, max(self._shortest, int(each / fewest)))
        affordable = int(each / (messages + RUN_OVERHEAD))
        return Allowance(min(max(affordable, fewest), most), messages)

    def new_seeds(self, count: int) -> list[int]:
        """Seeds for the search, each handed out once."""
        self._batches += 1
        if not (seeds := self.workload.seeds(self._batches * SEED_BLOCK, count)):
            cause = "nearly every seed draws no message"
            raise self.scenario.origin.error("traffic", cause, "raise traffic.duration")
        return seeds

    def fresh_seeds(self, count: int) -> list[int]:
        """The first seeds from the scenario's own on. The search uses none of them."""
        return self.workload.seeds(0, count)

    def on_fresh_seeds(self, title: str, variant: Variant) -> list[Outcome] | None:
        """A variant's runs to pair with `as_it_stands`, or None if the time limit came first."""
        seeds, messages = self._fresh
        (outcomes,) = self.compare(f"{title}, on fresh seeds", [variant], seeds, messages, until=0.9)
        return outcomes if len(outcomes) == len(seeds) else None

    def compare(
        self,
        title: str,
        variants: Sequence[Variant],
        seeds: Sequence[int],
        messages: int,
        *,
        until: float | None,
    ) -> list[list[Outcome]]:
        """Each variant's outcome at each seed. Past the time limit, only the seeds that all have finished."""
        done = self.run(title, [(variant, seed) for seed in seeds for variant in variants], messages, until)
        del done[len(done) - len(done) % len(variants) :]
        return [done[index :: len(variants)] for index in range(len(variants))]

    def run(
        self, title: str, runs: Sequence[tuple[Variant, int]], messages: int, until: float | None
    ) -> list[Outcome]:
        """Each variant's outcome at its seed, in order, until that share of the time limit has passed."""
        loads = {seed: self._messages(seed, messages) for seed in {seed for _, seed in runs}}
        trials = [Trial({**variant, **loads[seed]}, [seed], per_node=True) for variant, seed in runs]
        done = [row[0] for row in itertools.takewhile(bool, self.search.run(title, trials, until))]
        for trial, outcome in zip(trials, done, strict=False):
            self._check(trial, outcome)
        return [_among_first(len(self.scenario.network.ids), each) for each in done]

    def _messages(self, seed: int, most: int) -> Variant:
        if (
            not self.workload.own and most < self.workload.messages
        ):  # or every short run might have the same sources
            return Workload(attrs.evolve(self.scenario, seed=seed), most).overrides(seed)
        return self.workload.overrides(seed, most)

    def _check(self, trial: Trial, outcome: Outcome) -> None:
        """A plan that left out its failed runs would mislead, so one failure ends it."""
        self.notes.add(without_lifetime(outcome.notes))
        self.cut_short |= outcome.cut_short
        if not outcome.error:
            return
        if outcome.trace and outcome.error != OTHER_SOURCE:  # here, for the exception itself
            run(attrs.evolve(self.search.vary(trial.overrides), seed=trial.seeds[0]))
        raise ChildProcessError(0, outcome.error, f"the run with seed {trial.seeds[0]}")


def with_named_sources(scenario: Scenario) -> Scenario:
    """Where there are sites, name each stream's sources, so that a site that is built starts no message."""
    if not (scenario.sites and scenario.streams):
        return scenario
    everyone = tuple(map(NodeId, scenario.network.ids))
    streams = tuple(attrs.evolve(each, sources=each.sources or everyone) for each in scenario.streams)
    return attrs.evolve(scenario, traffic=streams if isinstance(scenario.traffic, tuple) else streams[0])


def value(outcome: Outcome, metric: str) -> float:
    """A run's figure, or 0 if it has none."""
    return outcome.values[metric] or 0.0


def totals(outcomes: Sequence[Outcome], *columns: str) -> list[list[int]]:
    """Some of the per-node columns, each summed over the runs."""
    return [
        [sum(counts) for counts in zip(*(each.nodes[column] for each in outcomes if each.nodes), strict=True)]
        for column in columns
    ]


def _among_first(count: int, outcome: Outcome) -> Outcome:
    """An outcome as if only the first `count` nodes were to be covered. The others are new sites."""
    if not outcome.nodes or (whole := len(outcome.nodes["node"])) == count:
        return outcome
    messages, at_sites = value(outcome, "messages"), sum(outcome.nodes["messages"][count:])
    coverage = (round(value(outcome, "coverage") * whole * messages) - at_sites) / (count * messages)
    nodes = {name: column[:count] for name, column in outcome.nodes.items()}
    return outcome._replace(values={**outcome.values, "coverage": coverage}, nodes=nodes)
