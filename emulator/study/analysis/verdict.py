"""Which scheme won a contest, said no more strongly than the runs allow."""

import math
from collections.abc import Mapping

from emulator.study.analysis.tables import Summary

CONTESTED = {
    "transmissions": "fewest transmissions",
    "delay_slots": "least delay",
    "airtime": "least airtime",
}


def verdict(entrants: Mapping[str, Summary], metric: str) -> str:
    """The lowest mean wins, and ties with each whose interval overlaps its own.

    Giving up is cheap. So a scheme that covers less than another, or has runs that failed or were cut short,
    cannot win. If it is lowest it is named with its fault, and then the best of the faultless.
    """
    leaders = _leaders(entrants, metric)
    if not leaders:
        return "no values"
    best = max(summary.estimates["coverage"].mean or 0 for summary in entrants.values())
    faults = {name: _fault(summary, best) for name, summary in entrants.items()}
    marked = [name + (f" ({faults[name]})" if faults[name] else "") for name in leaders]
    if not faults[leaders[0]]:
        return _tie(marked)
    sound = _leaders({name: summary for name, summary in entrants.items() if not faults[name]}, metric)
    otherwise = f"; at {percent(best)} coverage, {_tie(sound)}" if sound else ""
    return f"no clear winner: lowest is {marked[0]}{otherwise}"


def percent(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(round(share * 10_000, 6)) / 100:g}%"


def _leaders(entrants: Mapping[str, Summary], metric: str) -> list[str]:
    spans = {}
    for name, summary in entrants.items():
        mean, ci95, _ = summary.estimates[metric]
        if mean is not None:
            spans[name] = mean, math.inf if ci95 is None else ci95  # one value rules nothing out
    if not spans:
        return []
    ranked = sorted(spans, key=lambda name: spans[name][0])
    ceiling = sum(spans[ranked[0]])
    return [name for name in ranked if spans[name][0] - spans[name][1] <= ceiling]


def _fault(summary: Summary, best: float) -> str:
    coverage = summary.estimates["coverage"].mean or 0
    faults = {
        f"covers only {percent(coverage)}": coverage < best - 1e-12,
        f"{summary.failed} failed": summary.failed,
        f"{summary.cut_short} cut short": summary.cut_short,
    }
    return ", ".join(text for text, applies in faults.items() if applies)


def _tie(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"tie between {', '.join(names[:-1])} and {names[-1]}"
