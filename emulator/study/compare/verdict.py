"""A comparison's answer, in a few plain sentences."""

import math
from collections.abc import Iterator, Sequence

from emulator.radio.models import physical_models
from emulator.scenario.link_basis import link_basis
from emulator.scenario.model import Scenario
from emulator.scenario.roles import muted_nodes
from emulator.study.analysis.verdict import meets
from emulator.study.analysis.wording import listed, with_interval
from emulator.study.compare.candidates import Candidate
from emulator.study.compare.contests import (
    NEAR,
    all_leaders,
    contests,
    kept_up,
    leaders,
    may_meet,
    qualifies,
    sleeps,
    surely_meets,
    surely_trails,
)
from emulator.study.compare.settings import installable
from emulator.study.compare.shortfall import MOST_NAMED, shortfall
from emulator.text import counted, percent, quantity

_UNITS = {"airtime": "s", "delay": "s", "energy": "J", "total_energy": "J"}


def verdict(scenario: Scenario, measured: Sequence[Candidate], target: float) -> Iterator[str]:
    """Which firmware and which scheme is best for what, how surely, and on what that rests."""
    if not measured:
        yield "No scheme could be measured."
        return
    yield from _best_firmware(scenario, measured, target)
    for leader in dict.fromkeys(leaders(measured, target, installable=True).values()):
        yield from (text[0].upper() + text[1:] for text in (leader.role_notes if leader else ()))
    sustained = [each for each in measured if kept_up(each)]
    if meeting := [each for each in sustained if qualifies(each, target)]:
        yield from _best_of_all(scenario, measured, meeting, target)
    elif sustained:
        yield from shortfall(scenario, sustained, target)
    if swamped := [each.name for each in measured if not kept_up(each)]:
        yield (
            f"{_some(swamped) if sustained else 'All schemes'} did not keep up with this traffic, and so "
            "cannot win: deliveries came after it had stopped, or delays kept growing. Lighten the load. "
            "To see whether a scheme is merely slow, lengthen traffic.duration."
        )
    winners = all_leaders(measured, target)
    for leader in winners:
        yield from _doubt(leader, measured, target)
    yield from _muted_relays(scenario, winners or all_leaders(measured, _near(sustained)))
    if meeting:
        yield from _meaning_of_energy(scenario, measured, target)
    if (links := link_basis(scenario)).real_mesh or links.kind == "guessed":
        yield links.sentence
    if meeting and not scenario.radio.physical:
        yield (
            "On the slotted radio, delays are not comparable in seconds: every scheme gets the same slot, "
            "however long its preamble would take. For real seconds and energy, set radio.model to "
            f"{physical_models()}."
        )


def _near(candidates: Sequence[Candidate]) -> float:
    """The coverage of those that come closest to a target that none meets."""
    return max((each.mean("coverage") for each in candidates), default=1) - NEAR


def _some(names: Sequence[str]) -> str:
    """The names in a sentence, or the first few and a count of the rest."""
    if len(names) > MOST_NAMED:
        names = [*names[: MOST_NAMED - 1], f"{len(names) - MOST_NAMED + 1} more"]
    return listed(names)


def _cost(candidate: Candidate, figure: str) -> str:
    return quantity(candidate.mean(figure), _UNITS[figure])


def _coverage(candidate: Candidate) -> str:
    return with_interval(candidate.estimate("coverage"), share=True)


def _best_firmware(scenario: Scenario, measured: Sequence[Candidate], target: float) -> Iterator[str]:
    """The answer for an operator, who can choose only among the firmware that exists for the radio."""
    if not (firmware := [each for each in measured if each.installable]):
        return
    names = [each.name for each in firmware]
    which = listed(names)
    if others := [name for name in installable(scenario) if name not in names]:
        which += f"; {listed(others)} was not measured"
    opening = f"Of the firmware that you can install on this radio ({which})"
    best, figures = leaders(measured, target, installable=True), contests(measured)
    meeting = [each for each in firmware if qualifies(each, target)]
    if len(meeting) == 1:
        only = meeting[0]
        costs = [f"{_cost(only, each)} of {each}" for each in ("airtime", "delay") if best[each]]
        yield (
            f"{opening}, {only.name} meets the target, with {_coverage(only)}. "
            f"It takes {listed(costs)} for a message."
        )
    elif meeting:
        parts = []
        for leader in dict.fromkeys(each for each in best.values() if each):
            wins = [
                f"{contest} ({_lead(leader, meeting, figures[contest])})"
                for contest, each in best.items()
                if each is leader
            ]
            parts.append(f"{leader.name} has the least {listed(wins)}")
        yield f"{opening}, {', and '.join(parts)} for a message."
    elif sustained := [each for each in firmware if kept_up(each)]:
        closest = max(sustained, key=lambda each: each.mean("coverage"))
        yield f"{opening}, none meets the target. {closest.name} comes closest, with {_coverage(closest)}."
    else:
        yield f"{opening}, none keeps up with this traffic."


def _lead(leader: Candidate, meeting: Sequence[Candidate], figure: str) -> str:
    """A leader's figure, with a warning if another cannot be told apart from it."""
    clear = all(surely_trails(each, leader, figure) for each in meeting if each is not leader)
    return _cost(leader, figure) + ("" if clear else ", a lead within the noise")


