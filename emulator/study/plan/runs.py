"""The runs of a plan: variations of one scenario on the same seeds, within a budget of messages.

The budget follows from the frames that the first run sent, never from the clock, so a plan repeats exactly.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs

from emulator.runs.run import run
from emulator.study.analysis.intervals import Estimate
from emulator.study.job import OTHER_SOURCE
from emulator.study.metrics import Outcome
from emulator.study.observer import RunNotes
from emulator.study.search import Search, Trial
from emulator.study.workload import SEED_BLOCK, Workload

FRAMES = 250_000  # about as many as a whole plan emulates
MESSAGES_PER_PAIR = 250  # of nodes; a small network needs fewer than FRAMES allows
RUN_OVERHEAD = 10  # setting a run up costs about as much as this many messages

Variant = Mapping[str, object]  # dotted keys, as for `--set`


class Allowance(NamedTuple):
    """What each variant of a comparison gets: so many runs, of so many messages at most."""

    runs: int
    messages: int


class Evaluator:
    """Runs variants of a search's scenario. It begins with one run, by which it sizes the rest."""

    def __init__(self, search: Search) -> None:
        self.search, self.scenario = search, search.scenario
        nodes = len(self.scenario.network.ids)
        # Where the scenario gives no messages, each node of a small network sends equally many.
        self.workload = Workload(self.scenario, min(nodes * math.ceil(20 / nodes), 50))
        self._most_messages = math.ceil(self.workload.messages)  # those of a whole run
        self.notes = RunNotes()
        self.cut_short = False  # whether any run ended at limits.slots
        self._batches = 0
        (outcomes,) = self.compare("A first run", [{}], self.new_seeds(1), 40, until=None, per_node=True)
        (self.first_run,) = outcomes
        messages = value(self.first_run, "messages")
        frames = value(self.first_run, "transmissions") + value(self.first_run, "control_frames") / messages
        self._budget = min(FRAMES / max(frames, 1), MESSAGES_PER_PAIR * nodes**2)
        self._shortest = min(self._fewest_messages(value(self.first_run, "delay")), self._most_messages)

    def _fewest_messages(self, delay: float) -> int:
        """The fewest messages that load the network as the whole traffic does: ten delays' worth."""
        traffic = self.scenario.traffic
        if self.scenario.faults:  # a shorter run might end before them
            return self._most_messages
        if traffic is None:
            return self._most_messages if self.workload.own or len(self.scenario.network.ids) <= 20 else 5
        return max(5, math.ceil(self.workload.messages * 10 * delay / traffic.duration))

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

    def affordable(self, part: float) -> int:
        """How many of the shortest runs a part of the budget pays for."""
        return int(part * self._budget / (self._shortest + RUN_OVERHEAD))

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

    def compare(
        self,
        title: str,
        variants: Sequence[Variant],
        seeds: Sequence[int],
        messages: int,
        *,
        until: float | None,
        per_node: bool = False,
    ) -> list[list[Outcome]]:
        """Each variant's outcome at each seed. Past the time limit, only the seeds that all have finished."""
        pairs = [(seed, variant, self._messages(seed, messages)) for seed in seeds for variant in variants]
        trials = [Trial({**variant, **load}, [seed], per_node) for seed, variant, load in pairs]
        rows = self.search.run(title, trials, until)
        done = [row[0] for row in itertools.takewhile(bool, rows)]
        for trial, outcome in zip(trials, done, strict=False):
            self._check(trial, outcome)
        del done[len(done) - len(done) % len(variants) :]
        return [done[index :: len(variants)] for index in range(len(variants))]

    def _messages(self, seed: int, most: int) -> Variant:
        traffic, expected = self.scenario.traffic, self.workload.messages
        if traffic and 30 <= most < expected:  # quicker than a list, and too many for none to be drawn
            return {"traffic.duration": traffic.duration * most / expected}
        if not self.workload.own and most < expected:  # or every short run might have the same sources
            return Workload(attrs.evolve(self.scenario, seed=seed), most).overrides(seed)
        return self.workload.overrides(seed, most)

    def _check(self, trial: Trial, outcome: Outcome) -> None:
        """A plan that left out its failed runs would mislead, so one failure ends it."""
        self.notes.add(outcome.notes)
        self.cut_short |= outcome.cut_short
        if not outcome.error:
            return
        if outcome.trace and outcome.error != OTHER_SOURCE:  # here, for the exception itself
            run(attrs.evolve(self.search.vary(trial.overrides), seed=trial.seeds[0]))
        raise ChildProcessError(0, outcome.error, f"the run with seed {trial.seeds[0]}")


def value(outcome: Outcome, metric: str) -> float:
    """A run's figure, or 0 if it has none."""
    return outcome.values[metric] or 0.0


def totals(outcomes: Sequence[Outcome]) -> list[list[int]]:
    """For each node, over some runs: the messages that it received, its own, and the nodes these reached."""
    return [
        [sum(counts) for counts in zip(*(each.nodes[column] for each in outcomes if each.nodes), strict=True)]
        for column in ("messages", "started", "reached")
    ]


def is_clear(rise: Estimate) -> bool:
    """Whether a rise is more than noise: its whole interval lies above 0."""
    return rise.mean is not None and rise.ci95 is not None and rise.mean - rise.ci95 > 1e-9
