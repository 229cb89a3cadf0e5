"""A summary of many messages that fits on a screen: how many nodes were missed, for each cause."""

import heapq
from collections import Counter
from collections.abc import Iterator
from typing import Any

import attrs

from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.misses import Miss
from emulator.explain.wording import Wording, capitalised, listed
from emulator.runs.stored import StoredRun
from emulator.text import counted, printable

MOST_TOLD = 20  # scripted broadcasts that are told one by one
MOST_LISTED = 3  # nodes or messages in a list, and examples


def is_many(run: StoredRun) -> bool:
    """Whether a run's messages are summed up, and not told one by one."""
    return len(run.broadcasts(None)) > (1 if run.scenario.measured_streams else MOST_TOLD)


@attrs.define
class CauseTotal:
    """The misses that share a cause. A miss is one node that did not get one message in time."""

    kind: str
    heading: str
    example: tuple[int, Miss]  # a broadcast, and the miss in it that the most nodes lay behind
    example_size: int = 0
    misses: int = 0
    places: Counter[int] = attrs.field(factory=Counter)  # the misses, by where the message stopped


@attrs.define
class Totals:
    """What became of many messages: at all nodes, or at the one `node`. Get one from `sum_up`."""

    node: int | None
    messages: int = 0
    covered: int = 0  # nodes, summed over the messages
    complete: int = 0  # messages that missed nobody
    started: int = 0
    transmissions: int = 0
    redundant: int = 0
    senders: Counter[int] = attrs.field(factory=Counter)  # who brought `node` its first copies
    missed: Counter[int] = attrs.field(factory=Counter)  # by node
    worst: list[tuple[int, int]] = attrs.field(factory=list)  # the messages that covered fewest, and how few
    _causes: dict[str, CauseTotal] = attrs.field(factory=dict)

    @property
    def causes(self) -> list[CauseTotal]:
        """The total of each cause, the most frequent first."""
        return sorted(self._causes.values(), key=lambda each: (-each.misses, each.heading))

    def add(self, history: History, misses: dict[int, Miss]) -> None:
        """Count one more message."""
        node, sent, redundant = self.node, history.transmissions(), history.redundant()
        if node is not None:
            misses = {node: misses[node]} if node in misses else {}
            sent, redundant = ([each for each in frames if each[1] == node] for frames in (sent, redundant))
            self.started += history.source == node and not misses
            if not misses and (by := history.holds[node][0].by) is not None:
                self.senders[by] += 1
        self.messages += 1
        self.covered += history.covered
        self.complete += not misses
        self.transmissions += len(sent)
        self.redundant += len(redundant)
        self.missed.update(misses.keys())
        if misses:
            self.worst = heapq.nsmallest(MOST_LISTED, [*self.worst, (history.covered, history.index)])
        groups: dict[tuple[str, int | None], list[Miss]] = {}
        for miss in misses.values():
            groups.setdefault((miss.cause.heading, miss.stopped_at), []).append(miss)
        for (heading, at), group in groups.items():
            example = history.index, group[0]
            total = self._causes.setdefault(heading, CauseTotal(group[0].cause.kind, heading, example))
            total.misses += len(group)
            if at is not None:
                total.places[at] += len(group)
            if (len(group), -history.index) > (total.example_size, -total.example[0]):
                total.example, total.example_size = example, len(group)


def sum_up(evidence: Evidence, node: int | None = None) -> Totals:
    """Count the misses of all the evidence's broadcasts, in memory that does not grow with their number."""
    totals = Totals(node)
    for history, misses in evidence.stream(node):
        totals.add(history, misses)
    return totals


def headline(evidence: Evidence, totals: Totals) -> Iterator[str]:
    """The sentences before the table of causes."""
    run, words, messages = evidence.run, evidence.words, counted(totals.messages, "message")
    cost = counted(totals.transmissions, "transmission")
    if totals.node is None:
        coverage = share(totals.covered, totals.messages * len(run.ids))
        yield printable(
            f"Over {messages}, {run.summary['protocol']} covered {coverage} of "
            f"{counted(len(run.ids), 'node')} on average; {totals.complete:,} reached every node."
        )
        yield f"Of {cost}, {totals.redundant:,} covered nobody new."
    else:
        got, others = totals.complete - totals.started, totals.messages - totals.started
        portion = f" ({share(got, others)})" if others else ""
        name = capitalised(words.name(totals.node))
        rest = f"got {got:,} of the other {others:,}{portion}"
        yield f"{name} started {totals.started:,} of {messages}, and {rest}."
        if totals.senders:
            yield f"Its first copies came most often from {_most_frequent(words, totals.senders)}."
        yield f"It made {cost}, of which {totals.redundant:,} covered nobody new."
    if not totals.missed:
        yield "Nobody was missed." if totals.node is None else "It missed nothing."
    elif totals.node is None:
        yield f"Missed most often: {_most_frequent(words, totals.missed)}."
        worst = listed(f"{index} ({counted(covered, 'node')})" for covered, index in totals.worst)
        yield f"The broadcasts that covered fewest: {worst}."


def table(words: Wording, totals: Totals) -> list[tuple[str, ...]]:
    """The causes, the most frequent first, under a header."""
    rows = [
        (
            f"{each.misses:,}",
            share(each.misses, totals.missed.total()),
            each.heading,
            _most_frequent(words, each.places, 2),
        )
        for each in totals.causes
    ]
    return [("misses", "share", "cause", "most often stopped at"), *rows] if rows else []


def examples(words: Wording, totals: Totals) -> Iterator[str]:
    """An example of each of the most frequent causes."""
    for total in totals.causes[:MOST_LISTED]:
        index, miss = total.example
        place = "" if miss.stopped_at is None else f", at {words.name(miss.stopped_at)}"
        yield f"In broadcast {index}{place}: {miss.cause.text}"


def as_document(run: StoredRun, totals: Totals) -> list[dict[str, Any]]:
    """The causes, as `--json` gives them."""
    return [
        {
            "cause": each.kind,
            "text": each.heading,
            "misses": each.misses,
            "share": each.misses / totals.missed.total(),
            "at": {run.ids[node]: count for node, count in _ranked(each.places)},
            "broadcast": each.example[0],
        }
        for each in totals.causes
    ]


def share(part: int, whole: int) -> str:
    """A percentage that shows 0% or 100% only if it is exactly that."""
    percent = 100 * part / whole
    return f"{min(max(percent, 0.1), 99.9) if 0 < part < whole else percent:.1f}%"


def _ranked(counts: Counter[int]) -> list[tuple[int, int]]:
    return sorted(counts.items(), key=lambda each: (-each[1], each[0]))


def _most_frequent(words: Wording, counts: Counter[int], most: int = MOST_LISTED) -> str:
    return ", ".join(f"{words.name(node)} ({count:,})" for node, count in _ranked(counts)[:most])