def _best_of_all(
    scenario: Scenario, measured: Sequence[Candidate], meeting: Sequence[Candidate], target: float
) -> Iterator[str]:
    """The answer for a researcher: the leader of each contest, whether or not firmware has it."""
    figures = contests(measured)
    best = {contest: leader for contest, leader in leaders(measured, target).items() if leader}
    among, enough = f"of {counted(len(measured), 'scheme')}", f"{percent(target)} of the nodes on average"
    mixed = len({each.installable for each in measured}) > 1
    opening = "Installable or not, " if mixed else ""
    if len(meeting) == 1:
        costs = [f"{_cost(meeting[0], figures[each])} of {figures[each].replace('_', ' ')}" for each in best]
        yield (
            f"{opening}{'only' if opening else 'Only'} {meeting[0].name}, {among}, reaches {enough}. "
            f"It takes {listed(costs)} for a message."
        )
    else:
        yield f"{opening}{len(meeting)} {among} reach {enough}."
        yield from (_contest(figures[contest], leader, meeting) for contest, leader in best.items())
    cheapest = best["airtime"]
    cheaper = [each for each in measured if each.mean("airtime") < cheapest.mean("airtime")]
    if close := [each for each in cheaper if may_meet(each, target) and qualifies(each, target - NEAR)]:
        miss = max(close, key=lambda each: each.mean("coverage"))
        yield (
            f"{miss.name} would take less airtime, {_cost(miss, 'airtime')}, but just misses the target, "
            f"with {_coverage(miss)}."
        )
    data = {each: each.mean("airtime") - each.mean("control_airtime") for each in meeting}
    if sharers := [each for each in meeting if each.upkeep and data[each] < 0.9 * data[cheapest]]:
        leanest = min(sharers, key=data.__getitem__)
        yield (
            f"With more messages to share its set-up and HELLOs, {leanest.name} might take the least "
            f"airtime: its data frames alone take {quantity(data[leanest], 's')}."
            + ("" if scenario.traffic else " To find out, give your own load as `traffic`.")
        )


def _contest(figure: str, leader: Candidate, meeting: Sequence[Candidate]) -> str:
    """The sentence on one contest: its leader, and the runner-up or those that tie with it."""
    others = sorted((each for each in meeting if each is not leader), key=lambda each: each.mean(figure))
    others = [each for each in others if each.mean(figure) < math.inf]
    sentence = f"Least {figure.replace('_', ' ')}: {leader.name}, with {_cost(leader, figure)} for a message."
    if tied := [each.name for each in others if not surely_trails(each, leader, figure)]:
        return f"{sentence} It cannot be told apart from {_some(tied)}."
    if others:
        return f"{sentence} Next is {others[0].name}, with {_cost(others[0], figure)}."
    return sentence


def _doubt(leader: Candidate, measured: Sequence[Candidate], target: float) -> Iterator[str]:
    """A warning if a leader's interval still reaches below the target after all its runs."""
    if not surely_meets(leader, target):
        best = leaders(measured, target, installable=leader.installable)
        contest = next((contest for contest, each in best.items() if each is leader), "airtime")
        sure = [each for each in measured if surely_meets(each, target)]
        safe = leaders(sure, target, installable=leader.installable)[contest]
        yield (
            f"{leader.name} meets the target only within the noise: after "
            f"{counted(leader.messages, 'message')}, its coverage is {_coverage(leader)}."
            + (f" Of those that surely meet it, {safe.name} has the least {contest}." if safe else "")
        )


def _muted_relays(scenario: Scenario, winners: Sequence[Candidate]) -> Iterator[str]:
    """A warning for each winner that had a node relay whose role forbids it."""
    muted, ids, names = muted_nodes(scenario), scenario.network.ids, scenario.network.names
    for winner in winners:
        columns = [each.nodes["relayed"] for each in winner.outcomes if each.nodes]
        relays = [node for node, *counts in zip(ids, *columns, strict=True) if node in muted and any(counts)]
        if relays:
            yield (
                f"{winner.name} ignores the roles, and relayed on {counted(len(relays), 'muted node')}: "
                f"{_some([names.get(node, node) for node in relays])}. Its figures hold only if every node "
                "may relay."
            )


def _meaning_of_energy(scenario: Scenario, measured: Sequence[Candidate], target: float) -> Iterator[str]:
    """What the contest on energy counts, and how much of a battery's drain that is."""
    leader = leaders(measured, target)["energy"]
    if leader is None or not math.isfinite(total := leader.mean("total_energy")) or not total:
        return
    if any(map(sleeps, measured)):
        yield "Radios sleep here, so energy is the total with listening and sleep, over one span of time."
    elif not meets(share := leader.mean("energy") / total, 0.9):
        yield (
            f"That energy is of the frames alone. These radios never sleep, so the frames of {leader.name} "
            f"are {100 * share:.2g}% of the {quantity(total, 'J')} that they draw from one message to the "
            "next. The rest is listening, which no scheme here saves."
        )
