"""One node's part in one broadcast, in sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from emulator.explain.causes import CAUSES, polls
from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.wording import MOST_NAMED, capitalised, listed, named, times
from emulator.runs.events import WAITING, Event
from emulator.runs.lines import describe, shown
from emulator.text import counted, printable

MOST_HOPS = 12
MOST_LEADS = 4
MOST_SERVERS = 6
FIRST_STEPS, LAST_STEPS = 2, 4  # a longer history is summed up between these
MOST_SENT = 3  # transmissions that are told in full wherever they fall

_VERBS = WAITING | {"retired", "transmitted", "counted"}


class Step(NamedTuple):
    event: Event
    poll: Event | None  # the count that led to it


def tell(evidence: Evidence, history: History, node: int, events: Sequence[Event]) -> list[str]:
    """`events` are the node's own, frames aside."""
    return list(map(capitalised, _Story(evidence, history, node, events).sentences()))


class _Story:
    def __init__(self, evidence: Evidence, history: History, node: int, events: Sequence[Event]) -> None:
        self._evidence, self._trace, self._node, self._run = evidence, history, node, evidence.run
        self._events = [each for each in events if each["broadcast"] == history.index]
        self._faults = [each for each in events if each["event"] in ("crashed", "restarted")]
        self._polls = polls(evidence.run)

    def sentences(self) -> Iterator[str]:
        if self._node in self._trace.holds:
            yield self._arrival()
            yield from self._history()
            yield from self._why_not()
        else:
            yield from self._missed()

    def _name(self, node: int) -> str:
        return named(self._run.ids[node])

    def _names(self, nodes: Sequence[int], most: int = MOST_NAMED) -> str:
        return self._name(nodes[0]) if len(nodes) == 1 else listed((self._run.ids[n] for n in nodes), most)

    def _missed(self) -> Iterator[str]:
        misses, name = self._evidence.misses(self._trace), self._name(self._node)
        miss = misses[self._node]
        yield f"{name} never got the message. The cause: {CAUSES[miss.lead.cause]}."
        if miss.hops and miss.at is not None:
            yield f"It lies {counted(miss.hops, 'hop')} behind {self._name(miss.at)}, which was missed too."
        yield miss.lead.text
        told, rest = Counter([miss.lead.cause]), Counter[str]()
        for lead in miss.others:
            if told[lead.cause] < 2 and told.total() < MOST_LEADS:
                told[lead.cause] += 1
                yield lead.text
            else:
                rest[CAUSES[lead.cause]] += 1
        if rest:
            causes = "; ".join(f"{cause} ({times(count)})" for cause, count in rest.items())
            yield f"At its other neighbours: {causes}."
        if own := [each for each in self._events if each["event"] != "started"]:
            yield f"In slot {own[-1]['slot']}, {name} itself logged {describe(own[-1])}."

    def _arrival(self) -> str:
        name, route = self._name(self._node), self._trace.route(self._node)
        if len(route) == 1:
            return f"{name} is the source, and started the broadcast in slot {self._trace.start}."
        opening = f"{name} got the message in slot {route[-1][1]}"
        source = self._name(route[0][0])
        if len(route) == 2:
            return f"{opening}, straight from the source, {source}."
        ids, hops, kept = self._run.ids, route[1:], MOST_HOPS // 2
        skipped = len(hops) - MOST_HOPS if len(hops) > MOST_HOPS + 1 else 0
        words = [
            f"{ids[node]} (slot {slot})" for node, slot in (hops[:kept] + hops[-kept:] if skipped else hops)
        ]
        words[kept:kept] = [f"{skipped:,} more"] if skipped else []
        chain = " -> ".join([ids[route[0][0]], *words])
        return printable(f"{opening} from {self._name(route[-2][0])}, in {len(hops):,} hops: {chain}.")

    def _history(self) -> Iterator[str]:
        steps = self._steps()
        places = range(len(steps))
        sent = [n for n in places if steps[n].event["event"] == "transmitted"]
        told = {*places[:FIRST_STEPS], *places[-LAST_STEPS:], *sent[:MOST_SENT]}
        for in_full, group in groupby(places, told.__contains__):
            stretch = [steps[n] for n in group]
            yield from map(self._step, stretch) if in_full or len(stretch) < 2 else [_summed_up(stretch)]

    def _steps(self) -> list[Step]:
        """What it did after it was first covered, and the crashes in which it lost the message."""
        arrival = next(
            (n for n, each in enumerate(self._events) if each["event"] in ("started", "covered")), 0
        )
        losses = {hold.lost for hold in self._trace.holds[self._node]}
        faults = {each["slot"]: each for each in self._faults[::-1] if each["slot"] in losses}
        steps = [Step(each, None) for slot, each in faults.items() if slot <= self._trace.end + 1]
        count = None
        for event in self._events[arrival + 1 :]:
            if count and (event["slot"] != count["slot"] or event["event"] == "counted"):
                steps.append(Step(count, None))
                count = None
            if event["event"] == "counted":
                count = event
            else:
                steps.append(Step(event, count))
                count = None
        steps += [Step(count, None)] if count else []
        return sorted(steps, key=lambda step: step.event["slot"])  # stable, and faults open their slot

    def _step(self, step: Step) -> str:
        event, count = step
        name, opening = event["event"], f"In slot {event['slot']} it"
        if name in ("crashed", "restarted"):
            return f"{opening} {name}, and lost the message."
        if name == "covered":
            return f"{opening} got the message again, from {named(event['by'])}."
        deed = f"{'logged ' * (name not in _VERBS)}{describe(event)}"
        if count:
            deed = _after_poll(event, count) if self._polls else f"{describe(count)}, and {deed}"
        if name != "transmitted":
            return f"{opening} {deed}."
        gained = self._trace.gains.get((self._node, event["slot"]))
        return f"{opening} {deed}. That covered {self._names(gained) if gained else 'nobody new'}."

    def _why_not(self) -> Iterator[str]:
        """For a node that never transmitted: what became of those that it might have served."""
        history, holds = self._trace, self._trace.holds[self._node]
        if any(hold.sent for hold in holds):
            return
        if (
            history.cut_short
            and holds[-1].lost is None
            and (holds[-1].due > history.end or holds[-1].slot == history.end)
        ):
            yield f"It had yet to act when limits.slots cut the run short, after slot {history.end}."
        elif holds[-1].last is None and holds[-1].lost is None and len(self._events) == 1:
            yield "It logged no decision."
        polled = (each.get("peers") for each in self._events if each["event"] == "counted")
        names = [shown(peer) for peers in polled if isinstance(peers, list) for peer in peers]
        nodes = [self._run.ranks[name] for name in dict.fromkeys(names) if name in self._run.ranks]
        whom = "the neighbours that it had counted"
        world, slot = self._evidence.world, holds[0].slot
        neighbours = world.links(world.time(slot)).hearers[self._node]
        missed = sorted({node for node in (*nodes, *neighbours) if node not in history.holds})
        if not nodes:
            nodes = [node for node in neighbours if node in history.holds]
            whom = "its neighbours" + f" in slot {slot}" * world.moves
        unheard = [node for node in nodes if self._uncovered_at_last_poll(node)]
        spared = not (missed or unheard or history.cut_short) and all(
            hold.lost is None or hold.retired for hold in holds
        )
        verdict = "It never had to transmit." if spared else "It never transmitted."
        served = self._served([node for node in nodes if node in history.holds and node != history.source])
        yield f"{verdict} Others covered {'some of ' * bool(missed)}{whom}: {served}." if served else verdict
        if unheard:
            yield f"Its last poll brought no answer from {self._names(unheard)}, still uncovered at the time."
        if missed:
            yield f"Of its neighbours, {self._names(missed)} never got the message."

    def _uncovered_at_last_poll(self, node: int) -> bool:
        own, holds = self._trace.holds[self._node][-1], self._trace.holds.get(node)
        return self._polls and own.retired and (not holds or holds[0].slot >= own.decided)

    def _served(self, nodes: list[int]) -> str:
        groups = defaultdict(list)
        for node in nodes:
            first = self._trace.holds[node][0]
            assert first.by is not None
            groups[first.slot, first.by].append(node)
        parts = [
            f"{self._names(group, 4)} by {self._name(by)} in slot {slot}"
            for (slot, by), group in sorted(groups.items())
        ]
        more = len(parts) - MOST_SERVERS
        return "; ".join(parts if more < 2 else [*parts[:-more], f"the rest by {more:,} more transmissions"])


