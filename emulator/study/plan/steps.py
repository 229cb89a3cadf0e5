"""Choosing a plan's steps, one at a time: each the best after those before it, while any is worth taking."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from emulator.study.metrics import Outcome
from emulator.study.plan import judging
from emulator.study.plan.changes import Change, Changes, Options
from emulator.study.plan.judging import RELIEF_WORTH, Objection, Runs
from emulator.study.plan.runs import Evaluator, totals
from emulator.study.plan.screening import Screening

BEST_SITES = 4  # that compete for each step
SMALL = 50  # nodes
SAVERS_TRIED = 2  # for each step


class Tested(NamedTuple):
    """A change with its runs on the fresh seeds, before and after it, and any reason not to advise it."""

    change: Change
    before: Runs
    after: Runs
    objection: Objection | None = None


class StepSearch:
    """Finds the steps. `refused` is then the best change that was not advised, if one ended the search."""

    def __init__(
        self, evaluator: Evaluator, options: Options, sites: Sequence[Change], *, savers: bool
    ) -> None:
        """`sites` are the new sites, the most promising first. With `savers`, a step may just save air."""
        self._evaluator, self._options, self._sites = evaluator, options, sites
        # Where relays are silenced anyway, or one among many cannot show a gain, that search is spared.
        lowering = not options.scheme.costly_relays or (savers and len(options.ranks) <= SMALL)
        self._screening = Screening(evaluator, options, lowering=lowering)
        self._may_save = savers
        self.steps: list[Tested] = []
        self.refused: Tested | None = None

    @property
    def taken(self) -> list[Change]:
        """The changes of the steps so far."""
        return [each.change for each in self.steps]

    @property
    def current(self) -> Runs:
        """The runs on the fresh seeds after those steps."""
        return self.steps[-1].after if self.steps else self._evaluator.as_it_stands

    def extend(self, changes: float, adds: int) -> None:
        """Take up to so many changes of role, and so many new sites."""
        gaining = True  # whether changes of role still raise coverage
        while True:
            built = sum(each.builds for each in self.taken)
            may_change, title = len(self.steps) - built < changes, f"Step {len(self.steps) + 1}"
            sites = [each for each in self._sites if each not in self.taken][:BEST_SITES] * (built < adds)
            roles = self._screening.finalists(self.taken, title) if may_change and gaining else []
            for tested in self._attempts(title, roles, sites, self._may_save and may_change):
                if not tested.objection:
                    self.steps.append(tested)
                    self.refused = None
                    break
                self.refused = self.refused or tested
                if tested.change.builds:
                    adds = 0
                else:
                    gaining = False
            else:
                return

    def _attempts(self, title: str, roles: Changes, sites: Changes, savers: bool) -> Iterator[Tested]:
        """The best change of role and the best site, the better first, and then changes that save air."""
        winners = [found for group in (roles, sites) if (found := self._race(title, group))]
        tried = [change for _, change in sorted(winners, reverse=True)]
        yield from (self._test(title, change) for change in tried)
        if savers:
            yield from (self._test(title, change) for change in self._savers() if change not in tried)

    def _race(self, title: str, entrants: Changes) -> tuple[float, Change] | None:
        """The best of some changes, and its worth. Each is run alone, and then the best three again."""
        evaluator, taken, relief = self._evaluator, self.taken, self._relief(entrants)
        runs: dict[Change | None, list[Outcome]] = {None: []} | {each: [] for each in entrants}
        worths: dict[Change, float] = {}
        for count in len(entrants), 3:
            racing = sorted(entrants, key=lambda each: -worths.get(each, 0))[:count]
            if not racing:
                return None
            variants = [self._options.keys([*taken, *extra]) for extra in ([], *([each] for each in racing))]
            seeds, messages = evaluator.allowance(0.09, len(variants), (3, 30))
            rows = evaluator.compare(title, variants, evaluator.new_seeds(seeds), messages, until=0.7)
            if not rows[0]:
                break
            for change, row in zip([None, *racing], rows, strict=True):
                runs[change] += row
            worths = {
                each: judging.added_worth(runs[None], runs[each]) + RELIEF_WORTH * relief.get(each, 0)
                for each in racing
            }
            entrants = racing
        if not worths:
            return None
        best = max(worths, key=worths.__getitem__)
        return worths[best], best

    def _relief(self, changes: Changes) -> Mapping[Change, float]:
        """For each new site, the most coverage that it clearly saves when one node fails."""
        sites, built = self._options.sites, [each.node for each in self.taken if each.builds]
        found = {each: sites.relief(each.node, built) for each in changes if sites and each.builds}
        return {change: relief.saved for change, relief in found.items() if relief}

    def _savers(self) -> list[Change]:
        """Muting each of the spare relays that send most."""
        options, taken = self._options, self.taken
        if options.mute_role is None or not options.links.provable:
            return []
        (frames,) = totals(self.current, "frames")
        muting = (each for each in options.role_changes(taken) if each.role == options.mute_role)
        ranked = sorted(filter(options.lowers, muting), key=lambda each: -frames[options.ranks[each.node]])
        return list(
            itertools.islice((each for each in ranked if options.is_spare(each, taken)), SAVERS_TRIED)
        )

    def _test(self, title: str, change: Change) -> Tested:
        after = self._evaluator.on_fresh_seeds(title, self._options.keys([*self.taken, change]))
        if after is None:
            return Tested(change, [], [], "time")
        return Tested(change, self.current, after, self._objection(change, self.current, after))

    def _objection(self, change: Change, before: Runs, after: Runs) -> Objection | None:
        options = self._options
        spare = self._may_save and options.lowers(change) and options.is_spare(change, self.taken)
        relief = self._relief([change]).get(change, 0)
        drawn = options.links.uncertain or bool(change.builds and options.sites and options.sites.drawn)
        return judging.objection(before, after, drawn=drawn, spare=spare, relief=relief)
