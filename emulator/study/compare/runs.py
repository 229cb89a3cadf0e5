"""How many runs a comparison does, and doing them for a set of candidates."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from emulator.scenario.build import build_world
from emulator.study.compare.candidates import Candidate
from emulator.study.job import OTHER_SOURCE, TOO_MANY_FRAMES
from emulator.study.metrics import Outcome
from emulator.study.search import Search, Trial
from emulator.study.workload import SEED_BLOCK, Workload

LARGE = 100  # nodes, past which runs are fewer and shorter
FRAMES_A_NODE = 40  # for each message; flooding sends one
LEAST_FRAMES = 2000  # for each message, so that nothing is given up on a small network
OWN_ALLOWANCE = 10  # times as many, for the user's own scheme


class Run(NamedTuple):
    """The messages of one run, which every candidate meets."""

    seed: int
    most: int | None  # its first so many, or all


class Schedule:
    """Knows the runs of each stage, and adds their outcomes to candidates."""

    def __init__(self, search: Search) -> None:
        scenario = search.scenario
        self.search, self.nodes = search, len(scenario.network.ids)
        large = self.nodes > LARGE
        self.workload = workload = Workload(scenario, 5 if large else 10)
        self.degree = build_world(scenario).mean_degree()  # which also refuses a network that cannot be built
        # The most messages in a run of tuning, and each round's in all. A load needs longer to show.
        longest = (5 if large else 10) * (4 if scenario.traffic else 1)
        rounds = longest // 5 + 1, longest, *(times * longest for times in ((2, 3) if large else (3, 6)))
        self.rounds = [self._runs(SEED_BLOCK * n, messages, longest) for n, messages in enumerate(rounds, 1)]
        count = min(max(math.ceil((30 if large else 100) / workload.messages), 4), 30)
        self.fresh = [Run(seed, None) for seed in workload.seeds(0, count)]

    def _runs(self, offset: int, messages: int, longest: int) -> list[Run]:
        length = min(messages, longest, self.workload.messages)
        seeds = self.workload.seeds(offset, min(math.ceil(messages / length), 20))
        return [Run(seed, math.ceil(length)) for seed in seeds]

    def run(self, title: str, wanted: Sequence[tuple[Candidate, Run]], until: float | None) -> None:
        """Do some runs, in order while time lasts. A candidate is dropped if one of its runs goes wrong."""
        trials = [self._trial(candidate, run) for candidate, run in wanted]
        for (candidate, _), outcomes in zip(wanted, self.search.run(title, trials, until), strict=True):
            if not outcomes or candidate.dropped:
                continue
            if (outcome := outcomes[0]).error or outcome.cut_short:
                candidate.dropped = self._complaint(candidate, outcome)
                candidate.failed = outcome if outcome.error not in ("", TOO_MANY_FRAMES) else None
            else:
                candidate.outcomes.append(outcome)

    def _trial(self, candidate: Candidate, run: Run) -> Trial:
        overrides = {"protocol": candidate.override, **self.workload.overrides(run.seed, run.most)}
        messages = run.most or self.workload.messages
        # Set-up and chance add to a short run, so it has room for one more message.
        return Trial(
            overrides, [run.seed], most_frames=math.ceil(self._allowance(candidate) * (messages + 1))
        )

    def _allowance(self, candidate: Candidate) -> int:
        return max(FRAMES_A_NODE * self.nodes, LEAST_FRAMES) * (OWN_ALLOWANCE if candidate.own else 1)

    def _complaint(self, candidate: Candidate, outcome: Outcome) -> str:
        if outcome.error == TOO_MANY_FRAMES:
            return (
                f"it sends over {self._allowance(candidate):,} frames for a message; flooding, {self.nodes:,}"
            )
        if outcome.error == OTHER_SOURCE:
            return "a worker process could not load it: define it in a file of its own"
        return f"a run failed: {outcome.error}" if outcome.error else "it was still sending at limits.slots"
