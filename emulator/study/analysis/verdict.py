"""Which scheme won a contest: a set of points that differ only in the protocol or its parameters."""

import math
from collections.abc import Iterator, Mapping, Sequence

from emulator.radio.models import physical_models
from emulator.study.analysis.tables import Summary
from emulator.study.analysis.wording import listed
from emulator.study.metrics import METRICS, keeps_up
from emulator.text import percent, quantity

CONTESTED = {
    "transmissions": "fewest transmissions",
    "delay": "least delay",
    "airtime": "least airtime",
    "energy": "least energy",
}
SLOT_RATIO = 1.1  # slots, or runs, within this of each other count as one length


def meets(coverage: float | None, target: float) -> bool:
    """Whether a mean coverage reaches the target, allowing for rounding error."""
    return coverage is not None and coverage >= target - 1e-12


def verdict(entrants: Mapping[str, Summary], target: float) -> Iterator[tuple[str, str]]:
    """Each contest's title and its winner, and then the schemes that could not take part.

    Giving up is cheap. So a scheme under the coverage target, or with runs that failed or were cut short, can
    neither win nor tie. Of the rest the lowest mean wins, and ties with each whose interval overlaps its own.
    """
    ruled_out = {name: why for name, summary in entrants.items() if (why := _why_ruled_out(summary, target))}
    sound = {name: summary for name, summary in entrants.items() if name not in ruled_out}
    contests, sleep = dict(CONTESTED), any(each.estimates["asleep"].mean for each in sound.values())
    if sleep:  # frames alone would favour a scheme that sends little and listens long
        del contests["energy"]
        if _last_alike(sound):
            contests["power"] = "least power, with sleep"
    for metric, title in contests.items():
        if leaders := _leaders(sound, _for_a_message(metric, sound)):
            yield title, leaders[0] if len(leaders) == 1 else f"tie between {listed(leaders)}"
    if sleep and "power" not in contests:
        yield "energy", "not ranked, since the runs differ in length; give more `traffic`, or use `compare`"
    if not sound:
        yield (
            "no winner",
            f"no scheme reaches {percent(target)} coverage, keeps up and has every run finished",
        )
    if ruled_out:
        yield "ruled out", ", ".join(f"{name} ({why})" for name, why in ruled_out.items())


def slot_note(contests: Sequence[Mapping[str, Summary]]) -> str | None:
    """A warning if, on the slotted radio, rival schemes would need slots of different lengths."""
    for entrants in contests:
        needs = {
            name: mean for name, each in entrants.items() if (mean := each.estimates["slot_needed"].mean)
        }
        if needs and max(needs.values()) > SLOT_RATIO * min(needs.values()):
            short, long = min(needs, key=needs.__getitem__), max(needs, key=needs.__getitem__)
            return (
                f"these schemes need slots of different lengths: {quantity(needs[long], 's')} of air for "
                f"{long}, and {quantity(needs[short], 's')} for {short}. The slotted radio gives both one "
                "slot, so their delays cannot be compared in seconds. For real seconds, set radio.model to "
                f"{physical_models()}."
            )
    return None


def _last_alike(entrants: Mapping[str, Summary]) -> bool:
    """Whether the runs are of about one length after set-up. If not, the slowest has the least mean power."""
    lengths = [
        (each.estimates["duration"].mean or 0) - (each.estimates["setup_duration"].mean or 0)
        for each in entrants.values()
    ]
    return max(lengths) <= SLOT_RATIO * min(lengths)


def _for_a_message(metric: str, entrants: Mapping[str, Summary]) -> str:
    """The metric's per-message form where runs have many messages, since their number varies."""
    each = f"{metric}_per_message"
    known = each in METRICS and all(one.estimates[each].missing <= one.empty for one in entrants.values())
    return each if known else metric


def _leaders(entrants: Mapping[str, Summary], metric: str) -> list[str]:
    spans = {}
    for name, summary in entrants.items():
        mean, ci95, _ = summary.estimates[metric]
        if mean is not None:
            spans[name] = mean, math.inf if ci95 is None else ci95  # a single run gives no interval
    if not spans:
        return []
    ranked = sorted(spans, key=lambda name: spans[name][0])
    ceiling = sum(spans[ranked[0]])
    return [name for name in ranked if spans[name][0] - spans[name][1] <= ceiling]


def _why_ruled_out(summary: Summary, target: float) -> str:
    coverage = summary.estimates["coverage"].mean
    reasons = {
        f"covers {percent(coverage or 0)}": coverage is not None and not meets(coverage, target),
        "does not keep up": not keeps_up(summary.estimates["kept_up"].mean),
        f"{summary.failed} failed": summary.failed,
        f"{summary.cut_short} cut short": summary.cut_short,
        "no messages": coverage is None and not summary.failed,
    }
    return ", ".join(text for text, applies in reasons.items() if applies)