def _summed_up(steps: Sequence[Step]) -> str:
    counts = Counter(step.event["event"] for step in steps)
    deeds = {name: f"{_verb(name)} {times(count)}" for name, count in counts.items()}
    if rivals := [shown(e["to"]) for e, _ in steps if e["event"] == "yielded" and "to" in e]:
        deeds["yielded"] += f" (to {listed(dict.fromkeys(rivals))})"
    return f"From slot {steps[0].event['slot']} to {steps[-1].event['slot']} it {listed(deeds.values())}."


def _verb(name: str) -> str:
    if name == "covered":
        return "got the message again"
    return name if name in _VERBS or name in ("crashed", "restarted") else f"logged {name}"


def _after_poll(event: Event, count: Event) -> str:
    """A decision of the Time Sequence Schemes, with the count that it follows from."""
    peers, threshold, slot = count.get("peers"), shown(event.get("threshold")), shown(event.get("for_slot"))
    if not peers or not isinstance(peers, list):
        return "polled, heard no uncovered neighbour, and retired"
    found = f"counted {counted(len(peers), 'uncovered neighbour')}" + f" ({listed(peers)})" * (len(peers) < 6)
    match event["event"]:
        case "scheduled":
            return f"{found} and scheduled itself for slot {slot}, whose threshold is {threshold}"
        case "rescheduled":
            short = f"short of the threshold of {shown(count.get('threshold'))}"
            return f"{found}, {short}, and rescheduled for slot {slot}, whose threshold is {threshold}"
        case "yielded":
            own, rival = shown(event.get("claim")), shown(event.get("rival"))
            claims = (
                f"also claimed {own}, and is earlier in node order"
                if own == rival
                else f"claimed {rival} to its {own}"
            )
            return printable(
                f"{found} but yielded until slot {slot} to {named(shown(event.get('to')))}, which {claims}"
            )
    return f"{found}, which met the slot's threshold of {threshold}, so it transmitted"
