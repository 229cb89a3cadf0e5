"""The runs that each stage of a comparison has, and doing them for a set of candidates."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from emulator.scenario.build import build_world
from emulator.scenario.roles import muted_nodes
from emulator.study.compare.candidates import Candidate
from emulator.study.compare.costs import with_costs_per_message
from emulator.study.job import OTHER_SOURCE, TOO_MANY_FRAMES
from emulator.study.metrics import Outcome
from emulator.study.search import Search, Trial
from emulator.study.workload import SEED_BLOCK, Workload, whole_gap

LARGE = 100  # nodes, past which runs are fewer and shorter
FRAMES_A_NODE = 40  # the most for each message; flooding sends one
LEAST_FRAMES = 2000  # for each message, so that nothing is given up on a small network
OWN_ALLOWANCE = 10  # times as many frames, for the user's own scheme
RUN_ON = 12  # a leader gets at most this many times the final runs
GAP_SLOTS = 500  # the first guess at the gap that a scheme with a preamble needs
GAP_DELAYS = 3  # a lengthened gap is this many times the delay of the slowest messages


class Run(NamedTuple):
    """The messages of one run, which every candidate meets."""

    seed: int
    most: int | None  # only its first so many messages, or None for all


class Schedule:
    """Knows the runs of each stage, does them, and adds their outcomes to the candidates."""

    def __init__(self, search: Search, deadline: float | None) -> None:
        scenario = search.scenario
        self.search, self.nodes = search, len(scenario.network.ids)
        large = self.nodes > LARGE
        self.workload = workload = Workload(scenario, 5 if large else 10, deadline)
        self.degree = build_world(scenario).mean_degree()  # which also refuses a network that cannot be built
        # The most messages in a run of tuning, and each round's in all. A load needs longer to show.
        longest = (5 if large else 10) * (4 if scenario.traffic else 1)
        rounds = longest // 5 + 1, longest, *(times * longest for times in ((2, 3) if large else (2, 4)))
        self.rounds = [self._runs(SEED_BLOCK * n, messages, longest) for n, messages in enumerate(rounds, 1)]
        self.final_messages = 30 if large else 100
        self.final_runs = min(max(math.ceil(self.final_messages / workload.messages), 4), 30)
        # A longer gap would move the messages in time, so they would meet other faults or positions.
        timed = any(each.at for each in scenario.faults) or scenario.churn or scenario.network.tracks
        self.may_lengthen_gap = not workload.own and not timed
        self._per_node = bool(muted_nodes(scenario))

    def _runs(self, offset: int, messages: int, longest: int) -> list[Run]:
        length = min(messages, longest, self.workload.messages)
        seeds = self.workload.seeds(offset, min(math.ceil(messages / length), 20))
        return [Run(seed, math.ceil(length)) for seed in seeds]

    def runs_in_round(self, index: int, candidate: Candidate) -> list[Run]:
        """A candidate's runs in a round of tuning. Polls on a large network are slow, so they get fewer."""
        polls = candidate.other_keys and not candidate.upkeep
        if index == 0 and polls and self.nodes > LARGE and not self.workload.own:
            return [Run(self.rounds[0][0].seed, 1)]
        return self.rounds[index]

    def fresh(self, count: int) -> list[Run]:
        """The first so many of the final runs, whose seeds tuning does not use."""
        return [Run(seed, None) for seed in self.workload.seeds(0, count)]

    def guess_gap(self, candidate: Candidate) -> None:
        """Start a scheme with a preamble on a long gap, unless nodes move, which makes idle time costly."""
        scenario = self.search.scenario
        if candidate.slot and scenario.radio.physical and self.may_lengthen_gap and not scenario.mobility:
            self._lengthen_gap(candidate, GAP_SLOTS * candidate.slot)

    def _lengthen_gap(self, candidate: Candidate, seconds: float) -> bool:
        if longer := whole_gap(seconds) > (candidate.gap or self.workload.gap):
            candidate.gap = whole_gap(seconds)
        return longer

    def overlaps(self, candidate: Candidate, outcome: Outcome) -> bool:
        """Whether a default message of that run was still spreading when the next began."""
        gap = candidate.gap or self.workload.gap
        return not self.workload.own and (outcome.values.get("delay_p95") or 0) > gap

    def run(self, title: str, wanted: Sequence[tuple[Candidate, Run]], until: float | None) -> None:
        """Do some runs, in order while time lasts. A candidate is dropped if one of its runs goes wrong."""
        groups = [self._trials(candidate, run) for candidate, run in wanted]
        trials = {name: trial for group in groups for name, trial in group.items()}
        done = dict(zip(trials, self.search.run(title, list(trials.values()), until), strict=True))
        for (candidate, run), group in zip(wanted, groups, strict=True):
            outcomes = [outcome for name in group for outcome in done[name]]
            if len(outcomes) < len(group) or candidate.dropped:
                continue
            if wrong := next((each for each in outcomes if each.error or each.cut_short), None):
                candidate.dropped = self._reason_to_drop(candidate, wrong)
                candidate.failed = wrong if wrong.error not in ("", TOO_MANY_FRAMES) else None
            else:
                outcome = with_costs_per_message(self.workload.span_per_message, *outcomes)
                if run.most and not outcome.values.get("kept_up", 1):
                    outcome.values["kept_up"] = self._may_keep_up(outcome, run.most)
                candidate.outcomes = [*candidate.outcomes, outcome]

    def _may_keep_up(self, outcome: Outcome, messages: int) -> bool:
        """Whether a run of tuning fell behind only because its traffic was cut short after `messages`."""
        workload = self.workload
        whole_span = workload.span_per_message * workload.messages
        return messages < workload.messages and (outcome.values["delay_p95"] or 0) < whole_span / 2

    def run_spaced(self, title: str, wanted: Sequence[tuple[Candidate, Run]], until: float | None) -> None:
        """As `run`, but a candidate whose messages overlap gets a longer gap, and does these runs again."""
        before = {candidate: candidate.outcomes for candidate, _ in wanted}
        self.run(title, wanted, until)
        if not self.may_lengthen_gap or self.search.timed_out:
            return
        slow = set()
        for candidate, earlier in before.items():
            late = [each for each in candidate.outcomes[len(earlier) :] if self.overlaps(candidate, each)]
            delay = max((each.values["delay_p95"] or 0 for each in late), default=0)
            if not candidate.dropped and self._lengthen_gap(candidate, GAP_DELAYS * delay):
                candidate.outcomes = earlier
                slow.add(candidate)
        if slow:
            self.run(title, [(candidate, run) for candidate, run in wanted if candidate in slow], until)

    def _trials(self, candidate: Candidate, run: Run) -> dict[Hashable, Trial]:
        """The run itself and, if a longer gap may add HELLOs, the two runs that measure how many.

        Each is under a key that is equal for runs that need be done only once. In tuning, one measurement of
        the HELLOs serves all of a candidate's runs in a round.
        """
        workload, gap, final = self.workload, candidate.gap, run.most is None
        messages: dict[Hashable, Mapping[str, object]] = {run: workload.overrides(run.seed, run.most, gap)}
        # Set-up and chance add to a short run, so it has room for one more message.
        most_frames = self._allowance(candidate) * ((run.most or workload.messages) + 1)
        if gap and candidate.upkeep and not candidate.set_up_only:
            for each in gap, None:
                messages["last message", final and run, each] = workload.last_message(
                    run.seed, run.most, each
                )
            most_frames *= min(gap / workload.gap, 10)
        per_node = self._per_node and final
        return {
            (candidate, name): Trial(
                {**candidate.overrides, **keys}, [run.seed], per_node, math.ceil(most_frames)
            )
            for name, keys in messages.items()
        }

    def _allowance(self, candidate: Candidate) -> int:
        """The most frames that a candidate may send for one message."""
        return max(FRAMES_A_NODE * self.nodes, LEAST_FRAMES) * (OWN_ALLOWANCE if candidate.own else 1)

    def _reason_to_drop(self, candidate: Candidate, outcome: Outcome) -> str:
        if outcome.error == TOO_MANY_FRAMES:
            return (
                f"it sends over {self._allowance(candidate):,} frames for a message; flooding, {self.nodes:,}"
            )
        if outcome.error == OTHER_SOURCE:
            return "a worker process could not load it: define it in a file of its own"
        return f"a run failed: {outcome.error}" if outcome.error else "it was still sending at limits.slots"
