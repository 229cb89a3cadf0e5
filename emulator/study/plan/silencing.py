"""`--changes all`: how many of the spare relays can fall silent at once.

The links say which relays are spare, but frames are also lost, and other relays make up for that. So runs
choose how many relays each node keeps among its neighbours.
"""

from collections.abc import Sequence
from typing import NamedTuple

from scipy.optimize import isotonic_regression

from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.means import gain
from emulator.study.plan import judging
from emulator.study.plan.changes import Change, Changes, Options
from emulator.study.plan.judging import Runs
from emulator.study.plan.result import Silencing
from emulator.study.plan.runs import Evaluator, Variant

KEEPS = 8, 6, 5, 4, 3, 2
MOST_LOST = 0.01  # of coverage, at the far end of its interval on the fresh seeds
MOST_LOST_IN_SEARCH = 0.0075
EXTRA_LOSS = 0.1  # the share of receptions that are also lost, in a test of the margin that is left
MOST_LOST_THEN = 0.03


class Silenced(NamedTuple):
    """The relays to silence, in order, and the runs without them on the fresh seeds."""

    changes: Changes
    after: Runs
    summary: Silencing


def spare_relays(options: Options, taken: Changes) -> dict[int, list[Change]]:
    """By the relays that each node keeps among its neighbours, the changes that silence the rest."""
    if options.mute_role is None or not options.links.provable:
        return {}
    ids, changed = list(options.ranks), {each.node for each in taken}
    movable = [options.ranks[node] for node in options.movable if node not in changed]
    levels: dict[int, list[Change]] = {}
    for keep, nodes in zip(
        KEEPS, options.links.spare.in_turn(options.sure_relays(taken), movable, KEEPS), strict=True
    ):
        if len(nodes) > max(map(len, levels.values()), default=0):
            levels[keep] = [Change(ids[node], options.mute_role) for node in nodes]
    return levels


def silence(evaluator: Evaluator, options: Options, taken: Changes, before: Runs) -> Silenced | None:
    """Silence as many relays as coverage allows, after the changes `taken`, whose runs are `before`."""
    levels = spare_relays(options, taken)
    if not levels:
        return None
    variants = [options.keys([*taken, *each]) for each in ([], *levels.values())]
    lossy = {"radio.loss": 1 - (1 - evaluator.scenario.radio.loss) * (1 - EXTRA_LOSS)}
    rises = _rises(evaluator, "Silencing relays", variants)
    lossy_rises = _rises(evaluator, "The same with more loss", [{**each, **lossy} for each in variants])
    if not rises or not lossy_rises:
        return None
    tested = zip(levels, _smoothed(rises), _smoothed(lossy_rises), lossy_rises, strict=True)
    for keep, rise, lossy_rise, measured in reversed(list(tested)):
        if -rise > MOST_LOST_IN_SEARCH or -lossy_rise > MOST_LOST_THEN:
            continue
        after = evaluator.on_fresh_seeds("Fewer relays", options.keys([*taken, *levels[keep]]))
        if after is None:
            return None
        if (
            judging.holds_coverage(before, after, MOST_LOST)
            and judging.saves_air(before, after)
            and judging.kept_up(after)
            and (not options.links.uncertain or judging.holds_across_draws(before, after, MOST_LOST))
        ):
            summary = Silencing(
                silenced=len(levels[keep]),
                kept=keep,
                loss_if_lossy=0 - (measured.mean or 0),
                loss_if_lossy_ci95=measured.ci95,
            )
            return Silenced(levels[keep], after, summary)
    return None


def _rises(evaluator: Evaluator, title: str, variants: Sequence[Variant]) -> list[Estimate]:
    """Each later variant's gain in coverage over the first, or nothing if time ran out."""
    seeds, messages = evaluator.allowance(0.7, len(variants), (5, 20))
    first, *rows = evaluator.compare(title, variants, evaluator.new_seeds(seeds), messages, until=0.75)
    return [gain(first, row) for row in rows] if len(first) > 1 else []


def _smoothed(rises: Sequence[Estimate]) -> list[float]:
    """Each variant has fewer relays than the one before, so a falling fit takes out much of the noise."""
    fitted: list[float] = isotonic_regression([each.mean or 0 for each in rises], increasing=False).x.tolist()
    return fitted
